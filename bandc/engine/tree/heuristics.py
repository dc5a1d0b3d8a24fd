"""When and where the tree looks for better solutions."""

from dataclasses import dataclass

import numpy as np

from bandc.engine.search import Search
from bandc.engine.tree.diving import dive
from bandc.engine.tree.neighbourhoods import fixed_to, search_within
from bandc.engine.tree.nodes import Node
from bandc.engine.tree.tree import Tree
from bandc.engine.tree.worker import Worker
from separators import tolerances
from separators.arrays import Bools, Floats

_SHARE = 0.1
"""Of the tree's pivots, what the heuristics may spend while they find nothing."""
_HOPELESS_SHARE = 1.0
"""The same while the gap stays so wide that a plan matters more than a proof."""
_NODES = 30
"""Of one neighbourhood."""


@dataclass
class _Neighbourhood:
    """Frees the integer columns of a window of periods: all, or those where the LP disagrees."""

    by_relaxation: bool
    width: float
    pivots: int = 0
    successes: int = 0

    @property
    def turn(self) -> float:
        return self.pivots / (1 + self.successes)


class Heuristics:
    """Dives and neighbourhoods, paid for in pivots so that one seed gives one search."""

    def __init__(self, search: Search, top: Node) -> None:
        self._search, self._top = search, top
        self._settings = search.controls.settings
        self._random = np.random.default_rng(search.controls.seed)
        period, priority = search.controls.period, search.controls.priority
        self._period = np.zeros(len(search.matrix.cost)) if period is None else period
        self._periods = int(self._period.max(initial=0)) + 1
        self._leading = search.matrix.integer.copy()
        if priority is not None and len(search.integers):
            self._leading &= priority > priority[search.integers].min()
            self._leading = self._leading if self._leading.any() else search.matrix.integer
        self._kinds = [_Neighbourhood(True, self._periods)]
        if self._periods > 3:
            self._kinds.append(_Neighbourhood(False, max(3, self._periods / 5)))
        self._spent = self._next_dive = 0

    def run(self, worker: Worker, tree: Tree) -> None:
        """Take a turn between two plunges, if one is due."""
        search, lp = self._search, worker.lp
        if tree.nodes >= self._next_dive:
            self._next_dive = 3 * tree.nodes + 100
            if tree.relaxed is not None:
                search.try_heuristic(tree.relaxed)
            if self._settings.diving:
                worker.move_to(tree.best_open() or self._top, tree.lower, tree.upper)
                before = lp.pivots
                if not dive(worker):
                    self._spent += lp.pivots - before
        while self._settings.neighbourhoods and self._due(tree):
            kind = min(self._kinds, key=lambda each: each.turn)
            before, cutoff = lp.pivots, search.cutoff
            finished = self._visit(kind, worker, tree)
            kind.width = float(np.clip(kind.width * (1.1 if finished else 0.85), 2, self._periods))
            spent = lp.pivots - before + 50
            kind.pivots += spent
            if search.cutoff < cutoff:
                kind.successes += 1
                self._spent = max(self._spent - spent, 0)
            else:
                self._spent += spent

    def _due(self, tree: Tree) -> bool:
        search = self._search
        if search.x is None or search.closed or not tree.nodes:
            return False
        root = self._top.bound
        hopeless = search.bound - root < 0.3 * (search.cutoff - root) and tree.nodes > 100
        return self._spent <= (_HOPELESS_SHARE if hopeless else _SHARE) * tree.pivots

    def _visit(self, kind: _Neighbourhood, worker: Worker, tree: Tree) -> bool:
        best = self._search.x
        assert best is not None
        width = round(kind.width)
        first = np.clip(
            self._random.integers(-1, self._periods - width + 2), 0, self._periods - width
        )
        outside = (self._period < first) | (self._period >= first + width)
        fixed = self._leading & outside
        if kind.by_relaxation:
            fixed |= self._agreeing(best, tree.relaxed)
        else:
            fixed |= self._search.matrix.integer & outside
        bounds = fixed_to(best, fixed, tree.lower, tree.upper)
        return search_within(worker, self._top, *bounds, _NODES)

    def _agreeing(self, best: Floats, relaxed: Floats | None) -> Bools:
        if relaxed is None:
            return self._leading
        return self._leading & (np.abs(best - relaxed) < tolerances.INTEGRALITY)
