"""A first plan without compiled code, built from the last bucket to the first."""

import numpy as np

from bandc.engine.clock import Clock
from bandc.problems.linked.instance import (
    NOTHING,
    LinkedInstance,
    at_period_ends,
    bucket_capacity,
    first_state,
    single_setup,
)
from bandc.problems.linked.schedule import Schedule


def backward(instance: LinkedInstance, clock: Clock, patience: float) -> Schedule:
    """Make each item's open demand as late as possible; the result may leave some unmet.

    Going back in time, the machine stays on an item while it has open demand. It then turns to the
    item with the most open work, if that fills at least ``patience`` buckets or time is running out.
    """
    demand, capacity = at_period_ends(instance, instance.net_demand), bucket_capacity(instance)
    pace, setup_time, first = instance.unit_time, instance.setup_time, first_state(instance)
    setups, lots = np.zeros(demand.shape, bool), np.zeros(demand.shape)
    last, due = np.full(len(capacity), NOTHING), np.zeros(len(pace))
    earlier = np.cumsum(capacity - pace @ demand)
    item, limit = NOTHING, 1 if single_setup(instance) else len(pace)
    for b in reversed(range(len(capacity))):
        clock.check()
        due += demand[:, b]
        if item == NOTHING and due.any():
            item = int((pace * due).argmax())
        last[b], time = item, capacity[b]
        while item != NOTHING:
            others = np.where(setups[:, b], 0.0, pace * due)
            others[item] = 0.0
            pressed = b <= len(pace) or others.sum() + setup_time.sum() >= earlier[b] - capacity[b]
            worth = others.max() > (0.0 if pressed else patience * capacity[b])
            fits = pace[item] * due[item] + setup_time[item] <= time
            leaves = fits and worth and setups[:, b].sum() < limit
            if b == 0 and item != first and setups[:, b].sum() < limit:
                leaves = True
            time -= setup_time[item] * leaves
            lots[item, b] = min(due[item], max(time, 0.0) / pace[item])
            due[item] -= lots[item, b]
            time -= pace[item] * lots[item, b]
            if not leaves:
                break
            setups[item, b] = True
            if b == 0 and first != NOTHING:
                others[first] = min(others[first], np.finfo(float).tiny)
            item = int(others.argmax()) if others.any() else NOTHING
    return Schedule(setups, lots, last)
