"""Compiled annealing over the sequences of all periods.

A state has a row per period: the carried item, the number of changeovers, and their targets. Item
number ``items`` is a free start, from which every changeover is free.
"""

from typing import Any, NamedTuple

import numpy as np

from separators.arrays import Floats, Ints
from separators.jit import kernel, leaf

CARRIED, COUNT, FIRST = 0, 1, 2


class Data(NamedTuple):
    """An instance with its demand in time units, period x item."""

    demand: Floats
    held: Floats
    """The cost of holding a time unit's worth from the first period until each period."""
    capacity: Floats
    cost: Floats
    time: Floats
    overtime: float
    """The penalty per time unit."""


@kernel
def size_lots(data: Data, state: Ints, lots: Floats) -> float:
    """Fill ``lots`` for a state, and return its overtime."""
    periods, items = data.demand.shape
    ready, spent = np.zeros((periods, items + 1), np.int8), np.zeros((periods, 2))
    for t in range(periods):
        _survey(data, state[t], ready[t], spent[t])
    return _make_late(data, ready, spent, lots, np.zeros(items))[1]


@kernel
def anneal(
    data: Data, state: Ints, best: Ints, record: float, temperature: float, moves: int, seed: int
) -> tuple[float, float]:
    """Make moves at one temperature. Return the cost of ``best``, and the overtime of ``state``."""
    np.random.seed(seed)
    periods, items = data.demand.shape
    trial, lots, pending = state.copy(), np.zeros((periods, items)), np.zeros(items)
    ready, spent = np.zeros((periods, items + 1), np.int8), np.zeros((periods, 2))
    for t in range(periods):
        _survey(data, state[t], ready[t], spent[t])
    was_ready, was_spent = ready.copy(), spent.copy()
    holding, overtime = _make_late(data, ready, spent, lots, pending)
    changeovers, typical = 0.0, 0.0
    for t in range(periods):
        changeovers += spent[t, 0]
    for i in range(items):
        typical += data.cost[i, (i + 1) % items] / items
    for _ in range(moves):
        first, last = _move(data, trial, ready)
        if first < 0:
            continue
        last, dearer = _settle(data, trial, ready, spent, first, last), 0.0
        for t in range(first, last + 1):
            dearer += spent[t, 0] - was_spent[t, 0]
        allowed = -temperature * np.log(np.random.random())
        estimate, resized = _holding_change(data, ready, was_ready, first, last)
        # The estimate ignores capacity, so it only spares the hopeless moves their evaluation.
        hopeful = dearer + estimate <= allowed + (0.5 * typical if resized else 0.0)
        accepted = False
        if hopeful or (overtime > 0 and estimate < np.inf):
            new_holding, new_overtime = _make_late(data, ready, spent, lots, pending)
            accepted = (
                dearer + new_holding - holding + data.overtime * (new_overtime - overtime)
                <= allowed
            )
            if accepted:
                holding, overtime, changeovers = new_holding, new_overtime, changeovers + dearer
        if accepted:
            _copy(trial, state, first, last)
            _copy(ready, was_ready, first, last)
            _copy(spent, was_spent, first, last)
            if overtime == 0 and changeovers + holding < record:
                record = changeovers + holding
                _copy(state, best, 0, periods - 1)
        else:
            _copy(state, trial, first, last)
            _copy(was_ready, ready, first, last)
            _copy(was_spent, spent, first, last)
    return record, overtime


@leaf
def _copy(source: Any, target: Any, first: int, last: int) -> None:
    for t in range(first, last + 1):
        for k in range(source.shape[1]):
            target[t, k] = source[t, k]


@leaf
def _survey(data: Data, row: Ints, ready: Any, spent: Floats) -> None:
    """Mark the items that a period can make, and add up its changeovers' cost and time."""
    for i in range(len(ready)):
        ready[i] = 0
    previous, cost, time = row[CARRIED], 0.0, 0.0
    ready[previous] = 1
    for k in range(FIRST, FIRST + row[COUNT]):
        cost += data.cost[previous, row[k]]
        time += data.time[previous, row[k]]
        previous, ready[row[k]] = row[k], 1
    spent[0], spent[1] = cost, time


@leaf
def _final(row: Ints) -> int:
    return row[FIRST + row[COUNT] - 1] if row[COUNT] else row[CARRIED]


@leaf
def _settle(data: Data, state: Ints, ready: Any, spent: Floats, first: int, last: int) -> int:
    """Carry the setups forward after a move. Return the last period that changed."""
    t = first
    while True:
        row = state[t]
        if row[COUNT] == 1 or _final(row) != row[CARRIED]:
            _remove(row, row[CARRIED])
        _survey(data, row, ready[t], spent[t])
        if t + 1 == len(state) or (t >= last and state[t + 1, CARRIED] == _final(row)):
            return t
        t += 1
        state[t, CARRIED] = _final(row)


@leaf
def _remove(row: Ints, item: int) -> None:
    kept = FIRST
    for k in range(FIRST, FIRST + row[COUNT]):
        row[kept] = row[k]
        kept += row[k] != item
    row[COUNT] = kept - FIRST


