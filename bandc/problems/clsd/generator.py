"""The random instances of Almada-Lobo et al. (2007), section 2.1.1."""

import numpy as np

from bandc._settings import Count, NonNegative, Positive
from bandc.problems.clsd.instance import ClsdInstance


def almada_lobo(
    random: np.random.Generator,
    *,
    items: Count = 5,
    periods: Count = 5,
    utilisation: Positive = 0.6,
    theta: NonNegative = 50,
) -> ClsdInstance:
    """Whole demands of 40 to 60, holding costs of 2 to 10 and changeover times of 5 to 10.

    A changeover costs ``theta`` times its time. A period's capacity is its demand over
    ``utilisation`` (the paper's Cut). The machine starts on the first item.
    """
    demand = random.integers(40, 61, (items, periods))
    holding_cost = random.integers(2, 11, items)
    changeover_time = random.integers(5, 11, (items, items))
    return ClsdInstance._from_fields(
        {
            "demand": demand,
            "holding_cost": holding_cost,
            "capacity": demand.sum(axis=0) / utilisation,
            "changeover_time": changeover_time,
            "changeover_cost": theta * changeover_time,
            "initial_setup": "1",
        }
    )
