"""The data of capacitated lot sizing with sequence-dependent setups."""

from dataclasses import dataclass

import numpy as np

from bandc.problems.fields import declare
from bandc.problems.instance import Instance
from separators import tolerances
from separators.arrays import Floats


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ClsdInstance(Instance):
    """One machine whose setup is carried over between periods (Almada-Lobo et al. 2007)."""

    problem = "clsd"

    capacity: Floats = declare("period", "machine time available")
    unit_time: Floats = declare("item", "machine time per unit", 1, positive=True)
    changeover_cost: Floats = declare("pair", "cost of changing from one item to another", 0)
    changeover_time: Floats = declare("pair", "machine time of that changeover", 0)
    initial_setup: str | None = declare("item-name", "the item that the machine starts on", None)


def first_item(instance: ClsdInstance) -> int | None:
    """The position of the initial setup, if one is given."""
    name = instance.initial_setup
    return None if name is None else instance.items.index(name)


def load(instance: ClsdInstance) -> tuple[Floats, Floats]:
    """Per period: the production time of the net demand, and the capacity."""
    return instance.unit_time @ instance.net_demand, instance.capacity


def warnings(instance: ClsdInstance) -> list[str]:
    """Warn where the model's limit of one changeover to an item per period may cost something."""
    return [
        f"{name} breaks the triangle inequality; the result is exact among plans that change to "
        "and from each item at most once per period, but another plan may be cheaper"
        for name in ("changeover_cost", "changeover_time")
        if not _is_metric(getattr(instance, name))
    ]


def _is_metric(matrix: Floats) -> bool:
    direct = matrix * (1 - tolerances.ROUNDING)
    return not any(np.any(matrix[:, [k]] + matrix[[k], :] < direct) for k in range(len(matrix)))
