"""Solving an instance."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import mip

from bandc.engine import engines
from bandc.engine.clock import Clock, Stop
from bandc.engine.root import Root, root_loop
from bandc.engine.search import Search
from bandc.engine.statistics import SeparatorStatistics
from bandc.errors import InputError
from bandc.problems.instance import Instance
from bandc.problems.model import Model
from bandc.problems.plan import Plan
from bandc.problems.problem import MethodFailedError
from bandc.problems.registry import check, problem_of
from bandc.solving import diagnosis
from bandc.solving.choices import separators_of, validate
from bandc.solving.decomposition import METHODS
from bandc.solving.exact import Exact
from bandc.solving.result import Result
from bandc.solving.run import Run, finite, search_fields, stopped_by
from bandc.solving.setup import Setup, parse_options
from separators.arrays import Floats

__all__ = ["bound", "build", "relaxation", "root_model", "separators_of", "solve", "validate"]

_START_SHARE = 0.5
"""The most of the time limit that the first heuristics of an exact search may take."""


def solve(instance: Instance, **options: Any) -> Result:
    """Return the best plan that can be found, checked, with a bound on the optimum.

    The options are ``engine``, ``formulation``, ``separators``, ``method``, ``settings``,
    ``time_limit``, ``node_limit``, ``gap``, ``threads``, ``seed``, ``heuristics``, ``start``,
    ``debug_plan``, ``branching``, ``node_selector``, ``on_incumbent`` and ``on_progress``. The time
    limit and a first Ctrl-C return the best plan so far.

    >>> import bandc
    >>> two = bandc.instance("clsd", demand=[[4, 4], [0, 6]], holding_cost=1, capacity=9,
    ...                      changeover_cost=20)
    >>> result = bandc.solve(two, separators=["ls", "subtour"], time_limit=60)
    >>> result.status, result.objective
    ('optimal', 21.0)
    """
    return solve_within(instance, None, options, diagnose=True)


def bound(instance: Instance, **options: Any) -> Result:
    """Run the root loop alone, until no separator finds a cut. No plan is sought."""
    clock = Clock(parse_options(options).time_limit)
    setup = validate(instance, True, **options)
    run, fields = Run(instance, setup.options, clock, solve_within), dict[str, Any]()
    with clock.running():
        exact, search, stopped = None, None, None
        try:
            exact = Exact(run, setup)
            search = exact.open(_given_plan(instance, setup, "debug_plan"))
            root_loop(search, converge=True)
        except Stop:
            stopped = stopped_by(clock, setup.options, None)
        if exact is not None and search is not None:
            fields = search_fields(search) | {"message": exact.doubt or search.message}
        run.plan, run.cutoff, run.verdict = None, math.inf, None
        return _result(run, setup, fields | {"stopped": stopped, "method": None}, diagnose=True)


def build(instance: Instance, formulation: str | None = None) -> Model[Any]:
    """Return a formulation as a python-mip model, with its columns by name."""
    return _unsolved(instance, {"formulation": formulation}).model


def relaxation(instance: Instance, **options: Any) -> tuple[Model[Any], Floats]:
    """Return the model, and the point of its relaxation after the root loop."""
    model, search, root = _root(instance, options)
    if root is None:
        raise InputError("the LP relaxation is infeasible, so it has no point")
    return model, root.solution.x * search.scaling.unit


def root_model(instance: Instance, **options: Any) -> mip.Model:
    """Return the formulation with the cuts of the root loop as rows."""
    built, search, root = _root(instance, options)
    model, pool = built.mip, search.pool
    numbers = range(pool.model_rows, pool.count) if root is None else root.cuts
    for count, number in enumerate(numbers):
        entries = slice(pool.rows.start[number], pool.rows.start[number + 1])
        columns = pool.rows.index[entries]
        weights = pool.rows.value[entries] / search.scaling.unit[columns]
        variables = [model.vars[column] for column in columns.tolist()]
        row = mip.LinExpr(variables, weights.tolist(), -float(pool.rows.lower[number]), ">")
        model.add_constr(row, f"cut_{count + 1}")
    return model


def _unsolved(instance: Instance, options: Mapping[str, Any]) -> Exact:
    setup = validate(instance, True, **options)
    return Exact(Run(instance, setup.options, Clock(), solve_within), setup)


def _root(instance: Instance, options: Mapping[str, Any]) -> tuple[Model[Any], Search, Root | None]:
    exact = _unsolved(instance, options)
    search = exact.search()
    return exact.model, search, root_loop(search)


def solve_within(
    instance: Instance, outer: Clock | None, options: Mapping[str, Any], diagnose: bool = False
) -> Result:
    """Solve, and stop when the ``outer`` clock does. ``diagnose`` explains an infeasibility."""
    clock = Clock(parse_options(options).time_limit, outer)
    setup = validate(instance, **options)
    run, fields = Run(instance, setup.options, clock, solve_within), dict[str, Any]()
    with clock.running():
        for warning in problem_of(instance).warnings(instance):
            run.warn(warning)
        if (start := _given_plan(instance, setup, "start")) is not None:
            run.offer(start)
        with suppress(Stop):
            if setup.formulation_name is None:
                _by_method(run, setup, fields)
            else:
                _by_search(run, setup, fields)
        if not run.closed:
            fields["stopped"] = stopped_by(clock, setup.options, run.nodes)
        return _result(run, setup, fields, diagnose)


def _by_method(run: Run, setup: Setup, fields: dict[str, Any]) -> None:
    method = problem_of(run.instance).methods[setup.method]
    try:
        fields["details"] = dict(method(run.instance, run, **setup.method_settings) or {})
    except MethodFailedError as error:
        fields["message"] = str(error)
    if run.plan is None and diagnosis.overload(run.instance) is not None:
        run.prove(math.inf)


def _by_search(run: Run, setup: Setup, fields: dict[str, Any]) -> None:
    instance, options = run.instance, setup.options
    debug_plan = _given_plan(instance, setup, "debug_plan")
    if diagnosis.overload(instance) is not None:
        run.prove(math.inf)
        return
    seeking = options.heuristics and setup.method != "relax-and-fix" and debug_plan is None
    # A user's separator may turn out to be required, which only the built model can tell.
    foreign = any(each.foreign for each in setup.separators)
    if seeking and not foreign:
        _first_plans(run)
    if run.closed and run.bound > -math.inf:
        return
    exact = Exact(run, setup)
    if run.closed and run.bound > -math.inf:
        return
    search = exact.open(debug_plan)
    try:
        if seeking and foreign and not exact.constrained:
            _first_plans(run)
        exact.start(search)
        if setup.method == "exact":
            engines.run(setup.engine, search)
        else:
            METHODS[setup.method](search, **setup.method_settings)
    finally:
        run.nodes = search.nodes or 0
        fields |= search_fields(search)
        fields["message"] = exact.doubt or search.message


def _first_plans(run: Run) -> None:
    clock, run.clock = run.clock, run.clock.share(_START_SHARE)
    with suppress(Stop, MethodFailedError):
        problem_of(run.instance).start(run.instance, run)
    run.clock = clock


def _given_plan(instance: Instance, setup: Setup, option: str) -> Plan | None:
    given = getattr(setup.options, option)
    if given is None:
        return None
    plan = given.plan if isinstance(given, Result) else given
    if plan is None and option == "start":
        return None
    try:
        plan = plan if isinstance(plan, Plan) else Plan.from_dict(plan)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    for violation in check(instance, plan).violations[:1]:
        raise InputError(f"{option}: the plan is not valid for this instance: {violation.message}")
    return plan


def _result(run: Run, setup: Setup, fields: dict[str, Any], diagnose: bool) -> Result:
    status, searched = run.status(), setup.formulation_name is not None
    if status == "optimal":
        fields["message"] = None
    if status == "infeasible" and diagnose:
        fields["message"], fields["details"] = diagnosis.explain(run, solve_within)
    run.note(final=True)
    defaults: dict[str, Any] = {
        "method": setup.method,
        "nodes": 0 if searched else None,
        "separators": {name: SeparatorStatistics() for name in setup.separator_names},
    }
    return Result(
        status=status,
        objective=finite(run.cutoff),
        bound=finite(min(run.bound, run.cutoff)),
        seconds=run.clock.elapsed,
        engine=setup.engine if searched else None,
        formulation=setup.formulation_name,
        plan=run.plan,
        costs={} if run.verdict is None else run.verdict.costs,
        history=tuple(run.log.history),
        warnings=tuple(run.warnings),
        problem=run.instance.problem,
        name=run.instance.name,
        **defaults | fields,
    )
