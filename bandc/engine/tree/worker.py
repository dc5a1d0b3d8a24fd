"""Solving one node: bounds, LP, cuts, and the choice of a branching."""

import math
from dataclasses import dataclass, replace

import numpy as np

from bandc.engine._bound_kernels import fix_by_reduced_cost, propagate
from bandc.engine.lp import Lp, Outcome, Solution
from bandc.engine.search import Search
from bandc.engine.tree.branching import Choice, PseudoCosts, branches
from bandc.engine.tree.nodes import Branch, Changes, Node
from bandc.engine.tree.settings import TreeSettings
from bandc.engine.tree.views import BranchingView
from bandc.errors import InputError
from separators import tolerances
from separators.arrays import Floats, Ints

_PATIENCE = 5
_PASSES = 3


@dataclass(frozen=True, eq=False)
class Solved:
    """A node's children, the one to plunge into first.

    A node that could neither be closed nor split has none, and leaves its bound as ``unresolved``.
    """

    children: tuple[Node, ...] = ()
    unresolved: float = math.inf


class Worker:
    """Solves nodes on its own LP. ``lower``, ``upper`` and ``solution`` are the last node's."""

    def __init__(self, search: Search, lp: Lp, costs: PseudoCosts, settings: TreeSettings) -> None:
        self.search, self.lp, self.costs, self.settings = search, lp, costs, settings
        self.lower, self.upper = search.matrix.lower.copy(), search.matrix.upper.copy()
        self.solution = Solution(Outcome.FAILED)
        self.rule = search.controls.branching
        self._priority = search.controls.priority if settings.priorities else None

    def move_to(self, node: Node, lower: Floats, upper: Floats) -> None:
        """Prepare for a node that is no child of the last one, within the tree's bounds."""
        self.lower, self.upper = lower.copy(), upper.copy()
        node.tighten(self.lower, self.upper)
        if node.basis is not None:
            self.lp.restore(node.basis)

    def solve(self, node: Node) -> Solved:
        """Solve a child of the last node, or the node just moved to."""
        search, lp = self.search, self.lp
        inherited = self.lower.copy(), self.upper.copy()
        branch, round_ = node.branch, 0
        if branch is not None and not self.restrict(branch):
            return Solved()
        while True:
            solution = self.solve_lp()
            if branch is not None:
                self.costs.observe(branch, min(solution.bound, search.cutoff) - node.parent_bound)
                branch = None
            if solution.outcome is Outcome.CUT_OFF:
                return Solved()
            if solution.outcome is not Outcome.OPTIMAL:
                return Solved(unresolved=node.bound)
            candidates = self.fractional()
            if not len(candidates):
                if self.enforce():
                    continue
                return self._close(node, inherited)
            if node.depth:
                cuts = search.separation.tighten(solution.x, lp.cuts, node.depth, round_)
                round_ += 1
                if len(cuts):
                    lp.add(cuts)
                    continue
            self._fix()
            choice = self._choose(candidates, node.depth)
            down, up = branches(choice.column, solution.x[choice.column])
            if math.inf not in (choice.down, choice.up):
                order = (up, down) if self._prefers_up(choice) else (down, up)
                return self._split(node, inherited, order)
            if not self.restrict(up if choice.down == math.inf else down):
                return Solved()

    def solve_lp(self, exact: bool = False) -> Solution:
        self.solution = self.lp.solve(self.lower, self.upper, self.search.threshold, exact)
        return self.solution

    def restrict(self, branch: Branch) -> bool:
        """Apply a branching and what it implies. Return False if no point is left."""
        j = branch.column
        if branch.up:
            self.lower[j] = max(self.lower[j], branch.value)
        else:
            self.upper[j] = min(self.upper[j], branch.value)
        return self.propagate()

    def propagate(self) -> bool:
        """Tighten the integer columns' bounds. Return False if no point is left."""
        if (self.lower > self.upper).any():
            return False
        if not self.settings.propagation:
            return True
        rows, integer = self.search.matrix.rows, self.search.matrix.integer
        lower, upper = self.lower.copy(), self.upper.copy()
        arrays = (rows.start, rows.index, rows.value, rows.lower, rows.upper)
        feasible = propagate(*arrays, integer, lower, upper, _PASSES)
        np.copyto(self.lower, lower, where=integer)
        np.copyto(self.upper, upper, where=integer)
        return feasible

    def fractional(self) -> Ints:
        integers = self.search.integers
        values = self.solution.x[integers]
        return integers[np.abs(values - np.rint(values)) > tolerances.INTEGRALITY]

    def foremost(self, candidates: Ints) -> Ints:
        """Return the candidates with the highest priority."""
        if self._priority is None:
            return candidates
        priority = self._priority[candidates]
        return candidates[priority == priority.max()]

    def enforce(self) -> bool:
        """Add the required cuts that the integer point violates. Return whether there were any."""
        cuts = self.search.separation.enforce(self.search.rounded(self.solution.x))
        if len(cuts):
            cuts = np.setdiff1d(cuts, self.lp.cuts)
            self.lp.add(cuts)
        return bool(len(cuts))

    def _close(self, node: Node, inherited: tuple[Floats, Floats]) -> Solved:
        """Submit an integer point. If it is not worth its bound, tolerances misled: split on."""
        search = self.search
        search.submit(self.solution.x)
        if self.solution.bound >= search.threshold:
            return Solved()
        if self.solve_lp(exact=True).outcome is not Outcome.OPTIMAL:
            closed = self.solution.outcome is Outcome.CUT_OFF
            return Solved(unresolved=math.inf if closed else node.bound)
        x = self.solution.x.clip(self.lower, self.upper)
        free = search.integers[self.lower[search.integers] < self.upper[search.integers]]
        if not len(free):
            if search.submit(x) and self.solution.bound >= search.threshold:
                return Solved()
            return Solved(unresolved=max(node.bound, self.solution.bound))
        column = int(free[np.abs(x[free] - np.rint(x[free])).argmax()])
        value = min(x[column], self.upper[column] - 0.5)
        return self._split(node, inherited, branches(column, value))

    def _fix(self) -> None:
        solution = self.solution
        room = self.search.threshold - solution.bound
        if self.settings.fixing and 0 <= room < math.inf:
            bounds = (self.lower, self.upper)
            fix_by_reduced_cost(
                solution.reduced_cost, solution.x, room, self.search.integers, *bounds
            )

    def _choose(self, candidates: Ints, depth: int) -> Choice:
        search, solution = self.search, self.solution
        if self.rule is None:
            bounds, reliability = (self.lower, self.upper), self.settings.reliability
            return self.costs.choose(
                self.lp, solution, self.foremost(candidates), bounds, search.threshold, reliability
            )
        unit, bound = search.scaling.unit, solution.bound * search.scaling.money
        x, lower, upper = solution.x * unit, self.lower * unit, self.upper * unit
        column = self.rule(BranchingView(x, candidates.copy(), lower, upper, bound, depth))
        if not isinstance(column, int | np.integer) or column not in candidates:
            raise InputError(f"the branching rule returned {column!r}, which is not a candidate")
        return Choice(int(column), 0.0, 0.0)

    def _prefers_up(self, choice: Choice) -> bool:
        return choice.up <= choice.down

    def _split(
        self, node: Node, inherited: tuple[Floats, Floats], order: tuple[Branch, Branch]
    ) -> Solved:
        self.lp.drop_slack(_PATIENCE)
        moved = np.flatnonzero((self.lower != inherited[0]) | (self.upper != inherited[1]))
        changes = Changes(moved, self.lower[moved], self.upper[moved], node.changes)
        bound = self.solution.bound
        first = Node(
            max(node.bound, bound), node.depth + 1, changes, order[0], self.lp.basis(), bound
        )
        return Solved((first, replace(first, branch=order[1])))
