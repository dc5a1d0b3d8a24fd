"""The compiled dynamic program of one item's runs, where each period has a price.

A *run* holds the machine from the item's changeover to its last unit before another item's.
"""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import kernel, leaf
from separators.arrays import Floats, Ints

_OFF, _ON = 0, 1
_WAIT, _END, _HOLD, _MAKE, _CHANGE = range(5)
"""The last step to a state."""


class Item(NamedTuple):
    """Arrays are per period."""

    units_before: Ints
    """The units due before each period, and last of all the total."""
    holding_cost: Floats
    changeover_cost: float
    changeover_time: int
    may_start: bool
    """Whether a run can be on from the beginning, without a changeover."""
    may_rest: bool
    """Whether a run survives idleness. If not, only a surplus prolongs it beyond its units."""


@kernel
def cheapest_runs(item: Item, prices: Floats, use: Floats) -> float:
    """Return the least cost. Add 1 to ``use`` for each period that its runs hold.

    A state is the start of a period, the units made before it, and whether a run is on.
    """
    periods, units = len(item.holding_cost), item.units_before[-1]
    cost = np.full((periods + 1, units + 1, 2), np.inf)
    step = np.zeros(cost.shape, np.int64)
    cost[0, 0, _OFF], cost[0, 0, _ON] = 0.0, 0.0 if item.may_start else np.inf
    for t in range(periods + 1):
        for made in range(item.units_before[t], min(t, units) + 1):
            _advance(item, prices, cost, step, t, made)
    t, made, state = periods, units, _OFF
    while t > 0 and cost[periods, units, _OFF] < np.inf:
        last = step[t, made, state]
        length = item.changeover_time if last == _CHANGE else int(last != _END)
        for period in range(t - length, t if last != _WAIT else 0):
            use[period] += 1.0
        t, made = t - length, made - int(last == _MAKE)
        state = _ON if last in (_END, _HOLD, _MAKE) else _OFF
    return cost[periods, units, _OFF]


@leaf
def _advance(item: Item, prices: Floats, cost: Floats, step: Ints, t: int, made: int) -> None:
    """Take every step from the two states of a period and a number of units."""
    periods = len(item.holding_cost)
    _reach(cost, step, t, made, _OFF, cost[t, made, _ON], _END)
    off, ready = cost[t, made, _OFF], t + item.changeover_time
    if ready < periods and made >= item.units_before[ready]:
        total = off + item.changeover_cost
        for period in range(t, ready):
            total += prices[period] + _holding(item, period, made)
        _reach(cost, step, ready, made, _ON, total, _CHANGE)
    if t == periods:
        return
    on = cost[t, made, _ON] + prices[t]
    if made >= item.units_before[t + 1]:
        _reach(cost, step, t + 1, made, _OFF, off + _holding(item, t, made), _WAIT)
        if item.may_rest or made == item.units_before[-1]:
            _reach(cost, step, t + 1, made, _ON, on + _holding(item, t, made), _HOLD)
    if made < item.units_before[-1]:
        _reach(cost, step, t + 1, made + 1, _ON, on + _holding(item, t, made + 1), _MAKE)


@leaf
def _holding(item: Item, t: int, made: int) -> float:
    return item.holding_cost[t] * (made - item.units_before[t + 1])


@leaf
def _reach(cost: Floats, step: Ints, t: int, made: int, state: int, total: float, how: int) -> None:
    if total < cost[t, made, state]:
        cost[t, made, state], step[t, made, state] = total, how
