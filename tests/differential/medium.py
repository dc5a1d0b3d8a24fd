"""Cases that are large enough for the searches without an LP, and for the tree's heuristics.

The seeds take the problems in turn.
"""

import importlib
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from unittest import mock

from bandc.engine.tree import diving, heuristics, rounding
from bandc.problems import registry
from tests.differential import ordinary, plain
from tests.differential.exact import TooHardError

SHAPES = {
    "clsp": (8, 10),
    "clspl": (6, 8),
    "plsp": (3, 20),
    "clsd": (4, 8),
    "clsd-parallel": (3, 5),
    "mlclsp": (8, 8),
    "dlsp": (6, 32),
    "batch-dlsp": (5, 36),
    "flowshop": (4, 8),
}
HEURISTICS = {
    "dive": (diving, "dive"),
    "box": (heuristics, "boxed"),
    "visit": (heuristics, "holding"),
    "round": (rounding, "round_by_locks"),
    "pump": (rounding, "pump"),
}
_ODDS = 0.5
_MOST_DRAWS = 200


def case(random, seed):
    problem = list(registry.PROBLEMS)[seed % len(registry.PROBLEMS)]
    for _ in range(_MOST_DRAWS):
        instance = ordinary.draw(random, problem, SHAPES[problem], _ODDS)
        if problem == "plsp":  # Its search takes whole periods only.
            instance = ordinary.without(instance, "micro_periods")
        with suppress(TooHardError):
            if (optimum := plain.optimum(instance)) is not None:
                return instance, optimum
    raise AssertionError(f"HiGHS solved no {problem} instance that was drawn")


@contextmanager
def first_bound_at_any_size(instance):
    """By itself it runs only at sizes whose optima HiGHS cannot prove."""
    module = importlib.import_module(registry.PROBLEMS[instance.problem])
    stages = [
        replace(stage, suits=lambda instance: True) if stage.name == "first bound" else stage
        for stage in module.PROBLEM.stages
    ]
    with mock.patch.object(module, "PROBLEM", replace(module.PROBLEM, stages=stages)):
        yield


@contextmanager
def heuristics_noted():
    """Yield a set, which gets the names of the tree's heuristics that run."""
    names = set()

    def noting(name, run, *arguments):
        names.add(f"heuristic {name}")
        return run(*arguments)

    with ExitStack() as stack:
        for name, place in HEURISTICS.items():
            stack.enter_context(mock.patch.object(*place, partial(noting, name, getattr(*place))))
        yield names
