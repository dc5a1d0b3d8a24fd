"""Compiled separation of the lot-sizing inequalities with backlog.

Each kernel is written for one direction of time; ``backlog.py`` supplies the mirror images.
"""

import numpy as np

from separators._compiler.jit import inner, light_kernel
from separators._compiler.rows import Found, Packed, end, new_rows, packed, put
from separators._lot_sizing_kernels import put_lots, read_lots, totals, value
from separators.arrays import Floats, Ints


@light_kernel
def separate_ls(
    x: Floats,
    demand: Floats,
    lot: Ints,
    after: Ints,
    before: Ints,
    setup: Ints,
    outflow: Ints,
    reach: int,
    tolerance: float,
) -> Packed:
    """``after[l]`` is the stock at the end of ``l``, ``before[k]`` the backlog entering ``k``."""
    rows = new_rows()
    items, periods, lots = lot.shape
    made, ready, due = np.empty((periods, lots)), np.empty((periods, lots)), np.empty(periods)
    best, following = np.zeros(periods + 1), np.zeros(periods, np.int64)
    lost = np.empty(periods)
    for i in range(items):
        read_lots(x, lot[i], setup[i], made, ready)
        largest = 0.0
        for t in range(periods):
            lost[t] = value(x, outflow[i, t])
            for m in range(lots):
                largest = max(largest, made[t, m] / max(ready[t, m], tolerance))
        for last in range(periods):
            best[last + 1], total, most, first = 0.0, 0.0, 0.0, -1
            for k in range(last, max(last - reach, -1), -1):
                total += demand[i, k]
                if total >= largest:
                    break
                due[k], best[k], excess = total, -np.inf, 0.0
                for t in range(k, last + 1):
                    excess -= lost[t]
                    for m in range(lots):
                        if made[t, m] - total * ready[t, m] > tolerance * total:
                            excess += made[t, m] - total * ready[t, m]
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
                    put(rows, outflow[i, t], 1.0)
                    put_lots(rows, lot[i, t], setup[i, t], made[t], ready[t], due[first], tolerance)
                first = following[first]
            end(rows, 0.0)
    return packed(rows)


@inner
def _put_window(
    rows: Found, demand: Floats, stock: int, columns: tuple[Ints, Ints, Ints], first: int, last: int
) -> None:
    backlog, setup, inflow = columns
    due = 0.0
    for k in range(last, first - 1, -1):
        due += demand[k]
        for column in setup[k]:
            put(rows, column, due)
        put(rows, backlog[k], 1.0 if demand[k] > 0 else 0.0)
        put(rows, inflow[k], 1.0)
    put(rows, stock, 1.0)
    end(rows, due)


@light_kernel
def separate_wagner_whitin(
    x: Floats,
    demand: Floats,
    before: Ints,
    after: Ints,
    setup: Ints,
    inflow: Ints,
    window: Ints,
    everything: bool,
    tolerance: float,
) -> Packed:
    """``before[t]`` is the stock entering ``t``, ``after[k]`` the backlog at the end of ``k``."""
    rows = new_rows()
    items, periods = demand.shape
    for i in range(items):
        columns = (after[i], setup[i], inflow[i])
        if everything:
            for t in range(periods):
                for k in range(t, min(t + window[i, t], periods)):
                    if demand[i, k] > 0:
                        _put_window(rows, demand[i], before[i, t], columns, t, k)
            continue
        ready = totals(x, setup[i])
        for t in range(periods):
            violation, covered, due, most, last = -value(x, before[i, t]), 0.0, 0.0, 0.0, -1
            for k in range(t, min(t + window[i, t], periods)):
                covered += ready[k]
                if covered >= 1.0:
                    break
                violation -= value(x, inflow[i, k])
                if demand[i, k] > 0:
                    violation += demand[i, k] * (1.0 - covered) - value(x, after[i, k])
                    due += demand[i, k]
                    if violation > most + tolerance * due:
                        most, last = violation, k
            if last >= 0:
                _put_window(rows, demand[i], before[i, t], columns, t, last)
    return packed(rows)
