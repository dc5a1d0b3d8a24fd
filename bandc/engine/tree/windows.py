"""Heuristics that search a model window by window. They find solutions, and prove nothing."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bandc.engine.search import Search
from bandc.engine.tree.neighbourhoods import GAP, fixed_to, search_within
from bandc.engine.tree.nodes import Node
from bandc.engine.tree.tree import Tree
from bandc.engine.tree.worker import Worker
from separators.arrays import Bools, Floats

_OVERTIME = 10
"""Times its node limit that a window may search for a first solution, unless it must persist."""


class Windows:
    """Small trees below the ``top`` node, on a worker's LP. Windows overlap by half."""

    def __init__(self, worker: Worker, top: Node) -> None:
        self._worker, self._search, self._top = worker, worker.search, top

    def relax_and_fix(self, width: int | None, nodes: int, *, persist: bool) -> None:
        """Keep only a window integer, fix its first half, and move on.

        With ``persist``, a window without a solution frees the periods fixed last and tries again.
        """
        decided: list[tuple[Bools, Floats]] = []
        for before, inside in self._slide(width, 2):
            if decided:
                decided[-1] = (before, decided[-1][1])
            most = math.inf if persist else _OVERTIME * nodes
            while (x := self._decide(before | inside, decided[-1:], nodes, most)) is None:
                if not (decided and persist):
                    return
                decided.pop()
            decided.append((before, x))
        self._search.submit(decided[-1][1])

    def fix_and_optimize(self, width: int | None, nodes: int) -> None:
        """Search each window with the rest as in the incumbent, until a pass finds nothing."""
        search, matrix, before = self._search, self._search.matrix, math.inf
        while search.x is not None and search.cutoff < before:
            before = search.cutoff
            for _, inside in self._slide(width, 4):
                if not search.closed:
                    bounds = fixed_to(
                        search.x, matrix.integer & ~inside, matrix.lower, matrix.upper
                    )
                    search_within(self._worker, self._top, *bounds, nodes)

    def _decide(
        self, whole: Bools, fixed: list[tuple[Bools, Floats]], nodes: int, most: float
    ) -> Floats | None:
        """Return a good point in which only some integer columns need be whole; None if none."""
        matrix, worker = self._search.matrix, self._worker
        lower, upper = matrix.lower.copy(), matrix.upper.copy()
        for columns, x in fixed:
            lower, upper = fixed_to(np.rint(x), matrix.integer & columns, lower, upper)
        part = _Relaxed(self._search, whole)
        tree = Tree(replace(self._top, open=True), lower, upper, GAP)
        helper = Worker(part, worker.lp, worker.costs, worker.settings)
        helper.rule = None
        tree.explore(helper, lambda *_: tree.nodes < (most if part.x is None else nodes))
        return part.x

    def _slide(self, width: int | None, least: int) -> Iterator[tuple[Bools, Bools]]:
        """Yield the columns before and inside each window; by default a fifth of the horizon."""
        period = self._search.controls.period
        assert period is not None
        periods = int(period.max(initial=0)) + 1
        width = width or max(least, periods // 5)
        step = max(width // 2, 1)
        for first in range(0, max(periods - width, 0) + step, step):
            yield period < first, (period >= first) & (period < first + width)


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
