"""The driver of the annealers whose moves may overload a machine, at a price for the missing time.

A problem brings a :class:`Walk`, which wraps its compiled moves. The temperatures, the price, the
seeds, the clock and the offers are looked after here.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from bandc.engine.clock import Clock
from bandc.modelling.cooling import geometric_cooling
from bandc.modelling.instance import Instance
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context
from separators.arrays import Floats

HOT, WARM, _COLD = 0.2, 0.05, 0.02
"""The usual temperatures: the first one for a poor start and for a good one, and the last."""
_LEAST_STEPS = 200
_STEP_WORK = 5e6
"""Array cells visited between two looks at the clock."""
_RISE = 1.3
"""The factor on the price after an infeasible step, in a walk of the least number of steps. After a
feasible one, the price falls half as fast."""


class Scales(NamedTuple):
    """What makes a cooling fit an instance."""

    cost: float
    """Of a typical decision."""
    penalty: float
    """The lowest price of missing time."""


class Batch(NamedTuple):
    """What a kernel needs for some moves at one temperature."""

    temperature: float
    penalty: float
    """The price of missing time."""
    moves: int
    seed: int
    record: float
    """The cost of the best feasible solution so far, as the walk counts it; at first infinite."""


class Walk(Protocol):
    """A solution that random moves change, and the best feasible one that it has met."""

    scales: Scales
    move_work: int
    """The array cells that a move visits."""

    def advance(self, step: Batch) -> tuple[float, bool]:
        """Try the moves. Return the new record, and whether the walk is feasible."""

    def go_back(self) -> None:
        """Go on from the best solution."""

    def best_plan(self) -> Plan:
        """Return the plan of the best solution."""


@dataclass(frozen=True)
class Cooling:
    """How long a walk is, and how hot. Temperatures are shares of a typical decision's cost."""

    moves: float
    first: float
    last: float = _COLD
    dearest: float = 30
    """The highest price of missing time, as a multiple of the lowest."""
    moves_per_offer: float = math.inf
    run: int = 0
    """Each has its own random numbers."""


def scales_of(instance: Instance, setup_cost: Floats, pace: Floats) -> Scales:
    """A decision is worth a setup or some of a lot's holding, and so is the time of a lot."""
    net = instance.net_demand
    lots = max(np.count_nonzero(net), 1)
    cost = float(max(setup_cost.mean(), 0.2 * (instance.holding_cost * net).sum() / lots)) or 1.0
    return Scales(cost, cost / (float((pace * net).sum() / lots) or 1.0))


def anneal(walk: Walk, cooling: Cooling, context: Context, clock: Clock) -> Plan | None:
    """Offer the best plan met, even if the time of ``clock`` runs out, and return it.

    The price of missing time rises while the walk lacks any. A walk that even the highest price
    does not make feasible is stuck, and goes back to its best solution. Without one, it is set free
    by the lowest price.
    """
    steps = max(_LEAST_STEPS, math.ceil(cooling.moves * walk.move_work / _STEP_WORK))
    moves, rise = math.ceil(cooling.moves / steps) + 1, _RISE ** (_LEAST_STEPS / steps)
    random = np.random.default_rng(context.seed + cooling.run)
    penalty = lowest = walk.scales.penalty
    record, offered, plan = math.inf, math.inf, None

    def offer() -> None:
        nonlocal offered, plan
        if record < offered:
            offered, plan = record, walk.best_plan()
            context.offer(plan)

    try:
        shares = geometric_cooling(cooling.first, cooling.last, steps, clock)
        for count, (share, _) in enumerate(shares, 1):
            seed = int(random.integers(2**31))
            step = Batch(share * walk.scales.cost, penalty, moves, seed, record)
            record, feasible = walk.advance(step)
            penalty = max(penalty * (rise**-0.5 if feasible else rise), lowest)
            stuck = penalty > cooling.dearest * lowest
            if stuck and record < math.inf:
                walk.go_back()
                penalty = lowest * (cooling.dearest / 2)
            elif stuck:
                penalty = lowest
            if count * moves % cooling.moves_per_offer < moves:
                offer()
    finally:
        offer()
    return plan
