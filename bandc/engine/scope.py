"""What a tree searches: a scaled model, its cuts, and a view of how its search stands."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.controls import Controls
from bandc.engine.matrix import Matrix, Scaling, violates
from bandc.engine.node_view import LpState
from bandc.engine.pool import Pool
from bandc.engine.recorder import Recorder
from bandc.engine.separation import Attached
from bandc.engine.standing import Standing
from separators import tolerances
from separators.arrays import Floats, Ints


class CutSource(Protocol):
    """What a node asks of :class:`~bandc.engine.separation.Separation`."""

    @property
    def required(self) -> Sequence[Attached]: ...

    def tighten(
        self, x: Floats, present: Ints, depth: int, round_: int, at: LpState | None = None
    ) -> Ints: ...

    def enforce(self, x: Floats, at: LpState | None = None, depth: int = 0) -> Ints: ...


@dataclass(frozen=True)
class Resolution:
    """Which objective values a search tells apart."""

    step: float
    """The spacing of the values that matter; zero if there is none."""
    origin: float
    """One of those values."""
    least_size: float
    """Near zero, tolerances are shares of this."""

    def tolerance(self, objective: float) -> float:
        return tolerances.OBJECTIVE * max(abs(objective), self.least_size)

    def threshold(self, cutoff: float) -> float:
        """Return a bound that leaves no room for a value below a finite cutoff."""
        threshold = cutoff - 0.5 * self.tolerance(cutoff)
        if not self.step:
            return threshold
        below = self.origin + (math.ceil((threshold - self.origin) / self.step) - 1) * self.step
        return min(threshold, below + 2 * self._noise(below))

    def lifted(self, bound: float) -> float:
        """Return a bound, raised to the next value that matters."""
        if not (self.step and math.isfinite(bound)):
            return bound
        steps = math.ceil((bound - self._noise(bound) - self.origin) / self.step)
        return max(bound, self.origin + steps * self.step)

    def _noise(self, objective: float) -> float:
        return max(1e-3 * self.step, self.tolerance(objective))


@dataclass(eq=False)
class Scope(ABC):
    """The caller's model, or one that is made of it. It is scaled, and always minimised.

    Solutions and proofs go to ``standing``, of which ``cutoff`` and ``bound`` are scaled views. No
    two scopes share one, so what is proved of one model never counts for another.
    """

    matrix: Matrix
    scaling: Scaling
    resolution: Resolution
    pool: Pool
    separation: CutSource
    clock: Clock
    controls: Controls
    standing: Standing

    def __post_init__(self) -> None:
        self.integers = np.flatnonzero(self.matrix.integer)
        self.x: Floats | None = None
        """The best point of this model. The best solution may be a plan that has none yet."""
        self.trace: Recorder | None = None
        self._money = abs(self.scaling.money)
        self._threshold = math.inf, math.inf
        """The last cutoff and its threshold, which a node asks for many times."""

    @abstractmethod
    def submit(self, x: Floats) -> bool:
        """Offer a point whose integer columns are whole. Return whether it is a better solution."""

    @property
    def cutoff(self) -> float:
        """The objective to beat."""
        return min(self.standing.objective, self.standing.limit) / self._money

    @property
    def attained(self) -> bool:
        """False while the cutoff is the caller's limit, and no solution's."""
        return self.standing.best is not None or self.standing.limit == math.inf

    @property
    def bound(self) -> float:
        """No solution of this model that beats the cutoff has a lower objective."""
        return min(self.standing.model_bound / self._money, self.cutoff)

    @property
    def closed(self) -> bool:
        """Whether this model has nothing left to search. Under a ceiling the solve may be open."""
        return self.standing.closed_by(self.standing.model_bound)

    @property
    def threshold(self) -> float:
        """A relaxation with this bound holds nothing that beats the cutoff."""
        cutoff, (known_for, threshold) = self.cutoff, self._threshold
        if cutoff != known_for:
            threshold = cutoff if math.isinf(cutoff) else self.resolution.threshold(cutoff)
            self._threshold = cutoff, threshold
        return threshold

    @property
    def target(self) -> float:
        """A bound this high ends the search."""
        return self.within(self.standing.gap)

    def within(self, gap: float) -> float:
        """A bound that proves the cutoff to be within a gap, with a margin for rounding."""
        if math.isinf(cutoff := self.cutoff) or not self.attained:
            return self.threshold
        allowed = max(gap * abs(cutoff), self.standing.absolute_gap / self._money)
        return min(self.threshold, cutoff - 0.999 * allowed)

    def prove(self, bound: float) -> None:
        """Record that no solution of this model which beats the cutoff is below ``bound``."""
        bound = self.resolution.lifted(bound)
        with self.standing.lock:
            settled = bound >= self.threshold
            proven = self.standing.objective if settled else bound * self._money
            self.standing.prove(proven, model_only=True)

    def objective(self, x: Floats) -> float:
        return self.matrix.objective(x)

    def broken_whole_row(self, x: Floats) -> Ints | None:
        """Return the columns of a row of integer columns alone that a whole point breaks.

        With large weights, an LP's tolerance is more than the row allows in the user's units.
        """
        numbers = np.append(np.arange(self.pool.model_rows), self.separation.enforce(x))
        rows = self.pool.unscaled(numbers, self.scaling.unit)
        whole = rows.sums(~self.matrix.integer[rows.index]) == 0
        broken = np.flatnonzero(whole & violates(rows, x, self.controls.tolerance))
        return rows.take(broken[:1]).index if len(broken) else None

    def is_integral(self, x: Floats) -> bool:
        values = x[self.integers]
        return bool(np.abs(values - np.rint(values)).max(initial=0) <= tolerances.INTEGRALITY)

    def rounded(self, x: Floats) -> Floats:
        return np.where(self.matrix.integer, np.rint(x), x)
