"""The setups of all items, in each period and up to it, which are there to be branched on.

Capacity limits their number, while one item's setup is easily traded for another's.
"""

from typing import Any

import numpy as np

from bandc.modelling.builder import Builder, Model, assign
from separators.arrays import ABSENT, Bools, Floats, Ints


def count_setups(builder: Builder, setup: Ints, total: str = "so_far", priority: int = 1) -> None:
    """Add the columns ``setups`` and their running ``total``, for binary item x period columns."""
    items, periods = setup.shape
    most = items * np.arange(1, periods + 1)
    count = builder.columns("setups", (periods,), upper=items, integer=True, priority=priority)
    so_far = builder.columns(total, (periods,), upper=most, integer=True, priority=priority)
    for t in range(periods):
        builder.row([(setup[:, t], 1), (count[t], -1)], "==", 0)
        builder.row([(so_far[t - 1] if t else ABSENT, 1), (count[t], 1), (so_far[t], -1)], "==", 0)


def encode_counts(
    model: Model[Any], setups: Bools | Floats, x: Floats, total: str = "so_far"
) -> None:
    """Write the counts of a plan's setups, if the model has any."""
    if "setups" in model.columns:
        assign(x, model.columns["setups"], setups.sum(axis=0))
        assign(x, model.columns[total], setups.sum(axis=0).cumsum())
