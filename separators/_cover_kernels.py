"""Compiled separation of single-period covers with setup times.

In one period, each item has a few *options*, one per last period served. An option is the machine
time that a setup then brings with it, and the slack by which the point escapes that time.
"""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import inner, leaf, light_kernel
from separators._compiler.rows import Found, Packed, end, new_rows, packed, put
from separators._lot_sizing_kernels import value
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import INTEGRALITY

_PASSES = 3
LIFTED = 4
"""Lifting looks at so many of the cover's largest items, and is flat beyond them."""
_MANY_ITEMS = 60
"""With more, the search moves only those with a fractional setup."""
_LEAST_SCORE = 1e-3
_LEAST_EXCESS = 1e-3
"""Of a cover, as a share of the capacity."""
_BUSY = 0.7
"""Periods with a smaller share of their capacity in use are skipped."""
_LEAST_SCALE = 0.05
"""A score is the violation over the cover's excess plus this share of the capacity."""
_CAUTIONS = (1.5, 100.0)
"""A search starts once for each: the price of slack against the time that an option brings."""


class Cells(NamedTuple):
    """The periods of all items, one item after another."""

    demand: Floats
    entering: Ints
    """The stock at the period's start."""
    backlog: Ints
    setup: Ints
    reach: Ints
    """The most periods of a window that starts here."""
    startup: Ints
    """At least 1 if the setup is, and that of the cell before is 0. The setup itself will do."""


class Capacities(NamedTuple):
    """Capacity rows. Row ``k`` has the members ``start[k]:start[k + 1]``, each one cell's lot."""

    start: Ints
    cell: Ints
    lot: Ints
    unit_time: Floats
    setup_time: Floats
    capacity: Floats
    overtime: Ints


@leaf
def lifted(size: float, large: Floats, count: int, excess: float) -> float:
    """The superadditive coefficient of an item outside the cover."""
    total = 0.0
    for k in range(min(count, LIFTED)):
        total += large[k]
        if size <= total - excess:
            return k * excess
        if size <= total or k == count - 1:
            return k * excess + size - (total - excess)
    return min(count, LIFTED) * excess


@leaf
def rank_large(size: float, large: Floats, count: int) -> int:
    """Sort a size into the ``count`` largest so far, and return the new count."""
    k = min(count, LIFTED)
    while k > 0 and large[k - 1] < size:
        large[k], k = large[k - 1], k - 1
    large[k] = size
    return count + 1


@leaf
def _cover(
    among: Ints, size: Floats, inside: Bools, room: float, weight: Floats, large: Floats
) -> tuple[float, float]:
    """Write the weights of ``weight @ setup - slack <= rhs``; return the excess and the rhs.

    Only the items ``among``, which include the cover, get a weight.
    """
    excess, count = -room, 0
    for i in among:
        excess += size[i] if inside[i] else 0.0
    if excess <= _LEAST_EXCESS * room:
        return 0.0, 0.0
    rhs = -excess
    for i in among:
        if inside[i]:
            weight[i] = min(size[i], excess)
            rhs += weight[i]
        if inside[i] and size[i] > excess:
            count = rank_large(size[i], large, count)
    for i in among:
        if not inside[i]:
            weight[i] = lifted(size[i], large, count, excess)
    return (excess if count else 0.0), rhs


@inner
def _search(
    sizes: Floats, slacks: Floats, ready: Floats, room: float, spare: float, choice: Ints
) -> tuple[float, Floats, float]:
    """Improve options and cover, one item at a time. Return the score, the weights and the rhs."""
    items, options = sizes.shape
    size, weight, large = np.zeros(items), np.zeros(items), np.zeros(LIFTED + 1)
    inside, slack, filled = np.zeros(items, np.bool_), spare, 0.0
    for i in range(items):
        size[i], slack = sizes[i, choice[i]], slack + slacks[i, choice[i]]
    for _ in range(items):
        pick = -1
        for i in range(items):
            if not inside[i] and (pick < 0 or ready[i] > ready[pick] + INTEGRALITY):
                pick = i
        if filled > room * (1 + _LEAST_EXCESS) or ready[pick] <= INTEGRALITY:
            break
        inside[pick], filled = True, filled + size[pick]
    best, active = -np.inf, np.flatnonzero(ready > INTEGRALITY)
    for _ in range(_PASSES):
        before = best
        for i in range(items):
            if ready[i] <= INTEGRALITY or (items > _MANY_ITEMS and ready[i] > 1 - INTEGRALITY):
                continue
            kept, was, rest = choice[i], inside[i], slack - slacks[i, choice[i]]
            for trial in range(options * (1 if ready[i] > 1 - INTEGRALITY and was else 2)):
                option = trial % options
                if slacks[i, option] == np.inf:
                    continue
                size[i], inside[i] = sizes[i, option], trial < options
                excess, rhs = _cover(active, size, inside, room, weight, large)
                if excess > 0:
                    violation = -rhs - rest - slacks[i, option]
                    for j in active:
                        violation += weight[j] * ready[j]
                    score = violation / (excess + _LEAST_SCALE * room)
                    if score > best + INTEGRALITY:
                        best, kept, was = score, option, inside[i]
            choice[i], inside[i], size[i] = kept, was, sizes[i, kept]
            slack = rest + slacks[i, kept]
        if best == before:
            break
    return best, weight, _cover(np.arange(items), size, inside, room, weight, large)[1]


