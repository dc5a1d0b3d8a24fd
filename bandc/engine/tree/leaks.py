"""Splitting a node on a column that counts as whole, yet lets a quantity through its row."""

import numpy as np

from bandc.engine.tree.branching import branches
from bandc.engine.tree.domain import Domain
from bandc.engine.tree.nodes import Branch
from separators import tolerances
from separators.arrays import Floats, Ints

_HUGE = 1 / tolerances.INTEGRALITY
"""A binary that counts as 0 can open a whole unit of a column with this range."""


def leakiest(domain: Domain, x: Floats, free: Ints) -> int:
    """Return the column whose rounding moves a row most; if none does, the narrowest."""
    rows, weight = domain.incidence.rows, np.ones(len(x))
    np.maximum.at(weight, rows.column, np.abs(rows.value))
    leak = np.abs(x[free] - np.rint(x[free])) * weight[free]
    width = domain.upper[free] - domain.lower[free]
    return int(free[np.lexsort((-weight[free], width, -leak))[0]])


def hidden_leak(domain: Domain, x: Floats, candidates: Ints, ranges: Floats) -> int | None:
    """Return a binary that is only nearly whole, if all candidates have huge ``ranges``.

    Their fractions may be the LP's noise, which no split removes, while the bound is held down by a
    setup of 1e-7 that opens a lot.
    """
    if ranges[candidates].min() < _HUGE:
        return None
    free = domain.unfixed(np.flatnonzero(domain.incidence.integer & (ranges == 1)))
    leak = np.minimum(x[free] - domain.lower[free], domain.upper[free] - x[free])
    if leak.max(initial=0.0) <= tolerances.PLAN_FEASIBILITY:
        return None
    return int(free[leak.argmax()])


def sides(domain: Domain, x: Floats, column: int) -> tuple[Branch, Branch]:
    """Return the down and up branch of a value that may be whole. They teach no pseudo-costs."""
    value = min(max(x[column], domain.lower[column]), domain.upper[column] - 0.5)
    down, up = branches(column, value)
    return down._replace(distance=0.0), up._replace(distance=0.0)
