"""How bandc's own objects are spelled in a run's key, when a user's code refers to them.

Stored keys depend on the two tables here. They are part of the store's format, and need not match
the code: to edit one is to repeat the stored runs.
"""

import dataclasses
import sys
from types import FunctionType
from typing import Any

from bandc.modelling import Family, Formulation, Problem

_PUBLIC = ("bandc", "bandc.modelling", "bandc.modelling.fields", "separators")
"""The third is reached through the fields of a user's instance class."""
_PLACES = {
    "bandc.engine.family": "Family",
    "bandc.errors": "BandcError InputError InputWarning InvalidCutError SolverError",
    "bandc.formats": "read read_result write",
    "bandc.formats.model_file": "read_model",
    "bandc.inventories.rolling": "rolling_horizon",
    "bandc.inventories.targets": "target_inventories",
    "bandc.problems.checking": "Check Ledger",
    "bandc.problems.fields": "Axis Field FieldError declare declare_axis",
    "bandc.problems.instance": "Instance",
    "bandc.problems.model": "Builder Model",
    "bandc.problems.plan": "Plan Step",
    "bandc.problems.problem": "Context Formulation Problem",
    "bandc.problems.registry": "check generate instance register",
    "bandc.problems.siblings": "restate",
    "bandc.problems.stock": "stock_balance",
    "bandc.solving.api": "bound branch_and_cut solve",
    "bandc.solving.result": "Result",
    "separators.backlog": "BacklogLS BacklogWagnerWhitin",
    "separators.batch_wagner_whitin": "BatchWagnerWhitin",
    "separators.carried_backlog": "CarriedBacklog",
    "separators.cover": "Cover",
    "separators.cross_period": "CrossPeriod",
    "separators.cut": "Cut Separator",
    "separators.discrete_wagner_whitin": "DiscreteWagnerWhitin",
    "separators.general": "FlowCover KnapsackCover",
    "separators.generator": "as_generator",
    "separators.gomory": "Gomory",
    "separators.ls": "LS",
    "separators.mir": "MIR",
    "separators.no_setup": "NoSetup",
    "separators.node": "LpRows Node TableauRow",
    "separators.subtour": "Subtour",
    "separators.wagner_whitin": "WagnerWhitin",
}
_PLACE_OF = {name: place for place, names in _PLACES.items() for name in names.split()}


def _callback(owner: str) -> list[str | None]:
    """Return what has the hash of a default function of a record."""
    return [f"{owner}.<lambda>", None, _PLACE_OF[owner]]


_UNSET: dict[type, dict[str, Any]] = {
    Problem: {
        "instance": None,
        "check": None,
        "formulations": None,
        "start": _callback("Problem"),
        "engine": "tree",
        "load": _callback("Problem"),
        "elastic": None,
        "methods": {},
        "generators": {},
        "algorithms": {},
        "cause": _callback("Problem"),
        "revenue": False,
        "warnings": _callback("Problem"),
        "first_bound": None,
    },
    Formulation: {
        "build": None,
        "decode": None,
        "encode": _callback("Formulation"),
        "separators": {},
        "refusal": _callback("Formulation"),
        "heuristic": None,
    },
    Family: {
        "make": None,
        "default": True,
        "required": False,
        "settings": {},
        "places": ("upfront", "root", "tree"),
        "refusal": _callback("Family"),
    },
}
"""What stands for each field of a record that the user has left at its default."""


def public_place(thing: type | FunctionType) -> str | None:
    """Return the place that stands for a public class or function of ours; None for any other."""
    name, package = thing.__qualname__, str(thing.__module__).partition(".")[0]
    for module in (sys.modules[each] for each in _PUBLIC if each.partition(".")[0] == package):
        if getattr(module, name, None) is thing:
            return _PLACE_OF.get(name, module.__name__)
    return None


def state(thing: Any, pickled: Any) -> Any:
    """Return an object's pickled state; for a record of ours, whatever its fields are by now."""
    if type(thing) not in _UNSET:
        return pickled
    # Each record has empty mappings of its own, and a hash tells shared objects from equal ones.
    unset = {k: dict(each) if each == {} else each for k, each in _UNSET[type(thing)].items()}
    values = ((field, getattr(thing, field.name)) for field in dataclasses.fields(thing))
    return unset | {field.name: each for field, each in values if not _is_default(field, each)}


def _is_default(field: dataclasses.Field[Any], value: Any) -> bool:
    return value is field.default or (callable(field.default_factory) and not value)
