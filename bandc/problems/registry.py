"""The problems by name, each loaded when first needed."""

import importlib
from collections.abc import Callable
from typing import Any

import numpy as np

from bandc import _settings
from bandc.errors import InputError, unknown
from bandc.problems.checking import Check
from bandc.problems.fields import FieldError, check_size
from bandc.problems.instance import FORMAT, Instance
from bandc.problems.plan import Plan
from bandc.problems.problem import Problem

PROBLEMS = {
    "clsd": "bandc.problems.clsd",
    "dlsp": "bandc.problems.dlsp",
    "clsp": "bandc.problems.clsp",
    "clspl": "bandc.problems.clspl",
    "plsp": "bandc.problems.plsp",
    "batch-dlsp": "bandc.problems.batch_dlsp",
    "flowshop": "bandc.problems.flowshop",
}
"""Each module has a ``PROBLEM``."""


def problem(name: str) -> Problem:
    """Return a registered problem."""
    if not isinstance(name, str) or name not in PROBLEMS:
        raise unknown("problem", name, PROBLEMS)
    found: Problem = importlib.import_module(PROBLEMS[name]).PROBLEM
    return found


def problem_of(instance: Instance) -> Problem:
    """Return the problem of an instance."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, as from bandc.read, not {type(instance).__name__}")
    return problem(instance.problem)


def from_dict(data: dict[str, Any]) -> Instance:
    """Return the instance that a JSON object describes."""
    fields = dict(data)
    version = fields.pop("format", FORMAT)
    if version != FORMAT:
        raise FieldError("format", f"this release reads {FORMAT!r}, not {version!r}")
    if "problem" not in fields:
        raise FieldError("problem", f"is required: one of {', '.join(PROBLEMS)}")
    return problem(fields.pop("problem")).instance._from_fields(fields)


def instance(problem: str, **fields: Any) -> Instance:
    """Return an instance from the fields of the JSON format; arrays may be NumPy's.

    >>> instance("clsp", demand=[[5, 0, 7]], holding_cost=1, setup_cost=10)
    <clsp instance '': 1 items, 3 periods>
    """
    return from_dict({"problem": problem, **fields})


def check(instance: Instance, plan: Plan | dict[str, Any]) -> Check:
    """Walk through a plan without a solver: its cost by component, and every rule it breaks."""
    if plan is None:
        raise InputError("there is no plan to check")
    return problem_of(instance).check(
        instance, plan if isinstance(plan, Plan) else Plan.from_dict(plan)
    )


def generator(name: str) -> Callable[..., Instance]:
    """Return a generator; its keyword-only arguments are its parameters."""
    known: dict[str, Callable[..., Instance]] = {}
    for each in PROBLEMS:
        known |= problem(each).generators
        if name in known:
            return known[name]
    raise unknown("generator", name, known)


def generate(name: str, /, *, seed: int = 0, **parameters: Any) -> Instance:
    """Return a random instance. The same seed and parameters always give the same one."""
    draw = generator(name)
    seed = _settings.converted("seed", _settings.Natural, seed)
    given = _settings.checked(name, draw, parameters)
    check_size(given.get("items") or 1, given.get("periods") or 1)
    label = "-".join([name, *(f"{key}={given[key]}" for key in sorted(given)), f"seed={seed}"])
    return draw(np.random.default_rng(seed), **given).replace(name=label)


def restate(instance: Instance, problem: str, **fields: Any) -> Instance:
    """Return an instance as a sibling problem, with ``fields`` set on the new one."""
    from bandc.problems.siblings import restated

    return restated(instance, problem, fields)
