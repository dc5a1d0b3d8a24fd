"""Compiled annealing over the lots of ``clsp``.

Arrays are item x period, with one period more where backlog may remain: what is put there is never
made, and is free. A price of infinity forbids backlog or overtime; time beyond a hard capacity and
units beyond the largest lot count as *missing* time. A lot below its least size is *padded*: it
takes the time of that size, and the difference is priced as a surplus that stays to the end.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import randint

from bandc.modelling.annealing import Batch
from separators._compiler.jit import kernel, leaf
from separators.arrays import Floats
from separators.tolerances import ROUNDING

_NOISE = 1e3 * ROUNDING
"""No share of a lot smaller than this is moved."""
_ALL, _FREE_TIME, _OVERLOAD, _EVEN = range(4)
"""How much a move shifts: all that it can, what fits the target's free time, what overloads the
source, or as much as empties the stock in between or fills a padded target."""
_CHAIN = 3
"""The most shifts in one move."""
_CELLS_PER_PAUSE = 64
"""Copying every record would dominate a large instance: one move passes for so many cells."""


class Data(NamedTuple):
    """An instance. Times are per item, and the capacity and its overtime per period."""

    setup_cost: Floats
    unit_cost: Floats
    holding_cost: Floats
    backlog_cost: Floats
    surplus_cost: Floats
    least: Floats
    largest: Floats
    unit_time: Floats
    setup_time: Floats
    capacity: Floats
    overtime_cost: Floats
    whole: bool
    """Whether lots are whole numbers."""
    noise: float
    """So much missing time is rounding error."""


class State(NamedTuple):
    """Where the walk stands."""

    lots: Floats
    stock: Floats
    load: Floats
    totals: Any
    """A scalar of ``TOTALS``."""


TOTALS = np.dtype((np.record, [("cost", np.float64), ("missing", np.float64)]))
_SHIFT = np.dtype(
    [("item", np.int64), ("source", np.int64), ("target", np.int64), ("amount", np.float64)]
)


@leaf
def _padding(lot: float, least: float) -> float:
    return least - lot if 0 < lot < least else 0.0


@leaf
def _add(data: Data, state: State, i: int, t: int, amount: float) -> None:
    pace, capacity, largest = data.unit_time, data.capacity, data.largest
    lots, load, totals = state.lots, state.load, state.totals
    old, before = lots[i, t], max(load[t] - capacity[t], 0.0)
    lots[i, t] = old + amount if old + amount > ROUNDING * abs(amount) else 0.0
    setups = int(lots[i, t] > 0) - int(old > 0)
    load[t] += pace[i] * amount + data.setup_time[i] * setups
    totals.cost += data.unit_cost[i, t] * amount + data.setup_cost[i, t] * setups
    if data.least[i, t] > 0:
        padded = _padding(lots[i, t], data.least[i, t]) - _padding(old, data.least[i, t])
        load[t] += pace[i] * padded
        totals.cost += data.surplus_cost[i, t] * padded
    beyond = max(load[t] - capacity[t], 0.0) - before
    if data.overtime_cost[t] < np.inf:
        totals.cost += data.overtime_cost[t] * beyond
    else:
        totals.missing += beyond
    beyond = max(lots[i, t], largest[i, t]) - max(old, largest[i, t])
    totals.missing += beyond * (pace[i] if pace[i] > 0 else 1.0)


@leaf
def _shift(data: Data, state: State, i: int, source: int, target: int, amount: float) -> None:
    _add(data, state, i, source, -amount)
    _add(data, state, i, target, amount)
    stock, holding, late = state.stock, data.holding_cost, data.backlog_cost
    for t in range(min(source, target), max(source, target)):
        old = stock[i, t]
        stock[i, t] = new = old + (amount if target < source else -amount)
        state.totals.cost += holding[i, t] * (max(new, 0.0) - max(old, 0.0))
        if late[i, t] < np.inf:
            state.totals.cost += late[i, t] * (min(old, 0.0) - min(new, 0.0))


@leaf
def _target(lots: Floats, i: int, source: int) -> int:
    """A period near the source, or that of the item's next or previous lot."""
    kind = randint(8)
    step = 1 if kind % 2 else -1
    target = source + step * (1 + randint(4) if kind < 2 else 1)
    while kind >= 4 and 0 < target < lots.shape[1] - 1 and lots[i, target] == 0:
        target += step
    return min(max(target, 0), lots.shape[1] - 1)


