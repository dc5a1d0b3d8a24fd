"""Columns that count the setups of each period and up to it, which are there to be branched on.

Capacity limits their number, while one item's setup is easily traded for another's. A sum of
integer columns is whole, so the counts remove no solution, whatever the columns mean.
"""

from dataclasses import dataclass, replace

import numpy as np

from bandc.engine.matrix import Matrix
from bandc.structure.description import Structure
from bandc.structure.terms import firsts, ranks
from separators.arrays import Floats, Ints

_LEAST_SETUPS = 4
"""In a period, on average. With fewer, a count says little that one setup does not."""


@dataclass(frozen=True, eq=False)
class Counts:
    """The counts follow the model's columns: one for each period, then the running totals."""

    setup: Ints
    """The columns that are counted, in the order of their periods."""
    period: Ints
    """Of each of them, from 0 and without holes."""

    @staticmethod
    def of(found: Structure) -> "Counts | None":
        """Count the setups that share a capacity. Return None where that would not pay."""
        items, lots = found.items, found.capacity.lot
        if items.echelon.any():
            return None
        setups = items.lot_setup[np.isin(items.lot_setup.owner, lots)]
        setups = setups[firsts(setups.column)]
        period = np.unique(ranks(items.item)[items.lot_cell[setups.owner]], return_inverse=True)[1]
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

    def extended(self, x: Floats) -> Floats:
        """Append the counts to a point of the model. A count of a NaN is NaN."""
        each = np.bincount(self.period, x[self.setup])
        return np.concatenate([x, each, np.cumsum(each)])

    def added_to(self, found: Structure) -> Structure:
        """Return the structure with the counts in its matrix and its hints."""
        ones, periods = np.ones(2 * self.periods), np.tile(np.arange(self.periods), 2)

        def padded(hint: Floats | None, values: np.ndarray) -> Floats | None:
            return None if hint is None else np.append(hint, values)

        return replace(
            found,
            matrix=self._matrix(found.matrix),
            unit=padded(found.unit, ones),
            period=padded(found.period, periods),
            priority=padded(found.priority, ones),
        )

    def _matrix(self, matrix: Matrix) -> Matrix:
        first = len(matrix.cost)
        each, total = first + np.arange(2 * self.periods).reshape(2, -1)
        periods = range(self.periods)
        by_period = np.split(self.setup, np.searchsorted(self.period, periods[1:]))
        sums = [[*by_period[t], each[t]] for t in periods]
        sums += [[*total[:t][-1:], each[t], total[t]] for t in periods]
        rows = [(columns, [1.0] * (len(columns) - 1) + [-1.0], 0.0, 0.0) for columns in sums]
        lower, upper = (self.extended(ends)[first:] for ends in (matrix.lower, matrix.upper))
        return matrix.with_integers(lower, upper, rows)
