"""A model while it is presolved, and the steps that need no more than its rows' activities."""

import numpy as np

from bandc.engine._bound_kernels import (
    IMPLIED_LOWER,
    IMPLIED_UPPER,
    LOWER,
    UPPER,
    propagate_changes,
)
from bandc.engine.lp.certificate import NOISE
from bandc.engine.matrix import Matrix, Rows
from separators.arrays import Bools, Floats

_SAFE_SHIFT = 1e5
"""A row becomes a bound only if its other terms are at most so many times the column's weight.
With larger ones, the allowance for rounding would let points pass that break the row."""


class Empty(Exception):
    """No point is left."""


class Draft:
    """Rows and bounds that only ever tighten. ``origin`` has each row's number at the outset."""

    def __init__(self, matrix: Matrix, rows: Rows) -> None:
        self.cost, self.integer, self.gates = matrix.cost, matrix.integer, matrix.gates
        infinite = np.full(len(matrix.cost), np.inf)
        self.bounds = np.array([matrix.lower, matrix.upper, -infinite, infinite])
        self.lower: Floats = self.bounds[LOWER]
        self.upper: Floats = self.bounds[UPPER]
        self.rows, self.origin = rows, np.arange(len(rows))
        self.lifted = np.zeros(len(rows), bool)
        """Whether a row's weights have changed."""
        self.keep(np.ones(len(rows), bool))

    @property
    def free(self) -> Bools:
        return self.lower < self.upper

    @property
    def binary(self) -> Bools:
        return self.integer & (self.lower == 0) & (self.upper == 1)

    def keep(self, chosen: Bools) -> None:
        """Leave out the other rows, and all entries that are zero at every point.

        Columns that are fixed elsewhere stay in their rows, whose sides thus remain exact.
        """
        numbers = np.flatnonzero(chosen)
        rows = self.rows.take(numbers)
        self.rows = rows.only((rows.value != 0) & ((self.lower != 0) | self.free)[rows.index])
        self.columns = self.rows.by_column(len(self.cost))
        self.origin, self.lifted = self.origin[numbers], self.lifted[numbers]

    def propagate(self) -> None:
        """Follow up all bounds, since the rows may have changed too."""
        bounds = self.bounds
        known = bounds[IMPLIED_LOWER:].copy()
        bounds[IMPLIED_LOWER], bounds[IMPLIED_UPPER] = -np.inf, np.inf
        while True:
            if not propagate_changes(self.rows.arrays, self.columns, self.integer, bounds):
                raise Empty
            if self.gates is None or not self.gates.close(self.lower, self.upper):
                break
        np.maximum(bounds[IMPLIED_LOWER], known[0], out=bounds[IMPLIED_LOWER])
        np.minimum(bounds[IMPLIED_UPPER], known[1], out=bounds[IMPLIED_UPPER])
        if (bounds[IMPLIED_LOWER] > bounds[IMPLIED_UPPER]).any():
            raise Empty

    def binding(self) -> tuple[Bools, Bools]:
        """For the lower and the upper sides, whether a point within the bounds breaks them."""
        rows = self.rows
        ends = rows.value * self.lower[rows.index], rows.value * self.upper[rows.index]
        least, most = np.minimum(*ends), np.maximum(*ends)
        finite = (np.where(np.isinf(each), 0.0, np.abs(each)) for each in (least, most))
        below, above = (NOISE * rows.sums(each) for each in finite)
        return rows.sums(least) < rows.lower - below, rows.sums(most) > rows.upper + above

    def drop_rows(self) -> None:
        """Leave out the rows that bounds imply, and those that a bound can replace."""
        replaced = self._bound_by_singletons()
        self.keep(np.logical_or(*self.binding()) & ~replaced)

    def _bound_by_singletons(self) -> Bools:
        """Bound each continuous column by the rows in which it alone is free, and return those.

        Where such bounds would cross, the rows stay, and the LP's tolerance decides.
        """
        rows, free = self.rows, self.free[self.rows.index]
        owners, terms = rows.owners(), rows.value * np.where(free, 0.0, self.lower[rows.index])
        alone = free & ~self.integer[rows.index] & (rows.sums(free) == 1)[owners]
        gross = rows.sums(np.abs(terms))
        alone &= gross[owners] <= _SAFE_SHIFT * np.abs(rows.value)
        row, column, weight = owners[alone], rows.index[alone], rows.value[alone]
        ends = [(side - rows.sums(terms))[row] / weight for side in (rows.lower, rows.upper)]
        noise = 2 * NOISE * gross[row] / np.abs(weight)
        lower, upper = self.lower.copy(), self.upper.copy()
        np.maximum.at(lower, column, np.minimum(*ends) - noise)
        np.minimum.at(upper, column, np.maximum(*ends) + noise)
        fits = lower <= upper
        self.lower[fits], self.upper[fits] = lower[fits], upper[fits]
        return np.bincount(row[fits[column]], minlength=len(rows)) > 0
