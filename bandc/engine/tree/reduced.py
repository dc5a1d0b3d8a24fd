"""The small LP that is left when most integer columns are fixed. It serves heuristics only."""

import numpy as np

from bandc.engine.lp.choice import make_lp
from bandc.engine.lp.protocol import Basis, Outcome, Solution
from bandc.engine.matrix import Matrix, Rows
from bandc.engine.pool import Pool
from bandc.engine.search import Search
from bandc.engine.tree._kernels import project
from bandc.engine.tree.domain import Domain, binding_sides, row_sums
from separators import tolerances
from separators.arrays import Floats, Ints


class ReducedLp:
    """Looks like an LP of the whole model, and solves one without the domain's fixed columns.

    Rows that the bounds imply are left out, and rows of one column become bounds. Of the cuts in
    ``basis``, it starts with those that still have an integer column. Its solutions carry no duals,
    and its bases fit no other LP.
    """

    def __init__(
        self, search: Search, domain: Domain, basis: Basis, solver: str, *, lasting: bool
    ) -> None:
        matrix, self._pool = search.matrix, search.pool
        self._is_free = domain.lower < domain.upper
        self._free = free = np.flatnonzero(self._is_free)
        self._position = np.where(self._is_free, np.cumsum(self._is_free) - 1, -1)
        self._fixed = np.where(self._is_free, 0.0, domain.lower)
        rows = self._project(matrix.rows)
        self._lower, self._upper = _with_singletons(rows, domain.lower[free], domain.upper[free])
        kept = np.flatnonzero(np.logical_or(*binding_sides(rows, self._lower, self._upper)))
        kept = kept[np.diff(rows.start)[kept] > 1]
        offset = matrix.offset + float(matrix.cost @ self._fixed)
        bounds = self._lower, self._upper
        small = Matrix(matrix.cost[free], offset, *bounds, matrix.integer[free], rows.take(kept))
        self._own = Pool(small.rows, len(free))
        self._numbers = kept
        """For each row of the own pool, its number in the search's."""
        self._lp = make_lp(small, self._own, search.clock, solver, lasting=lasting)
        cuts = self._pool.rows.take(basis.cuts)
        open_integers = row_sums(cuts, (matrix.integer & self._is_free)[cuts.index])
        useful = np.flatnonzero(open_integers)
        slacks = len(matrix.cost) + np.concatenate([kept, len(matrix.rows) + useful])
        variables = np.concatenate([free, slacks])
        weights = None if basis.weights is None else basis.weights[variables]
        self._lp.restore(Basis(self._adopt(basis.cuts[useful]), basis.status[variables], weights))
        self.size = len(slacks) / max(len(matrix.rows) + len(basis.cuts), 1)
        """Its rows, as a share of the whole LP's."""

    @property
    def cuts(self) -> Ints:
        return self._numbers[self._lp.cuts]

    @property
    def pivots(self) -> int:
        return self._lp.pivots

    def add(self, cuts: Ints) -> None:
        self._lp.add(self._adopt(cuts))

    def drop_slack(self, patience: int) -> None:
        self._lp.drop_slack(patience)

    def solve(self, lower: Floats, upper: Floats, cutoff: float, exact: bool = False) -> Solution:
        low = np.maximum(lower[self._free], self._lower)
        solution = self._lp.solve(low, np.minimum(upper[self._free], self._upper), cutoff, exact)
        if solution.outcome is not Outcome.OPTIMAL:
            return solution
        x, reduced_cost = self._fixed.copy(), np.zeros(len(lower))
        x[self._free], reduced_cost[self._free] = solution.x, solution.reduced_cost
        return Solution(Outcome.OPTIMAL, solution.bound, x, reduced_cost)

    def probe(self, column: int, lower: float, upper: float, cutoff: float, pivots: int) -> float:
        return self._lp.probe(int(self._position[column]), lower, upper, cutoff, pivots)

    def basis(self) -> Basis:
        return self._lp.basis()

    def restore(self, basis: Basis) -> None:
        self._lp.restore(basis)

    def _adopt(self, cuts: Ints) -> Ints:
        """Copy cuts of the search's pool into the own one, and return their numbers there."""
        own, source = self._own, self._pool.rows.arrays
        own.reserve(len(cuts), int((source.start[cuts + 1] - source.start[cuts]).sum()))
        project(source, cuts, self._position, self._fixed, own.rows.arrays, own.count)
        own.count += len(cuts)
        self._numbers = np.concatenate([self._numbers, cuts])
        return np.arange(own.count - len(cuts), own.count)

    def _project(self, rows: Rows) -> Rows:
        """Move the fixed columns into the sides."""
        source = rows.arrays
        start, index = rows.start.copy(), rows.index.copy()
        value, lower, upper = rows.value.copy(), rows.lower.copy(), rows.upper.copy()
        into = Rows(start, index, value, lower, upper).arrays
        project(source, np.arange(len(rows)), self._position, self._fixed, into, 0)
        return Rows(start, index[: start[-1]], value[: start[-1]], lower, upper)


def _with_singletons(rows: Rows, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Tighten bounds by the rows of one column. Bounds that noise has crossed are made equal."""
    single = np.flatnonzero(np.diff(rows.start) == 1)
    column, weight = rows.index[rows.start[single]], rows.value[rows.start[single]]
    ends = rows.lower[single] / weight, rows.upper[single] / weight
    np.maximum.at(lower, column, np.minimum(*ends))
    np.minimum.at(upper, column, np.maximum(*ends))
    return lower, np.where(lower < upper + tolerances.VIOLATION, np.maximum(lower, upper), upper)
