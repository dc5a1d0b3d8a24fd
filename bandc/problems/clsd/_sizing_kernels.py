"""Compiled lot sizes for given setups: greedy, and so not always the cheapest.

An item is counted in the time that it takes on its fastest machine. ``ready`` is machine x period x
item; with several machines it has a last layer more, which is 0, 1 or ``SEVERAL`` for the number of
machines that can make the item. What does not fit counts as *missing* time. No changeover crosses
into the next period here.
"""

from typing import Any, NamedTuple

import numpy as np

from separators._compiler.jit import leaf
from separators.arrays import Floats
from separators.tolerances import ROUNDING

SEVERAL = 2
_NONE = -1
_SPARING = 200
"""The later periods whose lots give way to a raised one. All would take the horizon's square."""


class Data(NamedTuple):
    """An instance. Arrays are period x item, after the machine where they differ by it."""

    demand: Floats
    held: Floats
    """The cost of holding a unit from the first period until each period, and past the last."""
    owed: Floats
    """The same for owing a unit; 0 without backlog."""
    least: Floats
    most: Floats
    pace: Floats
    """Machine x item: time per unit, which is 1 on the fastest."""
    capacity: Floats
    cost: Floats
    time: Floats
    dust: Floats
    """Per item: the shortage that is rounding error."""
    backlog: bool
    final_backlog: bool
    ruled: bool
    """Whether there is backlog, or a limit on lots besides the capacity."""


class Sizes(NamedTuple):
    """The lots, and room for the work on them."""

    lots: Floats
    idle: Floats
    """Machine x period."""
    due: Floats
    """The demand, by the period in which or before which it is to be made."""
    pending: Floats
    """Per item: what is still to be made, in an earlier period."""


@leaf
def size_lots(data: Data, ready: Any, spent: Floats, sizes: Sizes) -> tuple[float, float]:
    """Make everything as late as it fits. Return the cost of stock and the missing time.

    ``spent`` is the time of the changeovers, machine x period.
    """
    for i in range(len(sizes.pending)):
        sizes.pending[i] = 0.0
    if len(data.capacity) == 1 and not data.ruled:
        return _size_plainly(data, ready[0], spent[0], sizes.lots[0], sizes.pending)
    due, missing = data.demand, 0.0
    if data.backlog:
        due = sizes.due
        _postpone_demand(data, ready[-1], due)
    for t in range(len(due) - 1, -1, -1):
        for m in range(len(data.capacity)):
            sizes.idle[m, t] = data.capacity[m, t] - spent[m, t]
        _fill_period(data, ready, sizes, due[t], t)
        for m in range(len(data.capacity)):
            missing += _relieve(data, ready[-1], sizes, m, t)
    if data.backlog:
        _catch_up(data, ready, sizes)
    cost, short = _price(data, sizes)
    return cost, missing + short


@leaf
def _size_plainly(
    data: Data, ready: Any, spent: Floats, lots: Floats, pending: Floats
) -> tuple[float, float]:
    """The same for one machine and no further rule, in one pass and several times faster."""
    periods, items = data.demand.shape
    holding, missing, held, capacity = 0.0, 0.0, data.held, data.capacity[0]
    for t in range(periods - 1, -1, -1):
        excess = spent[t] - capacity[t]
        for i in range(items):
            due = pending[i] + data.demand[t, i]
            lots[t, i] = lot = due if ready[t, i] else 0.0
            pending[i] = due - lot
            excess += lot
            holding += (data.demand[t, i] - lot) * held[t, i]
        while excess > ROUNDING * capacity[t]:
            item, least = _NONE, np.inf
            for i in range(items):
                if lots[t, i] > 0:
                    price = _price_of_earlier(held, ready, i, t)
                    if price < least:
                        item, least = i, price
            if item == _NONE:
                missing += excess
                break
            moved = min(excess, lots[t, item])
            lots[t, item] -= moved
            pending[item] += moved
            excess -= moved
            holding += moved * held[t, item]
    return holding, missing


@leaf
def _price_of_earlier(held: Floats, ready: Any, i: int, t: int) -> float:
    """The cost of making a unit at the item's setup before ``t``; infinite without one."""
    earlier = _setup_before(ready, i, t)
    return held[t, i] - held[earlier, i] if earlier != _NONE else np.inf


@leaf
def _setup_before(ready: Any, i: int, t: int) -> int:
    earlier = t - 1
    while earlier != _NONE and not ready[earlier, i]:
        earlier -= 1
    return earlier


@leaf
def _postpone_demand(data: Data, ready: Any, due: Floats) -> None:
    """Move each demand to the item's next setup, or drop it, if to owe is cheaper."""
    periods, items = due.shape
    for i in range(items):
        following, earlier = periods if data.final_backlog else _NONE, periods
        for t in range(periods - 1, -1, -1):
            due[t, i] = data.demand[t, i]
            if ready[t, i]:
                following = t
            elif following != _NONE:
                late = data.owed[following, i] - data.owed[t, i]
                earlier = earlier if earlier < t else _setup_before(ready, i, t)
                if earlier == _NONE or late < data.held[t, i] - data.held[earlier, i]:
                    if following < periods:
                        due[following, i] += due[t, i]
                    due[t, i] = 0.0


