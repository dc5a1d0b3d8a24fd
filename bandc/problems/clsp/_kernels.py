"""Compiled annealing over the lots of ``clsp``.

Arrays are item x period, with one period more where backlog may remain: what is put there is never
made, and is free. A price of infinity forbids backlog or overtime; time beyond a hard capacity and
units beyond the largest lot count as *missing* time.
"""

import math

import numpy as np
from numpy.random import randint

from separators.arrays import Floats
from separators.jit import inner, kernel
from separators.tolerances import ROUNDING

Data = tuple[Floats, Floats, Floats, Floats, Floats, Floats, Floats, Floats, Floats]
"""Setup, unit, holding and backlog cost and the largest lot; unit and setup time per item; capacity
and overtime cost per period."""
State = tuple[Floats, Floats, Floats, Floats]
"""Lots, net stock and load; then the cost and the missing time."""


@inner
def _add(data: Data, state: State, i: int, t: int, amount: float) -> None:
    setup_cost, unit_cost, _, _, largest, pace, setup_time, capacity, overtime_cost = data
    lots, _, load, totals = state
    old, before = lots[i, t], max(load[t] - capacity[t], 0.0)
    lots[i, t] = old + amount if old + amount > ROUNDING * abs(amount) else 0.0
    setups = int(lots[i, t] > 0) - int(old > 0)
    load[t] += pace[i] * amount + setup_time[i] * setups
    totals[0] += unit_cost[i, t] * amount + setup_cost[i, t] * setups
    beyond = max(load[t] - capacity[t], 0.0) - before
    if overtime_cost[t] < np.inf:
        totals[0] += overtime_cost[t] * beyond
    else:
        totals[1] += beyond
    beyond = max(lots[i, t], largest[i, t]) - max(old, largest[i, t])
    totals[1] += beyond * (pace[i] if pace[i] > 0 else 1.0)


@inner
def _shift(data: Data, state: State, i: int, source: int, target: int, amount: float) -> None:
    _add(data, state, i, source, -amount)
    _add(data, state, i, target, amount)
    stock, holding, late = state[1], data[2], data[3]
    for t in range(min(source, target), max(source, target)):
        old = stock[i, t]
        stock[i, t] = new = old + (amount if target < source else -amount)
        state[3][0] += holding[i, t] * (max(new, 0.0) - max(old, 0.0))
        if late[i, t] < np.inf:
            state[3][0] += late[i, t] * (min(old, 0.0) - min(new, 0.0))


@inner
def _target(lots: Floats, i: int, source: int) -> int:
    """A period near the source, or that of the item's next or previous lot."""
    kind = randint(8)
    step = 1 if kind % 2 else -1
    target = source + step * (1 + randint(4) if kind < 2 else 1)
    while kind >= 4 and 0 < target < lots.shape[1] - 1 and lots[i, target] == 0:
        target += step
    return min(max(target, 0), lots.shape[1] - 1)


@inner
def _amount(
    data: Data, state: State, i: int, source: int, target: int, kind: int, whole: bool
) -> float:
    """All that can move; or up to the target's free time, the source's overload, or zero stock."""
    _, _, _, late, largest, pace, setup_time, capacity, _ = data
    lots, stock, load, _ = state
    amount = min(lots[i, source], largest[i, target] - lots[i, target])
    for t in range(min(source, target), max(source, target)):
        if source < target and (late[i, t] == np.inf or (kind == 3 and stock[i, t] > 0)):
            amount = min(amount, stock[i, t])
        elif source > target and kind == 3 and stock[i, t] < 0:
            amount = min(amount, -stock[i, t])
    if kind == 1 and pace[i] > 0:
        free = capacity[target] - load[target] - (setup_time[i] if lots[i, target] == 0 else 0.0)
        amount = min(amount, free / pace[i])
    elif kind == 2 and pace[i] > 0 and load[source] > capacity[source]:
        excess = (load[source] - capacity[source]) / pace[i]
        amount = min(amount, np.ceil(excess) if whole else excess)
    if amount >= lots[i, source] * (1 - ROUNDING):
        return lots[i, source]
    if amount <= 1e3 * ROUNDING * lots[i, source]:
        return 0.0
    return np.floor(amount) if whole else amount


@kernel
def anneal(
    data: Data,
    state: State,
    best: Floats,
    record: float,
    whole: bool,
    heat: tuple[float, float, float],
    moves: int,
    seed: int,
) -> tuple[float, bool]:
    """Try moves at one temperature. Return the record, and whether the walk ends feasible.

    A move shifts a quantity, then up to two more out of a period that this overloads. ``best``
    receives the lots of feasible solutions whose cost, counted from the start, is a record.
    """
    np.random.seed(seed)
    temperature, penalty, noise = heat
    lots, _, load, totals = state
    items, periods = lots.shape
    done, amounts = np.zeros((3, 3), np.int64), np.zeros(3)
    pause, resume = lots.size // 64, 0  # Copying every record would dominate a large instance.
    for move in range(moves):
        cost, missing, count = totals[0], totals[1], 0
        source, kind = randint(periods), max(randint(6) - 2, 0)
        for _ in range(1 + randint(3)):
            i = randint(items)
            for _ in range(items):
                i = i if lots[i, source] > 0 else (i + 1) % items
            target = done[0, 1] if count and randint(2) else _target(lots, i, source)
            amount = _amount(data, state, i, source, target, kind, whole)
            if amount <= 0 or target == source:
                break
            _shift(data, state, i, source, target, amount)
            done[count, 0], done[count, 1], done[count, 2] = i, source, target
            amounts[count], count = amount, count + 1
            if load[target] > data[7][target]:
                source, kind = target, 2 * randint(2)
            else:
                kind = randint(2)
                source = _target(lots, i, source)
        change = totals[0] - cost + penalty * (totals[1] - missing)
        if change > -temperature * math.log(1.0 - np.random.random()):
            for k in range(count - 1, -1, -1):
                _shift(data, state, done[k, 0], done[k, 2], done[k, 1], amounts[k])
            totals[0], totals[1] = cost, missing
        better = totals[1] <= noise and totals[0] < record - ROUNDING * temperature
        if better and (move >= resume or move == moves - 1):
            record, resume = totals[0], move + pause
            for i in range(items):
                for t in range(periods):
                    best[i, t] = lots[i, t]
    return record, totals[1] <= noise
