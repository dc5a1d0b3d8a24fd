"""Compiled moves and pricing of the annealing."""

import math
from typing import Any, NamedTuple

import numpy as np

from separators._compiler.jit import kernel, leaf
from separators.arrays import Floats, Ints


class Data(NamedTuple):
    """An instance in its normal form."""

    cost: Floats
    time: Ints
    """These two are the changeovers', state x state."""
    held: Floats
    """Item x period: the cost of holding a unit from then to the end."""
    due: Ints
    """Per unit."""
    first_unit: Ints
    initial: int
    """-1 if the machine may start on any item."""
    idle: int
    """The state of idleness; -1 if an idle machine keeps its setup."""


class Sequence(NamedTuple):
    """An entry per unit, in the order of production."""

    item: Ints
    rests: Ints
    """1 if the machine passes through idleness just before the unit."""


CHOICES = ("unit", "kind", "distance", "rest", "chance")
DRAW = np.dtype([(name, np.float64) for name in CHOICES])
"""The uniform random numbers of a move. The last one decides whether it is accepted."""


@leaf
def _lead_in(data: Data, item: int, rests: bool) -> tuple[float, int]:
    """The cost of reaching the first lot, and the periods that it takes."""
    cost, time, initial, idle = data.cost, data.time, data.initial, data.idle
    if not rests:
        return (0.0, 0) if initial < 0 else (cost[initial, item], time[initial, item])
    if initial < 0:
        return cost[idle, item], time[idle, item]
    return cost[initial, idle] + cost[idle, item], time[initial, idle] + 1 + time[idle, item]


@leaf
def _price(data: Data, sequence: Sequence, left: Ints, period: Ints) -> tuple[float, int]:
    """Make every unit as late as the sequence allows. Return the cost and the periods lacking.

    Where idleness is a state, units with no rest between them form a block that moves as one.
    """
    cost, time, held, idle, items = data.cost, data.time, data.held, data.idle, sequence.item
    for i in range(len(left)):
        left[i] = data.first_unit[i + 1]
    total, lacking, last, end = 0.0, 0, len(items) - 1, held.shape[1] - 1
    while last >= 0:
        first, offset = last, 0
        while True:
            item = items[first]
            left[item] -= 1
            end, period[first] = min(end, data.due[left[item]] + offset), offset
            if first == 0 or idle < 0 or sequence.rests[first]:
                break
            first -= 1
            total += cost[items[first], item]
            offset += 1 + time[items[first], item]
        if first == 0:
            rests = idle >= 0 and sequence.rests[0] == 1
            price, earliest = _lead_in(data, item, rests)
            total, lacking = total + price, max(earliest + offset - end, 0)
            if idle >= 0 and not rests:
                end = min(end, earliest + offset)
        for k in range(first, last + 1):
            period[k] = end - period[k]
            total += held[items[k], max(period[k], 0)]
        last = first - 1
        before = items[last]
        if last >= 0 and idle < 0:
            total += cost[before, item]
            end -= 1 + time[before, item]
        elif last >= 0:
            total += cost[before, idle] + cost[idle, item]
            end -= offset + 2 + time[before, idle] + time[idle, item]
    if idle >= 0 and period[-1] < held.shape[1] - 1:
        total += cost[items[-1], idle]
    return total, lacking


@leaf
def _run_end(items: Ints, k: int, way: int) -> int:
    while 0 <= k + way < len(items) and items[k + way] == items[k]:
        k += way
    return k


@leaf
def _move(sequence: Sequence, trial: Sequence, draw: Any, rests: bool) -> tuple[int, int]:
    """Change ``trial``, a copy of the sequence, and return the range of the units touched.

    A unit, a run or the end of one is moved past some of its neighbours, or swapped with the one
    that it reaches; or a rest is put in or taken out.
    """
    items, units = sequence.item, len(sequence.item)
    a, kind = int(draw.unit * units), int(draw.kind * 64)
    if rests and draw.rest < 0.1:
        trial.rests[a] ^= 1
        return a, a + 1
    way = 1 if kind & 1 else -1
    b = min(max(a + way * (1 + int(20 * draw.distance**2)), 0), units - 1)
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
            trial.item[a + way * k] = items[a + way * source]
            trial.rests[a + way * k] = sequence.rests[a + way * source]
    low, high = min(a, b), min(max(a, b) + 2, units)
    if rests and draw.rest < 0.6:
        for k in range(low, high):
            trial.rests[k] = sequence.rests[k]
    return low, high


@kernel
def try_moves(
    data: Data,
    sequence: Sequence,
    draws: Any,
    temperature: float,
    penalty: float,
    best: float,
    lots: Ints,
) -> float:
    """Try a move for each of the ``draws``, charging ``penalty`` for each period lacking.

    Each plan cheaper than ``best`` is written to ``lots``; the least such price is returned.
    """
    trial, units = Sequence(sequence.item.copy(), sequence.rests.copy()), len(sequence.item)
    left, period = np.empty(len(data.held), np.int64), np.empty(units, np.int64)
    current = np.inf
    for k in range(len(draws)):
        low, high = _move(sequence, trial, draws[k], data.idle >= 0) if k else (0, 0)
        price, lacking = _price(data, trial, left, period)
        if not lacking and price < best:
            best = price
            lots[:] = -1
            for unit in range(units):
                lots[period[unit]] = trial.item[unit]
        price += penalty * lacking
        accepted = price <= current or draws[k].chance < math.exp((current - price) / temperature)
        source, target = (trial, sequence) if accepted else (sequence, trial)
        current = price if accepted else current
        for unit in range(low, high):
            target.item[unit], target.rests[unit] = source.item[unit], source.rests[unit]
    return best
