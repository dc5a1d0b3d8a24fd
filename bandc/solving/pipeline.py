"""One solve: request, model, search, result."""

import importlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Protocol

import mip

from bandc.engine import engines
from bandc.engine.clock import Clock, Stop
from bandc.engine.root import root_loop
from bandc.engine.search import Search
from bandc.engine.statistics import SeparatorStatistics
from bandc.solving.methods import METHODS
from bandc.solving.model.from_instance import InstanceSource
from bandc.solving.model.from_model import ModelSource
from bandc.solving.model.prepared import Prepared, open_search, start_search
from bandc.solving.model.switches import switched
from bandc.solving.request import Request, Subject, validate
from bandc.solving.request.model_options import with_model_options
from bandc.solving.result import Result
from bandc.solving.result.trace import Trace
from bandc.solving.result.tracing import trace_of
from bandc.solving.run import Run

_LOADED_LATE = ("numpy.ma", "numpy.random")
"""NumPy imports these on first use, which would be within a first solve."""
_NEAR_THE_LIMIT = 0.5
"""Seconds. External solvers are stopped a little early."""


class Source(Protocol):
    """Where a model comes from."""

    @property
    def run(self) -> Run: ...

    structure: dict[str, Any]

    def prepare(self) -> Prepared | None:
        """Return the model to search; None if the solve has ended without one."""

    def fields(self, diagnose: bool) -> dict[str, Any]:
        """Return the fields of the result that only the source knows."""


def execute(
    subject: Subject,
    options: Mapping[str, Any],
    *,
    bound_only: bool = False,
    outer: Clock | None = None,
) -> Result:
    """Solve, or run the root loop alone. A solve within an ``outer`` one stops when that does."""
    clock = Clock(parent=outer)
    with clock.loading():
        for name in _LOADED_LATE:
            importlib.import_module(name)
        if isinstance(subject, mip.Model):
            options = with_model_options(subject, options, bound_only=bound_only)
        request = validate(subject, bound_only, **options)
    clock.limit(request.options.time_limit)
    # Solves with named separators get compared, so a limit that is not reached has no say in them.
    clock.hurries &= request.options.separators is None
    source, searched = source_of(subject, request, clock), dict[str, Any]()
    with clock.running():
        with suppress(Stop):
            if (prepared := source.prepare()) is not None:
                names = [each.separator.name for each in prepared.attached]
                source.run.log.model(prepared.matrix, request.engine, names, source.structure)
                _search(prepared, request, source.run, searched)
        return _result(source.run, request, searched | source.fields(diagnose=outer is None))


def solve_within(subject: Subject, outer: Clock, options: Mapping[str, Any]) -> Result:
    """Solve as a part of something larger, which has no use for why an instance is infeasible."""
    return execute(subject, options, outer=outer)


def source_of(subject: Subject, request: Request, clock: Clock) -> Source:
    if isinstance(subject, mip.Model):
        return ModelSource(subject, request, clock)
    return InstanceSource(subject, request, clock, solve_within)


def _search(prepared: Prepared, request: Request, run: Run, fields: dict[str, Any]) -> None:
    """Search, and fill ``fields`` however that ends."""
    prepared = prepared if request.bound_only else switched(prepared)
    search = open_search(prepared, request, run)
    try:
        if request.bound_only:
            root = root_loop(search, converge=True)
            fields["x"] = None if root is None else root.solution.x * search.scaling.unit
            return
        start_search(search, prepared)
        if request.method == "exact":
            engines.run(request.engine, search)
        else:
            METHODS[request.method](search, **request.method_settings)
    finally:
        run.log.steps(search.rounds, search.phases)
        run.phases += search.phases
        for warning in search.warnings:
            run.warn(warning)
        fields |= _search_fields(search, prepared, run)


def _search_fields(search: Search, prepared: Prepared, run: Run) -> dict[str, Any]:
    message = search.message
    if message is None and search.closed and not run.standing.closed:
        message = prepared.beyond
    root = {
        "lp_bound": search.scaling.objective(search.lp_bound),
        "root_bound": search.scaling.objective(search.root_bound),
        "engine_root_bound": search.scaling.objective(search.engine_root_bound),
        "gain_by_family": search.gains,
        "rounds": tuple(search.rounds),
    }
    if search.matrix.gates is not None:  # The switches' rows lift the LP above the model's own.
        root |= {"lp_bound": None, "gain_by_family": {}}
    return {
        **({} if prepared.cut_down else root),
        "separators": {each.separator.name: each.statistics for each in prepared.attached},
        "message": message,
    } | ({} if search.trace is None else {"trace": trace_of(search, search.trace)})


def _result(run: Run, request: Request, fields: dict[str, Any]) -> Result:
    status, options = run.status(), request.options
    if status == "optimal":
        fields["message"] = None
    run.note(final=True)
    bound, objective = run.reported()
    engine_runs = request.method == "exact" and not request.bound_only
    defaults: dict[str, Any] = {
        "x": None if run.standing.best is None else run.standing.best.x,
        "separators": {name: SeparatorStatistics() for name in request.separator_names},
        "trace": Trace() if options.trace else None,
    }
    result = Result(
        status=status,
        objective=objective,
        bound=bound,
        nodes=run.nodes if request.searches else None,
        seconds=run.clock.elapsed,
        load_seconds=run.clock.loaded,
        engine=request.engine if request.searches else None,
        engine_cuts=engine_runs
        and engines.engine(request.engine).own_cuts(request.engine_settings()),
        formulation=request.formulation_name,
        method=None if request.bound_only else request.method,
        heuristics=run.heuristics,
        phases=tuple(run.phases),
        history=tuple(run.history.points),
        stopped=None if run.standing.closed else _stopped_by(run, request),
        warnings=tuple(run.warnings),
        **defaults | fields,
    )
    run.log.verdict(result)
    return result


def _stopped_by(run: Run, request: Request) -> str | None:
    """Name the limit that ended an unfinished solve."""
    clock, limit = run.clock, request.options.node_limit
    if request.bound_only and all(each.outcome != "stopped" for each in run.phases):
        return None
    if clock.interrupted:
        return clock.ending
    if limit is not None and run.nodes >= limit:
        return "node limit"
    return "time limit" if clock.remaining < 0.05 * clock.elapsed + _NEAR_THE_LIMIT else None
