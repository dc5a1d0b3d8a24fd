"""The relaxation of a problem whose items share nothing but the time of some resources."""

from dataclasses import dataclass

import numpy as np

from bandc.modelling.by_item.ascent import Priced, Relaxation
from bandc.modelling.by_item.lots import Items, price_of_time
from bandc.modelling.instance import Instance
from separators.arrays import Bools, Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Resources:
    """A decomposition by item, where each lot takes its time of every resource.

    Costs are item x period, and times are resource x item.
    """

    instance: Instance
    items: Items
    setup_cost: Floats
    unit_cost: Floats
    possible: Bools
    """Item x period: whether a lot can be made."""
    setup_time: Floats
    unit_time: Floats
    capacity: Floats
    """Resource x period."""
    overtime_cost: Floats | float = np.inf

    def lots(self, prices: Floats, weight: float = 1.0) -> tuple[float, Floats]:
        """Return the least cost at some prices of time, and its lots."""
        prices = prices.reshape(self.capacity.shape)
        setup = np.where(
            self.possible, weight * self.setup_cost + self.setup_time.T @ prices, np.inf
        )
        unit = weight * self.unit_cost + self.unit_time.T @ prices
        cost, lots = self.items.cheapest(setup[..., None], unit[..., None], weight)
        return cost, lots[..., 0]

    def relaxation(self) -> Relaxation:
        """Its rows are the capacities, by resource and then by period."""

        def solve(prices: Floats, weight: float) -> Priced:
            cost, lots = self.lots(prices, weight)
            return Priced(cost, (self.unit_time @ lots + self.setup_time @ (lots > 0)).ravel())

        setup_cost = np.median(self.setup_cost, axis=1)
        times = zip(self.unit_time, self.setup_time, strict=True)
        typical = [price_of_time(self.instance, setup_cost, *each) for each in times]
        return Relaxation(
            solve=solve,
            limit=self.capacity.ravel(),
            typical=np.repeat(np.array(typical), self.capacity.shape[1]),
            highest=np.broadcast_to(self.overtime_cost, self.capacity.shape).ravel(),
            work=Items.WORK * self.setup_cost.size,
        )
