"""Solving one node: propagate, solve, enforce, separate, fix and branch."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from bandc.engine.lp.protocol import Outcome
from bandc.engine.recorder import NodeRecord
from bandc.engine.tree._kernels import differences
from bandc.engine.tree.branching import branches
from bandc.engine.tree.conflicts import Conflicts
from bandc.engine.tree.leaks import hidden_leak, leakiest, sides
from bandc.engine.tree.nodes import Branch, Changes, Node
from bandc.engine.tree.worker import UNSOLVED, Worker
from separators.arrays import Floats, Ints

_PATIENCE = 2
"""A cut leaves the LP once it was slack at more nodes in a row than this."""
_CHAIN = 64
"""At every so many levels a node lists all its bounds, so that a deep one is quick to reach."""
_PROOFS = 30
"""The most bounds that probes tighten at one node; on unbounded columns they may never end."""
_BLIND_SPLITS = 1000
"""The most nodes that a worker splits without an LP point."""
_NONE = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Solved:
    """What became of a node. Of its ``children``, the one to plunge into comes first.

    A node that stays ``open`` is its own only child.
    """

    outcome: Literal["branched", "pruned", "solution", "unresolved", "open"]
    bound: float
    children: tuple[Node, ...] = ()


_EMPTY = Solved("pruned", math.inf)


class Visit:
    """A worker's stay at a child of its last node, or at the node that it has just moved to.

    The node is solved as far as the ``gap`` asks. If its first LP is above ``patience``, cuts and
    branching are put off: a better solution may yet prune it.
    """

    def __init__(
        self,
        worker: Worker,
        node: Node,
        number: int,
        gap: float,
        patience: float,
        conflicts: Conflicts | None,
    ) -> None:
        self._conflicts = conflicts
        self._worker, self._search, self._domain = worker, worker.search, worker.domain
        self._node, self._number, self._gap, self._patience = node, number, gap, patience
        self._inherited = worker.domain.bounds.copy()
        self._bound = node.bound
        self._candidates = _NONE
        """The fractional columns of the last LP; none unless it is optimal."""
        self._unobserved = node.branch
        """The node's branching, until the pseudo-costs have learnt what it gained."""
        self._rounds = self._proofs = 0

    def run(self) -> Solved:
        worker = self._worker
        before, worker.solution = worker.work, UNSOLVED
        solved = self._steps()
        worker.nodes_work += worker.work - before
        self._record(solved)
        return solved

    def _steps(self) -> Solved:
        branch = self._node.branch
        while self._propagate(branch):
            self._solve()
            while self._enforce() or self._separate():
                self._solve()
            if (solved := self._conclude()) is not None:
                return solved
            self._fix()
            branch, other = self._branch()
            if other is not None:
                return self._split(branch, other)
        return _EMPTY

    def _propagate(self, branch: Branch | None) -> bool:
        """Apply a branching and what it implies. Return whether any point is left."""
        domain, conflicts = self._domain, self._conflicts
        holds = domain.propagate() if branch is None else domain.restrict(branch)
        return holds and (conflicts is None or conflicts.propagate(domain))

    def _solve(self) -> None:
        solution = self._worker.solve_lp()
        optimal = solution.outcome is Outcome.OPTIMAL
        if solution.outcome is Outcome.CUT_OFF and self._conflicts is not None:
            self._conflicts.learn(solution, self._domain)
        self._bound = max(self._bound, solution.bound)
        self._candidates = self._worker.fractional() if optimal else _NONE
        if self._rounds or not optimal:
            self._observe()

    def _enforce(self) -> bool:
        """At an integer point, add the required cuts. Return whether there were any."""
        worker = self._worker
        if len(self._candidates) or worker.solution.outcome is not Outcome.OPTIMAL:
            return False
        return worker.enforce(worker.state(self._number), self._node.depth)

    def _separate(self) -> bool:
        """At a fractional point worth the effort, add a round of cuts. Return whether any came."""
        if not len(self._candidates) or self._is_within_gap() or self._is_put_off():
            return False
        worker, node, round_ = self._worker, self._node, self._rounds
        self._rounds += 1
        if node.separated:
            return False
        x, at = worker.solution.x, worker.state(self._number)
        cuts = self._search.separation.tighten(x, worker.lp.cuts, node.depth, round_, at)
        return worker.add(cuts)

    def _conclude(self) -> Solved | None:
        """Return what the LP makes of the node; None if that is left to branching."""
        worker, outcome = self._worker, self._worker.solution.outcome
        if outcome is Outcome.OPTIMAL and not len(self._candidates):
            self._search.submit(worker.point)
            return Solved("solution", self._bound) if self._is_within_gap() else self._settle()
        if outcome not in (Outcome.OPTIMAL, Outcome.CUT_OFF):
            return self._settle()
        if outcome is Outcome.CUT_OFF or self._is_within_gap():
            return Solved("pruned", self._bound)
        return self._put_off() if self._is_put_off() else None

    def _fix(self) -> None:
        search, worker = self._search, self._worker
        if worker.settings.fixing:
            self._domain.fix_by_reduced_cost(worker.solution, search.threshold, search.integers)

    def _branch(self) -> tuple[Branch, Branch | None]:
        """Return the sides of a branching, the better first. One that is proved empty is None."""
        worker, x = self._worker, self._worker.solution.x
        self._observe()
        leak = hidden_leak(self._domain, x, self._candidates, worker.ranges)
        if leak is not None and self._search.controls.branching is None:
            return sides(self._domain, x, leak)
        choice = worker.choose(self._candidates, self._node.depth)
        down, up = branches(choice.column, x[choice.column])
        first, second = (up, down) if choice.up <= choice.down else (down, up)
        if math.inf not in (choice.down, choice.up) or self._proofs == _PROOFS:
            return first, second
        self._proofs += 1
        return first, None

    def _observe(self) -> None:
        if self._unobserved is not None:
            reached = min(self._worker.solution.bound, self._search.cutoff)
            self._worker.costs.own.observe(self._unobserved, reached - self._node.parent_bound)
            self._unobserved = None

    def _is_within_gap(self) -> bool:
        return self._bound >= self._search.within(self._gap)

    def _is_put_off(self) -> bool:
        return self._bound > self._patience and not self._rounds and self._node.number is None

    def _put_off(self) -> Solved:
        basis = self._worker.lp.basis()
        again = replace(self._node, bound=self._bound, basis=basis, number=self._number, open=True)
        return Solved("open", self._bound, (again,))

    def _split(self, *order: Branch) -> Solved:
        worker, node, basis = self._worker, self._node, None
        if worker.solution.outcome is Outcome.OPTIMAL:
            worker.lp.drop_slack(_PATIENCE)
            basis = worker.lp.basis()
        bound, depth, own = self._bound, node.depth + 1, worker.solution.bound
        since, parent = (
            (self._inherited, node.changes) if depth % _CHAIN else (worker.outermost, None)
        )
        changes = Changes(differences(self._domain.bounds, since, self._search.integers), parent)
        children = (Node(bound, depth, changes, way, basis, own, self._number) for way in order)
        return Solved("branched", bound, tuple(children))

    def _settle(self) -> Solved:
        """Deal with a node whose LP failed, or whose integer point was not worth its bound.

        A stricter LP is asked first. If that does not close the node, it is split on the column
        that leaks most, and it stays unresolved only when no integer column is left to split.
        """
        worker, search, domain = self._worker, self._search, self._domain
        gates = search.matrix.gates
        if gates is not None and worker.solution.outcome is Outcome.OPTIMAL:
            switch = gates.leaking(worker.point, domain.lower, domain.upper)
            if switch is not None:
                return self._split(*sides(domain, worker.point, switch))
        strict = worker.solve_strictly()
        self._bound = max(self._bound, strict.bound)
        if strict.outcome is Outcome.CUT_OFF:
            return Solved("pruned", self._bound)
        solution = strict if strict.outcome is Outcome.OPTIMAL else worker.solution
        if solution.outcome is Outcome.OPTIMAL:
            return self._settle_at(solution.x.clip(domain.lower, domain.upper))
        worker.blind_splits += 1
        free = domain.unfixed(search.integers) if worker.blind_splits <= _BLIND_SPLITS else _NONE
        return self._split_leakiest(_middle(domain.lower, domain.upper), free)

    def _settle_at(self, x: Floats) -> Solved:
        search, columns = self._search, self._search.integers
        if search.is_integral(x):
            if search.submit(x) and self._bound >= search.threshold:
                return Solved("solution", self._bound)
            if (culprits := search.broken_whole_row(search.rounded(x))) is not None:
                if not len(self._domain.unfixed(culprits)):
                    return _EMPTY
                columns = culprits
        return self._split_leakiest(x, self._domain.unfixed(columns))

    def _split_leakiest(self, x: Floats, free: Ints) -> Solved:
        if not len(free):
            return Solved("unresolved", self._bound)
        return self._split(*sides(self._domain, x, leakiest(self._domain, x, free)))

    def _record(self, solved: Solved) -> None:
        trace, node, solution = self._search.trace, self._node, self._worker.solution
        if trace is None:
            return
        if solution.outcome is Outcome.OPTIMAL:
            trace.tight(solution.cuts, solution.x)
        column, up, value, _ = node.branch or (None, None, None, None)
        place = self._number, node.parent, node.depth
        trace.node(NodeRecord(*place, column, up, value, solved.bound, solved.outcome))


def _middle(lower: Floats, upper: Floats) -> Floats:
    """Return a point within the bounds: halfway where both are finite, else nearest to zero."""
    finite = np.isfinite(lower) & np.isfinite(upper)
    halfway = np.where(finite, lower, 0.0) / 2 + np.where(finite, upper, 0.0) / 2
    return halfway.clip(lower, upper)
