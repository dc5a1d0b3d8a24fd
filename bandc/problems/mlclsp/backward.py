"""A first plan without a solver."""

import numpy as np

from bandc.engine.clock import Clock
from bandc.problems.mlclsp.echelon import Requirements
from bandc.problems.mlclsp.instance import MlclspInstance, top_down
from separators import tolerances
from separators.arrays import ABSENT, Floats


def backward_lots(
    instance: MlclspInstance, demand: Floats, needed: Requirements, clock: Clock
) -> Floats:
    """Make each need as late as the capacity allows, from the last period to the first.

    What is still missing in the first period is made there, so the plan may be overloaded.
    """
    periods, leads = demand.shape[1], instance.lead_periods
    lots, outstanding = np.zeros(demand.shape), np.zeros(len(demand))
    left = needed.made.sum(axis=1)
    noise, dependent = tolerances.ROUNDING * left, np.zeros(demand.shape)
    for t in reversed(range(periods)):
        clock.check()
        period = _Period(instance, t)
        for item in top_down(instance):
            if t + leads[item] >= periods:
                continue
            outstanding[item] += demand[item, t + leads[item]] + dependent[item, t + leads[item]]
            wanted = min(outstanding[item], left[item])
            if wanted > noise[item]:
                lot = lots[item, t] = period.book(item, wanted)
                outstanding[item] -= lot
                left[item] -= lot
                dependent[:, t] += instance.bill_of_materials[:, item] * lot
    return lots


class _Period:
    """The time that is left in one period."""

    def __init__(self, instance: MlclspInstance, t: int) -> None:
        self._instance, self._family, self._ready = instance, instance.family_index, {ABSENT}
        self._left = instance.capacity[:, t] if t else np.full(len(instance.resources), np.inf)

    def book(self, item: int, wanted: float) -> float:
        """Take the time for as much of a lot as fits, and return its size."""
        instance, family = self._instance, self._family[item]
        setup, pace = instance.setup_time[item], instance.unit_time[item]
        if family not in self._ready:
            setup = setup + instance.family_setup_time[family]
        left = self._left - setup
        lot = float((left[pace > 0] / pace[pace > 0]).min(initial=wanted))
        if (left < 0).any() or lot <= tolerances.SHORTAGE * wanted:
            return 0.0
        self._left = np.maximum(left - lot * pace, 0.0)
        self._ready.add(family)
        return lot
