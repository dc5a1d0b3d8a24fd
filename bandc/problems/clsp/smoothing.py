"""A first plan without compiled code: move what does not fit to a neighbouring period."""

import math

import numpy as np

from bandc.engine.clock import Clock
from bandc.problems.clsp.instance import ClspInstance, largest_lot, lot_demand
from separators import tolerances
from separators.arrays import Floats

_SWEEPS = 2


def smoothed(instance: ClspInstance, lots: Floats, clock: Clock) -> Floats:
    """Sweep backwards, then forwards, as Trigeiro et al. (1989) do. The result may not fit."""
    periods = lots.shape[1]
    lots = np.pad(lots, ((0, 0), (0, 1)))  # One more period takes what is never made.
    largest, due = largest_lot(instance), np.cumsum(lot_demand(instance), axis=1)
    for _ in range(_SWEEPS):
        for t in range(periods - 1, 0, -1):
            clock.check()
            _relieve(instance, lots, t, t - 1, lots[:, t].copy(), largest[:, t])
        made = np.zeros(len(lots))
        for t in range(periods - 1 + instance.final_backlog):
            clock.check()
            spare = made + lots[:, t] - due[:, t] if instance.backlog_cost is None else np.inf
            _relieve(instance, lots, t, t + 1, np.clip(spare, 0, lots[:, t]), largest[:, t])
            made += lots[:, t]
    return lots[:, :-1]


def _relieve(
    instance: ClspInstance, lots: Floats, t: int, target: int, movable: Floats, largest: Floats
) -> None:
    """Move at most ``movable`` of each lot of ``t``, those that need no new setup first."""
    moved = np.clip(lots[:, t] - largest, 0, movable)
    left = lots[:, t] - moved
    if instance.capacity is not None and instance.overtime_cost is None:
        pace, setup_time = instance.unit_time, instance.setup_time
        excess = pace @ left + setup_time @ (left > 0) - instance.capacity[t]
        dearness = instance.holding_cost[:, t] / np.where(pace > 0, pace, np.nan)
        for i in np.lexsort((dearness, lots[:, target] + moved == 0)):
            if excess <= tolerances.ROUNDING * instance.capacity[t]:
                break
            amount = min(movable[i] - moved[i], excess / pace[i] if pace[i] else math.inf)
            amount = math.ceil(amount) if instance.integer_lots else amount
            if amount >= left[i] * (1 - tolerances.ROUNDING) > 0:
                amount, excess = left[i], excess - setup_time[i]
            excess -= amount * pace[i]
            moved[i], left[i] = moved[i] + amount, left[i] - amount
    lots[:, t], lots[:, target] = left, lots[:, target] + moved
