"""Why an instance is infeasible, and what would mend it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from bandc.engine import engines
from bandc.engine.clock import Clock, Stop
from bandc.problems.instance import Instance
from bandc.problems.registry import problem_of
from bandc.solving.choices import validate
from bandc.solving.exact import Exact
from bandc.solving.result import Result
from bandc.solving.run import Run
from separators import tolerances

_SECONDS = 10.0
"""The longest search for the least unmet demand."""
_LISTED = 5


def overload(instance: Instance) -> tuple[int, float] | None:
    """Return the first period whose cumulative load exceeds the capacity, and by how much."""
    load = problem_of(instance).load(instance)
    if load is None:
        return None
    needed, available = np.cumsum(load[0]), np.cumsum(load[1])
    late = np.flatnonzero(needed > available * (1 + tolerances.OVERLOAD))
    return (int(late[0]), float((needed - available)[late[0]])) if len(late) else None


def explain(run: Run, solve: Callable[..., Result]) -> tuple[str, dict[str, Any]]:
    """Return a message and its figures for an instance that is proven infeasible."""
    instance = run.instance
    if (found := overload(instance)) is not None:
        period, excess = instance.periods[found[0]], found[1]
        message = (
            f"by the end of period {period} the demand needs {excess:.10g} more time units than "
            "the capacity up to then, even without setups"
        )
        return message, {"cause": "capacity", "period": period, "excess": excess}
    fits = problem_of(instance).load(instance) is not None
    setups = fits and getattr(instance, "max_lot", None) is None
    setups = setups and not getattr(instance, "integer_lots", False)
    message = "no plan meets all the demand"
    if fits:
        message = "the production time alone fits the capacity, but not with " + (
            "the setups" if setups else "the setups and the rules on lot sizes"
        )
    details: dict[str, Any] = {"cause": "setups" if setups else "rules"}
    details |= _least_unmet(run, solve)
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


def _least_unmet(outer: Run, solve: Callable[..., Result]) -> dict[str, Any]:
    instance = outer.instance
    formulation = problem_of(instance).elastic
    if formulation is None:
        return {}
    setup = validate(instance, formulation=formulation, separators=[], engine="tree")
    run = Run(instance, setup.options, Clock(_SECONDS, outer.clock), solve)
    search = None
    with suppress(Stop):
        exact = Exact(run, setup, elastic=True)
        search = exact.search()
        engines.run(setup.engine, search)
    if search is None or search.x is None:
        return {}
    columns = exact.model.columns["unmet"]
    unmet = np.where(search.x[columns] > tolerances.PLAN_FEASIBILITY, search.x[columns], 0.0)
    unmet *= search.scaling.unit[columns]
    places = [
        {"item": instance.items[i], "period": instance.periods[t], "amount": float(unmet[i, t])}
        for t, i in np.argwhere(unmet.T)
    ]
    return {"unmet_demand": float(unmet.sum()), "least": bool(search.closed), "unmet": places}
