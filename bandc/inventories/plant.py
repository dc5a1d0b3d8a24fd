"""The simulated plant: it runs batches, serves the actual demand, and keeps the books."""

import numpy as np

from bandc.modelling.ledger import shortage_allowance
from bandc.problems.batch_dlsp.instance import BatchInstance
from bandc.problems.batch_dlsp.schedule import Batch
from separators import tolerances
from separators.arrays import Floats

Outcome = tuple[float, float, tuple[float, ...], tuple[float, ...], tuple[float, ...]]
"""Holding cost, setup cost, and per item the demand, the shortage and the closing stock."""


def random_demand(cycle: BatchInstance, periods: int, variation: Floats, seed: int) -> Floats:
    """Draw gamma-distributed demand around the repeating cycle.

    An item whose expected demand is whole gets whole demand, by a rounding that keeps the mean.
    """
    random = np.random.default_rng(seed)
    expected = cycle.demand[:, np.arange(periods) % len(cycle.periods)]
    spread = np.maximum(variation[:, None], tolerances.ROUNDING) ** 2
    factor = random.gamma(1 / spread, spread, expected.shape)
    drawn = np.where(variation[:, None] > 0, expected * factor, expected)
    whole = ~(cycle.demand % 1).any(axis=1, keepdims=True)
    return np.where(whole, np.floor(drawn + random.random(drawn.shape)), drawn)


class Plant:
    """At ``now`` the machine is free, and ``stock`` is finished, or owed where negative."""

    def __init__(self, cycle: BatchInstance, demand: Floats, backlog: bool) -> None:
        self._cycle, self._demand, self.backlog = cycle, demand, backlog
        self._noise = shortage_allowance(cycle)
        self.now, self.stock = 0, cycle.initial_stock.copy()

    def outlook(self, end: int, targets: Floats) -> BatchInstance:
        """Return the planning problem from now to ``end``. Backlog is due with the next demand."""
        cycle = self._cycle
        ahead = np.arange(self.now, end) % len(cycle.periods)
        demand = cycle.demand[:, ahead]
        instants = np.append(np.flatnonzero(demand.any(axis=0)), -1)
        demand[:, instants[0]] += np.maximum(-self.stock, 0.0)
        return cycle.replace(
            periods=(),
            demand=demand,
            holding_cost=cycle.holding_cost[:, ahead],
            setup_cost=cycle.setup_cost[:, ahead],
            initial_stock=np.maximum(self.stock, 0.0),
            final_stock=targets,
        )

    def follow(self, batches: list[Batch], border: int) -> Outcome:
        """Run the batches, timed from now, whose setup starts before ``border``, to their end."""
        cycle = self._cycle
        setting_up, unfinished, arriving = np.zeros((3, *cycle.demand.shape))
        length = border - self.now
        for first, runs, item in batches:
            if self.now + first - cycle.setup_periods[item] < border:
                made = cycle.rate[item] * np.arange(1, runs + 1)
                setting_up[item, first - cycle.setup_periods[item] : first] = 1
                unfinished[item, first : first + runs - 1] = made[:-1]
                arriving[item, first + runs - 1] = made[-1]
                length = max(length, first + runs)
        demand = self._demand[:, self.now : self.now + length]
        length = demand.shape[1]
        stock, shortage = self._serve(demand, arriving)
        phase = np.arange(self.now, self.now + length) % len(cycle.periods)
        self.now += length
        return (
            float((cycle.holding_cost[:, phase] * (stock + unfinished[:, :length])).sum()),
            float((cycle.setup_period_cost[:, phase] * setting_up[:, :length]).sum()),
            tuple(demand.sum(axis=1).tolist()),
            tuple(shortage.tolist()),
            tuple(self.stock.tolist()),
        )

    def _serve(self, demand: Floats, arriving: Floats) -> tuple[Floats, Floats]:
        """Return the finished stock at the end of each period, and each item's shortage."""
        held, shortage = np.zeros(demand.shape), np.zeros(len(demand))
        for t, due in enumerate(demand.T):
            balance = self.stock + arriving[:, t] - due
            balance[(balance < 0) & (balance >= -self._noise)] = 0.0
            shortage += np.clip(-balance, 0.0, due)
            held[:, t] = np.maximum(balance, 0.0)
            self.stock = balance if self.backlog else held[:, t].copy()
        return held, shortage
