"""A tree of nodes: best bound first, with plunging."""

import itertools
import math
import threading
from collections.abc import Callable

from bandc.engine.tree.conflicts import Conflicts
from bandc.engine.tree.domain import Domain
from bandc.engine.tree.nodes import Node, OpenNodes
from bandc.engine.tree.visit import Solved, Visit
from bandc.engine.tree.worker import Worker
from separators.arrays import Floats

_PLUNGE = 0.3
"""A plunge goes on while the child's bound is within this share of the gap above the best."""
_POSTPONE = 0.4
"""A node whose first LP is further up in the gap than this goes back into the queue."""
_DEEP_SHARE = 0.25
"""Of the work, what goes to plunges that run down to a leaf, where the solutions are."""
_PLUNGE_WORK = 5000
"""A plunge also ends after this, to give the heuristics a turn."""
_SPARE_LEVELS = 10
"""No plunge is longer than this plus a level for each integer column, bounded or not."""


class Tree:
    """The open nodes below one root. Several workers, each in a thread, may explore it.

    A ``queue`` in a user's order decides alone, without plunging.
    """

    def __init__(
        self,
        root: Node,
        domain: Domain,
        gap: float,
        queue: OpenNodes | None = None,
        deep_share: float = _DEEP_SHARE,
    ) -> None:
        self.domain = domain
        """Bounds that hold in the whole tree."""
        self.nodes, self.work = 0, 0.0
        self.relaxed: Floats | None = None
        """The LP solution of the last node that began a plunge and was split."""
        self.unresolved = math.inf
        """The least bound of the nodes that could neither be closed nor split."""
        self._gap, self._given_up = gap, math.inf
        """The least bound of the nodes that were closed for being within the gap."""
        self._deep_share, self._deep_work = deep_share, 0.0
        self._queue = OpenNodes() if queue is None else queue
        self._queue.push(root)
        self._held: dict[Worker, float] = {}
        self._numbers = itertools.count()
        self._changed = threading.Condition()

    @property
    def bound(self) -> float:
        with self._changed:
            return min(self._queue.bound, self.unresolved, self._given_up, *self._held.values())

    def restart(self, root: Node, domain: Domain, queue: OpenNodes) -> None:
        """Forget all nodes, while no worker explores. The counts go on."""
        self.domain, self._queue, self._held = domain, queue, {}
        self.unresolved = self._given_up = math.inf
        queue.push(root)

    def best_open(self) -> Node | None:
        with self._changed:
            return self._queue.best

    def explore(
        self, worker: Worker, proceed: Callable[[Worker, bool], bool], *, learns: bool = False
    ) -> None:
        """Solve nodes until none that matters is left.

        ``proceed`` is asked before each. It is told whether the worker is between plunges, when
        it may be used for other things. A worker that ``learns`` keeps the proofs that prune nodes.
        """
        conflicts = Conflicts(worker.search) if learns else None
        while proceed(worker, True):
            node = self._take(worker)
            if node is None and not self._held:
                return
            if node is not None and not self._plunge(worker, node, proceed, conflicts):
                return

    def _plunge(
        self,
        worker: Worker,
        node: Node,
        proceed: Callable[[Worker, bool], bool],
        conflicts: Conflicts | None,
    ) -> bool:
        """Solve a node, and then child after child. Return False if told not to proceed."""
        search, top = worker.search, node
        worker.move_to(node, self.domain)
        began, deep = worker.work, self._deep_work <= self._deep_share * self.work
        floor = node.depth + len(search.integers) + _SPARE_LEVELS
        while True:
            before, node.basis = worker.work, None
            number = next(self._numbers) if node.number is None else node.number
            patience = math.inf if deep else self._patience(worker, node)
            solved = Visit(worker, node, number, self._gap, patience, conflicts).run()
            if node is top and solved.children and len(worker.solution.x):
                self.relaxed = worker.solution.x
            tired = node.depth >= floor or worker.work > began + _PLUNGE_WORK
            with self._changed:
                self.nodes += node.number is None
                self.work += worker.work - before
                self._deep_work += deep * (worker.work - before)
                goes_on = solved.outcome == "branched" and not tired
                goes_on = goes_on and self._goes_on(worker, solved, deep)
                self._file(worker, solved, goes_on)
            if not goes_on:
                return True
            if not proceed(worker, False):
                return False
            node = solved.children[0]

    def _patience(self, worker: Worker, node: Node) -> float:
        with self._changed:
            target, best = worker.search.within(self._gap), self._queue.bound
        if self._queue.ordered_by_user or max(target, best) == math.inf:
            return math.inf
        return max(best, node.bound) + _POSTPONE * (target - max(best, node.bound))

    def _goes_on(self, worker: Worker, solved: Solved, deep: bool) -> bool:
        target, best = worker.search.within(self._gap), min(self._queue.bound, solved.bound)
        if self._queue.ordered_by_user or solved.bound >= target:
            return False
        return deep or solved.bound <= best + _PLUNGE * (target - best)

    def _file(self, worker: Worker, solved: Solved, keeps_first: bool) -> None:
        """Queue a node's children, or all but the first, which the worker then holds."""
        if solved.outcome == "unresolved":
            self.unresolved = min(self.unresolved, solved.bound)
        elif not solved.children and solved.bound < worker.search.threshold:
            self._given_up = min(self._given_up, solved.bound)
        for child in solved.children[keeps_first:]:
            self._queue.push(child)
        if keeps_first:
            self._held[worker] = solved.bound
        else:
            del self._held[worker]
        self._changed.notify_all()

    def _take(self, worker: Worker) -> Node | None:
        search = worker.search
        with self._changed:
            while self._queue.bound < search.within(self._gap):
                node = self._queue.pop()
                if node.bound < search.threshold:
                    self._held[worker] = node.bound
                    return node
            if self._held:
                self._changed.wait(0.05)
            return None
