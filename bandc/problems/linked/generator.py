"""The random instances of Kaczmarczyk (2009)."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le

from bandc._settings import Count, NonNegative, Positive
from bandc.errors import InputError
from bandc.problems.linked.instance import ClsplInstance, LinkedInstance, PlspInstance

_PERIODS = {3: 12, 4: 30}
_QUIET = {3: 2, 4: 4}
"""By section: the periods at the start that have no demand."""


def kaczmarczyk(
    random: np.random.Generator,
    *,
    section: Annotated[int, Ge(3), Le(4)] = 3,
    problem: Literal["plsp", "clspl"] = "plsp",
    items: Count = 5,
    periods: Count | None = None,
    micro_periods: Count = 1,
    setup_cost_scale: NonNegative = 1,
    utilisation: Positive = 0.8,
) -> LinkedInstance:
    """Whole demands of 10 to 300, holding costs of 1 to 5, and a constant capacity.

    A setup costs as much as holding a period's full output 1 to 15 times. Section 3 has 12 periods,
    no setup times, and 30 % of the demands zero. Section 4 has 30 periods, setups that take 60 to
    80 % of a period, and up to 80 % of an item's demands zero. The same seed gives the same data
    for either problem and any number of micro-periods. As in the paper, feasibility is likely but
    not assured.
    """
    if problem == "clspl" and micro_periods != 1:
        raise InputError("kaczmarczyk.micro_periods: only the problem 'plsp' has micro-periods")
    periods, quiet = periods or _PERIODS[section], _QUIET[section]
    if periods <= quiet:
        raise InputError(f"kaczmarczyk.periods: must be above {quiet}, as those have no demand")
    absent = 0.3 if section == 3 else random.uniform(0, 0.8, (items, 1))
    demand = random.integers(10, 301, (items, periods))
    demand *= (random.random(demand.shape) >= absent) & (np.arange(periods) >= quiet)
    capacity = max(np.ceil(demand.sum() / (utilisation * periods)), 1.0)
    holding_cost = random.integers(1, 6, items)
    fields = {
        "demand": demand,
        "capacity": capacity,
        "holding_cost": holding_cost,
        "setup_cost": setup_cost_scale * random.integers(1, 16, items) * holding_cost * capacity,
        "setup_time": 0 if section == 3 else np.round(random.uniform(0.6, 0.8, items) * capacity),
    }
    if problem == "clspl":
        return ClsplInstance._from_fields(fields)
    return PlspInstance._from_fields(fields | {"micro_periods": micro_periods})
