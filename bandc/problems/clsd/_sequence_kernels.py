"""Compiled changes to the machines' sequences: the moves of the annealer.

A machine has a *row* per period: the number of changeovers, the carried item, and their targets.
Item number ``items`` is a free start or end, with which every changeover is free. ``cost`` is what
one machine's changeovers weigh, and ``ready`` marks the items that it can make, period x item.
"""

from typing import Any

import numpy as np

from separators._compiler.jit import leaf
from separators.arrays import Floats, Ints

COUNT, CARRIED, FIRST = 0, 1, 2
NO_MOVE = (-1, -1)

# One uniform draw picks the kind of a move: each takes those from the limit before it to its own.
_CARRY_AND_POSTPONE, _CARRY_AND_KEEP = 0.2, 0.7
_HAND_OVER_SHIFTED, _HAND_OVER = 0.2, 0.5
_LONG_RUNS = 0.3
"""The share of the moves between two machines that may span the whole horizon."""
_NOISE = 1e-9
"""An exchange must gain this share of the arc that it drops."""


@leaf
def below(count: int) -> int:
    """A random number from 0 to ``count - 1``."""
    return int(np.random.random() * count)


@leaf
def survey(cost: Floats, time: Floats, row: Ints, ready: Any) -> tuple[float, float]:
    """Mark the items that a period can make, and return its changeovers' cost and time."""
    for i in range(len(ready)):
        ready[i] = 0
    previous, money, duration = row[CARRIED], 0.0, 0.0
    ready[previous] = 1
    for k in range(FIRST, FIRST + row[COUNT]):
        money += cost[previous, row[k]]
        duration += time[previous, row[k]]
        previous, ready[row[k]] = row[k], 1
    return money, duration


@leaf
def carry_forward(rows: Ints, first: int, last: int) -> int:
    """Carry the setups forward after a move. Return the last period that changed."""
    t = first
    while True:
        row = rows[t]
        if row[COUNT] == 1 or _final(row) != row[CARRIED] or t + 1 == len(rows):
            _remove(row, row[CARRIED])
        if t + 1 == len(rows) or (t >= last and rows[t + 1, CARRIED] == _final(row)):
            return t
        t += 1
        rows[t, CARRIED] = _final(row)


@leaf
def repair(cost: Floats, cheapest: Floats, row: Ints, open_end: bool) -> None:
    """Exchange segments so as to drop the worst changeover, for as long as that gains.

    Without this, a sequence that has just lost or won an item costs far more than it need, and
    hardly any such move would be taken. The last item stays last unless ``open_end``.
    """
    path, arcs = row[CARRIED:], row[COUNT] + open_end
    path[row[COUNT] + 1] = len(cost) - 1
    for _ in range(arcs if arcs >= 3 else 0):
        worst, waste = 0, 0.0
        for k in range(arcs):
            excess = cost[path[k], path[k + 1]] - cheapest[path[k + 1]]
            if excess > waste:
                worst, waste = k, excess
        second, third = _best_exchange(cost, path, arcs, worst)
        if second < 0:
            return
        _exchange(path, worst, second, third)


@leaf
def reorder(cost: Floats, row: Ints, open_end: bool, allowed: float) -> bool:
    """Exchange the segments between two random breaks and the best third, if that is allowed."""
    path, arcs = row[CARRIED:], row[COUNT] + open_end
    if arcs < 3:
        return False
    path[row[COUNT] + 1] = len(cost) - 1
    one, step = below(arcs), 1 + below(arcs - 2)
    second = _wrapped(one + step, arcs)
    dearer = cost[path[one], path[second + 1]] - cost[path[one], path[one + 1]]
    if dearer > allowed:
        return False
    third, rest = _best_third(cost, path, arcs, one, step)
    if dearer + rest > allowed:
        return False
    _exchange(path, one, second, third)
    return True


@leaf
def carry_another(cost: Floats, rows: Ints, t: int, any_item: bool) -> tuple[int, int]:
    """End a period on another item; the next may then make the old one after all.

    Unless it is ``any_item``, one of the two periods changes to it already.
    """
    following, kind = min(t + 1, len(rows) - 1), np.random.random()
    source = rows[following if below(2) else t]
    old, any_item = _final(rows[t]), any_item or source[COUNT] == 0
    item = below(len(cost) - 1) if any_item else source[FIRST + below(source[COUNT])]
    _insert(cost, rows[t], item, True, True)
    if following > t:
        rows[following, CARRIED] = item
        _remove(rows[following], item)
        if old < len(cost) - 1 and old != item and kind < _CARRY_AND_KEEP:
            _insert(cost, rows[following], old, False, following + 1 == len(rows))
            if kind < _CARRY_AND_POSTPONE:
                _remove(rows[t], old)
    return t, following


@leaf
def toggle(cost: Floats, rows: Ints, ready: Any, item: int, first: int, last: int) -> None:
    """Give up an item's setups in a run of periods, and set it up in the others of the run."""
    for t in range(first, last + 1):
        if ready[t, item]:
            _remove(rows[t], item)
        else:
            _insert(cost, rows[t], item, False, t == len(rows) - 1)