@inner
def _options(
    x: Floats, cells: Cells, cell: int, pace: float, sizes: Floats, slacks: Floats
) -> None:
    """Write a lot's options after the first, which is the setup time alone."""
    demand, setup, startup = cells.demand, cells.setup, cells.startup
    ready = covered = value(x, setup[cell])
    slack = value(x, cells.entering[cell])
    for n in range(1, len(sizes)):
        k, sizes[n], slacks[n] = cell + n - 1, sizes[n - 1], np.inf
        if n <= cells.reach[cell]:
            covered += value(x, startup[k] if k > cell + 1 else setup[k]) if k > cell else 0.0
            if pace * demand[k] > 0 and covered - ready < 1 - INTEGRALITY:
                slack += value(x, cells.backlog[k]) - demand[k] * (1 - covered)
                sizes[n], slacks[n] = sizes[n] + pace * demand[k], pace * slack


@inner
def _put_item(
    rows: Found, cells: Cells, cell: int, pace: float, option: int, weight: float
) -> float:
    """Add an option's slack, less the weight on its setup. Return the time of its demand."""
    demand, setup, startup, due = cells.demand, cells.setup, cells.startup, 0.0
    for k in range(cell + option - 1, cell - 1, -1):
        due += pace * demand[k]
        put(rows, startup[k] if k > cell + 1 else setup[k], due if k > cell else 0.0)
        put(rows, cells.backlog[k], pace if demand[k] > 0 else 0.0)
    put(rows, setup[cell], due - weight)
    put(rows, cells.entering[cell], pace if option > 0 else 0.0)
    return due


@light_kernel
def separate_covers(x: Floats, cells: Cells, capacities: Capacities) -> Packed:
    rows = new_rows()
    start, member, lot = capacities.start, capacities.cell, capacities.lot
    pace, setup_time, overtime = capacities.unit_time, capacities.setup_time, capacities.overtime
    capacity, setup, reach = capacities.capacity, cells.setup, cells.reach
    for row in range(len(capacity)):
        first, items, room = start[row], start[row + 1] - start[row], capacity[row]
        ready, load, fractional, window = np.zeros(items), 0.0, False, 0
        for i in range(items):
            ready[i] = value(x, setup[member[first + i]])
            load += pace[first + i] * value(x, lot[first + i]) + setup_time[first + i] * ready[i]
            fractional = fractional or INTEGRALITY < ready[i] < 1 - INTEGRALITY
            window = max(window, reach[member[first + i]])
        if not fractional or load < _BUSY * room:
            continue
        sizes, slacks = np.zeros((items, window + 1)), np.zeros((items, window + 1))
        choice, spare = np.zeros(items, np.int64), value(x, overtime[row])
        for i in range(items):
            sizes[i, 0] = setup_time[first + i]
            _options(x, cells, member[first + i], pace[first + i], sizes[i], slacks[i])
        for caution in _CAUTIONS:
            for i in range(items):
                choice[i], most = 0, -np.inf
                for n in range(window + 1):
                    worth = sizes[i, n] * ready[i] - caution * slacks[i, n]
                    if worth > most + INTEGRALITY * room:
                        choice[i], most = n, worth
            score, weight, rhs = _search(sizes, slacks, ready, room, spare, choice)
            if score < _LEAST_SCORE:
                continue
            put(rows, overtime[row], 1.0)
            for i in range(items):
                cell = member[first + i]
                rhs -= _put_item(rows, cells, cell, pace[first + i], choice[i], weight[i])
            end(rows, -rhs)
    return packed(rows)
