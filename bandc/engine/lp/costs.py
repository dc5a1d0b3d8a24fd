"""The costs that a solver works with, where the true ones differ too widely for its tolerances.

A prohibitive cost makes duals so large that their rounding errors drown the other costs. Capping it
changes no optimum that does not pay it. Bounds are always proved with the true costs, so no choice
made here can make one wrong.
"""

from dataclasses import dataclass

import numpy as np

from bandc.engine.lp.certificate import LEAST_SIZE
from separators.arrays import Floats

_HEADROOM = 1e2
"""A cap is this many times the objective, or the cap that has proved too low."""
_OBJECTIVE = 1e4
"""The size to which a careful solve first scales the objective."""
_BOOST = 1e2
"""Each further attempt scales it up so much more, since a column may range far beyond one."""
_LARGEST = 1e12
"""No working cost is larger."""


@dataclass(frozen=True)
class WorkingCosts:
    """The true costs, cut off at ``cap`` in size, and multiplied by ``scale``."""

    cap: float = 1e6
    scale: float = 1.0

    def of(self, cost: Floats) -> Floats:
        return cost.clip(-self.cap, self.cap) * self.scale

    def refined(
        self, cost: Floats, x: Floats, lower: Floats, upper: Floats, attempt: int
    ) -> "WorkingCosts":
        """Return costs for another attempt, given the point ``x`` that these have led to."""
        price = np.abs(cost)
        paid = x != np.where(cost > 0, lower, upper)
        size = max(float((np.minimum(price, self.cap) * np.abs(x)).sum()), LEAST_SIZE)
        dearest = float(price[paid].max(initial=0))
        if dearest > self.cap:
            cap = _HEADROOM * self.cap
        else:
            cap = self.cap if attempt else _HEADROOM * max(size, dearest)
        scale = _OBJECTIVE * _BOOST ** (attempt % 4) / size
        return WorkingCosts(cap, min(scale, _LARGEST / min(cap, float(price.max()) or 1.0)))

    def uncapped(self, cost: Floats) -> "WorkingCosts":
        largest = float(np.abs(cost).max(initial=0))
        return WorkingCosts(largest, min(1.0, WorkingCosts.cap / (largest or 1.0)))
