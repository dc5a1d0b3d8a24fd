"""An instance by the bucket, with every quantity counted in machine time."""

from typing import NamedTuple

import numpy as np

from bandc.problems.linked.instance import NOTHING, PlspInstance
from separators import tolerances
from separators.arrays import Bools, Floats

_DUST = 1e-2 * tolerances.ROUNDING
"""Of all the work: more than the rounding error in any sum of it."""


class Machine(NamedTuple):
    """A *state* is an item, or last the lack of any setup if the machine starts so.

    Border ``b`` lies before bucket ``b``. Rounding errors are in a plan's favour, so bounds hold.
    """

    due: Floats
    """State x border: the work that must be done by then."""
    holding: Floats
    """State x bucket, for a unit of work in stock at its end."""
    setup_cost: Floats
    """State x bucket."""
    setup_time: Floats
    """Infinite for the state without a setup."""
    capacity: Floats
    allowed: Bools
    """Bucket x state before x state after: the moves that are still of interest."""
    first: int
    dust: float


def machine_of(instance: PlspInstance) -> Machine:
    pace, first = instance.unit_time[:, None], instance.first_state
    extra = ((0, int(first == NOTHING)), (0, 0))
    due = np.cumsum(instance.at_period_ends(instance.net_demand * pace), axis=1)
    dust, capacity = _DUST * float(due[:, -1].sum()), instance.bucket_capacity
    states = len(due) + extra[0][1]
    return Machine(
        due=np.pad(due, (extra[0], (1, 0))),
        holding=np.pad(instance.at_period_ends(instance.holding_cost / pace), extra),
        setup_cost=np.pad(np.repeat(instance.setup_cost, instance.parts, axis=1), extra),
        setup_time=np.pad(instance.setup_time, extra[0], constant_values=np.inf),
        capacity=capacity * (1 + tolerances.ROUNDING) + dust,
        allowed=np.ones((len(capacity), states, states), bool),
        first=len(due) if first == NOTHING else first,
        dust=dust,
    )
