"""Restating an instance as another problem on the same data."""

from typing import Any

import numpy as np

from bandc.errors import InputError
from bandc.modelling.fields import FieldError
from bandc.modelling.instance import Instance
from bandc.problems import registry

SIBLINGS = ("clsp", "clspl", "plsp", "clsd")
"""The problems whose fields of the same name mean the same."""
_PARALLEL = "clsd-parallel"
"""Any sibling can become this, with each of its ``machines`` a copy of the one."""
_CHANGEOVERS = {"setup_cost": "changeover_cost", "setup_time": "changeover_time"}


def restate(instance: Instance, problem: str, **fields: Any) -> Instance:
    """Return an instance as a sibling problem, with ``fields`` set on the new one.

    A setup becomes a changeover from any other item, and the reverse. A field that the new problem
    lacks is refused, unless it has its default value or ``fields`` gives it that.
    """
    source, target = registry.problem_of(instance).instance, registry.problem(problem).instance
    if source is target:
        return instance.replace(**fields)
    if problem == _PARALLEL and instance.problem in SIBLINGS:
        own = {name: value for name, value in fields.items() if name not in target._fields()}
        own.pop("machines", None)
        single = restate(instance, "clsd", **own).to_dict() | {"problem": problem}
        return registry.from_dict(single | {k: v for k, v in fields.items() if k not in own})
    if not {instance.problem, problem} <= set(SIBLINGS):
        raise InputError(
            f"{instance.problem} cannot be restated as {problem}; "
            f"the siblings are {', '.join(SIBLINGS)}"
        )
    old = source._fields().keys() - target._fields().keys()
    instance = instance.replace(**{name: fields[name] for name in old & fields.keys()})
    data = instance.to_dict() | {"problem": problem}
    for setup, changeover in _CHANGEOVERS.items():
        given, wanted = (setup, changeover) if problem == "clsd" else (changeover, setup)
        if given in old:
            data.pop(given, None)
            if wanted not in fields:
                translate = _as_changeovers if problem == "clsd" else _as_setups
                data[wanted] = translate(instance, given)
    for name in sorted(old & data.keys()):
        default = source._fields()[name].default
        value = "none" if default is None else str(default).lower()
        raise FieldError(name, f"would be lost, as {problem} has no such field; set it to {value}")
    return registry.from_dict(data | {k: v for k, v in fields.items() if k not in old})


def _as_changeovers(instance: Instance, name: str) -> Any:
    values = getattr(instance, name).reshape(len(instance.items), -1)
    if (values != values[:, :1]).any():
        raise FieldError(name, "differs between periods, which would be lost in clsd")
    return np.tile(values[:, 0], (len(values), 1))


def _as_setups(instance: Instance, name: str) -> Any:
    matrix = getattr(instance, name)
    setups = matrix.max(axis=0)
    if ((matrix != setups) & ~np.eye(len(matrix), dtype=bool)).any():
        raise FieldError(name, "depends on the previous item, which would be lost")
    return setups
