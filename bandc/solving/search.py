"""From a prepared model to the engine and back."""

import math
from typing import Any

import numpy as np

from bandc.engine import engines
from bandc.engine.controls import Controls
from bandc.engine.root import root_loop
from bandc.engine.search import Search
from bandc.errors import InputError
from bandc.solving.methods import METHODS
from bandc.solving.model.prepared import Prepared
from bandc.solving.model.switches import switched
from bandc.solving.request import Request
from bandc.solving.result.tracing import trace_of
from bandc.solving.run import Run

NOT_CONVERGED = "has not converged, so the root bound is not its ceiling"


def search_model(prepared: Prepared, request: Request, run: Run) -> None:
    """Search, or run the root loop alone. The run gets the figures however that ends."""
    names = [each.separator.name for each in prepared.attached]
    run.log.model(prepared.matrix, request.engine, names, run.fields.get("structure", {}))
    prepared = prepared if request.bound_only else switched(prepared)
    search = open_search(prepared, request, run)
    try:
        with run.following(search):
            if request.bound_only:
                root = root_loop(search, converge=True)
                run.fields["x"] = None if root is None else root.solution.x * search.scaling.unit
                return
            _start(search, prepared)
            if request.method == "exact":
                engines.run(request.engine, search)
            else:
                METHODS[request.method](search, **request.method_settings)
    finally:
        run.fields |= _figures(search, prepared)
        run.heuristics |= search.heuristics
        for each in search.separation.below_ceiling * (search.root_bound is not None):
            run.warn(f"separator {each.separator.name!r} {NOT_CONVERGED}")


def open_search(prepared: Prepared, request: Request, run: Run) -> Search:
    """Return a search on the run's standing, with the known solution in place."""
    options = request.options
    controls = Controls(
        tolerance=options.tolerance,
        node_limit=options.node_limit,
        threads=options.threads,
        seed=options.seed,
        heuristics=options.heuristics is not False,
        settings=request.engine_settings(),
        branching=options.branching,
        node_selector=options.node_selector,
        trace=options.trace,
        label=prepared.label,
        own_columns=len(prepared.matrix.cost),
        judge=prepared.judge,
        guides=prepared.guides,
        **prepared.hints,
    )
    run.standing.ceiling, matrix = prepared.ceiling, prepared.searched or prepared.matrix
    search = Search(matrix, prepared.attached, run.clock, controls, run.standing)
    if (known := prepared.known) is not None:
        point = known.x / search.scaling.unit
        search.separation.known = point if known.error is None else search.complete(point)
        if search.separation.known is None:
            raise InputError(known.error)
    return search


def _start(search: Search, prepared: Prepared) -> None:
    """Give a search the user's cutoff, and the points that are known already."""
    if prepared.cutoff is not None:
        search.admit_up_to(prepared.cutoff / search.scaling.money)
    for given in prepared.starts:
        point = given.x / search.scaling.unit
        if search.submit(point) or given.error is None:
            continue
        whole = np.where(search.matrix.integer, point, np.nan)
        if prepared.cutoff is None or search.complete(whole) is None:
            raise InputError(given.error)
    if math.isfinite(search.bound):
        search.prove(search.bound)  # Rounds it up to the objective's step.


def _figures(search: Search, prepared: Prepared) -> dict[str, Any]:
    message = search.message
    if message is None and search.closed and not search.standing.closed:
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
