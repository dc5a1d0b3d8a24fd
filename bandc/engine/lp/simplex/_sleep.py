"""Leaving dear columns out of a wide LP, until a proof shows that they are wanted.

Most changeovers of a sequencing model have high reduced costs at every node. They sleep at their
lower bounds, where they cost no time. A proof prices all columns, so none can make a bound wrong.
"""

import math

from bandc.engine.lp.simplex.state import NONE, Given
from separators._compiler.jit import leaf

_DEAR = 0.4
"""A column sleeps if its reduced cost of late is above this share of the mean positive one."""
_RISE = 0.3
"""The share of a rise in the reduced cost that one solve passes on to ``low_price``."""


@leaf
def dear_price(given: Given) -> float:
    """Return the price above which a column sleeps. None does, unless they outnumber the rows."""
    total, count = 0.0, 0
    for j in range(given.columns):
        counts = (given.low_price[j] > 0) & (given.lower[j] < given.upper[j])
        total += given.low_price[j] if counts else 0.0
        count += counts
    return _DEAR * total / count if count > given.rows else math.inf


@leaf
def track_prices(given: Given, final: bool) -> None:
    """Take in the reduced costs of an optimum. Only the last one of a solve can raise a price."""
    rise = _RISE if final else 0.0
    for j in range(given.columns):
        price, low = given.reduced_cost[j], given.low_price[j]
        given.low_price[j] = min(price, low + rise * (price - low))


@leaf
def wake(given: Given, tolerance: float) -> bool:
    """Call in the sleeping columns that the last proof has priced below zero. True if any."""
    woken = False
    for j in range(given.columns):
        left_out = (given.place[j] == NONE) & (given.lower[j] < given.upper[j])
        wanted = left_out & (given.reduced_cost[j] < -tolerance)
        given.low_price[j] = 0.0 if wanted else given.low_price[j]
        woken |= wanted
    return woken
