"""``bandc compile`` leaves nothing to compile: no kernel, and no other types of its arguments."""

import subprocess
import sys
from collections import Counter
from functools import partial
from pathlib import Path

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
from tests.support import every_kernel

ROOT = Path(__file__).parents[1]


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


def main():
    """In a process of its own, as at the command line."""
    for _, step in steps():
        step()
    compiled = jit.loaded_kernels()
    times = Counter(place for place, _ in compiled)
    places = [(each.__module__, each.__name__) for each in every_kernel()]
    assert not (wrong := {place: times[place] for place in places if times[place] != 1}), wrong
    for action in in_other_forms():
        action()
    assert not (late := jit.loaded_kernels() - compiled), late


def test_every_kernel_is_compiled_for_the_one_set_of_types_that_it_ever_gets():
    command = [sys.executable, "-c", "from tests.test_compiling import main; main()"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=590)
    assert done.returncode == 0, done.stderr
