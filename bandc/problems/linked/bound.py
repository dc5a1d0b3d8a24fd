"""The first bound of a large instance, from prices on machine time and on carrying setups over.

By the period, these rows get a price: the capacity, one carried item, in ``plsp`` one setup for
each micro-period, and per item that it is carried out only if it is carried in or set up. All that
is left is that a lot needs a setup or a carried one.
"""

import numpy as np

from bandc.modelling.by_item.ascent import Priced, Relaxation, prove_by_prices
from bandc.modelling.by_item.lots import Items, price_of_time
from bandc.modelling.problem import FirstBound
from bandc.problems.linked.instance import LinkedInstance
from separators.arrays import Floats

_LARGE = 700
"""Items times buckets from which the root's LPs take much longer than this bound."""
_STEPS = 600
_FLOW_PRICE = 0.2
"""The typical price of an item's carrying, as a share of a setup's cost."""


def relaxation(instance: LinkedInstance) -> Relaxation:
    """Its rows are time, carried items and setups by period, and then carrying by item."""
    items, periods = instance.demand.shape
    lots, pace, lost = Items(instance), instance.unit_time[:, None], instance.setup_time[:, None]
    closed = np.zeros((items, periods))
    closed[np.arange(items) != instance.first_state, 0] = np.inf

    def solve(prices: Floats, weight: float) -> Priced:
        """Take every setup and carried state that pays by itself, and those that the lots need."""
        (time, single, count), flow = np.split(prices.reshape(-1, periods), [3])
        flow = np.pad(flow[:, :-1], ((0, 0), (0, 1)))
        entering = weight * instance.setup_cost + lost * time + count - flow
        carrying = single + closed - flow + np.roll(flow, 1, axis=1)
        ready = np.maximum(np.minimum(entering, carrying), 0.0)
        cost, sizes = lots.cheapest(ready[..., None], (pace * time)[..., None], weight)
        cost += float(np.minimum(entering, 0.0).sum() + np.minimum(carrying, 0.0).sum())
        made, by_entering = sizes[..., 0] > 0, entering < carrying
        entered = (entering < 0) | (made & by_entering)
        carried = (carrying < 0) | (made & ~by_entering)
        load = (pace * sizes[..., 0] + lost * entered).sum(axis=0)
        kept = np.pad(np.diff(1.0 * carried, axis=1) - entered[:, :-1], ((0, 0), (0, 1)))
        return Priced(cost, np.vstack([load, carried.sum(0), entered.sum(0), kept]).ravel())

    setup_cost = np.median(instance.setup_cost, axis=1)
    of_time = price_of_time(instance, setup_cost, instance.unit_time, instance.setup_time)
    of_setup = setup_cost + of_time * instance.setup_time
    usual, setups = np.median(of_setup), instance.parts if instance.single_setup else items
    return Relaxation(
        solve=solve,
        limit=np.append(instance.capacity, np.repeat([1.0, setups, *[0.0] * items], periods)),
        typical=np.repeat([of_time, usual, usual, *(_FLOW_PRICE * of_setup)], periods),
        first=np.repeat([0.0, usual, *[0.0] * (items + 1)], periods),
        steps=_STEPS,
        work=2 * Items.WORK * instance.demand.size,
    )


FIRST_BOUND = FirstBound(
    lambda instance, context: prove_by_prices(relaxation(instance), context),
    lambda instance: instance.demand.size * instance.parts >= _LARGE,
)
