"""The compiled dynamic program of single items without a capacity.

Some optimum splits the horizon into intervals, each served by one lot made within it. The program
keeps the *open* lots, which may serve the current period too, and the *waiting* intervals, whose
lot is still to come. Either list loses an entry once another is no worse now and later, which keeps
both short. Costs are accumulated and never taken as differences.
"""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import kernel, leaf
from separators.arrays import Floats, Ints

_NO_LOT = -1


class Costs(NamedTuple):
    """Item x period, and for the first two a last axis of *sources*, such as machines."""

    setup: Floats
    """Infinite where no lot can be made."""
    unit: Floats
    holding: Floats
    backlog: Floats
    """Infinite where nothing may be owed."""


class Entries(NamedTuple):
    """Open lots or waiting intervals."""

    cost: Floats
    """Of all periods so far."""
    slope: Floats
    """For a lot, the cost of a unit for the current period; for an interval, the units owed."""
    since: Ints
    """The first period of the interval."""
    lot: Ints
    """The lot's period times the number of sources, plus its source."""


class Progress(NamedTuple):
    """Where the program stands. It pauses, as long lots make it take the horizon's square."""

    opened: Entries
    waiting: Entries
    last: Entries
    """For each period, the last interval of the best plan that ends there."""
    at: Ints
    """The item, the period, and the numbers of open lots and of waiting intervals."""
    cost: Floats
    """Of the item's periods so far, and of the items before it."""


ITEM, _PERIOD, _LOTS, _INTERVALS = range(4)
_SO_FAR, TOTAL = range(2)


def progress(periods: int, sources: int) -> Progress:
    """Return the program at its start."""
    sizes = (periods * sources, periods, periods)
    lists = [Entries(*map(np.zeros, [n] * 4, (float, float, np.int64, np.int64))) for n in sizes]
    return Progress(lists[0], lists[1], lists[2], np.zeros(4, np.int64), np.zeros(2))


@kernel
def cheapest_lots(demand: Floats, costs: Costs, lots: Floats, state: Progress, work: int) -> None:
    """Fill ``lots``, which is shaped like the setup costs and zero, for about ``work`` entries."""
    (items, periods, sources), at, last = lots.shape, state.at, state.last
    while at[ITEM] < items:
        i = at[ITEM]
        work = _forward(demand[i], costs, i, state, work)
        if at[_PERIOD] < periods:
            return
        # What is cheaper left waiting is never served.
        k = _cheapest(state.waiting, at[_INTERVALS], 0.0)
        cost, end = state.cost[_SO_FAR], periods
        if state.waiting.cost[k] < cost:
            cost, end = state.waiting.cost[k], state.waiting.since[k]
        while end > 0 and cost < np.inf:
            since, lot = last.since[end - 1], last.lot[end - 1]
            for t in range(since, end if lot != _NO_LOT else since):
                lots[i, lot // sources, lot % sources] += demand[i, t]
            end = since
        state.cost[_SO_FAR], state.cost[TOTAL] = 0.0, state.cost[TOTAL] + cost
        at[ITEM], at[_PERIOD], at[_LOTS], at[_INTERVALS] = i + 1, 0, 0, 0


@leaf
def _forward(demand: Floats, costs: Costs, i: int, state: Progress, work: int) -> int:
    """Take an item's next periods, until its last or the end of the work. Return the work left."""
    opened, waiting, last, at, _ = state
    best, t, lots, intervals = state.cost[_SO_FAR], at[_PERIOD], at[_LOTS], at[_INTERVALS]
    sources = costs.setup.shape[2]
    while t < len(demand) and work > 0:
        intervals = _drop_dearer(waiting, intervals, best)
        _put(waiting, intervals, best, 0.0, t, _NO_LOT)
        intervals += 1
        for source in range(sources):
            unit = costs.unit[i, t, source]
            k = _cheapest(waiting, intervals, unit)
            cost = waiting.cost[k] + waiting.slope[k] * unit + costs.setup[i, t, source]
            _put(opened, lots, cost, unit, waiting.since[k], t * sources + source)
            lots += 1
        lots = _serve(opened, lots, demand[t], costs.holding[i, t])
        if demand[t] == 0 and best <= opened.cost[0]:
            _put(last, t, best, 0.0, t, _NO_LOT)
        else:
            best = opened.cost[0]
            _put(last, t, best, 0.0, opened.since[0], opened.lot[0])
        for k in range(intervals):
            waiting.slope[k] += demand[t]
            if waiting.slope[k] > 0:
                waiting.cost[k] += waiting.slope[k] * costs.backlog[i, t]
        t, work = t + 1, work - lots - sources * intervals
    state.cost[_SO_FAR], at[_PERIOD], at[_LOTS], at[_INTERVALS] = best, t, lots, intervals
    return work


@leaf
def _serve(opened: Entries, count: int, demand: float, holding: float) -> int:
    """Let each lot serve a period. Keep the cheapest, as the first, and those of a lower slope."""
    cheapest = _cheapest(opened, count, demand)
    for k in range(count):
        opened.cost[k] += opened.slope[k] * demand
        opened.slope[k] += holding
    cost, slope = opened.cost[cheapest], opened.slope[cheapest]
    since, lot = opened.since[cheapest], opened.lot[cheapest]
    _move(opened, 0, cheapest)
    _put(opened, 0, cost, slope, since, lot)
    kept = 1
    for k in range(1, count):
        if opened.slope[k] < slope and opened.cost[k] < np.inf:
            _move(opened, k, kept)
            kept += 1
    return kept


@leaf
def _drop_dearer(waiting: Entries, count: int, best: float) -> int:
    """An interval that costs as much as a plan that owes nothing is of no use."""
    kept = 0
    for k in range(count):
        if waiting.cost[k] < best:
            _move(waiting, k, kept)
            kept += 1
    return kept


@leaf
def _cheapest(entries: Entries, count: int, factor: float) -> int:
    """The entry with the least cost plus ``factor`` times its slope; the last of equals."""
    chosen, least = 0, np.inf
    for k in range(count):
        cost = entries.cost[k] + factor * entries.slope[k]
        if cost <= least:
            chosen, least = k, cost
    return chosen


@leaf
def _put(entries: Entries, k: int, cost: float, slope: float, since: int, lot: int) -> None:
    entries.cost[k], entries.slope[k], entries.since[k], entries.lot[k] = cost, slope, since, lot


@leaf
def _move(entries: Entries, k: int, place: int) -> None:
    _put(entries, place, entries.cost[k], entries.slope[k], entries.since[k], entries.lot[k])
