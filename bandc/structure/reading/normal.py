"""A model in the form in which its structure can be read from signs alone."""

from dataclasses import dataclass

import numpy as np

from bandc.engine.matrix import Matrix
from bandc.structure.terms import NOISE, Terms, joined, ones
from separators import tolerances
from separators.arrays import Bools, Floats, Ints

_FAR = 1e9
"""A bound this far out stands for none. Measuring a column from it would lose its digits."""


@dataclass(frozen=True, eq=False)
class Normal:
    """Rows ``terms <= rhs`` over *quantities*, which are never negative.

    A column's quantity is its distance from a bound, and has the column's number. Then come the
    rows' slacks, and last the constant ``one``. Fixed columns are part of the right-hand sides,
    rows of one entry are part of the bounds, and rows that hold a free column are left out.
    """

    terms: Terms
    rhs: Floats
    equation: Bools
    """An equation gives two rows. This marks the first, and ``mirror`` the second."""
    mirror: Bools
    integer: Bools
    binary: Bools
    cost: Floats
    meaning: Terms
    """Each quantity in the model's columns. The column after the last is the constant 1."""
    columns: int

    @property
    def one(self) -> int:
        return self.columns + len(self.rhs)

    @property
    def count(self) -> int:
        """The number of quantities."""
        return self.one + 1

    def per_row(self, entries: Bools) -> Ints:
        """Count the chosen entries of each row."""
        return np.bincount(self.terms.owner[entries], minlength=len(self.rhs))


def normal_form(matrix: Matrix) -> Normal:
    rows, columns = matrix.rows, len(matrix.cost)
    entries = Terms(rows.owners(), rows.index, rows.value).merged()
    lower, upper = _bounds(matrix, entries)
    rising = lower > -_FAR
    free = ~rising & (upper >= _FAR)
    sign, origin = np.where(rising, 1.0, -1.0), np.where(rising, lower, np.where(free, 0.0, upper))
    shift = entries.weight * origin[entries.column]
    moved, gross = (np.bincount(entries.owner, each, len(rows)) for each in (shift, np.abs(shift)))
    usable = (entries[free[entries.column]].sizes(len(rows)) == 0) & (entries.sizes(len(rows)) > 1)
    entries = entries.times(sign[entries.column])[(lower < upper)[entries.column]]
    parts, sides, sources = [], list[Floats](), []
    for side, turn in ((rows.upper, 1.0), (rows.lower, -1.0)):
        kept = usable & np.isfinite(side)
        number = np.where(kept, sum(map(len, sides)) + np.cumsum(kept) - 1, -1)
        parts.append(entries.owned_by(number[entries.owner]).times(turn))
        sides.append(turn * np.where(np.abs(side - moved) > NOISE * gross, side - moved, 0.0)[kept])
        sources.append(np.flatnonzero(kept))
    terms, rhs = joined(*parts), np.concatenate(sides)
    equal = (rows.lower == rows.upper)[np.concatenate(sources)]
    second = np.arange(len(rhs)) >= len(sides[0])

    def padded(values: np.ndarray) -> np.ndarray:
        return np.concatenate([values, np.zeros(len(rhs) + 1, values.dtype)])

    return Normal(
        terms,
        rhs,
        equal & ~second,
        equal & second,
        padded(matrix.integer),
        padded(matrix.integer & (upper <= lower + 1)),
        padded(matrix.cost * sign),
        _meaning(terms, rhs, sign, origin),
        columns,
    )


def _bounds(matrix: Matrix, entries: Terms) -> tuple[Floats, Floats]:
    rows, lower, upper = matrix.rows, matrix.lower.copy(), matrix.upper.copy()
    alone = entries[entries.sizes(len(rows))[entries.owner] == 1]
    ends = np.sort([side[alone.owner] / alone.weight for side in (rows.lower, rows.upper)], axis=0)
    np.maximum.at(lower, alone.column, ends[0])
    np.minimum.at(upper, alone.column, ends[1])
    lower = np.where(matrix.integer, np.ceil(lower - tolerances.INTEGRALITY), lower)
    upper = np.where(matrix.integer, np.floor(upper + tolerances.INTEGRALITY), upper)
    # A setup that is fixed to 1 still tells which column is a lot.
    return np.where(matrix.integer & (lower == 1) & (upper == 1), 0.0, lower), upper


def _meaning(terms: Terms, rhs: Floats, sign: Floats, origin: Floats) -> Terms:
    count = len(sign)
    columns, slacks = np.arange(count), count + np.arange(len(rhs) + 1)
    distances = ones(columns, columns).times(sign) + ones(columns, count).times(-sign * origin)
    distances = distances.merged()
    used = terms.through(distances).times(-1)
    constants = ones(slacks, count).times(np.append(rhs, 1.0))
    return joined(distances, used.owned_by(count + used.owner), constants).merged()
