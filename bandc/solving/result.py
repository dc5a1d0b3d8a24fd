"""The answer of a solve."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

from bandc.engine.statistics import Progress, Round, SeparatorStatistics, relative_gap
from bandc.errors import InputError
from bandc.problems.fields import finite_number
from bandc.problems.plan import Plan
from separators.arrays import Floats

FORMAT = "bandc-result/1"

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """A checked plan, a bound, and how they were reached. What is not known is None."""

    status: Status
    objective: float | None = None
    """The checker's price of the plan."""
    bound: float | None = None
    """Never beyond the optimum."""
    lp_bound: float | None = None
    """The LP relaxation before any cut."""
    root_bound: float | None = None
    """The LP relaxation after the root loop."""
    nodes: int | None = None
    seconds: float = 0.0
    engine: str | None = None
    formulation: str | None = None
    method: str | None = None
    separators: dict[str, SeparatorStatistics] = field(default_factory=dict, repr=False)
    plan: Plan | None = field(default=None, repr=False)
    costs: dict[str, float] = field(default_factory=dict, repr=False)
    """The objective by component."""
    rounds: tuple[Round, ...] = field(default=(), repr=False)
    history: tuple[Progress, ...] = field(default=(), repr=False)
    """Bound and incumbent over time."""
    stopped: str | None = None
    """What ended an unfinished search: "time limit", "node limit" or "interrupt"."""
    message: str | None = None
    """Why there is no plan, or no proof."""
    warnings: tuple[str, ...] = field(default=(), repr=False)
    details: dict[str, Any] = field(default_factory=dict, repr=False)
    """A method's own figures, or the diagnosis of an infeasible instance."""
    problem: str | None = None
    name: str | None = None
    """The instance's name."""
    x: Floats | None = field(default=None, repr=False)
    """From ``branch_and_cut``: the value of every column. Not part of the JSON form."""

    @property
    def gap(self) -> float | None:
        """``|objective - bound| / |objective|``."""
        return relative_gap(self.objective, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form."""
        head = {"format": FORMAT, "status": None, "objective": None, "bound": None, "gap": self.gap}
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "x"}
        nested = {
            "separators": {name: asdict(each) for name, each in self.separators.items()},
            "plan": None if self.plan is None else self.plan.to_dict(),
            "rounds": [asdict(each) for each in self.rounds],
            "history": [asdict(each) for each in self.history],
            "warnings": list(self.warnings),
        }
        return head | plain | nested

    @staticmethod
    def from_dict(data: Any) -> "Result":
        """Read the JSON form."""
        if not isinstance(data, dict) or "status" not in data:
            raise InputError("not a result: it has no field 'status'")
        if data.get("format", FORMAT) != FORMAT:
            raise InputError(
                f"field 'format': this release reads {FORMAT!r}, not {data['format']!r}"
            )
        if data["status"] not in ("optimal", "feasible", "infeasible", "unknown"):
            raise InputError(f"field 'status': {data['status']!r} is no status")
        given = {f.name: data[f.name] for f in fields(Result) if data.get(f.name) is not None}
        for name in ("objective", "bound", "lp_bound", "root_bound", "nodes", "seconds"):
            if not finite_number(given.get(name, 0)):
                raise InputError(f"field {name!r}: must be a finite number or null")
        readers: dict[str, Any] = {
            "plan": Plan.from_dict,
            "separators": lambda found: {k: SeparatorStatistics(**v) for k, v in found.items()},
            "rounds": lambda found: tuple(Round(**each) for each in found),
            "history": lambda found: tuple(Progress(**each) for each in found),
            "warnings": tuple,
        }
        for name in readers.keys() & given.keys():
            try:
                given[name] = readers[name](given[name])
            except (TypeError, AttributeError):
                raise InputError(f"field {name!r}: not as bandc writes it") from None
        return Result(**given)

    def _repr_html_(self) -> str:
        from bandc.solving.notebook import result_html

        return result_html(self)
