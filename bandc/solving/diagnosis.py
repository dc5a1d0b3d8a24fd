"""Why an instance is infeasible, and what would mend it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from bandc.engine import engines
from bandc.engine.clock import Clock, Stop
from bandc.engine.controls import at_face_value
from bandc.modelling.builder import Builder
from bandc.modelling.instance import Instance
from bandc.modelling.plan import Plan
from bandc.problems.registry import problem_of
from bandc.solving.model.context import PlanContext
from bandc.solving.model.formulated import Formulated
from bandc.solving.request import formulation_of, validate
from bandc.solving.search import open_search
from separators import tolerances

_SECONDS = 10.0
"""The longest search for the least unmet demand."""
_TRIAL_SECONDS = 3.0
"""The longest search for any plan of a variant."""
_ANY_PLAN = 0.999
"""A gap that ends a search at its first plan."""
_LISTED = 5


def overload(instance: Instance) -> tuple[int, float, int | None] | None:
    """Return the first period whose cumulative load exceeds the capacity, and by how much.

    The third value is the machine or resource, where each has a load of its own.
    """
    load = problem_of(instance).load(instance)
    if load is None:
        return None
    needed, available = (np.cumsum(np.atleast_2d(each), axis=1).T for each in load)
    for period, lane in np.argwhere(needed > available * (1 + tolerances.OVERLOAD))[:1].tolist():
        excess = float((needed - available)[period, lane])
        return period, excess, lane if np.ndim(load[0]) > 1 else None
    return None


def explain(context: PlanContext, *, user_rules: bool) -> tuple[str, dict[str, Any]]:
    """Return a message and its figures for an instance that is proven infeasible."""
    instance = context.instance
    if (found := overload(instance)) is not None:
        period, excess = instance.periods[found[0]], found[1]
        figures: dict[str, Any] = {"cause": "capacity", "period": period, "excess": excess}
        if found[2] is not None:
            idle = Plan([] for _ in instance.periods)
            figures["resource"] = problem_of(instance).check(instance, idle).lanes[found[2]]
        where = f" on {figures['resource']}" if "resource" in figures else ""
        message = (
            f"by the end of period {period} the demand needs {excess:.10g} more time units{where} "
            "than the capacity up to then, even without setups"
        )
        return message, figures
    clock = Clock(_SECONDS, context.clock)
    if user_rules and (alone := _feasible(context, instance, clock)) is not False:
        has = "the instance has plans, but none" if alone else "no plan"
        return f"{has} meets your constraints and required separators", {"cause": "constraints"}
    fits = problem_of(instance).load(instance) is not None
    setups = fits and getattr(instance, "max_lot", None) is None
    setups = setups and not getattr(instance, "integer_lots", False)
    message = "no plan meets all the demand"
    if fits:
        message = "the production time alone fits the capacity, but not with " + (
            "the setups" if setups else "the setups and the rules on lot sizes"
        )
    cause = "setups" if setups else "rules"
    if own := problem_of(instance).cause(instance, lambda other: _feasible(context, other, clock)):
        cause, message = own
    details: dict[str, Any] = {"cause": cause} | _least_unmet(context, clock)
    if "unmet_demand" in details:
        places = [
            f"{u['amount']:.6g} of {u['item']} in period {u['period']}" for u in details["unmet"]
        ]
        listed = ", ".join(places[:_LISTED]) + (", ..." if len(places) > _LISTED else "")
        claim = "the least unmet demand that mends it is"
        if not details["least"]:
            claim = "it is mended, though perhaps by less too, by an unmet demand of"
        message += f"; {claim} {details['unmet_demand']:.6g} ({listed})"
    return message, details


def _feasible(context: PlanContext, instance: Instance, clock: Clock) -> bool | None:
    """Whether an instance has a plan; None if a short search does not tell."""
    result = context.solve(instance, Clock(_TRIAL_SECONDS, clock), gap=_ANY_PLAN)
    return None if result.status == "unknown" else result.status != "infeasible"


def _least_unmet(outer: PlanContext, clock: Clock) -> dict[str, Any]:
    instance, name = outer.instance, problem_of(outer.instance).elastic
    if name is None:
        return {}
    request = validate(instance, formulation=name, separators=[], engine="tree")
    context, search = PlanContext.begin(instance, request.options, clock, outer.solver), None
    with suppress(Stop):
        builder = Builder(clock, elastic=True)
        built = Formulated(formulation_of(instance, name)[1], request, context, builder)
        # Its points are no plans, so they count as they are.
        prepared = replace(built.prepared(context, (), None), judge=at_face_value, guides=())
        search = open_search(prepared, request, context.run)
        engines.run(request.engine, search)
    if search is None or search.x is None:
        return {}
    columns = built.model.columns["unmet"]
    unmet = np.where(search.x[columns] > tolerances.PLAN_FEASIBILITY, search.x[columns], 0.0)
    unmet *= search.scaling.unit[columns]
    if not unmet.any():  # Too little to tell from the LP's tolerance.
        return {}
    places = [
        {"item": instance.items[i], "period": instance.periods[t], "amount": float(unmet[i, t])}
        for t, i in np.argwhere(unmet.T)
    ]
    return {"unmet_demand": float(unmet.sum()), "least": bool(search.closed), "unmet": places}
