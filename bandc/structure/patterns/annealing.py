"""Solutions of a multi-level model with backlog: annealing over setup patterns, priced by an LP.

There the relaxation is weak, and the tree's neighbourhoods move slowly, as a setup is worth
changing only together with those of its components.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.matrix import Matrix
from bandc.structure.effort import Effort
from bandc.structure.patterns.grid import Grid, PatternLp
from bandc.structure.patterns.walk import Walk
from separators.arrays import Floats

_FEW_CELLS = 50
"""With no more setups than this, the tree needs no help."""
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


class Annealing:
    """Runs once, from the root's point. A walk is sized by work, and hurries if time is short."""

    def __init__(self, matrix: Matrix, unit: Floats, grid: Grid) -> None:
        self._matrix, self._unit, self.grid = matrix, unit, grid
        self._pending = grid.setup.size > _FEW_CELLS

    def __call__(self, x: Floats, clock: Clock, seed: int, sign: float) -> Iterator[Floats]:
        """Yield ever better values of the integer columns, with NaN for the others.

        ``sign`` is -1 for a model that maximises.
        """
        if not self._pending:
            return
        self._pending, setups = False, x[self.grid.setup]
        matrix = replace(self._matrix, cost=sign * self._matrix.cost, offset=0.0)
        lp = PatternLp(matrix, self._unit, self.grid, clock)
        rounded = np.diff(np.floor(np.cumsum(setups, axis=1) + 0.5), axis=1, prepend=0.0) > 0
        first = min([np.ones_like(rounded), np.zeros_like(rounded), rounded], key=lp.cost)
        bound = float(matrix.cost @ x)
        walk = Walk(lp, self.grid.kin, self.grid.rivals, first, bound, seed)
        if math.isinf(walk.best.cost):
            return
        work = min(_PIVOTS_PER_CELL * first.size, _MOST_PIVOTS)
        yield from _points(walk, lp, Effort(_TRIAL * work, clock.share(2 * _TRIAL)))
        gap = (walk.best.cost - bound) / (max(abs(walk.best.cost), abs(bound)) or 1.0)
        if share := float(np.interp(gap, (_NARROW, _WIDE), (0, 1))) ** 2:
            yield from _points(walk, lp, Effort(share * work, clock.share(_TIME_SHARE)))


def _points(walk: Walk, lp: PatternLp, effort: Effort) -> Iterator[Floats]:
    """Yield the walk's best pattern now and then, and at its end."""
    for due in walk.run(effort, _HOT, _COLD):
        if due:
            yield lp.point(walk.best.pattern)
    yield lp.point(walk.best.pattern)
