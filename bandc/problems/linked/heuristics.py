"""Plans without a solver: a construction, then annealing."""

from typing import Any

import numpy as np

from bandc._settings import Positive
from bandc.modelling.builder import Model
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, MethodFailedError
from bandc.problems.linked.backward import backward
from bandc.problems.linked.instance import (
    LinkedInstance,
    at_period_ends,
    bucket_capacity,
    first_state,
    parts,
    single_setup,
    too_many_setups,
)
from bandc.problems.linked.linking import linked_lots
from bandc.problems.linked.schedule import Schedule, from_plan, to_plan
from bandc.problems.shared import cooling
from separators import tolerances
from separators.arrays import Floats

_SMALL = 25
"""Items times periods up to which the tree is quicker than annealing."""
_MOVES_PER_CELL = 3000
_GUIDED_EFFORT = 0.05
_MOST_WORK = 1e8
"""Cells visited by a run of effort 1, which takes about a second."""


def start(instance: LinkedInstance, context: Context) -> None:
    """Offer first plans to an exact search."""
    if too_many_setups(instance):
        context.prove(np.inf)
    elif _is_small(instance):
        _construct(instance, context)
    else:
        annealing(instance, context, effort=0.5)


def annealing(instance: LinkedInstance, context: Context, *, effort: Positive = 5) -> None:
    """Anneal the setups, with every lot made as late as its item's setups allow."""
    first = _construct(instance, context)
    if instance.net_demand.any():
        _anneal(instance, context, first, effort, cooling.HOT)
    if context.plan is None:
        raise MethodFailedError("annealing found no plan that meets all the demand in time")


def from_relaxation(model: Model[LinkedInstance], x: Floats, context: Context) -> Plan | None:
    """Anneal briefly from the rounded setups of an LP point."""
    if _is_small(model.instance):
        return None
    setups, last = x[model.columns["setup"]] > 0.5, x[model.columns["state"]][:, 1:].argmax(axis=0)
    rounded = Schedule(setups, np.zeros(setups.shape), last)
    return _anneal(model.instance, context, rounded, _GUIDED_EFFORT, cooling.WARM)


def _is_small(instance: LinkedInstance) -> bool:
    return instance.demand.size <= _SMALL


def _construct(instance: LinkedInstance, context: Context) -> Schedule:
    """Offer a first plan. Return the best schedule so far, which need not be feasible."""
    clock = context.clock
    first = _taking_turns(instance) if single_setup(instance) else linked_lots(instance, clock)
    context.offer(to_plan(instance, first))
    if context.plan is None and (searched := backward(instance, clock)) is not None:
        context.offer(to_plan(instance, searched))
    return first if context.plan is None else from_plan(instance, context.plan)


def _taking_turns(instance: LinkedInstance) -> Schedule:
    """The items take turns and nothing is made: a start for when no plan is known."""
    shape = (len(instance.items), len(instance.periods) * parts(instance))
    return Schedule(np.zeros(shape, bool), np.zeros(shape), np.arange(shape[1]) % shape[0])


def _anneal(
    instance: LinkedInstance, context: Context, first: Schedule, effort: float, heat: float
) -> Plan | None:
    """Offer the best plan met, even if time runs out, and return it."""
    from bandc.problems.linked._kernels import anneal

    data, pace, single = _data(instance), instance.unit_time[:, None], single_setup(instance)
    buckets, items = shape = data[0].shape
    vectors = np.zeros(items), np.zeros(items), np.zeros(items, np.int64)
    work = (np.zeros(shape, bool), np.zeros(shape), np.zeros(shape), *vectors)
    best = (np.zeros(shape, bool), np.zeros(shape), np.zeros(buckets, np.int64))
    last = np.where(first.last < 0, first.last.max(initial=0), first.last)
    extra = np.array(first.setups.T, order="C") & (not single)
    moves = effort * min(_MOVES_PER_CELL * instance.demand.size, _MOST_WORK / extra.size)
    schedule = cooling.Cooling(instance, instance.setup_cost, pace, moves, extra.size)
    noise, record, plan = tolerances.ROUNDING * data[0].sum(), np.inf, None
    rules = (single, parts(instance) + 1)
    try:
        for temperature, batch, seed in schedule.steps(context, heat):
            prices = (temperature, schedule.penalty, noise)
            record, feasible = anneal(
                data, last, extra, work, best, record, rules, prices, batch, seed
            )
            if schedule.adapt(feasible, record < np.inf):
                extra[:], last[:] = best[0] & (not single), best[2]
    finally:
        if record < np.inf:
            plan = to_plan(instance, Schedule(best[0].T, best[1].T / pace, best[2]))
            context.offer(plan)
    return plan


def _data(instance: LinkedInstance) -> tuple[Any, ...]:
    pace = instance.unit_time[:, None]
    holding = at_period_ends(instance, instance.holding_cost / pace)
    by_bucket = (
        at_period_ends(instance, instance.net_demand * pace),
        np.cumsum(holding, axis=1) - holding,
        np.repeat(instance.setup_cost, parts(instance), axis=1),
    )
    machine = (instance.setup_time.copy(), bucket_capacity(instance), first_state(instance))
    return (*(np.array(each.T, order="C") for each in by_bucket), *machine)
