"""The bounds of the columns at a node, and what the model's rows imply for them."""

from dataclasses import dataclass

import numpy as np

from bandc.engine._bound_kernels import LOWER, UPPER, fix_by_reduced_cost, propagate_changes
from bandc.engine.lp.protocol import Solution
from bandc.engine.matrix import ColumnArrays, Gates, Matrix, RowArrays, Rows
from bandc.engine.reduction import Reduction
from bandc.engine.tree.nodes import Branch
from separators.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Incidence:
    """A model's entries by row and by column, as the kernels take them."""

    rows: RowArrays
    columns: ColumnArrays
    integer: Bools
    decides: Bools
    """The integer columns without those that only count others. Heuristics fix no count: that
    would leave a window no choice in its number of setups."""
    gates: Gates | None

    @staticmethod
    def of(matrix: Matrix, decides: Bools) -> "Incidence":
        return Incidence(
            matrix.rows.arrays,
            matrix.rows.by_column(len(matrix.cost)),
            matrix.integer,
            matrix.integer & decides,
            matrix.gates,
        )


def _counts(matrix: Matrix) -> Bools:
    """The costless general integers that occur only in equations of integers, beside binaries."""
    rows, owners = matrix.rows, matrix.rows.owners()
    binary = matrix.integer & (matrix.upper - matrix.lower <= 1)
    counting = (rows.lower == rows.upper) & (rows.sums(~matrix.integer[rows.index]) == 0)
    counts = matrix.integer & ~binary & (matrix.cost == 0) & binary.any()
    counts[rows.index[~counting[owners]]] = False
    return counts


class Domain:
    """Bounds that only ever tighten. Change ``lower`` and ``upper`` in place, then propagate."""

    __slots__ = ("_propagates", "bounds", "incidence", "lower", "upper")

    def __init__(self, incidence: Incidence, bounds: Floats, propagates: bool) -> None:
        self.incidence, self.bounds, self._propagates = incidence, bounds, propagates
        self.lower: Floats = bounds[LOWER]
        self.upper: Floats = bounds[UPPER]

    @staticmethod
    def of(matrix: Matrix, *, propagates: bool = True) -> "Domain":
        """Return the model's own bounds, of which nothing has been followed up yet."""
        infinite = np.full(len(matrix.cost), np.inf)
        bounds = np.array([matrix.lower, matrix.upper, -infinite, infinite])
        return Domain(Incidence.of(matrix, ~_counts(matrix)), bounds, propagates)

    def down(self, reduction: Reduction) -> "Domain":
        """Return the domain of the model that this one was reduced to, with all that it implies."""
        matrix, columns = reduction.matrix, reduction.columns
        bounds = columns.down(self.bounds)
        bounds[LOWER], bounds[UPPER] = matrix.lower, matrix.upper
        incidence = Incidence.of(matrix, columns.down(self.incidence.decides))
        return Domain(incidence, bounds, self._propagates)

    def copy(self) -> "Domain":
        return Domain(self.incidence, self.bounds.copy(), self._propagates)

    def propagate(self) -> bool:
        """Follow up the changes since the last call. Return False if no point is left."""
        gates = self.incidence.gates
        while self._follow_rows():
            if gates is None or not gates.close(self.lower, self.upper):
                return True
        return False

    def _follow_rows(self) -> bool:
        if not self._propagates:
            return not (self.lower > self.upper).any()
        model = self.incidence
        return propagate_changes(model.rows, model.columns, model.integer, self.bounds)

    def restrict(self, branch: Branch) -> bool:
        """Apply a branching and what it implies. Return False if no point is left."""
        j = branch.column
        if branch.up:
            self.lower[j] = max(self.lower[j], branch.value)
        else:
            self.upper[j] = min(self.upper[j], branch.value)
        return self.propagate()

    def fix(self, columns: Ints, values: Floats) -> None:
        """Hold columns at some values, or as near to them as their bounds allow."""
        values = values.clip(self.lower[columns], self.upper[columns])
        self.lower[columns] = self.upper[columns] = values

    def fix_by_reduced_cost(self, solution: Solution, threshold: float, integers: Ints) -> None:
        """Leave out the values of integer columns that would lift an LP to the threshold."""
        room = threshold - solution.bound
        if 0 <= room < np.inf:
            prices = solution.reduced_cost
            fix_by_reduced_cost(prices, solution.x, room, integers, self.lower, self.upper)

    def unfixed(self, columns: Ints) -> Ints:
        return columns[self.lower[columns] < self.upper[columns]]

    def locks(self) -> tuple[Ints, Ints]:
        """Count, for each column, the rows that a step down and a step up could break."""
        rows, width = Rows(*self.incidence.rows), len(self.lower)
        owners, positive = rows.owners(), rows.value > 0
        below, above = (side[owners] for side in rows.binding(self.lower, self.upper))
        down, up = np.where(positive, below, above), np.where(positive, above, below)
        return np.bincount(rows.index[down], None, width), np.bincount(rows.index[up], None, width)
