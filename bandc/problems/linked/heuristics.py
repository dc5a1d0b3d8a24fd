"""Plans without a solver: a beam search, then annealing."""

import numpy as np

from bandc._settings import Positive
from bandc.problems.cooling import Cooling
from bandc.problems.linked.backward import backward
from bandc.problems.linked.instance import (
    LinkedInstance,
    at_period_ends,
    bucket_capacity,
    first_state,
    parts,
    single_setup,
)
from bandc.problems.linked.schedule import Schedule, to_plan
from bandc.problems.problem import Context, MethodFailedError
from separators import tolerances

_MOVES_PER_CELL = 3000
_MOST_WORK = 1e8
"""Cells visited by a run of effort 1, which takes about a second."""


def start(instance: LinkedInstance, context: Context) -> None:
    """Offer first plans to an exact search."""
    annealing(instance, context, effort=0.5)


def annealing(instance: LinkedInstance, context: Context, *, effort: Positive = 5) -> None:
    """Anneal the setups, with every lot made as late as its item's setups allow."""
    schedule = backward(instance, context.clock)
    if schedule is not None:
        context.offer(to_plan(instance, schedule))
    if instance.net_demand.any():
        _anneal(instance, context, schedule or _lot_for_lot(instance), effort)
    if context.plan is None:
        raise MethodFailedError("annealing found no plan that meets all the demand in time")


def _lot_for_lot(instance: LinkedInstance) -> Schedule:
    """A start that need not be feasible, with the items taking turns to end a bucket."""
    lots = at_period_ends(instance, instance.net_demand)
    return Schedule(lots > 0, lots, np.arange(lots.shape[1]) % len(lots))


def _anneal(instance: LinkedInstance, context: Context, first: Schedule, effort: float) -> None:
    from bandc.problems.linked._kernels import anneal

    pace, count = instance.unit_time[:, None], parts(instance)
    demand = at_period_ends(instance, instance.net_demand * pace)
    holding = at_period_ends(instance, instance.holding_cost / pace)
    by_bucket = (demand, np.cumsum(holding, 1) - holding, np.repeat(instance.setup_cost, count, 1))
    data = (
        *(np.array(each.T, order="C") for each in by_bucket),
        instance.setup_time.copy(),
        bucket_capacity(instance),
        first_state(instance),
    )
    shape, items = demand.T.shape, len(demand)
    vectors = np.zeros(items), np.zeros(items), np.zeros(items, np.int64)
    work = (np.zeros(shape, bool), np.zeros(shape), np.zeros(shape), *vectors)
    best = (np.zeros(shape, bool), np.zeros(shape), np.zeros(shape[0], np.int64))
    last = np.where(first.last < 0, first.last.max(initial=0), first.last)
    single = single_setup(instance)
    extra = np.array(first.lots.T > 0, order="C") & (not single)
    moves = effort * min(_MOVES_PER_CELL * demand.size, _MOST_WORK / demand.size)
    cooling = Cooling(instance, instance.setup_cost, pace, moves, demand.size)
    noise, record = tolerances.ROUNDING * demand.sum(), np.inf
    try:
        for temperature, batch, seed in cooling.steps(context):
            heat = (temperature, cooling.penalty, noise)
            record, feasible = anneal(
                data, last, extra, work, best, record, (single, count + 1), heat, batch, seed
            )
            if cooling.adapt(feasible, record < np.inf):
                extra[:], last[:] = best[0] & (not single), best[2]
    finally:
        if record < np.inf:
            context.offer(to_plan(instance, Schedule(best[0].T, best[1].T / pace, best[2])))
