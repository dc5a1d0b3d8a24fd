"""Random instances in the manner of Trigeiro, Thomas and McClain (1989)."""

import numpy as np

from bandc._settings import Count, NonNegative, Positive
from bandc.problems.clsp.instance import ClspInstance

_RAMP = 4
"""Periods at the start in which a quarter of the demands are zero."""


def trigeiro(
    random: np.random.Generator,
    *,
    items: Count = 6,
    periods: Count = 15,
    utilisation: Positive = 0.95,
    setup_cost_scale: NonNegative = 1,
    setup_time_scale: NonNegative = 1,
) -> ClspInstance:
    """Demands of 0 to 180, holding costs of 1 to 5, setup costs of 200 to 1000, times of 10 to 50.

    The capacity is the mean load of making each demand in its own period, setups included, over
    ``utilisation``. It is raised if that plan would ever fall behind at a utilisation of 1 or less,
    so such instances leave room for a plan.
    """
    demand = random.integers(0, 181, (items, periods))
    demand[:, :_RAMP] *= random.random(demand[:, :_RAMP].shape) >= 0.25
    holding_cost = random.integers(1, 6, items)
    setup_cost = setup_cost_scale * 200 * random.integers(1, 6, items)
    setup_time = setup_time_scale * 10 * random.integers(1, 6, items)
    load = demand.sum(axis=0) + setup_time @ (demand > 0)
    pace = (np.cumsum(load) / np.arange(1, periods + 1)).max()
    return ClspInstance._from_fields(
        {
            "demand": demand,
            "holding_cost": holding_cost,
            "setup_cost": setup_cost,
            "setup_time": setup_time,
            "capacity": np.ceil(max(load.mean() / utilisation, pace * (utilisation <= 1))),
        }
    )
