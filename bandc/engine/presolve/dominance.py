"""Fixing columns where every optimum has them.

Each step shows that any other point can be made strictly cheaper. Ties are left alone: a user's cut
may break the same tie the other way. The steps need all the model's rows.
"""

import numpy as np

from bandc.engine.presolve._kernels import fix_dominated
from bandc.engine.presolve.draft import Draft
from separators.arrays import Bools

_COMPARISONS = 100
"""The work of comparing columns, for each entry of the model."""


def fix_by_cost(draft: Draft) -> None:
    """Fix the columns that no row keeps from their cheaper bound, and the dominated binaries."""
    rows, movable, width = draft.rows, _ungated(draft), len(draft.cost)
    owners, rising = rows.owners(), rows.value * draft.cost[rows.index] < 0
    below, above = draft.binding()
    held = np.bincount(rows.index, np.where(rising, above[owners], below[owners]), width) > 0
    best = np.where(draft.cost > 0, draft.lower, draft.upper)
    fixed = movable & ~held & (draft.cost != 0) & np.isfinite(best)
    draft.lower[fixed] = draft.upper[fixed] = best[fixed]
    budget = _COMPARISONS * len(rows.index)
    binary = movable & draft.binary
    fix_dominated(rows.arrays, draft.columns, draft.cost, binary, draft.bounds, budget)


def _ungated(draft: Draft) -> Bools:
    """The columns that nothing but rows and bounds restrict."""
    ungated = np.ones(len(draft.cost), bool)
    if draft.gates is not None:
        ungated[draft.gates.column] = ungated[draft.gates.switch] = False
    return ungated
