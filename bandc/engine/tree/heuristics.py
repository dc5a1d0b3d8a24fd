"""When and where the tree looks for solutions."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from bandc.engine.root import Root
from bandc.engine.search import Search
from bandc.engine.statistics import HeuristicStatistics
from bandc.engine.tree import diving, rounding
from bandc.engine.tree.domain import Domain
from bandc.engine.tree.neighbourhoods import boxed, holding, search_within
from bandc.engine.tree.nodes import Node
from bandc.engine.tree.regions import Regions
from bandc.engine.tree.tree import Tree
from bandc.engine.tree.windows import Windows
from bandc.engine.tree.worker import Worker
from separators.arrays import Floats, Ints

_WORK, _SHARES = (50_000, 250_000), (0.1, 0.5)
"""Of the tree's work, the heuristics may spend a share although they find nothing. It rises with
that work, since a short search finds its best solution by itself."""
_CLOSED, _LAST_SHARE = (0.4, 0.8), 0.02
"""It falls as the tree closes more of the root's gap: the sooner a search will end, the less a
solution can save."""
_HARD_WORK, _HARD_CLOSED = 100_000, 0.35
"""A search is hard if so much work has closed less than this share of the root's gap."""
_LUCKY_SHARE, _PATIENCE = 0.25, 0.4
"""What they may spend while they keep finding solutions. That has ended when they have spent in
vain this share of what led up to the last solution."""
_WIDE_GAP, _WIDE_SHARE, _WIDE_PATIENCE = 0.05, 3.0, 1.0
"""While the relative gap is this wide, these take the place of the two above."""
_HEAD_START = 3
"""The work that they get before the tree has done any, for each leading column."""
_OPENINGS = 2
"""Turns that each heuristic gets for a first solution before the first node."""
_LEAST_WORK = 50
"""What any run of a heuristic counts as."""
_NODES, _MOST_NODES = 30, 1000
"""Of a neighbourhood's search, at first and at most."""
_FREE, _LEAST_FREE = 28, 8
"""Columns set free in a neighbourhood, at first and at least."""
_MOST_FREE = 0.8
"""Of the columns, the largest share that is set free."""
_GROWTH = 1.15
"""Of a neighbourhood that was searched to its end. One that was not shrinks likewise."""
_EASY = 0.2
"""One that needed less than this share of its nodes grows three times over."""
_PERSISTENCE = 1.04
"""Of a neighbourhood's nodes, after each search that finds nothing."""
_WIDEST_BOX = 2.0**40


@dataclass
class _Heuristic:
    """The turn goes to the one that has spent least for each success."""

    kind: str
    """The setting that switches it."""
    run: Callable[[Worker, Tree], object]
    weight: float = 1.0
    work: float = 0.0
    successes: int = 0

    @property
    def turn(self) -> float:
        return self.work / (self.weight * (1 + self.successes))


@dataclass
class _Neighbourhood:
    """Fixes the ``columns`` as in the best solution, but for the ``free`` least remote ones."""

    remoteness: Callable[[], Floats]
    columns: Ints
    free: float = _FREE
    nodes: float = _NODES
    careful: bool = False
    """Whether its next search probes. Each failure switches this: neither way always wins."""


