"""Each item's cheapest schedule on a machine of its own, at prices for states and for time.

The work that an item has done is counted in whole steps, rounded down. Every rounding is in the
item's favour, so the costs are lower bounds for any data.
"""

from typing import NamedTuple

import numpy as np

from bandc.problems.plsp.machine import Machine
from separators._compiler.jit import kernel, leaf
from separators.arrays import Floats, Ints

OFF, ON = 0, 1
"""Whether the machine is set up for the item."""


class Rows(NamedTuple):
    """A number for each of a bucket's two rows: one state at its end, and its capacity."""

    state: Floats
    time: Floats


class Tables(NamedTuple):
    least: Floats
    """Item x border x (off, on) x steps done: the least priced cost of the buckets before."""
    step: Floats
    """Per item, in machine time."""


@kernel
def cheapest_schedules(machine: Machine, prices: Rows, tables: Tables, use: Rows) -> float:
    """Fill the tables and the rows' ``use``, and return the cost of all items."""
    queue, total = np.empty(tables.least.shape[3], np.int64), 0.0
    for i in range(len(tables.step)):
        least, step = tables.least[i], tables.step[i]
        _fill(machine, prices, i, least, step, queue)
        done = int(machine.due[i, -1] / step)
        state = ON if least[-1, ON, done] < least[-1, OFF, done] else OFF
        total += least[-1, state, done]
        if total < np.inf:
            _trace_back(machine, prices, i, least, step, state, done, use)
    return total


@leaf
def _move(
    machine: Machine, prices: Rows, i: int, b: int, before: int, after: int
) -> tuple[float, float, float]:
    """Return the time for work, the time taken anyway, and the cost besides that of the work.

    An item that keeps the machine takes the whole bucket. The time for work is negative if the
    move is not possible.
    """
    capacity, allowed = machine.capacity[b], machine.allowed[b]
    setup_cost, room, taken = 0.0, -1.0, 0.0
    if before == after == OFF:
        room = 0.0
    elif before == after:
        room, taken = capacity if allowed[i, i] else room, capacity
    elif after == ON:
        setup_cost, taken = machine.setup_cost[i, b], min(machine.setup_time[i], capacity)
    for other in range(len(allowed) if before != after else 0):
        source, target = (other, i) if after == ON else (i, other)
        if other != i and allowed[source, target]:
            room = max(room, capacity - machine.setup_time[target])
    return room, taken, setup_cost + prices.time[b] * taken + prices.state[b] * after


@leaf
def _most_steps(room: float, step: float, limit: int) -> int:
    return int(min(room / step + 1, limit)) if room > 0 else 0


@leaf
def _fill(machine: Machine, prices: Rows, i: int, least: Floats, step: float, queue: Ints) -> None:
    levels = least.shape[2]
    for border in range(len(least)):
        for q in range(levels):
            least[border, OFF, q] = least[border, ON, q] = np.inf
    least[0, ON if machine.first == i else OFF, 0] = 0.0
    for b in range(len(machine.capacity)):
        due = machine.due[i, b + 1]
        for after in (OFF, ON):
            target = least[b + 1, after]
            for before in (OFF, ON):
                room, _, cost = _move(machine, prices, i, b, before, after)
                slope = 0.0 if before == after else prices.time[b] * step
                if room >= 0:
                    most = _most_steps(room, step, levels)
                    _advance(least[b, before], target, int(due / step), most, cost, slope, queue)
            for q in range(int(due / step), levels):
                target[q] += machine.holding[i, b] * max(q * step - due - machine.dust, 0.0)


@leaf
def _advance(
    source: Floats, target: Floats, lowest: int, most: int, cost: float, slope: float, queue: Ints
) -> None:
    """Reach each level by at most ``most`` steps. The first may be next to no work, and is free.

    The queue holds the levels below that could yet be the best to come from, the best first.
    """
    head = tail = 0
    for q in range(max(lowest - most, 0), len(target)):
        best = source[q]
        if head < tail and queue[head] < q - most:
            head += 1
        if head < tail:
            best = min(best, source[queue[head]] + slope * (q - queue[head] - 1))
        if q >= lowest:
            target[q] = min(target[q], best + cost)
        while head < tail and source[queue[tail - 1]] + slope * (q - queue[tail - 1]) >= source[q]:
            tail -= 1
        queue[tail] = q
        tail += 1


@leaf
def _trace_back(
    machine: Machine,
    prices: Rows,
    i: int,
    least: Floats,
    step: float,
    after: int,
    done: int,
    use: Rows,
) -> None:
    for b in range(len(machine.capacity) - 1, -1, -1):
        best, chosen, steps, time = np.inf, 0, 0, 0.0
        for before in (OFF, ON):
            room, taken, cost = _move(machine, prices, i, b, before, after)
            for count in range(_most_steps(room, step, done) + 1 if room >= 0 else 0):
                work = 0.0 if before == after else step * max(count - 1, 0)
                value = least[b, before, done - count] + cost + prices.time[b] * work
                if value < best:
                    best, chosen, steps, time = value, before, count, taken + work
        use.state[b] += after
        use.time[b] += time
        after, done = chosen, done - steps
