"""Compiled separation of the (l,S) and Wagner-Whitin inequalities."""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import inner, light_kernel
from separators._compiler.rows import Found, Packed, end, new_rows, packed, put
from separators.arrays import Floats, Ints


class _Item(NamedTuple):
    """An item's columns by period, and the values of its lots and of their setups."""

    lot: Ints
    stock: Ints
    setup: Ints
    made: Floats
    ready: Floats


@inner
def value(x: Floats, column: int) -> float:
    """The value of a column; zero if it is absent."""
    return x[column] if column >= 0 else 0.0


@inner
def totals(x: Floats, columns: Ints) -> Floats:
    """Per row of ``columns``, the sum of their values."""
    sums = np.zeros(columns.shape[0])
    for t in range(columns.shape[0]):
        for column in columns[t]:
            sums[t] += value(x, column)
    return sums


@inner
def read_lots(x: Floats, lot: Ints, setup: Ints, made: Floats, ready: Floats) -> None:
    """Write the size of each of an item's lots, and the sum of its setups."""
    for t in range(lot.shape[0]):
        for m in range(lot.shape[1]):
            made[t, m], total = value(x, lot[t, m]), 0.0
            for k in range(setup.shape[2]):
                total += value(x, setup[t, m, k])
            ready[t, m] = max(total, 0.0)


@inner
def put_lots(
    rows: Found, lot: Ints, setup: Ints, made: Floats, ready: Floats, due: float, tolerance: float
) -> None:
    """Add ``due * setup - lot`` for those lots of one period for which it is negative."""
    for m in range(len(lot)):
        if made[m] - due * ready[m] > tolerance * due:
            put(rows, lot[m], -1.0)
            for column in setup[m]:
                put(rows, column, due)


@inner
def _put_from_first(
    rows: Found, demand: Floats, item: _Item, first: int, last: int, tolerance: float
) -> None:
    """The cut with the balances of its span added: on the stock before, and the lots outside S."""
    lot, due = item.lot, 0.0
    for t in range(last, first - 1, -1):
        due += demand[t]
        for m in range(lot.shape[1]):
            if item.made[t, m] - due * item.ready[t, m] > tolerance * due:
                for column in item.setup[t, m]:
                    put(rows, column, due)
            else:
                put(rows, lot[t, m], 1.0)
    put(rows, item.stock[first - 1] if first else -1, 1.0)
    end(rows, due)


@light_kernel
def separate_ls(
    x: Floats,
    demand: Floats,
    lot: Ints,
    stock: Ints,
    setup: Ints,
    reach: Ints,
    balanced: bool,
    tolerance: float,
) -> Packed:
    rows = new_rows()
    items, periods, lots = lot.shape
    made, ready = np.empty((periods, lots)), np.empty((periods, lots))
    for i in range(items):
        read_lots(x, lot[i], setup[i], made, ready)
        for last in range(periods):
            violation, due, size, first, members = -value(x, stock[i, last]), 0.0, 0.0, last, 0
            for t in range(last, max(last - reach[i, last], -1), -1):
                due += demand[i, t]
                for m in range(lots):
                    excess = made[t, m] - due * ready[t, m]
                    if excess > tolerance * due:
                        violation, size = violation + excess, size + made[t, m]
                        first, members = t, members + 1
            if violation <= tolerance * size or size == 0.0:
                continue
            if balanced and (last - first + 1) * lots <= 2 * members:
                item = _Item(lot[i], stock[i], setup[i], made, ready)
                _put_from_first(rows, demand[i], item, first, last, tolerance)
                continue
            put(rows, stock[i, last], 1.0)
            due = 0.0
            for t in range(last, first - 1, -1):
                due += demand[i, t]
                put_lots(rows, lot[i, t], setup[i, t], made[t], ready[t], due, tolerance)
            end(rows, 0.0)
    return packed(rows)


@inner
def _put_window(
    rows: Found, demand: Floats, stock: Ints, state: Ints, startup: Ints, first: int, last: int
) -> None:
    due = 0.0
    for k in range(last, first - 1, -1):
        due += demand[k]
        for column in startup[k]:
            put(rows, column, due)
    for column in state[first]:
        put(rows, column, due)
    if first > 0:
        put(rows, stock[first - 1], 1.0)
    end(rows, due)


@light_kernel
def separate_wagner_whitin(
    x: Floats,
    demand: Floats,
    stock: Ints,
    state: Ints,
    startup: Ints,
    window: Ints,
    everything: bool,
    tolerance: float,
) -> Packed:
    rows = new_rows()
    items, periods = demand.shape
    for i in range(items):
        if everything:
            for t in range(periods):
                for k in range(t, min(t + window[i, t], periods)):
                    if demand[i, k] > 0:
                        _put_window(rows, demand[i], stock[i], state[i], startup[i], t, k)
            continue
        entering, starting = totals(x, state[i]), totals(x, startup[i])
        for t in range(periods):
            violation = -value(x, stock[i, t - 1]) if t > 0 else 0.0
            covered, due, last = entering[t], 0.0, -1
            for k in range(t, min(t + window[i, t], periods)):
                covered += starting[k]
                if covered >= 1.0 - tolerance:
                    break
                if demand[i, k] > 0:
                    violation += demand[i, k] * (1.0 - covered)
                    due += demand[i, k]
                    last = k
            if last >= 0 and violation > tolerance * due:
                _put_window(rows, demand[i], stock[i], state[i], startup[i], t, last)
    return packed(rows)