class Heuristics:
    """They get a large share while they find solutions, and a small one when they do not.

    Shares are measured in work and not in seconds, so that one seed gives one search.
    """

    def __init__(self, search: Search, root: Root, domain: Domain) -> None:
        self._search, self._root = search, root.solution
        self._random = np.random.default_rng(search.controls.seed)
        self._regions = regions = Regions(
            search, domain.incidence.decides, root.solution.x, self._random
        )
        self._rules = itertools.cycle(diving.RULES)
        self._radius = 0.0
        settings = search.controls.settings
        self._first: list[_Heuristic] = []
        """Those that run while there is no solution."""
        self._later: list[_Heuristic] = []
        if settings.diving:
            self._first += [_Heuristic("diving", self._dive)]
            self._later += [_Heuristic("diving", self._dive, 0.3)]
        if settings.neighbourhoods:
            kinds = [
                _Neighbourhood(regions.disagreement, regions.leading),
                _Neighbourhood(regions.patch, regions.decisive),
            ]
            kinds += [_Neighbourhood(regions.window, regions.decisive)] * regions.has_windows
            self._first += [_Heuristic("neighbourhoods", self._box)]
            self._later[:0] = [
                _Heuristic("neighbourhoods", partial(self._visit, kind)) for kind in kinds
            ]
        if settings.rounding:
            self._first += [
                _Heuristic("rounding", self._round, 0.3),
                _Heuristic("rounding", self._pump, 0.5),
            ]
        self._rebuilds = settings.neighbourhoods and regions.has_windows
        self._tried: set[int] = set()
        self._next_rounding, self._head_start = 0, _HEAD_START * len(regions.leading)
        self.work = 0.0
        self._fruitful = 0.0
        """Their work when they last found a solution."""
        self._allowed = self._counted = 0.0
        """What they may spend, by so much of the tree's work."""

    def run(self, worker: Worker, tree: Tree) -> None:
        """Take the turns that are due, before the first plunge or between two."""
        search = self._search
        if len(search.integers) and not tree.nodes:
            self._open(worker, tree)
        if not len(search.integers) or tree.relaxed is None:
            return
        self._regions.see(tree.relaxed)
        searched = self._searched(tree)
        most = np.interp(searched, _WORK, _SHARES)
        share = float(np.interp(self._closed(), _CLOSED, (most, _LAST_SHARE)))
        self._allowed, self._counted = self._allowed + share * (searched - self._counted), searched
        if tree.nodes >= self._next_rounding:
            self._next_rounding = 3 * tree.nodes + 100
            search.try_heuristic(tree.relaxed)
        if self._rebuilds and searched > _HARD_WORK and self._closed() < _HARD_CLOSED:
            self._rebuilds = False
            self._run(_Heuristic("neighbourhoods", _relax_and_fix), worker, tree)
        while not search.closed and self._due(tree):
            available = self._first if search.x is None else self._later
            if not available:
                break
            self._take_turn(min(available, key=lambda each: each.turn), worker, tree)

    def _open(self, worker: Worker, tree: Tree) -> None:
        """Before the first node: find a solution, and try once to mend one that is far off."""
        search, settings = self._search, worker.settings
        unaided = search.x is None or not search.controls.guides
        if settings.diving and unaided and self._wide():
            self._run(_Heuristic("diving", self._dive), worker, tree)
        if settings.neighbourhoods and unaided and self._wide():
            self._run(_Heuristic("neighbourhoods", self._box), worker, tree)
        for heuristic in self._first * _OPENINGS:
            if search.x is None:
                self._take_turn(heuristic, worker, tree)
        for heuristic in self._later * unaided:
            if search.x is not None and self._wide():
                self._take_turn(heuristic, worker, tree)

    def _run(self, heuristic: _Heuristic, worker: Worker, tree: Tree) -> tuple[float, bool]:
        """Return the work that it took, and whether it found a better solution."""
        search, separating = self._search, self._search.separation.work
        search.clock.check()
        statistics = search.heuristics.setdefault(f"tree.{heuristic.kind}", HeuristicStatistics())
        before, cutoff = worker.work + separating[True], search.cutoff
        with statistics.turn(search.clock):
            heuristic.run(worker, tree)
        improved = search.cutoff < cutoff
        statistics.proposals += improved
        return max(worker.work + separating[True] - before, _LEAST_WORK), improved

    def _take_turn(self, heuristic: _Heuristic, worker: Worker, tree: Tree) -> None:
        work, improved = self._run(heuristic, worker, tree)
        heuristic.work += work
        heuristic.successes += improved
        self.work += work
        if improved:
            self._fruitful, self._allowed = self.work, max(self._allowed, self.work)

    def _due(self, tree: Tree) -> bool:
        if self._search.x is None:
            return self.work <= self._searched(tree)
        if self.work <= self._allowed:
            return True
        share = _WIDE_SHARE if self._wide() else _LUCKY_SHARE
        return self._lucky() and self.work <= share * self._searched(tree) + self._head_start

    def _searched(self, tree: Tree) -> float:
        """The work of the tree itself, with its separators."""
        return tree.work + self._search.separation.work[False]

    def _lucky(self) -> bool:
        patience = _WIDE_PATIENCE if self._wide() else _PATIENCE
        return self.work - self._fruitful <= patience * (self._fruitful + self._head_start)

    def _closed(self) -> float:
        search, root = self._search, self._root.bound
        return (search.bound - root) / (search.cutoff - root) if search.cutoff > root else 1.0

    def _wide(self) -> bool:
        search = self._search
        return not search.closed and search.cutoff - search.bound >= _WIDE_GAP * abs(search.cutoff)

    def _relaxed(self, tree: Tree) -> Floats:
        return self._root.x if tree.relaxed is None else tree.relaxed

    def _dive(self, worker: Worker, tree: Tree) -> None:
        worker.move_to(tree.best_open() or Node(self._root.bound), tree.domain)
        diving.dive(worker, next(self._rules))

    def _round(self, worker: Worker, tree: Tree) -> None:
        rounding.round_by_locks(worker, tree.domain, self._relaxed(tree))

    def _pump(self, worker: Worker, tree: Tree) -> None:
        rounding.pump(worker, tree.domain, self._relaxed(tree), self._random)

    def _box(self, worker: Worker, tree: Tree) -> None:
        """Search the roundings of an LP point (RENS, Berthold 2014), and then ever wider boxes."""
        integers, domain = self._search.integers, tree.domain
        widest = (domain.upper - domain.lower)[integers].max()
        search_within(
            worker, boxed(domain, integers, self._relaxed(tree), self._radius), _of(2 * _NODES)
        )
        self._radius = max(2 * self._radius, 1.0)
        if self._radius >= min(widest, _WIDEST_BOX):
            self._radius = 0.0

    def _visit(self, kind: _Neighbourhood, worker: Worker, tree: Tree) -> None:
        """Search a neighbourhood, which grows while it is finished and shrinks while it is not."""
        search, columns = self._search, tree.domain.unfixed(kind.columns)
        best, cutoff = search.x, search.cutoff
        assert best is not None
        kind.free = max(
            min(kind.free, _MOST_FREE * len(columns)), min(_LEAST_FREE, len(columns) / 2)
        )
        order = np.argsort(kind.remoteness()[columns], kind="stable")
        fixed = np.sort(columns[order[round(kind.free) :]])
        key = hash((tuple(fixed.tolist()), cutoff, round(math.log2(kind.nodes))))
        nodes: int | None = 0
        if key not in self._tried:
            domain = holding(tree.domain, fixed, best)
            nodes = search_within(worker, domain, _of(kind.nodes), careful=kind.careful)
        self._tried.add(key)
        if search.cutoff < cutoff:
            return
        kind.careful = not kind.careful
        kind.nodes = min(kind.nodes * _PERSISTENCE, _MOST_NODES)
        kind.free *= _GROWTH ** (-1 if nodes is None else 3 if nodes < _EASY * kind.nodes else 1)


def _relax_and_fix(worker: Worker, tree: Tree) -> None:
    Windows(worker, tree.domain).relax_and_fix(None, _NODES, persist=False)


def _of(nodes: float) -> Callable[[], float]:
    return lambda: nodes