@leaf
def _amount(data: Data, state: State, i: int, source: int, target: int, kind: int) -> float:
    """How much a move of some kind shifts."""
    late, least, largest = data.backlog_cost, data.least, data.largest
    pace, setup_time, capacity = data.unit_time, data.setup_time, data.capacity
    lots, stock, load = state.lots, state.stock, state.load
    amount = min(lots[i, source], largest[i, target] - lots[i, target])
    for t in range(min(source, target), max(source, target)):
        if source < target and (late[i, t] == np.inf or (kind == _EVEN and stock[i, t] > 0)):
            amount = min(amount, stock[i, t])
        elif source > target and kind == _EVEN and stock[i, t] < 0:
            amount = min(amount, -stock[i, t])
    if kind == _FREE_TIME and pace[i] > 0:
        free = capacity[target] - load[target] - (setup_time[i] if lots[i, target] == 0 else 0.0)
        amount = min(amount, free / pace[i])
    elif kind == _OVERLOAD and pace[i] > 0 and load[source] > capacity[source]:
        excess = (load[source] - capacity[source]) / pace[i]
        amount = min(amount, np.ceil(excess) if data.whole else excess)
    elif kind == _EVEN and lots[i, target] < least[i, target]:
        amount = min(amount, least[i, target] - lots[i, target])
    if amount >= lots[i, source] * (1 - ROUNDING):
        return lots[i, source]
    if kind != _ALL or least[i, source] < lots[i, source]:
        amount = min(amount, lots[i, source] - least[i, source])
    if amount <= _NOISE * lots[i, source]:
        return 0.0
    return np.floor(amount) if data.whole else amount


@kernel
def try_moves(data: Data, state: State, best: Floats, step: Batch) -> tuple[float, bool]:
    """Try moves at one temperature. Return the record, and whether the walk ends feasible.

    A move shifts a quantity, then up to two more out of a period that this overloads. ``best``
    receives the lots of feasible solutions whose cost, counted from the start, is a record.
    """
    np.random.seed(step.seed)
    temperature, record = step.temperature, step.record
    lots, load, totals = state.lots, state.load, state.totals
    items, periods = lots.shape
    done = np.empty(_CHAIN, _SHIFT)
    pause, resume = lots.size // _CELLS_PER_PAUSE, 0
    for move in range(step.moves):
        cost, missing, count = totals.cost, totals.missing, 0
        source, kind = randint(periods), max(randint(6) - 2, _ALL)  # Half the moves are of _ALL.
        for _ in range(1 + randint(_CHAIN)):
            i = randint(items)
            for _ in range(items):
                i = i if lots[i, source] > 0 else (i + 1) % items
            target = done[0].source if count and randint(2) else _target(lots, i, source)
            amount = _amount(data, state, i, source, target, kind)
            if amount <= 0 or target == source:
                break
            _shift(data, state, i, source, target, amount)
            shift, count = done[count], count + 1
            shift.item, shift.source, shift.target, shift.amount = i, source, target, amount
            if load[target] > data.capacity[target]:
                source, kind = target, _OVERLOAD if randint(2) else _ALL
            else:
                kind = _FREE_TIME if randint(2) else _ALL
                source = _target(lots, i, source)
        change = totals.cost - cost + step.penalty * (totals.missing - missing)
        if change > -temperature * math.log(1.0 - np.random.random()):
            for k in range(count - 1, -1, -1):
                _shift(data, state, done[k].item, done[k].target, done[k].source, done[k].amount)
            totals.cost, totals.missing = cost, missing
        better = totals.missing <= data.noise and totals.cost < record - ROUNDING * temperature
        if better and (move >= resume or move == step.moves - 1):
            record, resume = totals.cost, move + pause
            for i in range(items):
                for t in range(periods):
                    best[i, t] = lots[i, t]
    return record, totals.missing <= data.noise
