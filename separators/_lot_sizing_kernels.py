"""Compiled separation of the (l,S) and Wagner-Whitin inequalities."""

from typing import Any

import numpy as np

from separators._rows import Packed, end, new_rows, packed, put
from separators.arrays import Floats, Ints
from separators.jit import inner, kernel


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


@kernel
def separate_ls(
    x: Floats, demand: Floats, lot: Ints, stock: Ints, setup: Ints, tolerance: float
) -> Packed:
    rows = new_rows()
    items, periods = demand.shape
    for i in range(items):
        ready = totals(x, setup[i])
        for last in range(periods):
            violation, due, size = -value(x, stock[i, last]), 0.0, 0.0
            for t in range(last, -1, -1):
                due += demand[i, t]
                excess = value(x, lot[i, t]) - due * ready[t]
                if excess > tolerance * due:
                    violation += excess
                    size += value(x, lot[i, t])
            if violation <= tolerance * size or size == 0.0:
                continue
            put(rows, stock[i, last], 1.0)
            due = 0.0
            for t in range(last, -1, -1):
                due += demand[i, t]
                if value(x, lot[i, t]) - due * ready[t] > tolerance * due:
                    put(rows, lot[i, t], -1.0)
                    for column in setup[i, t]:
                        put(rows, column, due)
            end(rows, 0.0)
    return packed(rows)


@inner
def _put_window(
    rows: Any, demand: Floats, stock: Ints, state: Ints, startup: Ints, first: int, last: int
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


@kernel
def separate_wagner_whitin(
    x: Floats,
    demand: Floats,
    stock: Ints,
    state: Ints,
    startup: Ints,
    window: int,
    everything: bool,
    tolerance: float,
) -> Packed:
    rows = new_rows()
    items, periods = demand.shape
    for i in range(items):
        if everything:
            for t in range(periods):
                for k in range(t, min(t + window, periods)):
                    if demand[i, k] > 0:
                        _put_window(rows, demand[i], stock[i], state[i], startup[i], t, k)
            continue
        entering, starting = totals(x, state[i]), totals(x, startup[i])
        for t in range(periods):
            violation = -value(x, stock[i, t - 1]) if t > 0 else 0.0
            covered, due, last = entering[t], 0.0, -1
            for k in range(t, min(t + window, periods)):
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
