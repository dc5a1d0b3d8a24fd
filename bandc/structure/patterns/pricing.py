"""The LP that finds the best lots for a setup pattern."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.lp.choice import make_lp
from bandc.engine.lp.protocol import Outcome, Solution
from bandc.engine.matrix import Matrix, scaled
from bandc.engine.pool import Pool
from bandc.structure.description import Description
from bandc.structure.patterns.grid import Grid, implications
from separators import tolerances
from separators.arrays import Bools, Floats, Ints

_SOLVE_WORK = 25
"""What a solve costs beside its pivots, in pivots."""


class PatternLp:
    """Prices patterns, each from the basis of the last one that was not too dear.

    It has no cuts, and the setup bounds are column bounds. ``sign`` is -1 if the model maximises.
    """

    def __init__(
        self, description: Description, grid: Grid, unit: Floats, clock: Clock, sign: float = 1.0
    ) -> None:
        self.grid, self._solves, self._strayed = grid, 0, False
        matrix, model = description.matrix, description.normal
        matrix = replace(matrix, cost=sign * matrix.cost, offset=sign * matrix.offset)
        matrix, self._scaling = scaled(matrix, unit, False)
        self._limits = _limits(matrix)
        links, self._links = implications(model)
        dropped = np.append(self._limits.row, model.source[links])
        self._kept = np.setdiff1d(np.arange(len(matrix.rows)), dropped)
        self._matrix = replace(matrix, rows=matrix.rows.take(self._kept))
        self._lp = make_lp(self._matrix, Pool(self._matrix.rows, len(matrix.cost)), clock)
        self._basis, self._whole = self._lp.basis(), np.flatnonzero(matrix.integer)
        self._last: Solution | None = None

    @property
    def work(self) -> float:
        """In pivots."""
        return self._lp.pivots + _SOLVE_WORK * self._solves

    def cost(self, pattern: Bools, cutoff: float = np.inf, *, exact: bool = False) -> float:
        """Return the least cost with these setups; infinity if that is not below ``cutoff``."""
        limits, x, whole = self._limits, self.grid.point(pattern), self._whole
        lower, upper = self._matrix.lower.copy(), self._matrix.upper.copy()
        lower[whole], upper[whole] = np.maximum(lower[whole], x[whole]), x[whole]
        broken = (x[self._links.column] > x[self._links.owner]).any()
        # A family that only another group has set up allows its own group no lots.
        x[self.grid.setup[self.grid.placed]] = pattern[self.grid.placed]
        most = np.where(x[limits.switch], limits.opened, limits.closed)
        np.minimum.at(upper, limits.column, most)
        if broken or (upper < lower).any():
            return np.inf
        if self._strayed:
            self._lp.restore(self._basis)
        solution = self._lp.solve(lower, upper, cutoff / self._scaling.money, exact)
        self._solves, self._strayed = self._solves + 1, solution.outcome is not Outcome.OPTIMAL
        if self._strayed:
            return np.inf
        self._last, self._basis = solution, self._lp.basis()
        return solution.bound * self._scaling.money

    def solution(self) -> Floats:
        """The columns for the last pattern that had a cost, without the LP's dust."""
        assert self._last is not None
        x = self._last.x
        return np.where(np.abs(x) > tolerances.ROUNDING, x, 0.0) * self._scaling.unit

    def prices(self, rows: Ints) -> Floats:
        """What a unit more on the right of some rows would have saved that pattern."""
        duals = np.zeros(len(self._scaling.size))
        if self._last is not None:
            duals[self._kept] = self._last.duals
        return -duals[rows] / self._scaling.size[rows] * self._scaling.money


class _Limits(NamedTuple):
    """Rows of one continuous column and one binary that limit the first from above."""

    row: Ints
    column: Ints
    switch: Ints
    closed: Floats
    opened: Floats


def _limits(matrix: Matrix) -> _Limits:
    rows = matrix.rows
    row = np.flatnonzero(np.diff(rows.start) == 2)
    first = rows.start[row]
    own = np.where(matrix.integer[rows.index[first]], first + 1, first)
    other, weight = 2 * first + 1 - own, rows.value[own]
    side, far = np.where(
        weight > 0, [rows.upper[row], rows.lower[row]], [rows.lower[row], rows.upper[row]]
    )
    column, switch = rows.index[own], rows.index[other]
    kept = matrix.integer[switch] & ~matrix.integer[column] & np.isinf(far)
    fields = (row, column, switch, side / weight, (side - rows.value[other]) / weight)
    return _Limits(*(each[kept] for each in fields))
