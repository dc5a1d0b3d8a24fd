"""Compiled separation of single-period covers with setup times.

In one period, each item has a few *options*, one per last period served. An option is the machine
time that a setup then brings with it, and the slack by which the point escapes that time.
"""

import numpy as np

from separators._lot_sizing_kernels import value
from separators._rows import Packed, end, new_rows, packed, put
from separators.arrays import Bools, Floats, Ints
from separators.jit import inner, kernel, leaf
from separators.tolerances import INTEGRALITY

_PASSES = 3
_LIFTED = 4
"""Lifting looks at so many of the cover's largest items, and is flat beyond them."""
_MANY_ITEMS = 60
"""With more, the search moves only those with a fractional setup."""
_LEAST_SCORE = 1e-3
_LEAST_EXCESS = 1e-3
"""Of a cover, as a share of the capacity."""
_BUSY = 0.7
"""Periods with a smaller share of their capacity in use are skipped."""


@leaf
def _lifted(size: float, large: Floats, count: int, excess: float) -> float:
    """The superadditive coefficient of an item outside the cover."""
    total = 0.0
    for k in range(min(count, _LIFTED)):
        total += large[k]
        if size <= total - excess:
            return k * excess
        if size <= total or k == count - 1:
            return k * excess + size - (total - excess)
    return min(count, _LIFTED) * excess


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
            k = min(count, _LIFTED)
            while k > 0 and large[k - 1] < size[i]:
                large[k], k = large[k - 1], k - 1
            large[k], count = size[i], count + 1
    for i in among:
        if not inside[i]:
            weight[i] = _lifted(size[i], large, count, excess)
    return (excess if count else 0.0), rhs


@inner
def _search(
    sizes: Floats, slacks: Floats, ready: Floats, room: float, spare: float, choice: Ints
) -> tuple[float, Floats, float]:
    """Improve options and cover, one item at a time. Return the score, the weights and the rhs."""
    items, options = sizes.shape
    size, weight, large = np.zeros(items), np.zeros(items), np.zeros(_LIFTED + 1)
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
                    score = violation / (excess + 0.05 * room)
                    if score > best + INTEGRALITY:
                        best, kept, was = score, option, inside[i]
            choice[i], inside[i], size[i] = kept, was, sizes[i, kept]
            slack = rest + slacks[i, kept]
        if best == before:
            break
    return best, weight, _cover(np.arange(items), size, inside, room, weight, large)[1]


@kernel
def separate_covers(
    x: Floats,
    work: Floats,
    machine: tuple[Floats, Floats, Floats],
    columns: tuple[Ints, Ints, Ints, Ints, Ints],
    window: int,
) -> Packed:
    """``work`` is the demand in machine time. Option 0 is the setup time alone."""
    rows = new_rows()
    pace, setup_time, capacity = machine
    lot, stock, backlog, setup, overtime = columns
    items, periods = work.shape
    sizes, slacks = np.zeros((items, window + 1)), np.zeros((items, window + 1))
    ready, choice = np.zeros(items), np.zeros(items, np.int64)
    for t in range(periods):
        load, fractional = 0.0, False
        for i in range(items):
            ready[i] = value(x, setup[i, t])
            load += pace[i] * value(x, lot[i, t]) + setup_time[i] * ready[i]
            fractional = fractional or INTEGRALITY < ready[i] < 1 - INTEGRALITY
        if not fractional or load < _BUSY * capacity[t]:
            continue
        for i in range(items):
            sizes[i, 0], covered = setup_time[i], ready[i]
            slack = pace[i] * value(x, stock[i, t - 1]) if t > 0 else 0.0
            for n in range(1, window + 1):
                k, sizes[i, n], slacks[i, n] = t + n - 1, sizes[i, n - 1], np.inf
                if k < periods:
                    covered += value(x, setup[i, k]) if k > t else 0.0
                    if work[i, k] > 0 and covered - ready[i] < 1 - INTEGRALITY:
                        slack += pace[i] * value(x, backlog[i, k]) - work[i, k] * (1 - covered)
                        sizes[i, n], slacks[i, n] = sizes[i, n] + work[i, k], slack
        for caution in (1.5, 100.0):
            for i in range(items):
                choice[i], most = 0, -np.inf
                for n in range(window + 1):
                    worth = sizes[i, n] * ready[i] - caution * slacks[i, n]
                    if worth > most + INTEGRALITY * capacity[t]:
                        choice[i], most = n, worth
            spare = value(x, overtime[t])
            score, weight, rhs = _search(sizes, slacks, ready, capacity[t], spare, choice)
            if score < _LEAST_SCORE:
                continue
            put(rows, overtime[t], 1.0)
            for i in range(items):
                due = 0.0
                for k in range(t + choice[i] - 1, t - 1, -1):
                    due += work[i, k]
                    put(rows, setup[i, k], due if k > t else 0.0)
                    put(rows, backlog[i, k], pace[i] if work[i, k] > 0 else 0.0)
                put(rows, setup[i, t], due - weight[i])
                if t > 0 and choice[i] > 0:
                    put(rows, stock[i, t - 1], pace[i])
                rhs -= due
            end(rows, -rhs)
    return packed(rows)
