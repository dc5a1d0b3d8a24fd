"""What every engine records."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from bandc.engine.clock import Clock

CUT_SHORT = "cut short"
"""The outcome of a phase that did less than its whole work, to leave time for later ones."""
in_heuristic: ContextVar[bool] = ContextVar("in_heuristic", default=False)
"""Whether this thread works for one of the tree's heuristics."""


@dataclass
class SeparatorStatistics:
    """How often a separator ran, how many cuts it added, and the seconds it took.

    What it did for the tree's heuristics is counted apart, in the last three.
    """

    calls: int = 0
    cuts: int = 0
    seconds: float = 0.0
    root_cuts: int = 0
    """Those of the cuts that were added up front or in the root loop."""
    heuristic_calls: int = 0
    heuristic_cuts: int = 0
    heuristic_seconds: float = 0.0

    def count(self, calls: int = 0, cuts: int = 0, seconds: float = 0.0) -> None:
        """Add to the figures of whoever has asked the separator."""
        if in_heuristic.get():
            self.heuristic_calls += calls
            self.heuristic_cuts += cuts
            self.heuristic_seconds += seconds
        else:
            self.calls += calls
            self.cuts += cuts
            self.seconds += seconds


@dataclass
class HeuristicStatistics:
    """How often a heuristic ran, how often it returned something, and its seconds."""

    calls: int = 0
    proposals: int = 0
    seconds: float = 0.0

    @contextmanager
    def turn(self, clock: Clock) -> Iterator[None]:
        """Count a run of one of the tree's heuristics, and the separators' calls within as its."""
        began, token = clock.elapsed, in_heuristic.set(True)
        try:
            yield
        finally:
            in_heuristic.reset(token)
            self.calls += 1
            self.seconds += clock.elapsed - began


@dataclass(frozen=True)
class Round:
    """One round of the root loop: the cuts added by family, and the bound with them."""

    bound: float
    cuts: dict[str, int]
    seconds: float


@dataclass(frozen=True)
class Phase:
    """One step of a solve: the first plans, the root loop, or one search of an engine."""

    name: str
    nodes: int
    seconds: float
    outcome: str = "finished"
    """How it ended, in a few words."""


@contextmanager
def recorded(name: str, clock: Clock, phases: list[Phase]) -> Iterator[None]:
    """Add the work within to the phases, as one without nodes."""
    began, hurried, outcome = clock.elapsed, clock.hurried, "stopped"
    try:
        yield
        if clock.remaining > 0:
            outcome = CUT_SHORT if clock.hurried > hurried else "finished"
    finally:
        phases.append(Phase(name, 0, clock.elapsed - began, outcome))


@dataclass(frozen=True)
class Progress:
    """The state of a search at one moment. What is not known is None."""

    seconds: float
    bound: float | None
    objective: float | None
    nodes: int

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


def primal_dual_integral(history: Sequence[Progress]) -> float:
    """Return the gap, as a share of the larger of bound and objective, summed over the seconds.

    The gap is 1 while either is unknown or their signs differ (Berthold 2013).

    >>> primal_dual_integral([Progress(1, 30, 40, 0), Progress(5, 40, 40, 7)])
    2.0
    """
    total = 0.0
    for now, then in itertools.pairwise([Progress(0.0, None, None, 0), *history]):
        gap = 1.0
        if now.objective is not None and now.bound is not None:
            size = max(abs(now.objective), abs(now.bound))
            gap = min(abs(now.objective - now.bound) / size, 1.0) if size else 0.0
        total += gap * (then.seconds - now.seconds)
    return total


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """Return ``|objective - bound| / |objective|``, or None if it is unknown or infinite."""
    if objective is None or bound is None:
        return None
    if objective == bound:
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else None
