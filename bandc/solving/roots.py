"""A model and its root, for exports, plots and tests."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import mip
import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.root import Root, root_loop
from bandc.engine.search import Search
from bandc.errors import InputError
from bandc.modelling.builder import Model
from bandc.modelling.instance import Instance
from bandc.solving.model.context import PlanContext
from bandc.solving.model.from_instance import InstanceSource
from bandc.solving.model.from_model import ModelSource
from bandc.solving.model.prepared import Prepared
from bandc.solving.pipeline import solve_within
from bandc.solving.request import Subject, validate
from bandc.solving.result.tracing import user_cut
from bandc.solving.run import Run
from bandc.solving.search import open_search
from separators.arrays import Floats


class Unsearched(NamedTuple):
    """All that a solve has just before its root loop."""

    prepared: Prepared
    search: Search
    run: Run
    built: Model[Any] | None
    """None for a bare model."""

    @property
    def model(self) -> Model[Any]:
        """An instance's built formulation."""
        assert self.built is not None
        return self.built


def unsearched(subject: Subject, options: Mapping[str, Any]) -> Unsearched:
    """Take the steps of ``bound``, with its options, up to the root loop."""
    request, clock = validate(subject, True, **options), Clock()
    if isinstance(subject, mip.Model):
        bare = ModelSource(subject, request, clock)
        whole = bare.prepare()
        return Unsearched(whole, open_search(whole, request, bare.run), bare.run, None)
    context = PlanContext.begin(subject, request.options, clock, solve_within)
    source, run = InstanceSource(request, context), context.run
    if (built := source.build()) is None or (prepared := source.prepare(built)) is None:
        raise InputError("the instance is settled without a model")
    return Unsearched(prepared, open_search(prepared, request, run), run, built.model)


def build(instance: Instance, formulation: str | None = None) -> Model[Any]:
    """Return a formulation as a python-mip model, with its columns by name."""
    return unsearched(instance, {"formulation": formulation, "separators": []}).model


def relaxation(instance: Instance, **options: Any) -> tuple[Model[Any], Floats]:
    """Return the model, and the point of its relaxation after the root loop."""
    ready = unsearched(instance, options)
    if (root := root_loop(ready.search)) is None:
        raise InputError("the LP relaxation is infeasible, so it has no point")
    return ready.model, root.solution.x * ready.search.scaling.unit


def root_model(subject: Subject, **options: Any) -> mip.Model:
    """Return the model with the cuts of the root loop as rows, named by their families."""
    prepared, search, *_ = unsearched(subject, options)
    root = root_loop(search)
    model = _copy(prepared) if isinstance(subject, mip.Model) else prepared.model
    counts = Counter[str]()
    for number in _cuts(search, root):
        cut = user_cut(search, number)
        counts[cut.family] += 1
        variables = [model.vars[column] for column in cut.columns]
        row = mip.LinExpr(variables, cut.coefficients, -cut.rhs, cut.sense[0])
        name = "".join(each if each.isascii() and each.isalnum() else "_" for each in cut.family)
        model.add_constr(row, f"{name}_{counts[cut.family]}")
    return model


def _cuts(search: Search, root: Root | None) -> list[int]:
    pool = search.pool
    return list(range(pool.model_rows, pool.count)) if root is None else root.cuts.tolist()


def _copy(prepared: Prepared) -> mip.Model:
    """python-mip's own copy loses range rows, lazy rows and a file's constant."""
    source, matrix, rows = prepared.model, prepared.matrix, prepared.matrix.rows
    model = mip.Model(source.name, source.sense, mip.CBC)
    model.verbose = 0
    for j, variable in enumerate(source.vars):
        kind = mip.INTEGER if matrix.integer[j] else mip.CONTINUOUS
        model.add_var(variable.name, matrix.lower[j], matrix.upper[j], matrix.cost[j], kind)
    model.solver._objconst = matrix.offset  # The setter of `objective_const` does nothing with CBC.
    for k, (lower, upper) in enumerate(zip(rows.lower, rows.upper, strict=True)):
        entries = slice(rows.start[k], rows.start[k + 1])
        variables = [model.vars[column] for column in rows.index[entries].tolist()]
        name = source.constrs[k].name if k < source.num_rows else f"lazy_{k - source.num_rows + 1}"
        sides = [("=", lower)] if lower == upper else [(">", lower), ("<", upper)]
        for count, (sense, side) in enumerate(each for each in sides if np.isfinite(each[1])):
            row = mip.LinExpr(variables, rows.value[entries].tolist(), -float(side), sense)
            model.add_constr(row, name + "_upper" * count)
    return model
