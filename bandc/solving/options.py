"""The options of a solve."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bandc.engine.statistics import Progress
from bandc.problems.plan import Plan
from bandc.solving.result import Result


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of :func:`bandc.solve`."""

    engine: str = "auto"
    formulation: str | None = None
    separators: Sequence[Any] | None = None
    """Names, separators, or functions from the built model to a separator. None: the defaults."""
    method: str = "exact"
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Of separators, the engine and the method: ``{"ls.where": "root"}`` or
    ``{"ls": {"where": "root"}}``. One that this solve cannot honour is refused."""
    time_limit: float | None = None
    node_limit: int | None = None
    gap: float = 1e-4
    threads: int = 1
    seed: int = 0
    heuristics: bool = True
    """Whether bandc's own heuristics look for plans before and during an exact search."""
    start: Plan | Result | None = None
    debug_plan: Plan | Result | None = None
    """A valid plan: the first cut that removes it raises ``InvalidCutError``."""
    branching: Callable[..., int] | None = None
    node_selector: Callable[..., Any] | None = None
    on_incumbent: Callable[[Any, float], object] | None = None
    """Called with each better plan and its cost."""
    on_progress: Callable[[Progress], object] | None = None
