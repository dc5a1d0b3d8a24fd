"""Compiled separation for ``carried_backlog.py``, which supplies the mirror images."""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import inner, light_kernel
from separators._compiler.rows import Found, Packed, end, new_rows, packed, put
from separators._lot_sizing_kernels import value
from separators.arrays import Floats, Ints


class Places(NamedTuple):
    """Item x period, for a window from ``t`` to ``k``; the names are those of forward time."""

    stock: Ints
    """That which enters ``t``."""
    backlog: Ints
    """That which leaves ``k``."""
    near_state: Ints
    """A carried setup that counts at ``t``."""
    far_state: Ints
    """One that counts at ``k``."""
    startup: Ints


@inner
def _put_window(
    rows: Found, columns: Places, i: int, weight: Floats, first: int, last: int
) -> None:
    """``weight`` is the demand of the periods in the set, and 0 for the others."""
    due = 0.0
    for k in range(last, first - 1, -1):
        due += weight[k]
        put(rows, columns.backlog[i, k], 1.0 if weight[k] > 0 else 0.0)
        put(rows, columns.startup[i, k], due)
        put(rows, columns.far_state[i, k], weight[k])
    put(rows, columns.near_state[i, first], due)
    put(rows, columns.stock[i, first], 1.0)
    end(rows, due)


@light_kernel
def separate(
    x: Floats, demand: Floats, columns: Places, window: Ints, everything: bool, tolerance: float
) -> Packed:
    rows = new_rows()
    items, periods = demand.shape
    weight = np.zeros(periods)
    for i in range(items):
        for t in range(periods):
            if everything:
                for k in range(t, min(t + window[i, t], periods)):
                    if demand[i, k] > 0:
                        _put_window(rows, columns, i, demand[i], t, k)
                continue
            violation, due, last = -value(x, columns.stock[i, t]), 0.0, -1
            ready = value(x, columns.near_state[i, t])
            for k in range(t, min(t + window[i, t], periods)):
                ready += value(x, columns.startup[i, k])
                if ready >= 1.0:
                    break
                unserved = demand[i, k] * (1.0 - ready - value(x, columns.far_state[i, k]))
                gain, weight[k] = unserved - value(x, columns.backlog[i, k]), 0.0
                if demand[i, k] > 0 and gain > tolerance * demand[i, k]:
                    violation, due, last = violation + gain, due + demand[i, k], k
                    weight[k] = demand[i, k]
            if last >= 0 and violation > tolerance * due:
                _put_window(rows, columns, i, weight, t, last)
    return packed(rows)
