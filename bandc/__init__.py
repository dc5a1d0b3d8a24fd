"""Branch and cut for lot sizing and scheduling.

Public are the names in ``__all__`` and those that ``bandc.plots``, ``bandc.study``,
``bandc.testing`` and ``separators`` list in theirs. Every other module is internal. Names load on
first use, which keeps the command line quick to start.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_HOMES = {
    "BandcError": "bandc.errors",
    "InputError": "bandc.errors",
    "InvalidCutError": "bandc.errors",
    "SolverError": "bandc.errors",
    "Cut": "separators",
    "Instance": "bandc.problems.instance",
    "Plan": "bandc.problems.plan",
    "Step": "bandc.problems.plan",
    "Result": "bandc.solving.result",
    "instance": "bandc.problems.registry",
    "generate": "bandc.problems.registry",
    "restate": "bandc.problems.registry",
    "check": "bandc.problems.registry",
    "solve": "bandc.solving.api",
    "bound": "bandc.solving.api",
    "branch_and_cut": "bandc.solving.any_model",
    "rolling_horizon": "bandc.solving.inventories",
    "target_inventories": "bandc.solving.inventories",
    "read": "bandc.formats",
    "read_result": "bandc.formats",
    "write": "bandc.formats",
}
_PACKAGES = ("plots", "study", "testing")

__all__ = [
    "BandcError",
    "Cut",
    "InputError",
    "Instance",
    "InvalidCutError",
    "Plan",
    "Result",
    "SolverError",
    "Step",
    "bound",
    "branch_and_cut",
    "check",
    "generate",
    "instance",
    "read",
    "read_result",
    "restate",
    "rolling_horizon",
    "solve",
    "target_inventories",
    "write",
]

if TYPE_CHECKING:
    from bandc.errors import BandcError, InputError, InvalidCutError, SolverError
    from bandc.formats import read, read_result, write
    from bandc.problems.instance import Instance
    from bandc.problems.plan import Plan, Step
    from bandc.problems.registry import check, generate, instance, restate
    from bandc.solving.any_model import branch_and_cut
    from bandc.solving.api import bound, solve
    from bandc.solving.inventories import rolling_horizon, target_inventories
    from bandc.solving.result import Result
    from separators import Cut
else:

    def __getattr__(name: str) -> Any:
        if name in _PACKAGES:
            return importlib.import_module(f"bandc.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'bandc' has no attribute {name!r}")
        return getattr(importlib.import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, *_PACKAGES]
