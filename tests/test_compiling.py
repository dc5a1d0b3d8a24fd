"""``bandc compile`` leaves nothing to compile: no kernel, and no other types of its arguments."""

import importlib
import pkgutil
import sys
from collections import defaultdict
from functools import partial

import numpy as np

import bandc
from bandc import examples
from bandc.compiling import steps
from bandc.engine.clock import Clock
from bandc.problems.registry import problem_of
from bandc.solving.model.context import PlanContext
from bandc.solving.pipeline import solve_within
from bandc.solving.request.options import Options
from separators._compiler import jit
from separators._compiler.dispatch import signature_of


def every_kernel():
    found = set()
    for package in ("bandc", "separators"):
        for each in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
            if not each.name.endswith("__main__"):
                members = vars(importlib.import_module(each.name)).values()
                found |= {name_of(member) for member in members if isinstance(member, jit._Kernel)}
    return found


def name_of(kernel):
    return f"{kernel.__module__}.{kernel.__name__}"


def types_in(actions, monkeypatch):
    """Return the types that each kernel's compiled code gets, from each line that calls it."""
    found, places, call = defaultdict(set), set(), jit._Kernel.__call__

    def noting(kernel, *arguments):
        frame = sys._getframe(1 + isinstance(kernel, jit._LightKernel))
        if (place := (kernel, frame.f_code, frame.f_lineno)) not in places:
            places.add(place)
            found[name_of(kernel)].add(signature_of(arguments))
        return call(kernel, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(jit._Kernel, "__call__", noting)
        patch.delitem(sys.modules, "pytest_benchmark", raising=False)  # as at the command line
        for action in actions:
            places.clear()
            action()
    return found


def in_other_forms():
    """Yield solves of the examples with their arrays transposed in memory, and of single items."""
    for name in examples.EXAMPLES:
        instance = bandc.read(examples.path(name))
        arrays = {k: v for k, v in vars(instance).items() if k in instance._fields()}
        turned = {k: np.asfortranarray(v) for k, v in arrays.items() if np.ndim(v) > 1}
        yield partial(use, instance.replace(**turned))
    for generator in ("trigeiro", "almada-lobo", "furtado"):
        yield partial(use, bandc.generate(generator, items=1, periods=12, seed=1))


@jit.compiled_only()
def use(instance):
    bandc.solve(instance, node_limit=5, settings={"tree.lp": "compiled"})
    for stage in problem_of(instance).stages:
        if stage.name == "first bound":
            stage.run(instance, PlanContext.begin(instance, Options(), Clock(), solve_within))


def test_every_kernel_is_compiled_for_the_one_set_of_types_that_it_ever_gets(monkeypatch):
    compiled = types_in((step for _, step in steps()), monkeypatch)
    assert compiled.keys() == every_kernel()
    assert [name for name, types in compiled.items() if len(types) > 1] == []
    used = types_in(in_other_forms(), monkeypatch)
    assert [name for name, types in used.items() if types != compiled[name]] == []
