"""Solutions of a multi-level model with backlog: annealing over setup patterns, priced by an LP.

There the relaxation is weak, and the tree's neighbourhoods move slowly, as a setup is worth
changing only together with those of its components.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from bandc.engine.clock import Clock
from bandc.structure.description import Described
from bandc.structure.effort import Effort
from bandc.structure.patterns.grid import find_grid, rounded_pattern
from bandc.structure.patterns.pricing import PatternLp
from bandc.structure.patterns.walk import PatternWalk
from separators.arrays import Bools, Floats, values

Guide = Callable[[Floats], Iterator[Floats]]

FEW_CELLS = 50
"""With no more setups than this, the tree ends before a walk has loaded."""
_HOT, _COLD = 2.0, 0.3
"""The first and last temperature, as shares of the gap per group and period."""
_PIVOTS_PER_CELL, _MOST_PIVOTS = 6000, 2e6
"""Of a full walk."""
_TRIAL = 0.03
"""The share of that work, and of the time, for a first walk that shows how wide the gap is."""
_NARROW, _WIDE = 0.1, 0.5
"""The second walk gets none of the work at this relative gap, and all of it at this one."""
_TIME_SHARE = 0.7
"""The most of the time left that it takes."""


def annealing(model: Described, clock: Clock, seed: int, sign: float = 1.0) -> Guide | None:
    """Return the heuristic, if the model has use for it. ``sign`` is -1 if that maximises.

    It runs once, from the root's point, and yields ever better values of the integer columns, with
    NaN for the others. A walk is sized by work, and hurries if time is short.
    """
    description, items = model.description, model.description.items
    # Without backlog, the tree's own heuristics do as well or better.
    grid = find_grid(description) if (items.echelon & items.having(items.backlog)).any() else None
    if grid is None or not grid.complete or grid.setup.size <= FEW_CELLS or model.unit is None:
        return None
    matrix, unit, pending = description.matrix, model.unit[: len(grid.otherwise)], True

    def guide(x: Floats) -> Iterator[Floats]:
        nonlocal pending
        if pending:
            pending, lp = False, PatternLp(description, grid, unit, clock, sign)
            bound = sign * (float(matrix.cost @ x[: len(unit)]) + matrix.offset)
            for pattern in _patterns(lp, values(x, grid.setup), bound, clock, seed):
                yield np.append(grid.point(pattern), np.full(len(x) - len(unit), np.nan))

    return guide


def _patterns(
    lp: PatternLp, setups: Floats, bound: float, clock: Clock, seed: int
) -> Iterator[Bools]:
    """A short walk from the relaxation, and a long one if the gap is then wide."""
    near = rounded_pattern(setups)
    first = min([np.ones_like(near), np.zeros_like(near), near], key=lp.cost)
    walk = PatternWalk(lp, lp.grid.kin, lp.grid.rivals, first, bound, seed)
    if math.isinf(walk.best.cost):
        return
    work = min(_PIVOTS_PER_CELL * first.size, _MOST_PIVOTS)
    yield from _best(walk, Effort(_TRIAL * work, clock.share(2 * _TRIAL)))
    gap = (walk.best.cost - bound) / (max(abs(walk.best.cost), abs(bound)) or 1.0)
    if share := float(np.interp(gap, (_NARROW, _WIDE), (0, 1))) ** 2:
        yield from _best(walk, Effort(share * work, clock.share(_TIME_SHARE)))


def _best(walk: PatternWalk, effort: Effort) -> Iterator[Bools]:
    """Yield the walk's best pattern now and then, and at its end."""
    yield from (walk.best.pattern for due in walk.run(effort, _HOT, _COLD) if due)
    yield walk.best.pattern
