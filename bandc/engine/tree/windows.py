"""Searches of one part of a model, for heuristics that work window by window."""

import math

import numpy as np

from bandc.engine.root import Root
from bandc.engine.search import Search
from bandc.engine.solvers import make_lp
from bandc.engine.tree.branching import PseudoCosts
from bandc.engine.tree.neighbourhoods import fixed_to, search_within
from bandc.engine.tree.nodes import Node
from bandc.engine.tree.tree import Tree
from bandc.engine.tree.worker import Worker
from separators.arrays import Bools, Floats


class Windows:
    """Small trees below one root. They find solutions, and prove nothing."""

    def __init__(self, search: Search, root: Root) -> None:
        self._search, self._root, self._settings = search, root, search.controls.settings
        self._lp = make_lp(search, self._settings.lp)
        self._costs = PseudoCosts(len(search.matrix.cost))

    def improve(self, free: Bools, nodes: int) -> None:
        """Search with all other integer columns as in the incumbent."""
        search, matrix = self._search, self._search.matrix
        assert search.x is not None
        bounds = fixed_to(search.x, matrix.integer & ~free, matrix.lower, matrix.upper)
        search_within(self._worker(search), self._top(), *bounds, nodes)

    def decide(self, whole: Bools, fixed: tuple[Bools, Floats] | None, nodes: int) -> Floats | None:
        """Return a good point in which only some integer columns need be whole; None if none."""
        matrix = self._search.matrix
        lower, upper = matrix.lower.copy(), matrix.upper.copy()
        if fixed is not None:
            lower, upper = fixed_to(np.rint(fixed[1]), matrix.integer & fixed[0], lower, upper)
        part = _Relaxed(self._search, whole)
        tree = Tree(self._top(), lower, upper)
        tree.explore(self._worker(part), lambda *_: tree.nodes < nodes or part.x is None)
        return part.x

    def _worker(self, search: Search) -> Worker:
        return Worker(search, self._lp, self._costs, self._settings)

    def _top(self) -> Node:
        return Node(self._root.solution.bound, basis=self._root.basis)


class _Relaxed(Search):
    """A view of a search in which fewer columns are integer, with an incumbent of its own."""

    def __init__(self, search: Search, whole: Bools) -> None:
        vars(self).update(vars(search))
        self.integers = np.flatnonzero(search.matrix.integer & whole)
        self.x, self.cutoff, self._step = None, math.inf, 0.0

    def rounded(self, x: Floats) -> Floats:
        point = x.copy()
        point[self.integers] = np.rint(x[self.integers])
        return point

    def submit(self, x: Floats) -> bool:
        objective = float(self.matrix.cost @ x) + self.matrix.offset
        better = objective < self.cutoff
        if better:
            self.x, self.cutoff = x.copy(), objective
        return better
