"""A model in the form in which its structure can be read from signs alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bandc.engine.matrix import Matrix
from bandc.structure.terms import NOISE, Terms, joined, ones
from separators import tolerances
from separators.arrays import Bools, Floats, Ints

_FAR = 1e9
"""A bound this far out stands for none. Measuring a column from it would lose its digits."""
_REFINEMENTS = 4
"""A row's rank depends on the rows up to so many shared columns away."""


@dataclass(frozen=True, eq=False)
class Normal:
    """Rows ``terms <= rhs`` over *quantities*, which are never negative.

    A column's quantity is its distance from a bound, and has the column's number. Then come the
    rows' slacks, and last the constant ``one``. Rows that hold a free column are left out.
    """

    terms: Terms
    rhs: Floats
    equation: Bools
    """An equation gives two rows. This marks the first, and ``mirror`` the second."""
    mirror: Bools
    source: Ints
    """Each row's number in the model."""
    fixed: Bools
    """Per quantity, as are the next three: whether it can only be zero."""
    integer: Bools
    binary: Bools
    cost: Floats
    distances: Terms
    """Each quantity but the slacks, in the model's columns."""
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

    def in_columns(self, sums: Terms) -> Terms:
        """Write sums of quantities in the model's columns, after which comes the constant 1."""
        slack = (sums.column >= self.columns) & (sums.column < self.one)
        rows = Terms(sums.owner, sums.column - self.columns, sums.weight)[slack]
        sides = ones(rows.owner, self.one).times(rows.weight * self.rhs[rows.column])
        return (sums[~slack] + sides + rows.through(self.terms).times(-1)).through(self.distances)

    @cached_property
    def rank(self) -> Ints:
        """An order of the rows by what they and their neighbours say, with which to break ties.

        It is the same however the model orders its rows and columns, but among rows that it cannot
        tell apart. This is the colour refinement of Weisfeiler and Leman.
        """
        terms, size = self.terms, np.full(len(self.rhs), NOISE)
        np.maximum.at(size, terms.owner, np.abs(terms.weight))
        entries = _hashed(np.abs(terms.weight) / size[terms.owner])
        rows, columns = _hashed(np.abs(self.rhs) / size), _hashed(self.cost) + self.integer
        for _ in range(_REFINEMENTS):
            np.add.at(rows, terms.owner, _mixed(columns[terms.column] ^ entries))
            np.add.at(columns, terms.column, _mixed(rows[terms.owner] ^ entries))
        return np.argsort(np.argsort(rows, kind="stable"))


def _hashed(numbers: Floats) -> NDArray[np.uint64]:
    """Hash the leading digits, which do not depend on the order in which a sum was taken."""
    digits, exponent = np.frexp(numbers)
    return _mixed((np.rint(digits * 2**20).astype(np.int64) * 4096 + exponent).view(np.uint64))


def _mixed(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    bits = (bits ^ (bits >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    return bits ^ (bits >> np.uint64(29))


def normal_form(matrix: Matrix, *, lean: bool = True) -> Normal:
    """A ``lean`` form lacks the fixed columns, and the rows of one entry, which are bounds."""
    rows, columns = matrix.rows, len(matrix.cost)
    entries = Terms(rows.owners(), rows.index, rows.value).merged()
    lower, upper = _bounds(matrix, entries)
    rising = lower > -_FAR
    free = ~rising & (upper >= _FAR)
    sign, origin = np.where(rising, 1.0, -1.0), np.where(rising, lower, np.where(free, 0.0, upper))
    shift = entries.weight * origin[entries.column]
    moved, gross = (np.bincount(entries.owner, each, len(rows)) for each in (shift, np.abs(shift)))
    usable = entries[free[entries.column]].sizes(len(rows)) == 0
    if lean:
        usable &= entries.sizes(len(rows)) > 1
        entries = entries[(lower < upper)[entries.column]]
    entries = entries.times(sign[entries.column])
    parts, sides, sources = [], list[Floats](), []
    for side, turn in ((rows.upper, 1.0), (rows.lower, -1.0)):
        kept = usable & np.isfinite(side)
        number = np.where(kept, sum(map(len, sides)) + np.cumsum(kept) - 1, -1)
        parts.append(entries.owned_by(number[entries.owner]).times(turn))
        sides.append(turn * np.where(np.abs(side - moved) > NOISE * gross, side - moved, 0.0)[kept])
        sources.append(np.flatnonzero(kept))
    terms, rhs, source = joined(*parts), np.concatenate(sides), np.concatenate(sources)
    equal = (rows.lower == rows.upper)[source]
    second = np.arange(len(rhs)) >= len(sides[0])

    def padded(values: np.ndarray) -> np.ndarray:
        return np.concatenate([values, np.zeros(len(rhs) + 1, values.dtype)])

    return Normal(
        terms,
        rhs,
        equal & ~second,
        equal & second,
        source,
        padded(lower >= upper),
        padded(matrix.integer),
        padded(matrix.integer & (upper <= lower + 1)),
        padded(matrix.cost * sign),
        _distances(sign, origin, columns + len(rhs)),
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


def _distances(sign: Floats, origin: Floats, one: int) -> Terms:
    columns, constant = np.arange(len(sign)), len(sign)
    own = ones(columns, columns).times(sign) + ones(columns, constant).times(-sign * origin)
    return (own + ones(np.array([one]), constant)).merged()
