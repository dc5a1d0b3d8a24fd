"""Columns that count the setups of each period and up to it, which are there to be branched on.

Capacity limits their number, while one item's setup is easily traded for another's. A sum of
integer columns is whole, so the counts remove no solution, whatever the columns mean.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bandc.engine.matrix import Matrix, Row
from bandc.structure.description import Description
from bandc.structure.terms import firsts, ranks
from separators.arrays import Floats, Ints

_LEAST_SETUPS = 4
"""In a period, on average. With fewer, a count says little that one setup does not."""


@dataclass(frozen=True, eq=False)
class Counts:
    """One count for each period, and then their running totals."""

    setup: Ints
    """The columns that are counted, in the order of their periods."""
    period: Ints
    """Of each of them, from 0 and without holes."""

    @staticmethod
    def of(description: Description) -> "Counts | None":
        """Count the setups that share a capacity. Return None where that would not pay."""
        items = description.items
        if items.echelon.any():
            return None
        # A setup that is carried in takes no capacity.
        single = items.setup.sizes(len(items.item)) == 1
        setups = (
            items.setup[single[items.setup.owner]] + items.startup[~single[items.startup.owner]]
        )
        setups = setups[np.isin(setups.owner, description.capacity.cell)]
        setups = setups[description.normal.integer[setups.column]]
        setups = setups[firsts(setups.column)]
        period = np.unique(ranks(items.item)[setups.owner], return_inverse=True)[1]
        order = np.argsort(period, kind="stable")
        if len(period) < _LEAST_SETUPS * (period.max(initial=0) + 1):
            return None
        return Counts(setups.column[order], period[order])

    @property
    def periods(self) -> int:
        return int(self.period[-1]) + 1

    @property
    def names(self) -> list[str]:
        return [f"#{kind}[{t}]" for kind in ("setups", "so_far") for t in range(self.periods)]

    def values(self, setups: Floats) -> Floats:
        """Return the counts of some values of the setups. A count of a NaN is NaN."""
        each = np.bincount(self.period, setups)
        return np.append(each, np.cumsum(each))

    def extended(self, x: Floats) -> Floats:
        """Append the counts to a point of the model."""
        return np.append(x, self.values(x[self.setup]))

    def rows(self, first: int) -> Iterator[Row]:
        """Yield the equations of the counts, whose columns begin at ``first``."""
        each, total = first + np.arange(2 * self.periods).reshape(2, -1)
        starts = np.searchsorted(self.period, np.arange(1, self.periods))
        for t, setups in enumerate(np.split(self.setup, starts)):
            for columns in ([*setups, each[t]], [*total[:t][-1:], each[t], total[t]]):
                yield columns, [1.0] * (len(columns) - 1) + [-1.0], 0.0, 0.0

    def added_to(self, matrix: Matrix) -> Matrix:
        lower, upper = (self.values(ends[self.setup]) for ends in (matrix.lower, matrix.upper))
        return matrix.with_integers(lower, upper, self.rows(len(matrix.cost)))
