"""One thread's LP and bounds, with the moves that nodes and dives are made of."""

import numpy as np

from bandc.engine.lp.highs import HighsLp
from bandc.engine.lp.protocol import Basis, Lp, Outcome, Solution
from bandc.engine.node_view import LpState
from bandc.engine.scope import Scope
from bandc.engine.tree._kernels import fractional, round_costless
from bandc.engine.tree.branching import Choice, Experience
from bandc.engine.tree.domain import Domain
from bandc.engine.tree.nodes import Node
from bandc.engine.tree.settings import TreeSettings
from bandc.engine.tree.views import BranchingView
from bandc.errors import InputError
from separators import tolerances
from separators.arrays import Ints

_LASTING = 6000
"""Work after which even a small model is worth the compiled simplex."""
_SOLVE_WORK = 12
"""What an LP costs besides its pivots, in pivots."""
_PROBING_WORK = 4
"""The same for the two probes of a column."""
_RELIABLE, _PROBING_SHARE = 6, 0.125
"""Columns with fewer observations are probed again while probes take less of the nodes' work."""
UNSOLVED = Solution(Outcome.FAILED)


class Worker:
    """Has an LP of its own. ``domain`` and ``solution`` are the last node's.

    ``top`` is a basis of the LP that holds no cut local to a part of the tree.
    """

    def __init__(
        self, search: Scope, lp: Lp, costs: Experience, domain: Domain, top: Basis
    ) -> None:
        self.search, self.costs, self.domain, self.top = search, costs, domain.copy(), top
        self.lp = lp
        self.settings: TreeSettings = search.controls.settings
        self.solution = UNSOLVED
        self.point = self.solution.x
        """The solution's point, with the columns rounded that can be at no cost."""
        self.reliability = self.settings.reliability
        """How often a column is probed. With None, that follows the probes' share of the work."""
        self.outermost = domain.bounds.copy()
        """The bounds that hold at every node."""
        self.ranges = domain.upper - domain.lower
        self._priority = search.controls.priority if self.settings.priorities else None
        costless = search.matrix.integer & (search.matrix.cost == 0)
        rows = search.matrix.rows
        costless[rows.index[(rows.lower == rows.upper)[rows.owners()]]] = False
        self._costless = costless if costless.any() and not search.separation.required else None
        self.nodes_work = 0.0
        """The part of its work that went into nodes."""
        self.lasting_from = _LASTING
        """The work after which its search counts as long."""
        self.blind_splits = 0
        """How many nodes it has split without an LP point."""
        self._other_work = self._probing = 0.0
        self._strict: HighsLp | None = None

    @property
    def work(self) -> float:
        """All that it has done, in pivots. Unlike seconds, this is the same in every run."""
        return self.lp.pivots + self._other_work

    @property
    def lasting(self) -> bool:
        """Whether the search is long enough to be worth the compiled simplex."""
        return not isinstance(self.lp, HighsLp) or self.work > self.lasting_from

    def charge(self, work: float) -> None:
        self._other_work += work

    def use(self, lp: Lp) -> None:
        """Go on with another LP solver, from the next node that it moves to."""
        self.charge(self.lp.pivots - lp.pivots)
        self.lp = lp

    def move_to(self, node: Node, domain: Domain) -> None:
        """Prepare for a node that is no child of the last one, within the tree's domain."""
        self.domain = domain.copy()
        node.tighten(self.domain.lower, self.domain.upper)
        self.lp.restore(node.basis or self.top)

    def solve_lp(self) -> Solution:
        domain = self.domain
        self.solution = self.lp.solve(domain.lower, domain.upper, self.search.threshold)
        self._other_work += _SOLVE_WORK
        return self.solution

    def fractional(self) -> Ints:
        """Return the columns that keep the solution from being an integer point."""
        self.point = self.solution.x
        candidates = fractional(self.point, self.search.integers)
        if self._costless is None or self.search.controls.branching is not None:
            return candidates
        self.point, model = self.point.copy(), self.domain.incidence
        return round_costless(model.rows, model.columns, self._costless, candidates, self.point)

    def foremost(self, candidates: Ints) -> Ints:
        """Return the candidates with the highest priority."""
        if self._priority is None:
            return candidates
        priority = self._priority[candidates]
        return candidates[priority == priority.max()]

    def enforce(self, at: LpState | None = None, depth: int = 0) -> bool:
        """Add the required cuts that the integer point violates. Return whether there were any."""
        if not self.search.separation.required:
            return False
        cuts = self.search.separation.enforce(self.search.rounded(self.point), at, depth)
        return self.add(np.setdiff1d(cuts, self.lp.cuts) if len(cuts) else cuts)

    def state(self, number: int) -> LpState:
        """The LP as separators see it."""
        return LpState(self.lp, self.solution, self.domain.lower, self.domain.upper, number)

    def add(self, cuts: Ints) -> bool:
        """Add cuts to the LP. Return whether there were any."""
        if len(cuts):
            self.lp.add(cuts)
        return bool(len(cuts))

    def choose(self, candidates: Ints, depth: int) -> Choice:
        """Return the candidate to branch on, by the user's rule or else by pseudo-costs."""
        search, solution, domain = self.search, self.solution, self.domain
        rule = search.controls.branching
        if rule is None:
            candidates, before = self.foremost(candidates), self.work
            choice = self.costs.own.choose(
                self.lp, solution, candidates, domain, search.threshold, self._reliability()
            )
            self.charge(_PROBING_WORK * choice.probed)
            self._probing += self.work - before
            return choice
        unit, bound = search.scaling.unit, solution.bound * search.scaling.money
        x, lower, upper = solution.x * unit, domain.lower * unit, domain.upper * unit
        column = rule(BranchingView(x, candidates.copy(), lower, upper, bound, depth))
        if not isinstance(column, int | np.integer) or column not in candidates:
            raise InputError(f"the branching rule returned {column!r}, which is not a candidate")
        return Choice(int(column), 0.0, 0.0)

    def solve_strictly(self) -> Solution:
        """Solve the node with the tolerance of plans, and without the cuts that only tighten."""
        search, domain = self.search, self.domain
        if self._strict is None:
            tolerance = tolerances.PLAN_FEASIBILITY
            self._strict = HighsLp(search.matrix, search.pool, search.clock, tolerance)
        lp = self._strict
        while True:
            solution = lp.solve(domain.lower, domain.upper, search.threshold, True)
            if solution.outcome is not Outcome.OPTIMAL or not search.is_integral(solution.x):
                return solution
            cuts = np.setdiff1d(search.separation.enforce(search.rounded(solution.x)), lp.cuts)
            if not len(cuts):
                return solution
            lp.add(cuts)

    def _reliability(self) -> int:
        if self.reliability is not None:
            return self.reliability
        return _RELIABLE if self._probing < _PROBING_SHARE * self.nodes_work else 1