@leaf
def _fill_period(data: Data, ready: Any, sizes: Sizes, due: Floats, t: int) -> None:
    """Make all that is pending, first the items that have no choice of machine."""
    machines, items = data.pace.shape
    for i in range(items):
        sizes.pending[i] += due[i]
    for m in range(machines):
        for i in range(items):
            sizes.lots[m, t, i] = 0.0
            if ready[m, t, i] and ready[-1, t, i] != SEVERAL:
                _make(data, sizes, m, t, i, np.inf)
                _pad(data, sizes, m, t, i)
    for i in range(items):
        if ready[-1, t, i] == SEVERAL:
            _share_out(data, ready, sizes, t, i)


@leaf
def _share_out(data: Data, ready: Any, sizes: Sizes, t: int, i: int) -> None:
    """Fill the idle time of the item's machines, the roomiest first; then overload them."""
    machines, roomiest, room = len(data.pace), 0, -np.inf
    for m in range(machines):
        if ready[m, t, i] and sizes.idle[m, t] / data.pace[m, i] > room:
            roomiest, room = m, sizes.idle[m, t] / data.pace[m, i]
    for turn in range(2 * machines):
        m = (roomiest + turn) % machines
        if ready[m, t, i]:
            fitting = max(sizes.idle[m, t], 0.0) / data.pace[m, i]
            _make(data, sizes, m, t, i, fitting if turn < machines else np.inf)
    for m in range(machines):
        _pad(data, sizes, m, t, i)


@leaf
def _make(data: Data, sizes: Sizes, m: int, t: int, i: int, limit: float) -> None:
    amount = min(sizes.pending[i], limit, data.most[m, t, i] - sizes.lots[m, t, i])
    sizes.lots[m, t, i] += amount
    sizes.pending[i] -= amount
    sizes.idle[m, t] -= amount * data.pace[m, i]


@leaf
def _pad(data: Data, sizes: Sizes, m: int, t: int, i: int) -> None:
    """Raise a lot to its least size, and take as much off the later lots as they can spare."""
    lots, extra = sizes.lots, data.least[t, i] - sizes.lots[m, t, i]
    if extra <= 0 or lots[m, t, i] == 0:
        return
    lots[m, t, i] = data.least[t, i]
    sizes.idle[m, t] -= extra * data.pace[m, i]
    for later in range(t + 1, min(t + 1 + _SPARING, lots.shape[1])):
        for k in range(len(lots)):
            lot = lots[k, later, i]
            taken = lot if lot <= extra else min(extra, lot - data.least[later, i])
            lots[k, later, i] -= taken
            sizes.idle[k, later] += taken * data.pace[k, i]
            extra -= taken
        if extra <= 0:
            return


@leaf
def _relieve(data: Data, anywhere: Any, sizes: Sizes, m: int, t: int) -> float:
    """Leave what overloads a machine to earlier lots, the cheapest first. Return what stays."""
    lots = sizes.lots[m, t]
    while -sizes.idle[m, t] > ROUNDING * data.capacity[m, t]:
        item, rank, least = _NONE, 0, np.inf
        for i in range(len(lots)):
            if lots[i] <= 0:
                continue
            price = _price_of_earlier(data.held, anywhere, i, t)
            # It is a last resort to give up a lot of the least size, or to make one late.
            resort = int(lots[i] <= data.least[t, i]) + int(price == np.inf)
            if price == np.inf and data.backlog:
                price = data.owed[t + 1, i] - data.owed[t, i]
            price /= data.pace[m, i]
            if price < np.inf and (item == _NONE or (resort, price) < (rank, least)):
                item, rank, least = i, resort, price
        if item == _NONE:
            return -sizes.idle[m, t]
        floor = data.least[t, item] if lots[item] > data.least[t, item] else 0.0
        fitting = lots[item] + sizes.idle[m, t] / data.pace[m, item]
        kept = fitting if fitting >= data.least[t, item] else floor
        moved, lots[item] = lots[item] - kept, kept
        sizes.pending[item] += moved
        sizes.idle[m, t] = 0.0 if kept == fitting else sizes.idle[m, t] + moved * data.pace[m, item]
    return 0.0


@leaf
def _catch_up(data: Data, ready: Any, sizes: Sizes) -> None:
    """Make what is still pending late, in the first idle time at one of its setups."""
    machines, periods, items = sizes.lots.shape
    for i in range(items):
        for t in range(periods if sizes.pending[i] > 0 else 0):
            for m in range(machines):
                fitting = min(sizes.idle[m, t] / data.pace[m, i], sizes.pending[i])
                large_enough = sizes.lots[m, t, i] + fitting >= data.least[t, i]
                if ready[m, t, i] and fitting > 0 and large_enough:
                    _make(data, sizes, m, t, i, fitting)


@leaf
def _price(data: Data, sizes: Sizes) -> tuple[float, float]:
    """The cost of stock and backlog, and what is never made but must be."""
    machines, periods, items = sizes.lots.shape
    cost, short, level = 0.0, 0.0, sizes.pending
    for i in range(items):
        if level[i] > data.dust[i] and not data.final_backlog:
            short += level[i]
        level[i] = 0.0
    for t in range(periods):
        for m in range(machines):
            for i in range(items):
                level[i] += sizes.lots[m, t, i]
        for i in range(items):
            level[i] -= data.demand[t, i]
            cost += max(level[i], 0.0) * (data.held[t + 1, i] - data.held[t, i])
            cost -= min(level[i], 0.0) * (data.owed[t + 1, i] - data.owed[t, i])
    return cost, short
