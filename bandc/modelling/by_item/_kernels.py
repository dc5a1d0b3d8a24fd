"""The compiled dynamic program of single items without a capacity.

Some optimum splits the horizon into intervals, each served by one lot made within it. The program
keeps the *open* lots, which may serve the current period too, and the *waiting* intervals, whose
lot is still to come. Either list loses an entry once another is no worse now and later, which keeps
both short. Costs are accumulated and never taken as differences. Both lists are in the order of
time, and of equally cheap entries the earliest is taken.
"""

from typing import Any, NamedTuple

import numpy as np

from separators._compiler.jit import leaf, light_kernel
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
    at: Any
    """A scalar of ``_POSITION``."""


_POSITION = np.dtype(
    (
        np.record,
        [
            ("current", np.int64),  # The item.
            ("period", np.int64),
            ("lots", np.int64),  # The number that are open.
            ("intervals", np.int64),  # The number that wait.
            ("cost", np.float64),  # Of the item's periods so far.
            ("total", np.float64),  # Of the items before it.
        ],
    )
)


def progress(periods: int, sources: int) -> Progress:
    """Return the program at its start."""

    def room(size: int) -> Entries:
        since, lot = np.zeros(size, np.int64), np.zeros(size, np.int64)
        return Entries(np.zeros(size), np.zeros(size), since, lot)

    start = np.zeros(1, _POSITION)[0]
    return Progress(room(periods * sources), room(periods), room(periods), start)


@light_kernel
def cheapest_lots(demand: Floats, costs: Costs, lots: Floats, state: Progress, work: int) -> bool:
    """Fill ``lots``, which is shaped like the setup costs and zero, for about ``work`` entries.

    Return whether all items are done.
    """
    (items, periods, sources), at, last = lots.shape, state.at, state.last
    while at.current < items:
        i = at.current
        work = _forward(demand[i], costs, i, state, work)
        if at.period < periods:
            return False
        # What is cheaper left waiting is never served.
        k = _cheapest(state.waiting, at.intervals, 0.0)
        cost, end = at.cost, periods
        if state.waiting.cost[k] < cost:
            cost, end = state.waiting.cost[k], state.waiting.since[k]
        while end > 0 and cost < np.inf:
            since, lot = last.since[end - 1], last.lot[end - 1]
            for t in range(since, end if lot != _NO_LOT else since):
                lots[i, lot // sources, lot % sources] += demand[i, t]
            end = since
        at.current, at.period, at.lots, at.intervals = i + 1, 0, 0, 0
        at.cost, at.total = 0.0, at.total + cost
    return True


@leaf
def _forward(demand: Floats, costs: Costs, i: int, state: Progress, work: int) -> int:
    """Take an item's next periods, until its last or the end of the work. Return the work left."""
    opened, waiting, last, at = state.opened, state.waiting, state.last, state.at
    best, t, lots, intervals = at.cost, at.period, at.lots, at.intervals
    sources = costs.setup.shape[2]
    while t < len(demand) and work > 0:
        _put(waiting, intervals, best, 0.0, t, _NO_LOT)
        intervals += 1
        for source in range(sources):
            unit = costs.unit[i, t, source]
            k = _cheapest(waiting, intervals, unit)
            cost = waiting.cost[k] + waiting.slope[k] * unit + costs.setup[i, t, source]
            _put(opened, lots, cost, unit, waiting.since[k], t * sources + source)
            lots += 1
        intervals = _drop_dearer(waiting, intervals)
        lots, k = _serve(opened, lots, demand[t], costs.holding[i, t])
        if demand[t] == 0 and best <= opened.cost[k]:
            _put(last, t, best, 0.0, t, _NO_LOT)
        else:
            best = opened.cost[k]
            _put(last, t, best, 0.0, opened.since[k], opened.lot[k])
        for k in range(intervals):
            waiting.slope[k] += demand[t]
            if waiting.slope[k] > 0:
                waiting.cost[k] += waiting.slope[k] * costs.backlog[i, t]
        t, work = t + 1, work - lots - sources * intervals
    at.cost, at.period, at.lots, at.intervals = best, t, lots, intervals
    return work


@leaf
def _serve(opened: Entries, count: int, demand: float, holding: float) -> tuple[int, int]:
    """Let each lot serve a period. Keep the cheapest, and those of a lower slope.

    Return their number, and the place of the cheapest.
    """
    cheapest = _cheapest(opened, count, demand)
    slope, kept, place = opened.slope[cheapest], 0, 0
    for k in range(count):
        own = opened.slope[k]
        cost = opened.cost[k] + own * demand
        if k == cheapest or (own < slope and cost < np.inf):
            _put(opened, kept, cost, own + holding, opened.since[k], opened.lot[k])
            place = kept if k == cheapest else place
            kept += 1
    return kept, place


@leaf
def _drop_dearer(waiting: Entries, count: int) -> int:
    """An interval that costs as much as the last one, which owes nothing, is of no further use."""
    kept, last = 0, count - 1
    for k in range(count):
        if k == last or waiting.cost[k] < waiting.cost[last]:
            _put(waiting, kept, waiting.cost[k], waiting.slope[k], waiting.since[k], waiting.lot[k])
            kept += 1
    return kept


@leaf
def _cheapest(entries: Entries, count: int, factor: float) -> int:
    """The entry with the least cost plus ``factor`` times its slope; the first of equals."""
    chosen, least = 0, np.inf
    for k in range(count):
        cost = entries.cost[k] + factor * entries.slope[k]
        if cost < least:
            chosen, least = k, cost
    return chosen


@leaf
def _put(entries: Entries, k: int, cost: float, slope: float, since: int, lot: int) -> None:
    entries.cost[k], entries.slope[k], entries.since[k], entries.lot[k] = cost, slope, since, lot
