"""The dynamic program of Wagner and Whitin (1958), with Zangwill's (1969) extension to backlog."""

import numpy as np

from bandc.engine.clock import Clock
from bandc.errors import InputError
from bandc.modelling.problem import Context
from bandc.modelling.stock import unavoidable_holding_cost
from bandc.problems.clsp.instance import ClspInstance, has_fractions, lot_demand
from bandc.problems.clsp.plan import to_plan
from separators.arrays import Floats, Ints

_NO_LOT = -1
_PRUNING = 128
"""After so many periods, those that can no longer start an interval or hold a lot are dropped."""


def wagner_whitin(instance: ClspInstance, context: Context) -> None:
    """Solve an instance without capacity and lot limits exactly, item by item."""
    limits = {
        "capacity": instance.capacity is not None,
        "max_lot": instance.max_lot is not None,
        "min_lot": instance.min_lot.any(),
    }
    for name, given in limits.items():
        if given:
            raise InputError(
                f"method 'wagner-whitin' is exact only without the field {name!r}; "
                "use the method 'exact'"
            )
    if has_fractions(instance):
        raise InputError(
            "method 'wagner-whitin' cannot honour 'integer_lots' when the net demand is "
            "fractional; use the method 'exact'"
        )
    lots, cost = uncapacitated(instance, context.clock)
    context.offer(to_plan(instance, lots))
    context.prove(cost + unavoidable_holding_cost(instance))


def uncapacitated(instance: ClspInstance, clock: Clock) -> tuple[Floats, float]:
    """Return the cheapest lots for the lot demand when nothing limits them, and their cost.

    Some optimum splits the horizon into intervals, each served by one lot made within it. Costs
    are accumulated and never taken as differences, so small ones survive beside huge ones.
    """
    demand = lot_demand(instance)
    items, periods = demand.shape
    every = np.arange(items)
    best = np.zeros(items)  # of the periods so far, with nothing in stock or owed
    late, owed = np.zeros((2, items, periods))  # by the first period of an unserved interval
    served, price = np.zeros((2, items, periods))  # by the period of the last lot
    first, source = np.zeros((2, items, periods), np.int64)
    low = 0
    for t in range(periods):
        clock.check()
        so_far = slice(low, t + 1)
        late[:, t], price[:, t] = best, instance.unit_cost[:, t]
        first[:, t], opening = t, best
        if instance.backlog_cost is not None:
            catching_up = late[:, so_far] + owed[:, so_far] * price[:, [t]]
            first[:, t], opening = low + catching_up.argmin(axis=1), catching_up.min(axis=1)
            owed[:, so_far] += demand[:, [t]]
            late[:, so_far] += owed[:, so_far] * instance.backlog_cost[:, [t]]
        served[:, t] = opening + instance.setup_cost[:, t]
        served[:, so_far] += demand[:, [t]] * price[:, so_far]
        price[:, so_far] += instance.holding_cost[:, [t]]
        source[:, t] = low + served[:, so_far].argmin(axis=1)
        cheapest = served[every, source[:, t]]
        skipped = (demand[:, t] == 0) & (best <= cheapest)
        best = np.where(skipped, best, cheapest)
        if (t + 1) % _PRUNING == 0:
            slope = price[every, source[:, t]]
            useful = (served[:, so_far] <= cheapest[:, None]) | (price[:, so_far] < slope[:, None])
            useful |= (late[:, so_far] <= best[:, None]) & (instance.backlog_cost is not None)
            low += int(useful.any(axis=0).argmax())
        source[skipped, t] = _NO_LOT
    ends = np.full(items, periods)
    if instance.final_backlog:
        late[:, :low] = np.inf
        ends = np.where(late.min(axis=1) < best, late.argmin(axis=1), ends)
        best = np.minimum(best, late.min(axis=1))
    return _lots(demand, first, source, ends), float(best.sum())


def _lots(demand: Floats, first: Ints, source: Ints, ends: Ints) -> Floats:
    """Follow each item's intervals back from the end of what is served."""
    lots = np.zeros(demand.shape)
    for i, end in enumerate(ends.tolist()):
        while end > 0:
            t = source[i, end - 1]
            if t == _NO_LOT:
                end -= 1
            else:
                lots[i, t], end = demand[i, first[i, t] : end].sum(), first[i, t]
    return lots
