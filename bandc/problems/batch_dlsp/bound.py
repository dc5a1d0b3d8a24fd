"""The first bound of a large instance, from a price on each period of the machine."""

import numpy as np

from bandc.modelling.by_item.ascent import Priced, Relaxation, prove_by_prices
from bandc.modelling.problem import FirstBound
from bandc.modelling.stock import unavoidable_holding_cost
from bandc.problems.batch_dlsp._bound_kernels import Item, cheapest_batches
from bandc.problems.batch_dlsp.instance import BatchInstance
from separators.arrays import Floats

_LARGE = 1000
"""Items times periods from which the root's LPs take much longer than this bound."""
_MOST_WORK = 1e9
"""Beyond this, a single pass over the items would take seconds."""


def relaxation(instance: BatchInstance) -> Relaxation:
    """Its rows allow one activity in each period."""
    due = np.cumsum(instance.net_demand, axis=1) / instance.rate[:, None]
    constant, before = unavoidable_holding_cost(instance), np.array(instance.runs_before)

    def solve(prices: Floats, weight: float) -> Priced:
        busy = np.zeros(len(prices))
        costs = weight * instance.run_holding_cost, weight * instance.setup_period_cost
        items = zip(before, due, *costs, instance.setup_periods.tolist(), strict=True)
        cost = sum(cheapest_batches(Item(*each), prices, busy) for each in items)
        return Priced(cost + weight * constant, busy)

    periods = len(instance.periods)
    typical = np.median(instance.run_holding_cost) + np.median(instance.setup_cost) or 1.0
    return Relaxation(
        solve=solve, limit=np.ones(periods), typical=np.full(periods, typical), work=_work(instance)
    )


def _work(instance: BatchInstance) -> float:
    runs = instance.runs_before[:, -1] + 1.0
    return float(len(instance.periods) * runs @ (instance.setup_periods + runs / 3) / 2)


FIRST_BOUND = FirstBound(
    lambda instance, context: prove_by_prices(relaxation(instance), context),
    lambda instance: instance.demand.size >= _LARGE and _work(instance) <= _MOST_WORK,
)
