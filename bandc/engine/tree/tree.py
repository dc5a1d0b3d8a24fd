"""A tree of nodes: best bound first, with plunging."""

import math
import threading
from collections.abc import Callable

from bandc.engine.tree.nodes import Node, OpenNodes
from bandc.engine.tree.worker import Worker
from separators.arrays import Floats

_PLUNGE = 0.15
"""A plunge goes on while the child's bound is within this share of the gap above the best."""
_DEEP_SHARE = 0.2
"""Of the pivots, what goes to plunges that run down to a leaf, where the solutions are."""
_PLUNGE_PIVOTS = 5000
"""Once there is a solution, a plunge also ends after these, to give the heuristics a turn."""


class Tree:
    """The open nodes below one root. Several workers, each in a thread, may explore it.

    A given ``queue`` decides the order alone, without plunging.
    """

    def __init__(
        self,
        root: Node,
        lower: Floats,
        upper: Floats,
        gap: float,
        queue: OpenNodes | None = None,
        deep_share: float = _DEEP_SHARE,
    ) -> None:
        self.lower, self.upper = lower, upper
        """Bounds that hold in the whole tree."""
        self.nodes = self.pivots = 0
        self.relaxed: Floats | None = None
        """The LP solution of the last node that began a plunge and was split."""
        self.unresolved = math.inf
        """The least bound of the nodes that could neither be closed nor split."""
        self._gap = gap
        self._deep_share, self._deep_pivots = deep_share, 0
        self._plunging = queue is None
        self._queue = OpenNodes() if queue is None else queue
        self._queue.push(root)
        self._held: dict[Worker, float] = {}
        self._changed = threading.Condition()

    @property
    def bound(self) -> float:
        with self._changed:
            return min(self._queue.bound, self.unresolved, *self._held.values())

    def best_open(self) -> Node | None:
        with self._changed:
            return self._queue.best

    def explore(self, worker: Worker, proceed: Callable[[Worker, bool], bool]) -> None:
        """Solve nodes until none that matters is left.

        ``proceed`` is asked before each. It is told whether the worker is between plunges, when
        it may be used for other things.
        """
        node: Node | None = None
        began, deep = 0, False
        while proceed(worker, node is None):
            if node is None:
                node = self._take(worker)
                if node is None:
                    if not self._held:
                        return
                    continue
                worker.move_to(node, self.lower, self.upper)
                began = worker.lp.pivots
                deep = self._deep_pivots <= self._deep_share * self.pivots
            before = worker.lp.pivots
            solved = worker.solve(node)
            with self._changed:
                self.nodes += 1
                self.pivots += worker.lp.pivots - before
                self._deep_pivots += deep * (worker.lp.pivots - before)
                if solved.children and not node.open:
                    self.relaxed = worker.solution.x
                self.unresolved = min(self.unresolved, solved.unresolved)
                children = list(solved.children)
                plunges = children and self._plunges(worker, children[0], began, deep)
                node = children.pop(0) if plunges else None
                for child in children:
                    self._queue.push(child)
                if node is None:
                    del self._held[worker]
                else:
                    self._held[worker] = node.bound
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

    def _plunges(self, worker: Worker, child: Node, began: int, deep: bool) -> bool:
        tired = worker.search.x is not None and worker.lp.pivots > began + _PLUNGE_PIVOTS
        if tired or not self._plunging:
            return False
        target, best = worker.search.within(self._gap), min(self._queue.bound, child.bound)
        return child.bound < target and (deep or child.bound <= best + _PLUNGE * (target - best))
