"""How much of the root bound's gain rests on each family of cuts."""

import numpy as np

from bandc.engine.lp.protocol import Solution
from bandc.engine.pool import Pool
from separators.arrays import Floats


def shares_of_gain(pool: Pool, first: Floats, last: Solution, families: int) -> Floats:
    """Return a share per family, from the LP point before any cut and the root's last LP.

    Price each cut's violation at the ``first`` point by its dual in the ``last`` LP. By Lagrangian
    duality these amounts add up to at least the gain, however the cuts are scaled.
    """
    rows = pool.rows.take(last.cuts)
    amounts = last.duals[len(last.duals) - len(rows) :] * (rows.lower - rows.times(first))
    totals = np.bincount(pool.family[last.cuts], amounts, families).clip(min=0.0)
    return totals / (totals.sum() or 1.0)
