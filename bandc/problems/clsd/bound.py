"""The first bound of a large instance, from prices on machine time and on the flow of setups.

Three kinds of rows get a price: the capacity (3), one state a period (5), and the flow (6). Then
each state and each changeover has a cost of its own, and all that is left is that a lot needs one
of the two. The best such bound is that of the LP with every (l,S) cut, but without subtour cuts,
row (9) and the limits on lots.
"""

import numpy as np

from bandc.modelling.by_item.ascent import Priced, Relaxation, prove_by_prices
from bandc.modelling.by_item.lots import Items, price_of_time
from bandc.modelling.problem import FirstBound
from bandc.problems.clsd.instance import ClsdInstance, lot_limit, machines_of
from separators.arrays import Bools, Floats, Ints

_LARGE = 8000
"""Changeover columns from which the root's LPs take much longer than this bound."""
_STEPS = 600
_FLOW_PRICE = 0.2
"""The typical price of an item's flow, as a share of a changeover's cost."""


def relaxation(instance: ClsdInstance) -> Relaxation:
    """Its rows are (3), (5) and (6), each by machine and then by period."""
    machines, (items, periods) = machines_of(instance), instance.demand.shape
    other = ~np.eye(items, dtype=bool) if items > 1 else np.ones((1, 1), bool)
    entering = np.where(other, machines.changeover_cost, np.inf).min(axis=(0, 1))
    pace, time = machines.unit_time.min(axis=0), machines.changeover_time.mean(axis=(0, 1))
    of_time = price_of_time(instance, entering, pace, time)
    of_setup = float(np.median(machines.changeover_cost[:, other]) + of_time * time.mean())
    counts = len(machines) * np.array([periods, periods + 1, periods * items])
    first = np.zeros((len(machines), periods + 1))
    first[:, :-1] = np.median(entering)
    return Relaxation(
        solve=_Subproblem(instance).solve,
        limit=np.append(machines.capacity, np.repeat([1.0, 0.0], counts[1:])),
        typical=np.repeat([of_time, of_setup, _FLOW_PRICE * of_setup], counts),
        lowest=np.repeat([0.0, -np.inf, -np.inf], counts),
        first=np.concatenate([np.zeros(counts[0]), first.ravel(), np.zeros(counts[2])]),
        steps=_STEPS,
        work=counts[2] * (3 * items + 2 * Items.WORK),
    )


class _Subproblem:
    """Arrays are machine x period x item; a changeover has a last axis for the item it leaves."""

    def __init__(self, instance: ClsdInstance) -> None:
        self._machines = machines = machines_of(instance)
        self._items = Items(instance, instance.backlog_cost, instance.final_backlog)
        self._crossover = instance.crossover
        self._closed = np.where(lot_limit(instance) > 0, 0.0, np.inf).transpose(0, 2, 1)
        self._cost, self._time = (
            np.ascontiguousarray(each.transpose(0, 2, 1))
            for each in (machines.changeover_cost, machines.changeover_time)
        )
        items, periods = instance.demand.shape
        self._no_loop = np.where(np.eye(items, dtype=bool), np.inf, 0.0)
        self._no_start = np.zeros((len(machines), periods + 1, items))
        for m, first in enumerate(machines.first):
            if first is not None:
                self._no_start[m, 0, np.arange(items) != first] = np.inf

    def solve(self, prices: Floats, weight: float) -> Priced:
        """Take every state and changeover that pays by itself, and those that the lots need."""
        count, periods = self._machines.capacity.shape
        parts = np.split(prices, [count * periods, count * (2 * periods + 1)])
        time, single = (each.reshape(count, -1) for each in parts[:2])
        flow = parts[2].reshape(count, periods, -1)
        late = np.zeros(time.shape, bool)
        if self._crossover:  # Any changeover may take its time of the next period instead.
            late[:, :-1] = time[:, 1:] < time[:, :-1]
        setup_time = np.where(late, np.roll(time, -1, axis=1), time)
        entering, origin = self._changeovers(setup_time, flow, weight)
        carrying = single[..., None] + self._no_start
        carrying[:, :-1] += flow
        carrying[:, 1:] -= flow
        ready = np.maximum(np.minimum(entering, carrying[:, :-1]), 0.0) + self._closed
        unit = time[..., None] * self._machines.unit_time[:, None]
        cost, lots = self._items.cheapest(ready.T, unit.T, weight)
        cost += float(np.minimum(entering, 0.0).sum() + np.minimum(carrying, 0.0).sum())
        made, by_entering = lots.T > 0, entering < carrying[:, :-1]
        entered, state = (entering < 0) | (made & by_entering), carrying < 0
        state[:, :-1] |= made & ~by_entering
        return Priced(cost, self._use(lots.T, state, entered, origin, late))

    def _changeovers(self, time: Floats, flow: Floats, weight: float) -> tuple[Floats, Ints]:
        """The cheapest changeover into each item, and the item that it leaves."""
        arcs = time[..., None, None] * self._time[:, None]
        arcs += (weight * self._cost + self._no_loop)[:, None]
        arcs -= flow[:, :, None]
        origin = arcs.argmin(axis=-1)
        return np.take_along_axis(arcs, origin[..., None], -1)[..., 0] + flow, origin

    def _use(self, lots: Floats, state: Bools, entered: Bools, origin: Ints, late: Bools) -> Floats:
        load = (lots * self._machines.unit_time[:, None]).sum(axis=-1)
        m, t, i = np.nonzero(entered)
        left = origin[m, t, i]
        np.add.at(load, (m, t + late[m, t]), self._time[m, i, left])
        flow: Floats = entered - np.diff(state.astype(float), axis=1)
        np.add.at(flow, (m, t, left), -1.0)
        return np.concatenate([load.ravel(), state.sum(axis=-1).ravel(), flow.ravel()])


FIRST_BOUND = FirstBound(
    lambda instance, context: prove_by_prices(relaxation(instance), context),
    lambda instance: instance.changeover_cost.size * len(instance.periods) >= _LARGE,
)
