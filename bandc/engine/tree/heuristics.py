"""When and where the tree looks for better solutions."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from bandc.engine.search import Search
from bandc.engine.tree.diving import dive
from bandc.engine.tree.neighbourhoods import fixed_to, search_within
from bandc.engine.tree.nodes import Node
from bandc.engine.tree.tree import Tree
from bandc.engine.tree.windows import Windows
from bandc.engine.tree.worker import Worker
from separators import tolerances

_SHARE = 0.1
"""Of the tree's pivots, what the heuristics may spend while they find nothing."""
_HARD_SHARE = 0.6
"""The same in a hard search, in which a plan matters more than a proof."""
_HARD_PIVOTS, _HARD_CLOSED = 25_000, 0.35
"""A search is hard if so many pivots have closed less than this share of the root gap."""
_NODES = 30
"""Of a neighbourhood's first search."""


@dataclass
class _Heuristic:
    """The turn goes to the one that has spent least for each success."""

    run: Callable[[Worker, Tree], object]
    weight: float = 1.0
    pivots: int = 0
    successes: int = 0

    @property
    def turn(self) -> float:
        return self.pivots / (self.weight * (1 + self.successes))


@dataclass
class _Neighbourhood:
    """Frees the integer columns of a window of periods: all, or those where the LP disagrees."""

    by_relaxation: bool
    width: float
    nodes: float = _NODES


class Heuristics:
    """Dives and neighbourhoods, paid for in pivots so that one seed gives one search."""

    def __init__(self, search: Search, top: Node) -> None:
        self._search, self._top = search, top
        settings, period, priority = (
            getattr(search.controls, name) for name in ("settings", "period", "priority")
        )
        self._random = np.random.default_rng(search.controls.seed)
        self._period = np.zeros(len(search.matrix.cost)) if period is None else period
        self._periods = int(self._period.max(initial=0)) + 1
        self._leading = search.matrix.integer
        if priority is not None and np.ptp(
            priority[search.integers] if len(search.integers) else [0]
        ):
            self._leading = self._leading & (priority > priority[search.integers].min())
        self._diving = [_Heuristic(self._dive, 0.3)] if settings.diving else []
        kinds = [_Neighbourhood(True, self._periods)] if settings.neighbourhoods else []
        if kinds and self._periods > 3:
            kinds.insert(0, _Neighbourhood(False, max(3, self._periods / 5)))
        self._improving = [_Heuristic(partial(self._visit, kind)) for kind in kinds]
        self._rebuild = len(kinds) > 1
        self._tried: set[int] = set()
        self._spent = self._next_rounding = 0

    def run(self, worker: Worker, tree: Tree) -> None:
        """Take the turns that are due, between two plunges."""
        search, lp = self._search, worker.lp
        if tree.nodes >= self._next_rounding and tree.relaxed is not None:
            self._next_rounding = 3 * tree.nodes + 100
            search.try_heuristic(tree.relaxed)
        if self._rebuild and self._hard(tree):
            self._rebuild = False
            Windows(worker, self._top).relax_and_fix(None, _NODES, persist=False)
        while not search.closed and self._spent <= self._allowance(tree):
            available = self._diving if search.x is None else self._improving + self._diving
            if not available or (search.x is not None and not tree.nodes):
                return
            heuristic = min(available, key=lambda each: each.turn)
            before, cutoff = lp.pivots, search.cutoff
            heuristic.run(worker, tree)
            spent = lp.pivots - before + 50
            heuristic.pivots += spent
            heuristic.successes += search.cutoff < cutoff
            self._spent += -min(spent, self._spent) if search.cutoff < cutoff else spent

    def _hard(self, tree: Tree) -> bool:
        search, root = self._search, self._top.bound
        slow = search.bound - root < _HARD_CLOSED * (search.cutoff - root)
        return slow and tree.pivots > _HARD_PIVOTS

    def _allowance(self, tree: Tree) -> float:
        return (_HARD_SHARE if self._hard(tree) else _SHARE) * tree.pivots

    def _dive(self, worker: Worker, tree: Tree) -> None:
        worker.move_to(tree.best_open() or self._top, tree.lower, tree.upper)
        dive(worker)

    def _visit(self, kind: _Neighbourhood, worker: Worker, tree: Tree) -> None:
        """Search a random window. Windows grow while they are finished, or have been seen."""
        best, width = self._search.x, round(kind.width)
        assert best is not None
        spare = self._periods - width
        first = np.clip(self._random.integers(-1, spare + 2), 0, spare)
        outside = (self._period < first) | (self._period >= first + width)
        fixed = self._search.matrix.integer & outside
        if kind.by_relaxation:
            relaxed = best if tree.relaxed is None else tree.relaxed
            fixed = self._leading & (outside | (np.abs(best - relaxed) < tolerances.INTEGRALITY))
        key = hash((fixed.tobytes(), self._search.cutoff, round(np.log2(kind.nodes))))
        if key in self._tried:
            kind.nodes = min(kind.nodes * 1.1, 30 * _NODES)
            return
        self._tried.add(key)
        bounds = fixed_to(best, fixed, tree.lower, tree.upper)
        finished = search_within(worker, self._top, *bounds, round(kind.nodes))
        least = min(3, self._periods)
        kind.width = float(np.clip(kind.width * (1.1 if finished else 0.9), least, self._periods))
