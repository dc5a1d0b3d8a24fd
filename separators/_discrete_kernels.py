"""Compiled separation of the discrete Wagner-Whitin inequalities."""

import numpy as np

from separators._compiler.jit import inner, light_kernel
from separators._compiler.rows import Found, Packed, end, new_rows, packed, put
from separators._lot_sizing_kernels import totals, value
from separators.arrays import Floats, Ints


@inner
def _put_units(rows: Found, due: Ints, stock: Ints, state: Ints, startup: Ints, first: int) -> None:
    """The inequality for the units ``due``, on the stock before period ``first``."""
    if first > 0:
        put(rows, stock[first - 1], 1.0)
    for t in range(first, first + len(due)):
        for column in state[t]:
            put(rows, column, 1.0)
    past = 0
    for t in range(first + 1, due[-1] + 1):
        while due[past] < t:
            past += 1
        for column in startup[t]:
            put(rows, column, float(min(t - first, len(due)) - past))
    end(rows, float(len(due)))


@light_kernel
def separate_units(
    x: Floats,
    demand: Ints,
    stock: Ints,
    state: Ints,
    startup: Ints,
    p_max: Ints,
    reach: Ints,
    everything: bool,
    tolerance: float,
) -> Packed:
    rows = new_rows()
    items, periods = demand.shape
    for i in range(items):
        due, past = np.nonzero(demand[i])[0], 0
        ready, started = np.zeros(periods), np.zeros(periods)
        if not everything:
            ready, started = totals(x, state[i]), totals(x, startup[i])
            for t in range(1, periods):
                started[t] += started[t - 1]
        for first in range(periods):
            violation = 0.0 if everything or first == 0 else -value(x, stock[i, first - 1])
            most, best = 0.0, 0
            for q in range(min(p_max[i, first], len(due) - past)):
                if due[past + q] >= first + reach[i, first]:
                    break
                violation += 1.0 - ready[first + q] - started[due[past + q]] + started[first + q]
                if everything:
                    _put_units(
                        rows, due[past : past + q + 1], stock[i], state[i], startup[i], first
                    )
                elif violation > most + tolerance:
                    most, best = violation, q + 1
            if best:
                _put_units(rows, due[past : past + best], stock[i], state[i], startup[i], first)
            past += demand[i, first]
    return packed(rows)
