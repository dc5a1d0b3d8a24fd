"""The answer of a solve, with its JSON form."""

from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np

from bandc.engine.statistics import (
    HeuristicStatistics,
    Phase,
    Progress,
    Round,
    SeparatorStatistics,
)
from bandc.errors import InputError
from bandc.modelling.fields import finite_number
from bandc.modelling.plan import Plan
from bandc.solving.result.findings import Findings
from bandc.solving.result.notebook import result_html

FORMAT = "bandc-result/1"
_UNWRITTEN = ("x", "trace")
_NUMBERS = (
    *("objective", "bound", "lp_bound", "root_bound", "engine_root_bound"),
    *("nodes", "seconds", "load_seconds"),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Findings):
    """A checked plan, a bound, and how they were reached. What is not known is None."""

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form."""
        head = {"format": FORMAT, "status": None, "objective": None, "bound": None, "gap": self.gap}
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in _UNWRITTEN}
        nested = {
            "separators": {name: asdict(each) for name, each in self.separators.items()},
            "heuristics": {name: asdict(each) for name, each in self.heuristics.items()},
            "phases": [asdict(each) for each in self.phases],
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
        names = (f.name for f in fields(Result) if f.name != "trace")
        given = {name: data[name] for name in names if data.get(name) is not None}
        for name in _NUMBERS:
            if not finite_number(given.get(name, 0)):
                raise InputError(f"field {name!r}: must be a finite number or null")
        readers: dict[str, Any] = {
            "plan": Plan.from_dict,
            "separators": lambda found: {k: SeparatorStatistics(**v) for k, v in found.items()},
            "heuristics": lambda found: {k: HeuristicStatistics(**v) for k, v in found.items()},
            "phases": lambda found: tuple(Phase(**each) for each in found),
            "x": lambda found: np.array(list(found.values()), dtype=float),
            "rounds": lambda found: tuple(Round(**each) for each in found),
            "history": lambda found: tuple(Progress(**each) for each in found),
            "warnings": tuple,
        }
        for name in readers.keys() & given.keys():
            try:
                given[name] = readers[name](given[name])
            except InputError:
                raise
            except (TypeError, ValueError, AttributeError):
                raise InputError(f"field {name!r}: not as bandc writes it") from None
        return Result(**given)

    def _repr_html_(self) -> str:
        return result_html(self)
