"""The compiled dynamic program of one item's batches, where each period has a price."""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import kernel, leaf
from separators.arrays import Floats, Ints


class Item(NamedTuple):
    """Arrays are per period, and quantities in runs."""

    runs_before: Ints
    """The whole runs due before each period, and last of all the total."""
    due: Floats
    """The demand up to each period's end, which need not be whole."""
    holding_cost: Floats
    setup_cost: Floats
    """Of one period of a setup."""
    setup_periods: int


@kernel
def cheapest_batches(item: Item, prices: Floats, busy: Floats) -> float:
    """Return the least cost, and add 1 to ``busy`` in each period that its plan takes.

    A state is a period at whose start no batch is under way, and the runs made before it.
    """
    periods, runs = len(prices), item.runs_before[-1]
    cost = np.full((periods + 1, runs + 1), np.inf)
    size = np.zeros((periods + 1, runs + 1), np.int64)
    cost[0, 0] = 0.0
    for t in range(periods):
        for made in range(item.runs_before[t], runs + 1):
            if cost[t, made] < np.inf:
                _advance(item, prices, cost, size, t, made)
    t, made = periods, runs
    while t > 0 and cost[periods, runs] < np.inf:
        batch = size[t, made]
        length = item.setup_periods + batch if batch else 1
        for period in range(t - length, t if batch else 0):
            busy[period] += 1.0
        t, made = t - length, made - batch
    return cost[periods, runs]


@leaf
def _advance(item: Item, prices: Floats, cost: Floats, size: Ints, start: int, made: int) -> None:
    """Wait a period, or make a batch of any size that is complete before it is needed."""
    total = cost[start, made]
    _reach(cost, size, start + 1, made, total + _holding(item, start, made), 0)
    last = min(start + item.setup_periods + item.runs_before[-1] - made, len(prices))
    for t in range(start, last):
        if made < item.runs_before[t]:
            return
        batch = max(t + 1 - start - item.setup_periods, 0)
        total += prices[t] + _holding(item, t, made + batch)
        if batch:
            _reach(cost, size, t + 1, made + batch, total, batch)
        else:
            total += item.setup_cost[t]


@leaf
def _holding(item: Item, t: int, made: int) -> float:
    return item.holding_cost[t] * max(made - item.due[t], 0.0)


@leaf
def _reach(cost: Floats, size: Ints, t: int, made: int, total: float, batch: int) -> None:
    if total < cost[t, made]:
        cost[t, made], size[t, made] = total, batch
