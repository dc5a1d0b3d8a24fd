"""Filling the cache of machine code, by solving small instances in every way."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

import bandc
from bandc import examples
from bandc.engine.clock import Clock
from bandc.errors import InputError
from bandc.modelling.instance import Instance
from bandc.problems.registry import problem_of
from bandc.solving.model.context import PlanContext
from bandc.solving.pipeline import solve_within
from bandc.solving.request import separators_of
from bandc.solving.request.options import Options
from bandc.solving.roots import build
from bandc.structure import GENERAL
from separators import BacklogWagnerWhitin, VehicleLoad
from separators._compiler.jit import compiled_only

_SEARCH: dict[str, Any] = {"node_limit": 60, "settings": {"tree.lp": "compiled"}}
_LARGER = {
    "almada-lobo": {"items": 6, "periods": 6},
    "trigeiro": {"items": 6, "periods": 8},
    "kaczmarczyk": {"items": 2, "periods": 20},
    "gicquel": {"items": 5, "periods": 60},
}
"""Generators of instances past the size at which the heuristics and the searches come in."""
_VARIANTS: dict[str, dict[str, Any]] = {
    "bottles": {"backlog_cost": 9},
    "bakery": {"backlog_cost": None},
}
"""Fields that choose other separators."""
_LONG = 1000
"""Periods at which separators rank their cuts before they write any."""


def steps() -> Iterator[tuple[str, Callable[[], None]]]:
    """Yield the name of each step, and the function that takes it."""
    for name, (problem, _) in examples.EXAMPLES.items():
        instance = bandc.read(examples.path(name))
        yield problem, partial(_rehearse, instance)
        if name in _VARIANTS:
            yield (
                f"{problem}, other fields",
                partial(_rehearse, instance.replace(**_VARIANTS[name])),
            )
    for name, sizes in _LARGER.items():
        instance = bandc.generate(name, seed=1, **sizes)
        yield f"{instance.problem}, larger", partial(_rehearse, instance)
    yield "mlclsp, larger", _rehearse_a_plant
    yield "long horizons", _rehearse_a_long_horizon
    yield "fleets", _rehearse_a_fleet
    yield "bare models", _rehearse_a_model


@compiled_only()
def _rehearse(instance: Instance) -> None:
    problem = problem_of(instance)
    bandc.solve(instance, gap=0.1)
    bandc.solve(instance, **_SEARCH)
    for name, formulation in problem.formulations.items():
        if not formulation.refusal(instance):
            every = list({**separators_of(instance, name), **GENERAL})
            bandc.solve(instance, formulation=name, separators=every, node_limit=0)
    for stage in problem.stages:
        if stage.name == "first bound":  # a solve leaves it out on so small an instance
            stage.run(instance, PlanContext.begin(instance, Options(), Clock(), solve_within))
    if "annealing" in problem.methods:
        with suppress(InputError):
            bandc.solve(instance, method="annealing")


@compiled_only()
def _rehearse_a_plant() -> None:
    """Its components have no initial stock, so its patterns are screened."""
    plant = bandc.generate("tempelmeier-derstroff", items=6, periods=6, seed=1)
    bandc.solve(plant, method="annealing", settings={"annealing.effort": 0.3})


@compiled_only()
def _rehearse_a_long_horizon() -> None:
    columns = np.arange(3 * _LONG).reshape(3, 1, _LONG)
    BacklogWagnerWhitin(np.ones((1, _LONG)), *columns).separate(np.ones(columns.size))


@compiled_only()
def _rehearse_a_fleet() -> None:
    VehicleLoad([[-1, 0], [1, -1]], [-1, 2], 1).separate(np.ones(3))


@compiled_only()
def _rehearse_a_model() -> None:
    for name in ("bakery", "yoghurt", "bicycles"):
        bandc.branch_and_cut(build(bandc.read(examples.path(name))).mip, **_SEARCH)
