"""Each item's cheapest lots when nothing limits them (Wagner and Whitin 1958; Zangwill 1969)."""

import inspect
from collections.abc import Callable

import numpy as np

from bandc.engine.clock import Clock
from bandc.modelling.by_item._kernels import Costs, cheapest_lots, progress
from bandc.modelling.instance import Instance
from bandc.modelling.stock import unavoidable_holding_cost
from separators.arrays import Floats
from separators.deadline import check_deadline

_BETWEEN_PAUSES = 100_000
"""The entries that it visits between two looks at the clock: few enough for plain Python."""
_FEW_CELLS, _FEW_ENTRIES = 1000, 5000
"""Plain Python solves so many items times periods in about a hundredth of a second, unless long
lots make it visit more than so many entries."""


class Items:
    """The demand, stock and backlog of an instance's items. ``demand`` replaces the net demand."""

    WORK = 30
    """About the array cells that the program visits for an item, a period and a source."""

    def __init__(
        self,
        instance: Instance,
        backlog_cost: Floats | None = None,
        final_backlog: bool = False,
        demand: Floats | None = None,
    ) -> None:
        self._demand = (instance.net_demand if demand is None else demand).copy()
        self._holding, self._constant = instance.holding_cost, unavoidable_holding_cost(instance)
        periods = self._demand.shape[1]
        self._backlog = np.zeros(self._demand.shape) if backlog_cost is None else backlog_cost
        may_owe = (backlog_cost is not None) & ((np.arange(periods) < periods - 1) | final_backlog)
        self._forbidden = np.where(may_owe, 0.0, np.inf)

    def cheapest(self, setup: Floats, unit: Floats, weight: float = 1.0) -> tuple[float, Floats]:
        """Return the least cost, and its lots. Stock and backlog count ``weight`` times.

        ``setup`` and ``unit`` are the costs of a lot, item x period x source, and not negative. A
        source is one way to make the item, such as a machine. An infinite setup cost closes it.
        """
        return self._run(setup, unit, weight, check_deadline, interpreted=False)

    def cheapest_once(self, setup: Floats, unit: Floats, clock: Clock) -> tuple[float, Floats]:
        """The same for a first plan, which a small instance has before Numba is even imported."""
        return self._run(setup, unit, 1.0, clock.check, interpreted=setup.size <= _FEW_CELLS)

    def _run(
        self,
        setup: Floats,
        unit: Floats,
        weight: float,
        check: Callable[[], None],
        interpreted: bool,
    ) -> tuple[float, Floats]:
        given = setup, unit, weight * self._holding, weight * self._backlog + self._forbidden
        lots, state = np.zeros(setup.shape), progress(*setup.shape[1:])
        costs = Costs(*(np.array(each, np.float64, order="C") for each in given))
        arguments = self._demand, costs, lots, state
        done = interpreted and inspect.unwrap(cheapest_lots)(*arguments, _FEW_ENTRIES)
        while not done:
            check()
            done = cheapest_lots(*arguments, _BETWEEN_PAUSES)
        return float(state.at["total"]) + weight * self._constant, lots


def price_of_time(
    instance: Instance, setup_cost: Floats, unit_time: Floats, setup_time: Floats
) -> float:
    """The price at which the time of a mean demand costs as much as to shift it by a period.

    That is the holding cost, or without one the setup cost. The arguments are per item.
    """
    size = instance.net_demand.mean(axis=1)
    holding = size * np.median(instance.holding_cost, axis=1)
    cost, time = np.where(holding > 0, holding, setup_cost), unit_time * size + setup_time
    matters = (size > 0) & (cost > 0) & (time > 0)
    return float(np.median(cost[matters] / time[matters])) if matters.any() else 1.0
