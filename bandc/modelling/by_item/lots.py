"""Each item's cheapest lots when nothing limits them (Wagner and Whitin 1958; Zangwill 1969)."""

import inspect
import sys
from collections.abc import Callable

import numpy as np

from bandc.engine.clock import Clock
from bandc.modelling.by_item._kernels import Costs, cheapest_lots, progress
from bandc.modelling.instance import Instance
from bandc.modelling.stock import unavoidable_holding_cost
from separators._compiler.loading import loading
from separators.arrays import Floats
from separators.deadline import check_deadline

_BETWEEN_PAUSES = 100_000
"""The entries that it visits between two looks at the clock: few enough for plain Python."""
_USUAL_ENTRIES = 5
"""For each item and period."""
_SLICE = 5000
"""The entries that plain Python visits in about a hundredth of a second."""
_IMPORT_SLICES = 40
"""So many take about as long as importing Numba."""
_SHORT = 5.0
"""Seconds that the import and a first compilation may use up."""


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
        return self._run(setup, unit, weight, check_deadline, slices=0)

    def cheapest_once(self, setup: Floats, unit: Floats, clock: Clock) -> tuple[float, Floats]:
        """The same for a first plan, which should not have to wait for Numba.

        Until that is imported, plain Python has a try: a brief one, or if time is short one for
        as long as the import would take.
        """
        slices = _IMPORT_SLICES if clock.remaining < _SHORT else 1
        worthwhile = "numba" not in sys.modules and _USUAL_ENTRIES * setup.size <= slices * _SLICE
        return self._run(setup, unit, 1.0, clock.check, slices if worthwhile else 0)

    def _run(
        self, setup: Floats, unit: Floats, weight: float, check: Callable[[], None], slices: int
    ) -> tuple[float, Floats]:
        """Take the first ``slices`` of the work as plain Python, which counts as loading."""
        given = setup, unit, weight * self._holding, weight * self._backlog + self._forbidden
        lots, state = np.zeros(setup.shape), progress(*setup.shape[1:])
        costs = Costs(*(np.array(each, np.float64, order="C") for each in given))
        arguments, done = (self._demand, costs, lots, state), False
        while not done:
            check()
            if (slices := slices - 1) >= 0:
                with loading():
                    done = inspect.unwrap(cheapest_lots)(*arguments, _SLICE)
            else:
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
