"""Compiled separation of the lot-sizing inequalities with backlog.

Each kernel is written for one direction of time; ``backlog.py`` supplies the mirror images.
"""

from typing import Any

import numpy as np

from separators._lot_sizing_kernels import value
from separators._rows import Packed, end, new_rows, packed, put
from separators.arrays import Floats, Ints
from separators.jit import inner, kernel

_REACH = 100
"""The most periods in an (l,S) cut; the work grows with its square."""


@kernel
def separate_ls(
    x: Floats, demand: Floats, lot: Ints, after: Ints, before: Ints, setup: Ints, tolerance: float
) -> Packed:
    """``after[l]`` is the stock at the end of ``l``, ``before[k]`` the backlog entering ``k``."""
    rows = new_rows()
    items, periods = demand.shape
    made, ready, due = np.empty(periods), np.empty(periods), np.empty(periods)
    best, following = np.zeros(periods + 1), np.zeros(periods, np.int64)
    for i in range(items):
        largest = 0.0
        for t in range(periods):
            made[t], ready[t] = value(x, lot[i, t]), max(value(x, setup[i, t]), 0.0)
            largest = max(largest, made[t] / max(ready[t], tolerance))
        for last in range(periods):
            best[last + 1], total, most, first = 0.0, 0.0, 0.0, -1
            for k in range(last, max(last - _REACH, -1), -1):
                total += demand[i, k]
                if total >= largest:
                    break
                due[k], best[k], excess = total, -np.inf, 0.0
                for t in range(k, last + 1):
                    if made[t] - total * ready[t] > tolerance * total:
                        excess += made[t] - total * ready[t]
                    if excess + best[t + 1] >= best[k]:
                        best[k], following[k] = excess + best[t + 1], t + 1
                best[k] -= value(x, before[i, k])
                if best[k] > most:
                    most, first = best[k], k
            if first < 0 or most - value(x, after[i, last]) <= tolerance * max(due[first], most):
                continue
            put(rows, after[i, last], 1.0)
            while first <= last:
                put(rows, before[i, first], 1.0)
                for t in range(first, following[first]):
                    if made[t] - due[first] * ready[t] > tolerance * due[first]:
                        put(rows, lot[i, t], -1.0)
                        put(rows, setup[i, t], due[first])
                first = following[first]
            end(rows, 0.0)
    return packed(rows)


@inner
def _put_window(
    rows: Any, demand: Floats, stock: int, backlog: Ints, setup: Ints, first: int, last: int
) -> None:
    due = 0.0
    for k in range(last, first - 1, -1):
        due += demand[k]
        put(rows, setup[k], due)
        put(rows, backlog[k], 1.0 if demand[k] > 0 else 0.0)
    put(rows, stock, 1.0)
    end(rows, due)


@kernel
def separate_wagner_whitin(
    x: Floats,
    demand: Floats,
    before: Ints,
    after: Ints,
    setup: Ints,
    window: int,
    everything: bool,
    tolerance: float,
) -> Packed:
    """``before[t]`` is the stock entering ``t``, ``after[k]`` the backlog at the end of ``k``."""
    rows = new_rows()
    items, periods = demand.shape
    for i in range(items):
        for t in range(periods):
            violation = 0.0 if everything else -value(x, before[i, t])
            covered, due, most, last = 0.0, 0.0, 0.0, -1
            for k in range(t, min(t + window, periods)):
                if everything:
                    if demand[i, k] > 0:
                        _put_window(rows, demand[i], before[i, t], after[i], setup[i], t, k)
                    continue
                covered += value(x, setup[i, k])
                if covered >= 1.0:
                    break
                if demand[i, k] > 0:
                    violation += demand[i, k] * (1.0 - covered) - value(x, after[i, k])
                    due += demand[i, k]
                    if violation > most + tolerance * due:
                        most, last = violation, k
            if last >= 0:
                _put_window(rows, demand[i], before[i, t], after[i], setup[i], t, last)
    return packed(rows)
