"""Branch and cut on a user's own python-mip model."""

import math
from contextlib import suppress
from typing import Any

import mip
import numpy as np
from numpy.typing import ArrayLike

from bandc.engine import engines
from bandc.engine.clock import Clock, Stop
from bandc.engine.search import Search
from bandc.errors import InputError
from bandc.solving.result import Result, Status
from bandc.solving.run import Log, distrust, search_fields, stopped_by
from bandc.solving.separator_choice import choose_separators
from bandc.solving.setup import Setup, by_owner, parse_options
from separators.arrays import Floats


def branch_and_cut(
    model: mip.Model,
    separators: Any = (),
    *,
    priorities: ArrayLike | None = None,
    start: ArrayLike | None = None,
    debug_solution: ArrayLike | None = None,
    **options: Any,
) -> Result:
    """Solve any python-mip model with separators, on any engine. The model is not changed.

    A separator with ``required = True`` is enforced at every integer point. ``priorities``,
    ``start`` and ``debug_solution`` have a number per column; higher priorities are branched on
    first. The other options are those of :func:`bandc.solve` that need no instance, and
    ``on_incumbent`` gets the point in place of a plan. The solution is ``result.x``.

    >>> model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    >>> a, b = (model.add_var(var_type=mip.INTEGER) for _ in range(2))
    >>> model += 2 * a + 3 * b <= 13
    >>> model.objective = 5 * a + 8 * b + 1
    >>> result = branch_and_cut(model)
    >>> result.objective, result.x.tolist()
    (35.0, [2.0, 3.0])
    """
    setup = _setup(model, separators, options)
    clock = Clock(setup.options.time_limit)
    log = Log(clock, setup.options.on_progress)
    best: dict[str, Any] = {}

    def accept(x: Floats, objective: float) -> float:
        best.update(x=x, objective=float(np.dot(search.original.cost, x) + search.original.offset))
        if setup.options.on_incumbent is not None:
            setup.options.on_incumbent(x.copy(), best["objective"])
        return objective

    def report(search: Search, final: bool = False) -> None:
        bound = None if doubt else search.scaling.objective(search.bound)
        log.note(bound, best.get("objective"), search.nodes or 0, final=final)

    priority = _vector("priorities", priorities, model)
    if priority is not None and not engines.engine(setup.engine).priorities:
        raise InputError(f"engine {setup.engine} cannot honour priorities")
    controls = setup.controls(priority=priority, accept=accept, report=report)
    search = Search(model, setup.attach(model), Clock(), controls)
    search.clock, doubt = clock, distrust(search)
    search.separation.known = _vector("debug_solution", debug_solution, model)
    with clock.running(), suppress(Stop):
        first = _vector("start", start, model)
        if first is not None and not (search.is_integral(first) and search.submit(first)):
            raise InputError("start: its integer columns are not part of any feasible solution")
        engines.run(setup.engine, search)
    report(search, final=True)
    proven = search.closed and not doubt
    status: Status = "optimal" if proven else "feasible"
    if not best:
        status = "infeasible" if proven else "unknown"
    bound = None if doubt else search.scaling.objective(search.bound)
    fields = search_fields(search)
    fields["message"] = doubt or search.message
    return Result(
        status=status,
        bound=best["objective"] if proven and search.bound == search.cutoff < math.inf else bound,
        seconds=clock.elapsed,
        engine=setup.engine,
        method="exact",
        history=tuple(log.history),
        stopped=None if proven else stopped_by(clock, setup.options, search.nodes),
        **best,
        **fields,
    )


def _setup(model: mip.Model, separators: Any, given: dict[str, Any]) -> Setup:
    if not isinstance(model, mip.Model):
        raise InputError(f"expected a python-mip model, not {type(model).__name__}")
    if model.lazy_constrs_generator is not None or model.cuts_generator is not None:
        raise InputError("the model has a constraint generator; pass it as a separator instead")
    for name in given.keys() & {"formulation", "method", "debug_plan"}:
        raise InputError(f"branch_and_cut cannot honour the option {name!r}")
    options = parse_options(given)
    engine = "tree" if options.engine == "auto" else options.engine
    chosen = choose_separators(separators or (), {})
    setup = Setup(options, engine, chosen, by_owner(options.settings))
    setup.check()
    return setup


def _vector(name: str, values: ArrayLike | None, model: mip.Model) -> Floats | None:
    if values is None:
        return None
    vector = np.array(values, dtype=np.float64)
    if vector.shape != (model.num_cols,) or not np.isfinite(vector).all():
        raise InputError(f"{name} must hold a finite number for each of {model.num_cols} columns")
    return vector
