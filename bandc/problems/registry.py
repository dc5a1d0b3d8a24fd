"""The problems by name: ours, each loaded when first needed, and those that users register."""

import importlib
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from bandc import _settings
from bandc.errors import InputError, unknown
from bandc.modelling.fields import FieldError, check_size
from bandc.modelling.instance import FORMAT, Instance
from bandc.modelling.ledger import Check
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Formulation, Problem, Stage

PROBLEMS = {
    "clsd": "bandc.problems.clsd",
    "clsd-parallel": "bandc.problems.clsd_parallel",
    "dlsp": "bandc.problems.dlsp",
    "clsp": "bandc.problems.clsp",
    "clspl": "bandc.problems.clspl",
    "plsp": "bandc.problems.plsp",
    "batch-dlsp": "bandc.problems.batch_dlsp",
    "flowshop": "bandc.problems.flowshop",
    "mlclsp": "bandc.problems.mlclsp",
}
"""Each module has a ``PROBLEM``."""

_REGISTERED: dict[str, Problem] = {}
_NAME = re.compile(r"\w[\w.-]*")


def register(problem: Problem) -> Problem:
    """Make a problem of your own known to ``read``, ``solve``, ``check``, plots and studies.

    Its name is the ``problem`` of its instance class. Registering a name again replaces the
    earlier problem, as a notebook needs; the names of bandc's own problems are refused.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"register: expected a Problem, not {type(problem).__name__}")
    _REGISTERED[_checked_name(problem)] = problem
    return problem


def names() -> list[str]:
    """Return the names of all problems, bandc's own first."""
    return [*PROBLEMS, *_REGISTERED]


def problem(name: str) -> Problem:
    """Return a problem by its name."""
    if not isinstance(name, str) or name not in names():
        raise unknown("problem", name, names())
    if name in _REGISTERED:
        return _REGISTERED[name]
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
        raise FieldError("problem", f"is required: one of {', '.join(names())}")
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
    for each in names():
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


def _checked_name(given: Problem) -> str:
    """Return the name of a problem whose parts fit together."""
    kind = given.instance
    if not (isinstance(kind, type) and issubclass(kind, Instance)):
        raise InputError(f"register: instance must be a subclass of bandc.Instance, not {kind!r}")
    name = getattr(kind, "problem", None)
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(f'register: {kind.__name__} needs a name, as in problem = "my-problem"')
    formulations = given.formulations if isinstance(given.formulations, Mapping) else {}
    stages = given.all_stages if isinstance(given.all_stages, Sequence) else [None]
    ours = (key for each in PROBLEMS for key in problem(each).generators)
    faults = {
        "this is the name of one of bandc's own problems": name in PROBLEMS,
        "check must be a function of an instance and a plan": not callable(given.check),
        "formulations must map at least one name to a Formulation": not formulations
        or not all(isinstance(each, Formulation) for each in formulations.values()),
        "each of its stages must be a Stage": not all(isinstance(each, Stage) for each in stages),
        "an algorithm must have a name of its own, lead to a formulation, and be no heuristic": any(
            each.name in formulations or each.formulation not in formulations or each.heuristic
            for each in stages
            if isinstance(each, Stage) and each.formulation is not None
        ),
        "elastic must name one of its formulations": given.elastic not in (None, *formulations),
        "a generator has the name of one of bandc's own": bool(given.generators)
        and not given.generators.keys().isdisjoint(ours),
    }
    for cause, found in faults.items():
        if found:
            raise InputError(f"register: problem {name!r}: {cause}")
    return name