@leaf
def _insert(data: Data, row: Ints, item: int, at_end: bool, open_end: bool) -> None:
    """Put an item last, or where it costs least. The last item stays last unless ``open_end``."""
    _remove(row, item)
    end, previous = FIRST + row[COUNT], row[CARRIED]
    place, least = end, data.cost[_final(row), item] if open_end else np.inf
    for k in range(FIRST, FIRST if at_end else end):
        extra = data.cost[previous, item] + data.cost[item, row[k]] - data.cost[previous, row[k]]
        if extra < least:
            place, least = k, extra
        previous = row[k]
    for k in range(end, place, -1):
        row[k] = row[k - 1]
    row[place] = item
    row[COUNT] += 1


@leaf
def _below(count: int) -> int:
    return int(np.random.random() * count)


@leaf
def _reverse(row: Ints, start: int, stop: int) -> None:
    for k in range((stop - start) // 2):
        row[start + k], row[stop - 1 - k] = row[stop - 1 - k], row[start + k]


@leaf
def _move(data: Data, state: Ints, ready: Any) -> tuple[int, int]:
    """Change the state at random. Return the first and last period touched, or -1."""
    periods, items = data.demand.shape
    t, item, kind = _below(periods), _below(items), np.random.random()
    row, final = state[t], periods - 1
    if kind < 0.6:
        return (t, t) if _swap_segments(data, row) else (-1, -1)
    if kind < 0.7:
        # Carry another item into the next period, which may then make the old one after all.
        old = _final(row)
        _insert(data, row, item, True, True)
        if t < final:
            state[t + 1, CARRIED] = item
            _remove(state[t + 1], item)
            if old < items and old != item and kind < 0.67:
                _insert(data, state[t + 1], old, False, t + 1 == final)
                if kind < 0.62:
                    _remove(row, old)
        return t, min(t + 1, final)
    # Toggle an item in a run of periods; the long runs change the rhythm of its lots.
    last = min(t + _below(2 if kind < 0.88 else periods), final)
    for k in range(t, last + 1):
        if ready[k, item]:
            _remove(state[k], item)
        else:
            _insert(data, state[k], item, False, k == final)
    other = _below(items)
    if kind < 0.76 and ready[t, other] != ready[t, item]:
        for k in range(t, last + 1):
            if ready[k, other]:
                _remove(state[k], other)
            else:
                _insert(data, state[k], other, False, k == final)
    return t, last


@leaf
def _swap_segments(data: Data, row: Ints) -> bool:
    """Exchange two neighbouring parts of a sequence: the best for a random first break."""
    end, cost = FIRST + row[COUNT], data.cost
    if row[COUNT] < 2:
        return False
    a = FIRST + _below(row[COUNT] - 1)
    b = a + 1 + _below(end - a - 1)
    before = row[a - 1] if a > FIRST else row[CARRIED]
    if (
        cost[before, row[b]] > cost[before, row[a]]
        and cost[before, row[b]] > cost[row[b - 1], row[b]]
    ):
        return False
    c, least = end, np.inf
    for k in range(b + 1, end):
        extra = cost[row[k - 1], row[a]] + cost[row[b - 1], row[k]] - cost[row[k - 1], row[k]]
        if extra < least:
            c, least = k, extra
    _reverse(row, a, b)
    _reverse(row, b, c)
    _reverse(row, a, c)
    return True


@leaf
def _holding_change(data: Data, ready: Any, was: Any, first: int, last: int) -> tuple[float, bool]:
    """The change in holding cost without capacity, and whether any item's periods changed."""
    change, resized = 0.0, False
    for i in range(data.demand.shape[1]):
        differs = False
        for t in range(first, last + 1):
            differs |= ready[t, i] != was[t, i]
        if not differs:
            continue
        resized, now, then = True, -1, -1
        for t in range(len(ready)):
            now, then = t if ready[t, i] else now, t if was[t, i] else then
            if now != then and data.demand[t, i] > 0:
                if now < 0:
                    return np.inf, True
                change += data.demand[t, i] * (data.held[then, i] - data.held[now, i])
    return change, resized


@leaf
def _make_late(
    data: Data, ready: Any, spent: Floats, lots: Floats, pending: Floats
) -> tuple[float, float]:
    """Make everything as late as it fits, and return the holding cost and the overtime.

    What does not fit moves to the item's lot before, the cheapest to hold first.
    """
    periods, items = data.demand.shape
    holding, overtime, held = 0.0, 0.0, data.held
    for t in range(periods - 1, -1, -1):
        excess = spent[t, 1] - data.capacity[t]
        for i in range(items):
            due = pending[i] + data.demand[t, i]
            lots[t, i] = lot = due if ready[t, i] else 0.0
            pending[i] = due - lot
            excess += lot
            holding += (data.demand[t, i] - lot) * held[t, i]
        while excess > 1e-12 * data.capacity[t]:
            item, least = -1, np.inf
            for i in range(items):
                if lots[t, i] > 0:
                    earlier = t - 1
                    while earlier >= 0 and not ready[earlier, i]:
                        earlier -= 1
                    if earlier >= 0 and held[t, i] - held[earlier, i] < least:
                        item, least = i, held[t, i] - held[earlier, i]
            if item < 0:
                overtime += excess
                break
            moved = min(excess, lots[t, item])
            lots[t, item] -= moved
            pending[item] += moved
            excess -= moved
            holding += moved * held[t, item]
    return holding, overtime
