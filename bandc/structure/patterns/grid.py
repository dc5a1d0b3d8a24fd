"""Models whose only decisions are one setup per group and period, and the LP that prices those."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.lp.choice import make_lp
from bandc.engine.lp.protocol import Outcome
from bandc.engine.matrix import Matrix, scaled
from bandc.engine.pool import Pool
from bandc.structure.reading.capacity import Capacity
from bandc.structure.reading.items import Items
from bandc.structure.reading.setups import Setups
from bandc.structure.terms import Terms, ones
from separators.arrays import Bools, Floats, Ints

_SOLVE_WORK = 25
"""What a solve costs beside its pivots, in pivots."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A *group* is the items that share their setups. A *pattern* says which setups are made."""

    setup: Ints
    """Columns, group x period."""
    leader: Ints
    """Per column: the column that it follows, which is mostly itself; -1 if it is always 1."""
    kin: Bools
    """Group x group: whether they go into the same items."""
    rivals: Bools
    """Group x group: whether they share a capacity."""


def find_grid(matrix: Matrix, setups: Setups, items: Items, capacity: Capacity) -> Grid | None:
    """Return the grid; None if the model has other integer columns, or periods without a setup."""
    columns, cells, lengths = len(matrix.cost), len(items.item), np.bincount(items.item)
    if (items.setup.sizes(cells) != 1).any() or lengths.min() < lengths.max():
        return None
    setup, group = np.unique(
        items.setup.column.reshape(items.count, -1), axis=0, return_inverse=True
    )
    leader = np.where(setups.leader[:columns] < columns, setups.leader[:columns], -1)
    deciding = np.setdiff1d(leader[matrix.integer], [-1])
    binary = ((matrix.lower >= 0) & (matrix.upper == 1))[matrix.integer].all()
    if not binary or not np.array_equal(deciding, np.sort(setup, axis=None)):
        return None
    group = group.ravel()[items.item]
    kin = _sharing(ones(items.stock.column, group[items.stock.owner]), len(setup))
    rivals = _sharing(ones(capacity.row, group[items.lot_cell[capacity.lot]]), len(setup))
    return Grid(setup, leader, kin, rivals)


def _sharing(uses: Terms, groups: int) -> Bools:
    """Group x group: whether they are the columns of one owner."""
    uses, shared = uses.merged(), np.eye(groups, dtype=bool)
    pairs = Terms(uses.column, uses.owner, uses.weight).through(uses)
    shared[pairs.owner, pairs.column] = True
    return shared


class PatternLp:
    """Prices patterns, each from the basis of the last one that was not too dear.

    It has no cuts, and the setup bounds are column bounds.
    """

    def __init__(self, matrix: Matrix, unit: Floats, grid: Grid, clock: Clock) -> None:
        self._grid, self._solves, self._strayed = grid, 0, False
        matrix, self._scaling = scaled(matrix, unit, False)
        self._limits = _limits(matrix)
        kept = np.setdiff1d(np.arange(len(matrix.rows)), [*self._limits.row, *_links(matrix, grid)])
        self._matrix = replace(matrix, rows=matrix.rows.take(kept))
        self._lp = make_lp(self._matrix, Pool(self._matrix.rows, len(matrix.cost)), clock)
        self._basis, self._whole = self._lp.basis(), np.flatnonzero(matrix.integer)

    @property
    def work(self) -> float:
        """In pivots."""
        return self._lp.pivots + _SOLVE_WORK * self._solves

    def point(self, pattern: Bools) -> Floats:
        """Return the integer columns of a pattern, and NaN for the others."""
        values = np.append(np.full(len(self._grid.leader), np.nan), 1.0)
        values[self._grid.setup] = pattern
        return values[self._grid.leader]

    def cost(self, pattern: Bools, cutoff: float = np.inf) -> float:
        """Return the least cost with these setups; infinity if that is not below ``cutoff``."""
        limits, x, whole = self._limits, self.point(pattern), self._whole
        lower, upper = self._matrix.lower.copy(), self._matrix.upper.copy()
        np.minimum.at(
            upper, limits.column, np.where(x[limits.switch], limits.opened, limits.closed)
        )
        lower[whole], upper[whole] = np.maximum(lower[whole], x[whole]), x[whole]
        if (upper < lower).any():
            return np.inf
        if self._strayed:
            self._lp.restore(self._basis)
        solution = self._lp.solve(lower, upper, cutoff / self._scaling.money)
        self._solves, self._strayed = self._solves + 1, solution.outcome is not Outcome.OPTIMAL
        if self._strayed:
            return np.inf
        self._basis = self._lp.basis()
        return solution.bound * self._scaling.money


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


def _links(matrix: Matrix, grid: Grid) -> Ints:
    """The rows by which binaries follow their leaders, and which every pattern therefore keeps."""
    rows = matrix.rows
    row = np.flatnonzero((np.diff(rows.start) == 2) & ((rows.lower == 0) | (rows.upper == 0)))
    first = rows.start[row]
    one, other = rows.index[first], rows.index[first + 1]
    led = (grid.leader[one] == other) | (grid.leader[other] == one)
    return row[led & (rows.value[first] == -rows.value[first + 1])]