@leaf
def saving(cost: Floats, row: Ints, item: int) -> float:
    """What a row may save without an item: at least its dearer changeover; -1 if it has none."""
    end = FIRST + row[COUNT]
    for k in range(FIRST, end):
        if row[k] == item:
            before, after = row[k - 1], row[k + 1] if k + 1 < end else len(cost) - 1
            into, out = cost[before, item], cost[item, after]
            return max(into, out, into + out - cost[before, after])
    return -1.0


@leaf
def move_between(costs: Floats, rows: Ints, ready: Any, giver: int, taker: int) -> tuple[int, int]:
    """Hand an item's setups in a run of periods to another machine, perhaps for one of its own.

    The arrays are those of all machines. Return the first and last period touched.
    """
    periods, kind = rows.shape[1], np.random.random()
    t = below(periods)
    if rows[giver, t, COUNT] == 0:
        return NO_MOVE
    item = rows[giver, t, FIRST + below(rows[giver, t, COUNT])]
    if kind < _HAND_OVER_SHIFTED:
        target = min(max(t + 2 * below(2) - 1, 0), periods - 1)
        _remove(rows[giver, t], item)
        _insert(costs[taker], rows[taker, target], item, False, target == periods - 1)
        return min(t, target), max(t, target)
    last = min(t + below(periods if np.random.random() < _LONG_RUNS else 2), periods - 1)
    if kind >= _HAND_OVER and rows[taker, t, COUNT] > 0:
        other = rows[taker, t, FIRST + below(rows[taker, t, COUNT])]
        _hand_over(costs[giver], rows[taker], ready[taker], rows[giver], other, t, last)
    _hand_over(costs[taker], rows[giver], ready[giver], rows[taker], item, t, last)
    return t, last


@leaf
def _hand_over(
    cost: Floats, giver: Ints, ready: Any, taker: Ints, item: int, first: int, last: int
) -> None:
    for t in range(first, last + 1):
        if ready[t, item]:
            _remove(giver[t], item)
            _insert(cost, taker[t], item, False, t == len(taker) - 1)


@leaf
def _final(row: Ints) -> int:
    return row[FIRST + row[COUNT] - 1] if row[COUNT] else row[CARRIED]


@leaf
def _remove(row: Ints, item: int) -> None:
    kept = FIRST
    for k in range(FIRST, FIRST + row[COUNT]):
        row[kept] = row[k]
        kept += row[k] != item
    row[COUNT] = kept - FIRST


@leaf
def _insert(cost: Floats, row: Ints, item: int, at_end: bool, open_end: bool) -> None:
    """Put an item last, or where it costs least. The last item stays last unless ``open_end``."""
    _remove(row, item)
    end, previous = FIRST + row[COUNT], row[CARRIED]
    place, least = end, cost[_final(row), item] if open_end else np.inf
    for k in range(FIRST, FIRST if at_end else end):
        extra = cost[previous, item] + cost[item, row[k]] - cost[previous, row[k]]
        if extra < least:
            place, least = k, extra
        previous = row[k]
    for k in range(end, place, -1):
        row[k] = row[k - 1]
    row[place] = item
    row[COUNT] += 1


@leaf
def _reverse(row: Ints, start: int, stop: int) -> None:
    for k in range((stop - start) // 2):
        row[start + k], row[stop - 1 - k] = row[stop - 1 - k], row[start + k]


@leaf
def _wrapped(arc: int, arcs: int) -> int:
    return arc - arcs if arc >= arcs else arc


@leaf
def _best_exchange(cost: Floats, path: Ints, arcs: int, one: int) -> tuple[int, int]:
    """The other two arcs of the best exchange that gives an arc a cheaper head, if it gains."""
    best, old = NO_MOVE, cost[path[one], path[one + 1]]
    least = -_NOISE * old
    for step in range(1, arcs - 1):
        second = _wrapped(one + step, arcs)
        dearer = cost[path[one], path[second + 1]] - old
        if dearer < 0:
            third, rest = _best_third(cost, path, arcs, one, step)
            if dearer + rest < least:
                best, least = (second, third), dearer + rest
    return best


@leaf
def _best_third(cost: Floats, path: Ints, arcs: int, one: int, step: int) -> tuple[int, float]:
    """Three arcs, in their order round the path, each get the head of the next one.

    The second lies ``step`` after ``one``. Return the best third, and the change for these two.
    """
    second = _wrapped(one + step, arcs)
    tail, head = path[second], path[one + 1]
    best, least = 0, np.inf
    for further in range(step + 1, arcs):
        k = _wrapped(one + further, arcs)
        change = cost[tail, path[k + 1]] + cost[path[k], head] - cost[path[k], path[k + 1]]
        if change < least:
            best, least = k, change
    return best, least - cost[tail, path[second + 1]]


@leaf
def _exchange(path: Ints, one: int, second: int, third: int) -> None:
    """Swap the two segments between three arcs."""
    start, stop = min(one, second, third) + 1, max(one, second, third) + 1
    middle = one + second + third + 3 - start - stop
    _reverse(path, start, middle)
    _reverse(path, middle, stop)
    _reverse(path, start, stop)
