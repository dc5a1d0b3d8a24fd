"""Running the tree: its threads, limits and heuristics."""

import contextvars
import math
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from bandc.engine.lp.choice import make_lp
from bandc.engine.lp.highs import HighsLp
from bandc.engine.root import Root
from bandc.engine.search import Search
from bandc.engine.statistics import Phase
from bandc.engine.tree.branching import Experience
from bandc.engine.tree.domain import Domain
from bandc.engine.tree.heuristics import Heuristics
from bandc.engine.tree.nodes import Node, OpenNodes
from bandc.engine.tree.restarts import Restarts
from bandc.engine.tree.settings import TreeSettings
from bandc.engine.tree.tree import Tree
from bandc.engine.tree.views import NodeView
from bandc.engine.tree.windows import Windows
from bandc.engine.tree.worker import Worker

_SOON_LASTING = 1000
"""Work after which a small model moves to the compiled simplex, if the default general families
have run. Those need the compiler anyway, so no solve is spared the wait by staying with HiGHS."""


def run(search: Search, root: Root) -> None:
    """Search the tree below the root."""
    _Driver(search, root).run()


def windows_of(search: Search, root: Root) -> Windows:
    """Return the heuristics that go window by window, below the root."""
    domain = Domain.of(search.matrix, propagates=search.controls.settings.propagation)
    costs = Experience.of(len(search.matrix.cost), search.controls.seed)
    return Windows(_worker(search, root, costs, domain), domain)


def _worker(
    search: Search, root: Root, costs: Experience, domain: Domain, lasting: bool = False
) -> Worker:
    solver = search.controls.settings.lp
    lp = make_lp(search.matrix, search.pool, search.clock, solver, lasting=lasting)
    worker = Worker(search, lp, costs, domain, root.basis)
    if search.separation.roster.costly:
        worker.lasting_from = _SOON_LASTING
    return worker


class _Driver:
    def __init__(self, search: Search, root: Root) -> None:
        self._search, self._restarts = search, Restarts(search, root)
        self._began, self._earlier = search.clock.elapsed, search.nodes or 0
        self._settings: TreeSettings = search.controls.settings
        self._costs = Experience.of(len(search.matrix.cost), search.controls.seed)
        self._tree = Tree(*self._top(), search.standing.gap)
        self._restarting = False
        self._lasting: set[Worker] = set()
        self._failed = threading.Event()
        self._looking = threading.Lock()

    def run(self) -> None:
        search, tree = self._search, self._tree
        try:
            if self._settings.presolve:
                self._presolve()
            self._plant()
            self._heuristics = Heuristics(search, self._root, self._domain)
            while not search.closed:
                self._explore_in_threads()
                if not self._restarting:
                    break
                self._presolve()
                self._plant()
        finally:
            search.nodes = self._earlier + tree.nodes
            search.prove(tree.bound)
            if search.trace is not None:
                search.trace.prune(search.target)
            seconds = search.clock.elapsed - self._began
            search.phases.append(Phase("tree", tree.nodes, seconds, self._ending()))
        if tree.unresolved < search.target:
            search.message = "the LP tolerances cannot settle some nodes, so there is no proof"

    @property
    def _root(self) -> Root:
        return self._restarts.root

    def _top(self) -> tuple[Node, Domain]:
        """Return the first node of a tree below the present root, and its domain."""
        search = self._search
        self._domain = Domain.of(search.matrix, propagates=self._settings.propagation)
        self._fixed_for, domain = math.inf, self._domain.copy()
        bound = self._root.solution.bound if domain.propagate() else math.inf
        return Node(bound, separated=True), domain

    def _plant(self) -> None:
        search, (top, domain) = self._search, self._top()
        endless = bool(np.isinf(domain.upper - domain.lower)[search.integers].any())
        key = None if search.controls.node_selector is None else self._key
        self._tree.restart(top, domain, OpenNodes(key, endless=endless))

    def _presolve(self) -> None:
        """Presolve the model within the tree's bounds, and solve its root."""
        search, tree = self._search, self._tree
        search.prove(tree.bound)
        self._fix_at_root()
        self._restarting = False
        if not search.closed:
            self._restarts.renew(tree, lasting=bool(self._lasting))

    def _explore_in_threads(self) -> None:
        others = self._search.controls.threads - 1
        with ThreadPoolExecutor(max(others, 1)) as threads:
            futures = [
                threads.submit(contextvars.copy_context().run, self._explore) for _ in range(others)
            ]
            self._explore()
        for future in futures:
            future.result()

    def _ending(self) -> str:
        search = self._search
        if search.closed:
            return "finished"
        if self._at_node_limit():
            return "node limit"
        if search.clock.expired:
            return search.clock.ending
        return "failed" if self._failed.is_set() else "left nodes unresolved"

    def _explore(self) -> None:
        try:
            lasting = bool(self._lasting)
            worker = _worker(self._search, self._root, self._costs, self._domain, lasting)
            worker.charge(self._tree.work)  # A search stays as long as it was before a restart.
            self._tree.explore(worker, self._proceed, learns=self._settings.conflicts)
        except BaseException:
            self._failed.set()
            raise

    def _key(self, node: Node, number: int) -> object:
        selector = self._search.controls.node_selector
        assert selector is not None
        return selector(NodeView(node.bound * self._search.scaling.money, node.depth, number))

    def _at_node_limit(self) -> bool:
        limit = self._search.controls.node_limit
        return limit is not None and self._earlier + self._tree.nodes >= limit

    def _proceed(self, worker: Worker, between_plunges: bool) -> bool:
        search, tree = self._search, self._tree
        search.nodes = self._earlier + tree.nodes
        # While a heuristic holds the lock, the bound can wait, and this thread need not.
        if between_plunges and search.standing.lock.acquire(blocking=False):
            try:
                search.prove(tree.bound)
            finally:
                search.standing.lock.release()
        if self._failed.is_set() or search.closed or self._at_node_limit():
            return False
        if between_plunges and self._looking.acquire(blocking=False):
            try:
                self._between_plunges(worker)
            finally:
                self._looking.release()
        return not self._restarting

    def _between_plunges(self, worker: Worker) -> None:
        search = self._search
        if worker.lasting and worker not in self._lasting:
            self._lasting.add(worker)
            if isinstance(worker.lp, HighsLp):
                solver = self._settings.lp
                worker.use(make_lp(search.matrix, search.pool, search.clock, solver, lasting=True))
        self._fix_at_root()
        if search.controls.heuristics and not search.closed:
            self._heuristics.run(worker, self._tree)
            self._fix_at_root()
        if self._settings.restarts and self._restarts.due(self._tree):
            self._restarting = True

    def _fix_at_root(self) -> None:
        """Narrow the whole tree by the root's reduced costs, whenever the cutoff has fallen."""
        search, threshold = self._search, self._search.threshold
        if self._settings.fixing and threshold < self._fixed_for:
            self._fixed_for, domain = threshold, self._tree.domain.copy()
            domain.fix_by_reduced_cost(self._root.solution, threshold, search.integers)
            if domain.propagate():
                self._tree.domain = domain
            else:
                search.prove(threshold)
