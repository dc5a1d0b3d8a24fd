"""Annealing over setup patterns, each priced by an LP."""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from bandc.structure.effort import Effort, cooled
from bandc.structure.patterns.moves import Moves
from separators import tolerances
from separators.arrays import Bools

_DRAWS = 20
"""Moves between two looks at the clock."""
_MEMORY = 2**26
"""Bytes of patterns whose costs or bounds are kept."""
_ENTRY = 100
"""Bytes that one takes besides its cells."""
_OFFERS = 20
"""How often during an effort its best pattern is worth offering."""


class Pricing(Protocol):
    """What a walk asks of the LP of its patterns."""

    @property
    def work(self) -> float:
        """In pivots."""

    def cost(self, pattern: Bools, cutoff: float = math.inf) -> float:
        """Return the least cost with these setups; infinity if that is not below ``cutoff``."""


class PricedPattern(NamedTuple):
    cost: float
    pattern: Bools


class PatternWalk:
    """``best`` is the cheapest pattern so far. None costs less than ``floor``.

    Its generators pause whenever the LP has just priced a new best pattern, and yield whether that
    is worth offering now.
    """

    def __init__(
        self, lp: Pricing, kin: Bools, rivals: Bools, first: Bools, floor: float, seed: int
    ) -> None:
        self._lp, self._floor, self.random = lp, floor, np.random.default_rng(seed)
        self._moves = Moves(kin, rivals, self.random)
        self.best = PricedPattern(lp.cost(first), first.copy())
        self._costs: dict[bytes, float] = {}
        self._bounds: dict[bytes, float] = {}
        self._effort: Effort | None = None
        self._began, self._offered = 0.0, -math.inf

    def run(self, effort: Effort, hot: float, cold: float) -> Iterator[bool]:
        """Anneal from the best pattern, with the whole of an effort."""
        self.begin(effort)
        yield from self.anneal(self.best, 1.0, hot, cold)

    def begin(self, effort: Effort) -> None:
        """Take up an effort, in pivots."""
        self._effort, self._began, self._offered = effort, self._work(), -math.inf

    @property
    def done(self) -> float:
        """The pivots spent on the effort."""
        return self._work() - self._began

    @property
    def progress(self) -> float:
        """Of the effort, from 0 to 1. It is 1 if there is nothing to look for."""
        if self._effort and self.best.pattern.size and self._floor < self.best.cost < math.inf:
            return self._effort.progress(self.done)
        return 1.0

    def anneal(
        self, first: PricedPattern, until: float, hot: float, cold: float
    ) -> Generator[bool, None, PricedPattern]:
        """Cool until the progress reaches ``until``, and return the best pattern on the way.

        The temperatures are shares of the best cost's distance from the floor, per cell.
        """
        current, best, began = first, first, self.progress
        while (progress := self.progress) < until:
            heat = cooled(hot, cold, (progress - began) / (until - began))
            heat *= (self.best.cost - self._floor) / first.pattern.size
            for rise in self.random.exponential(heat, _DRAWS).tolist():
                trial = self._moves.draw(current.pattern)
                if trial is None:
                    continue
                cutoff, known = current.cost + rise, self._lp.work
                cost = self._price(trial, cutoff)
                if self._lp.work > known:
                    self._moves.learn(cost < cutoff)
                if cost < cutoff:
                    current = PricedPattern(cost, trial)
                    best = current if cost < best.cost else best
                    yield from self._record(current)
        return best

    def cheapest(self, patterns: list[Bools]) -> Generator[bool, None, PricedPattern | None]:
        """Return the cheapest of some patterns; None if none has a plan."""
        best = None
        for pattern in patterns:
            cutoff = math.inf if best is None else best.cost
            if self.progress < 1 and (cost := self._price(pattern, cutoff)) < cutoff:
                best = PricedPattern(cost, pattern)
                yield from self._record(best)
        return best

    def _record(self, found: PricedPattern) -> Iterator[bool]:
        if found.cost < self.best.cost - tolerances.ROUNDING * abs(self.best.cost):
            self.best, progress = found, self.progress
            due = progress >= self._offered + 1 / _OFFERS
            self._offered = progress if due else self._offered
            yield due

    def _work(self) -> float:
        return self._lp.work + self._moves.work

    def _price(self, pattern: Bools, cutoff: float) -> float:
        """Return a pattern's cost, or a bound of at least the cutoff. Walks come back a lot."""
        key = pattern.tobytes()
        if key in self._costs:
            return self._costs[key]
        if self._bounds.get(key, -math.inf) >= cutoff:
            return cutoff
        if (len(self._costs) + len(self._bounds)) * (pattern.size + _ENTRY) > _MEMORY:
            self._costs, self._bounds = {}, {}
        found = self._lp.cost(pattern, cutoff)
        (self._costs if found < cutoff else self._bounds)[key] = min(found, cutoff)
        return found
