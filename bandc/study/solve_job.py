"""What happens inside a run's process: warm up, then solve on the clock."""

import importlib
import json
import pkgutil
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import mip
import numpy as np
from numba.core import event

import bandc
from bandc.problems.instance import Instance
from bandc.problems.registry import from_dict
from bandc.solving.api import validate
from bandc.solving.result import Result
from bandc.study.job import Job, Outcome, arguments
from bandc.study.plugins import is_plugin
from separators.jit import _Kernel

Kernel = tuple[str, str, Any]
"""A compiled function's module, name and signature."""

_PACKAGES = ("separators", "bandc.engine", "bandc.problems", "bandc.solving")
_MINIATURE = {"item": 3, "period": 4, "machine": 2}
_ATTEMPTS = 4
_NEGLIGIBLE = 0.02
"""The share of a run's time that loading compiled code may take."""


def import_everything() -> None:
    """Import all that a solve may need, without solving."""
    names = ["mip.cbc", "highspy", "networkx"]
    for package in _PACKAGES:
        path = importlib.import_module(package).__path__
        names += [module.name for module in pkgutil.walk_packages(path, f"{package}.")]
    for name in names:
        with suppress(Exception):  # the run that needs it will say what is wrong
            importlib.import_module(name)


def loaded_kernels() -> set[Kernel]:
    """Return the project's compiled functions that this process has called."""
    return {
        (each.dispatcher.__module__, each.dispatcher.__name__, signature)
        for each in _kernels()
        for signature in getattr(each.dispatcher, "signatures", ())
    }


def _kernels() -> list[_Kernel]:
    modules = [module for name, module in list(sys.modules.items()) if name.startswith(_PACKAGES)]
    return [each for m in modules for each in vars(m).values() if isinstance(each, _Kernel)]


def load_kernels(kernels: set[Kernel]) -> None:
    """Load compiled functions from Numba's cache, without calling them."""
    for module, name, signature in kernels:
        with suppress(Exception):  # it only saves the next run some start-up
            getattr(sys.modules[module], name).dispatcher.compile(signature)


def solve_job(job: Job, scratch: Path, on_clock: Callable[[bool], None]) -> Outcome:
    """Return a job's result. ``on_clock`` is told when the timed part begins and ends."""
    sys.path.append(str(job.folder))
    instance = from_dict(json.loads(job.instance))
    options = arguments(job.choices, job.plugins, scratch)
    bound_only = job.choices.get("bound_only", False)
    solve: Callable[..., Result] = bandc.bound if bound_only else bandc.solve
    setup = validate(instance, bound_only, **options)
    settings = dict(options["settings"])
    if setup.formulation_name is not None:
        _search_a_knapsack(engine="tree", settings={"tree.lp": "compiled"})
    if setup.formulation_name is not None and not bound_only:
        settings |= {f"{setup.engine}.{k}": v for k, v in asdict(setup.engine_settings()).items()}
        _search_a_knapsack(engine=setup.engine)
    _rehearse(solve, instance, options)
    if "separators" in options:  # so that no solve imports a user's file again
        given = zip(options["separators"], setup.separators, strict=False)
        options["separators"] = [each.family.make if is_plugin(n) else n for n, each in given]
    outcome = _until_warm(lambda: solve(instance, **options), on_clock).to_dict()
    for name in ("format", "name", "history"):
        del outcome[name]
    return outcome | {"settings": settings}


def _until_warm(solve: Callable[[], Result], on_clock: Callable[[bool], None]) -> Result:
    """Repeat a solve that had to compile or load code which the warm-up did not reach."""
    for _ in range(_ATTEMPTS):
        on_clock(True)
        with (
            event.install_listener("numba:compiler_lock", event.TimingListener()) as loading,
            event.install_recorder("numba:compile") as compiling,
        ):
            result = solve()
        slow_to_load = loading.done and loading.duration > _NEGLIGIBLE * result.seconds
        if not (compiling.buffer or slow_to_load):
            return result
        on_clock(False)
        _finish_compiling([each.data for _, each in compiling.buffer])
    warning = "the time includes compilation, which recurred on every attempt"
    return replace(result, warnings=(*result.warnings, warning))


def _finish_compiling(begun: list[Any]) -> None:
    """Under a time limit, kernels compile in other processes, which the solve may leave behind."""
    for kernel in _kernels():
        if kernel._compiler is not None:
            kernel._compiler.wait()
    for each in begun:
        with suppress(Exception):
            each["dispatcher"].compile(each["args"])


def _search_a_knapsack(**options: Any) -> None:
    """Make an engine branch, and so load its compiled code or start its child process."""
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    taken = [model.add_var(var_type=mip.BINARY, obj=-value) for value in (10, 13, 18, 31, 7)]
    model += mip.xsum(w * x for w, x in zip((11, 15, 20, 35, 10), taken, strict=True)) <= 47
    bandc.branch_and_cut(model, **options)


def _rehearse(solve: Callable[..., Any], instance: Instance, options: dict[str, Any]) -> None:
    """Solve a miniature of the instance with no time limit, so that compilation can finish."""
    options = options | {"time_limit": None}
    names = options.get("separators") or []
    if any(map(is_plugin, names)):  # a user's code only ever runs under the study's limits
        options |= {"separators": [n for n in names if not is_plugin(n)], "settings": {}}
    with suppress(Exception):  # not every miniature is a valid instance
        solve(_miniature(instance), **options)


def _miniature(instance: Instance) -> Instance:
    items = instance.items[: _MINIATURE["item"]]
    changes: dict[str, Any] = {"items": items, "periods": instance.periods[: _MINIATURE["period"]]}
    for name, field in instance._fields().items():
        value = getattr(instance, name)
        if isinstance(value, np.ndarray):
            changes[name] = value[tuple(slice(_MINIATURE[axis]) for axis in field.axes)]
        elif field.shape == "item-name" and value is not None and value not in items:
            changes[name] = items[0]
    return instance.replace(**changes)
