"""Running the tree: its threads, limits and heuristics."""

import contextvars
import math
import threading
from concurrent.futures import ThreadPoolExecutor

from bandc.engine._bound_kernels import fix_by_reduced_cost
from bandc.engine.highs_lp import HighsLp
from bandc.engine.root import Root
from bandc.engine.search import Search
from bandc.engine.solvers import make_lp
from bandc.engine.tree.branching import PseudoCosts
from bandc.engine.tree.heuristics import Heuristics
from bandc.engine.tree.nodes import Node, OpenNodes
from bandc.engine.tree.settings import TreeSettings
from bandc.engine.tree.tree import Tree
from bandc.engine.tree.views import NodeView
from bandc.engine.tree.windows import Windows
from bandc.engine.tree.worker import Worker

_LASTING = 1000
"""Pivots after which even a small model is worth the compiled simplex."""


def run(search: Search, root: Root) -> None:
    """Search the tree below the root."""
    _Driver(search, root).run()


def windows_of(search: Search, root: Root) -> Windows:
    """Return the heuristics that go window by window, below the root."""
    settings, costs = search.controls.settings, PseudoCosts(len(search.matrix.cost))
    worker = Worker(search, make_lp(search, settings.lp), costs, settings)
    return Windows(worker, Node(root.solution.bound, basis=root.basis))


class _Driver:
    def __init__(self, search: Search, root: Root) -> None:
        self._search, self._root = search, root
        self._settings: TreeSettings = search.controls.settings
        self._costs = PseudoCosts(len(search.matrix.cost))
        self._top = Node(root.solution.bound, basis=root.basis)
        queue = None if search.controls.node_selector is None else OpenNodes(self._key)
        bounds = search.matrix.lower.copy(), search.matrix.upper.copy()
        self._tree = Tree(self._top, *bounds, search.controls.gap, queue)
        self._fixed_for = math.inf
        self._lasting: set[Worker] = set()
        self._failed = threading.Event()
        self._looking = threading.Lock()
        self._heuristics = Heuristics(search, self._top)

    def run(self) -> None:
        search, tree = self._search, self._tree
        others = search.controls.threads - 1
        try:
            with ThreadPoolExecutor(max(others, 1)) as threads:
                futures = [
                    threads.submit(contextvars.copy_context().run, self._explore)
                    for _ in range(others)
                ]
                self._explore()
            for future in futures:
                future.result()
        finally:
            search.nodes = tree.nodes
            search.prove(tree.bound)
        if tree.unresolved < search.target:
            search.message = "the LP tolerances cannot settle some nodes, so there is no proof"

    def _explore(self) -> None:
        try:
            lp = make_lp(self._search, self._settings.lp)
            worker = Worker(self._search, lp, self._costs, self._settings)
            self._tree.explore(worker, self._proceed)
        except BaseException:
            self._failed.set()
            raise

    def _key(self, node: Node, number: int) -> object:
        selector = self._search.controls.node_selector
        assert selector is not None
        return selector(NodeView(node.bound * self._search.scaling.money, node.depth, number))

    def _proceed(self, worker: Worker, between_plunges: bool) -> bool:
        search, tree = self._search, self._tree
        search.nodes = tree.nodes
        if between_plunges:
            search.prove(tree.bound)
            self._fix_at_root()
        limit = search.controls.node_limit
        if self._failed.is_set() or search.closed or (limit is not None and tree.nodes >= limit):
            return False
        if between_plunges and worker.lp.pivots > _LASTING and worker not in self._lasting:
            self._lasting.add(worker)
            if isinstance(worker.lp, HighsLp):
                worker.lp = make_lp(search, self._settings.lp, lasting=True)
        if between_plunges and search.controls.heuristics:
            self._look_for_plans(worker)
        return True

    def _fix_at_root(self) -> None:
        search, solution = self._search, self._root.solution
        if self._settings.fixing and solution.bound <= search.threshold < self._fixed_for:
            self._fixed_for = search.threshold
            room, bounds = search.threshold - solution.bound, (self._tree.lower, self._tree.upper)
            fix_by_reduced_cost(solution.reduced_cost, solution.x, room, search.integers, *bounds)

    def _look_for_plans(self, worker: Worker) -> None:
        if not self._looking.acquire(blocking=False):
            return
        try:
            self._heuristics.run(worker, self._tree)
        finally:
            self._looking.release()
