"""Taking an LP's rounding errors out of its lots.

A large stock of one item leaves errors in the lots of all its kin. What they leave in stock is
dust, but a prohibitive holding cost would price it.
"""

import numpy as np

from bandc.problems.mlclsp.echelon import external_demand
from bandc.problems.mlclsp.instance import MlclspInstance, top_down
from separators import tolerances
from separators.arrays import Floats


def trimmed(instance: MlclspInstance, lots: Floats, unit: Floats) -> Floats:
    """Let each lot that all but runs out before the next run out exactly, parents first."""
    lots, demand, leads = lots.copy(), external_demand(instance), instance.lead_periods
    periods, dust = len(instance.periods), tolerances.PLAN_FEASIBILITY * unit[:, 0]
    for item in top_down(instance):
        change = -demand[item] - instance.bill_of_materials[item] @ lots
        made = np.flatnonzero(lots[item])
        arrivals = made + leads[item]
        change[arrivals] += lots[item, made]
        stock = instance.initial_stock[item] + np.cumsum(change)
        for t, first, end in zip(made, arrivals, [*arrivals[1:], periods], strict=False):
            left = stock[first + np.abs(stock[first:end]).argmin()]
            if abs(left) <= dust[item] < lots[item, t]:
                lots[item, t] -= left
                stock[first:] -= left
    return lots
