"""A first plan without compiled code: units are placed from the last period backwards."""

import numpy as np

from bandc.engine.clock import Clock
from bandc.modelling.problem import Context
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.normal import Normal
from bandc.problems.dlsp.schedule import NOTHING, to_plan, with_idleness
from separators.arrays import Ints


def offer_greedy_plans(instance: DLSP, normal: Normal, context: Context) -> None:
    """Offer a plan for each of a few prices of a lost period, the first of which is prohibitive.

    Without changeover times, that one finds a plan whenever there is any.
    """
    typical = float(normal.changeover_cost.max() + normal.holding_cost.max()) or 1.0
    for price in (1e3, 0.5, 0.1):
        lots = _place_backwards(normal, price * typical, context.clock)
        if lots is not None:
            context.offer(to_plan(instance, normal, with_idleness(normal, lots)))


def _place_backwards(normal: Normal, lost_period: float, clock: Clock) -> Ints | None:
    """Before the lots placed so far, put the unit with the least changeover cost and lost time."""
    first, due, items = normal.first_unit, normal.due, np.arange(normal.items)
    cost, time = normal.changeover_cost, normal.changeover_time
    last = first[1:] - 1
    lots = np.full(normal.periods, NOTHING)
    following, start = None, normal.periods
    for _ in due:
        clock.check()
        period, price = np.minimum(due[last], start - 1), np.zeros(normal.items)
        if following is not None:
            latest, price = start - 1 - time[items, following], cost[items, following]
            period = np.minimum(period, latest)
            if not normal.keeps_setup:
                waits = period < latest
                resting = start - 2 - time[items, -1] - time[-1, following]
                period = np.where(waits, np.minimum(period, resting), period)
                price = np.where(waits, cost[items, -1] + cost[-1, following], price)
        score = price - lost_period * period - normal.holding_cost[items, np.maximum(period, 0)]
        following = int(np.where(last >= first[:-1], score, np.inf).argmin())
        start = period[following]
        if start < 0:
            return None
        lots[start] = following
        last[following] -= 1
    return lots if following is None or _reachable(normal, following, start) else None


def _reachable(normal: Normal, item: int, period: int) -> bool:
    """Whether the first lot can be of ``item`` in ``period``."""
    time, initial = normal.changeover_time, normal.initial
    if initial is None:
        return normal.keeps_setup or period == 0 or period >= time[-1, item]
    if normal.keeps_setup:
        return period >= time[initial, item]
    return period == time[initial, item] or period > time[initial, -1] + time[-1, item]
