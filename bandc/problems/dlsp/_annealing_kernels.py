"""Compiled moves and pricing of the annealing.

A *sequence* has a column per unit, in the order of production: its item, and whether the machine
passes through idleness just before it. ``data`` is the tuple that ``annealing._data`` returns.
"""

import math
from typing import Any

import numpy as np

from separators._compiler.jit import inner, kernel
from separators.arrays import Floats, Ints


@inner
def _lead_in(data: Any, item: int, rests: bool) -> tuple[float, int]:
    """The cost of reaching the first lot, and the periods that it takes."""
    cost, time, _, _, _, initial, idle = data
    if not rests:
        return (0.0, 0) if initial < 0 else (cost[initial, item], time[initial, item])
    if initial < 0:
        return cost[idle, item], time[idle, item]
    return cost[initial, idle] + cost[idle, item], time[initial, idle] + 1 + time[idle, item]


@inner
def _price(data: Any, sequence: Ints, left: Ints, period: Ints) -> tuple[float, int]:
    """Make every unit as late as the sequence allows. Return the cost and the periods lacking.

    Where idleness is a state, units with no rest between them form a block that moves as one.
    """
    cost, time, held, due, first_unit, _, idle = data
    for i in range(len(left)):
        left[i] = first_unit[i + 1]
    total, lacking, last, end = 0.0, 0, sequence.shape[1] - 1, held.shape[1] - 1
    while last >= 0:
        first, offset = last, 0
        while True:
            item = sequence[0, first]
            left[item] -= 1
            end, period[first] = min(end, due[left[item]] + offset), offset
            if first == 0 or idle < 0 or sequence[1, first]:
                break
            first -= 1
            total += cost[sequence[0, first], item]
            offset += 1 + time[sequence[0, first], item]
        if first == 0:
            rests = idle >= 0 and sequence[1, 0] == 1
            price, earliest = _lead_in(data, item, rests)
            total, lacking = total + price, max(earliest + offset - end, 0)
            if idle >= 0 and not rests:
                end = min(end, earliest + offset)
        for k in range(first, last + 1):
            period[k] = end - period[k]
            total += held[sequence[0, k], max(period[k], 0)]
        last = first - 1
        before = sequence[0, last]
        if last >= 0 and idle < 0:
            total += cost[before, item]
            end -= 1 + time[before, item]
        elif last >= 0:
            total += cost[before, idle] + cost[idle, item]
            end -= offset + 2 + time[before, idle] + time[idle, item]
    if idle >= 0 and period[-1] < held.shape[1] - 1:
        total += cost[sequence[0, -1], idle]
    return total, lacking


@inner
def _run_end(items: Ints, k: int, way: int) -> int:
    while 0 <= k + way < len(items) and items[k + way] == items[k]:
        k += way
    return k


@inner
def _move(sequence: Ints, trial: Ints, draw: Floats, rests: bool) -> tuple[int, int]:
    """Change ``trial``, a copy of the sequence, and return the range of the columns touched.

    A unit, a run or the end of one is moved past some of its neighbours, or swapped with the one
    that it reaches; or a rest is put in or taken out.
    """
    items, units = sequence[0], sequence.shape[1]
    a, kind = int(draw[0] * units), int(draw[1] * 64)
    if rests and draw[3] < 0.1:
        trial[1, a] ^= 1
        return a, a + 1
    way = 1 if kind & 1 else -1
    b = min(max(a + way * (1 + int(20 * draw[2] ** 2)), 0), units - 1)
    a = _run_end(items, a, -way) if kind & 2 else a
    near = _run_end(items, a, way) if kind & 4 else a
    b = _run_end(items, b, way) if kind & 8 else b
    span, moved = (b - a) * way + 1, (near - a) * way + 1
    partner = 0 if kind & 48 else (b - _run_end(items, b, -way)) * way + 1 if kind & 4 else 1
    if moved + partner <= span:
        for k in range(span):
            if k < partner:
                source = span - partner + k
            else:
                source = k - partner + moved if k < span - moved else k - span + moved
            trial[0, a + way * k] = items[a + way * source]
            trial[1, a + way * k] = sequence[1, a + way * source]
    low, high = min(a, b), min(max(a, b) + 2, units)
    if rests and draw[3] < 0.6:
        for k in range(low, high):
            trial[1, k] = sequence[1, k]
    return low, high


@kernel
def anneal(
    data: Any,
    sequence: Ints,
    draws: Floats,
    temperature: float,
    penalty: float,
    best: float,
    lots: Ints,
) -> float:
    """Try a move per row of ``draws``, charging ``penalty`` for each period lacking.

    Each plan cheaper than ``best`` is written to ``lots``; the least such price is returned.
    """
    trial, units = sequence.copy(), sequence.shape[1]
    left, period = np.empty(len(data[2]), np.int64), np.empty(units, np.int64)
    current = np.inf
    for k in range(len(draws)):
        low, high = _move(sequence, trial, draws[k], data[6] >= 0) if k else (0, 0)
        price, lacking = _price(data, trial, left, period)
        if not lacking and price < best:
            best = price
            lots[:] = -1
            for unit in range(units):
                lots[period[unit]] = trial[0, unit]
        price += penalty * lacking
        accepted = price <= current or draws[k, 4] < math.exp((current - price) / temperature)
        source, target = (trial, sequence) if accepted else (sequence, trial)
        current = price if accepted else current
        for unit in range(low, high):
            target[0, unit], target[1, unit] = source[0, unit], source[1, unit]
    return best
