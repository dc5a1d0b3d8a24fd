"""What a solve has found."""

from dataclasses import dataclass, field
from typing import Any, Literal

from bandc.engine.statistics import (
    HeuristicStatistics,
    Phase,
    Progress,
    Round,
    SeparatorStatistics,
    relative_gap,
)
from bandc.modelling.plan import Plan
from bandc.solving.result.trace import Trace
from separators.arrays import Floats

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Findings:
    """The fields of a :class:`~bandc.Result`."""

    status: Status
    objective: float | None = None
    """The checker's price of the plan."""
    bound: float | None = None
    """Never beyond the optimum."""
    lp_bound: float | None = None
    """The LP relaxation with the required rows, before any other cut."""
    root_bound: float | None = None
    """The LP relaxation after the root loop."""
    engine_root_bound: float | None = None
    """The bound after CBC's or HiGHS's own root, which starts from ``root_bound``."""
    nodes: int | None = None
    seconds: float = 0.0
    """The solve alone."""
    load_seconds: float = field(default=0.0, repr=False)
    """Importing, compiling, and starting a solver's process."""
    engine: str | None = None
    engine_cuts: bool | None = field(default=None, repr=False)
    """Whether the engine was free to add cuts of its own."""
    formulation: str | None = None
    method: str | None = None
    separators: dict[str, SeparatorStatistics] = field(default_factory=dict, repr=False)
    gain_by_family: dict[str, float] = field(default_factory=dict, repr=False)
    """The distance from ``lp_bound`` to ``root_bound``, split by the root's duals."""
    heuristics: dict[str, HeuristicStatistics] = field(default_factory=dict, repr=False)
    """The user's own, by name."""
    structure: dict[str, Any] = field(default_factory=dict, repr=False)
    """What was found in a bare model."""
    phases: tuple[Phase, ...] = field(default=(), repr=False)
    plan: Plan | None = field(default=None, repr=False)
    costs: dict[str, float] = field(default_factory=dict, repr=False)
    """The objective by component."""
    rounds: tuple[Round, ...] = field(default=(), repr=False)
    history: tuple[Progress, ...] = field(default=(), repr=False)
    """Bound and incumbent over time."""
    stopped: str | None = None
    """What ended it early: "time limit", "node limit", "solution limit" or "interrupt"."""
    message: str | None = None
    """Why there is no plan, or no proof."""
    warnings: tuple[str, ...] = field(default=(), repr=False)
    details: dict[str, Any] = field(default_factory=dict, repr=False)
    """A method's own figures, or the diagnosis of an infeasible instance."""
    problem: str | None = None
    name: str | None = None
    """The instance's name."""
    x: Floats | None = field(default=None, repr=False)
    """The value of every column: the solution of a bare model or under a user's rules, or the LP
    point of ``bound``. Not part of the JSON form."""
    trace: Trace | None = field(default=None, repr=False)
    """With ``trace=True``: every cut and node. Not part of the JSON form."""

    @property
    def gap(self) -> float | None:
        """``|objective - bound| / |objective|``."""
        return relative_gap(self.objective, self.bound)
