"""Heuristics that search a model window by window. They find solutions, and prove nothing."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from bandc.engine.subsearch import Relaxation
from bandc.engine.tree.domain import Domain
from bandc.engine.tree.neighbourhoods import holding, search_within
from bandc.engine.tree.worker import Worker
from separators.arrays import Bools, Floats

_OVERTIME = 10
"""Times its node limit that a window may search for a first solution, unless it must persist."""


class Windows:
    """Small trees within a domain, at a worker's cost. Windows overlap by half."""

    def __init__(self, worker: Worker, domain: Domain) -> None:
        self._worker, self._search, self._domain = worker, worker.search, domain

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
        """Free each window and hinted neighbourhood of the incumbent, until none improves it."""
        search, matrix, before = self._search, self._search.matrix, math.inf
        while search.x is not None and search.cutoff < before:
            before = search.cutoff
            windows = (inside for _, inside in self._slide(width, 4))
            for inside in itertools.chain(windows, self._hinted()):
                if not search.closed:
                    outside = np.flatnonzero(matrix.integer & ~inside)
                    domain = holding(self._domain, outside, search.x)
                    search_within(self._worker, domain, lambda: nodes)

    def _decide(
        self, whole: Bools, fixed: list[tuple[Bools, Floats]], nodes: int, most: float
    ) -> Floats | None:
        """Return a good point in which only some integer columns need be whole; None if none."""
        domain, part = self._domain.copy(), Relaxation(self._search, whole)
        for columns, x in fixed:
            domain = holding(domain, np.flatnonzero(part.matrix.integer & columns), x)
        search_within(self._worker, domain, lambda: most if part.x is None else nodes, part)
        return part.x

    def _hinted(self) -> Iterator[Bools]:
        for columns in self._search.controls.neighbourhoods:
            yield np.isin(np.arange(len(self._search.matrix.cost)), columns)

    def _slide(self, width: int | None, least: int) -> Iterator[tuple[Bools, Bools]]:
        """Yield the columns before and inside each window; by default a fifth of the horizon."""
        period = self._search.controls.period
        assert period is not None
        periods = int(period.max(initial=0)) + 1
        width = width or max(least, periods // 5)
        step = max(width // 2, 1)
        for first in range(0, max(periods - width, 0) + step, step):
            yield period < first, (period >= first) & (period < first + width)
