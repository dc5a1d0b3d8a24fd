"""How a solve stands: its best solution, its bound, and whether they meet."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

from separators import tolerances
from separators.arrays import Floats


@dataclass(frozen=True, eq=False)
class Candidate:
    """A solution that has passed its check."""

    objective: float
    """What it is truly worth, in the model's own sense and units."""
    x: Floats | None = None
    dust: float = 0.0
    """The rounding error of the objective, which matters near zero."""


@dataclass(kw_only=True, eq=False)
class Standing:
    """The one owner of the best solution and the bound, for all steps and searches of a solve.

    Its numbers are in the model's own units and are minimised: objectives times ``sign``.
    """

    gap: float = 1e-4
    absolute_gap: float = 0.0
    sign: float = 1.0
    """-1 for a model that maximises."""
    limit: float = math.inf
    """Only solutions below this are wanted. If there is none, the bound becomes infinite."""
    least: float = -math.inf
    """An objective that nothing can beat, so that a solution which has it needs no proof."""
    ceiling: float = math.inf
    """No solution that the searched model lacks is below this, so no search proves more."""
    listener: Callable[[Candidate | None], None] = lambda better: None
    """Hears of each better solution, and with None of each proof."""

    def __post_init__(self) -> None:
        self.best: Candidate | None = None
        self.objective = math.inf
        """The best solution's."""
        self.bound = -math.inf
        """No solution is below this."""
        self.model_bound = -math.inf
        """No solution of the searched model is below this. Only a ceiling sets the two apart."""
        self.lock = threading.RLock()

    @property
    def closed(self) -> bool:
        """Whether the best solution is proven to be within the gap, or that there is none."""
        return self.closed_by(self.bound)

    def closed_by(self, bound: float) -> bool:
        objective = self.objective
        if objective == math.inf:
            return bound == math.inf
        relative = max(self.gap, 0.5 * tolerances.OBJECTIVE)  # As finely as a search prunes.
        allowed = max(relative * abs(objective), self.absolute_gap)
        return objective - bound <= allowed or objective == self.least

    @property
    def contradicted(self) -> bool:
        """Whether the bound is beyond the best solution by more than noise."""
        if self.best is None:
            return False
        noise = tolerances.CONTRADICTION * abs(self.objective) + self.best.dust
        return self.bound > self.objective + noise

    def keep(self, candidate: Candidate) -> bool:
        """Keep a solution if it beats the best by more than noise. Return whether it does."""
        objective = self.sign * candidate.objective
        with self.lock:
            better = objective + tolerances.ROUNDING * abs(objective) < self.objective
            if better:
                self.best, self.objective = candidate, objective
                self.listener(candidate)
        return better

    def prove(self, bound: float, *, model_only: bool = False) -> None:
        """Record that no solution is below ``bound``, or only that the searched model has none."""
        bound = float(bound)
        with self.lock:
            self.model_bound = max(self.model_bound, bound)
            self.bound = max(self.bound, min(bound, self.ceiling) if model_only else bound)
            self.listener(None)
