"""The cooling schedule of the lot-sizing annealers, scaled to the instance."""

import math
from collections.abc import Iterator

import numpy as np

from bandc.engine.clock import Clock
from bandc.modelling.instance import Instance
from bandc.modelling.problem import Context
from bandc.structure.effort import cooled
from separators.arrays import Floats

HOT, WARM, _COLD = 0.2, 0.05, 0.02
"""Temperatures, as shares of the cost of a typical decision: the first one for a poor start and for
a good one, and the last."""
_DEAREST = 30
"""The highest price of missing time, as a multiple of the lowest."""
_LEAST_STEPS = 200
_STEP_WORK = 5e6
"""Array cells visited between two looks at the clock."""
_UNHURRIED, _HURRIED = 0.15, 0.8
"""Shares of the time left: what passes before the clock may hasten cooling, and what is then left
for all of it."""


def geometric(first: float, last: float, steps: int, clock: Clock) -> Iterator[tuple[float, float]]:
    """Yield falling temperatures, each with the share of the run that is done.

    A walk that is cut off while hot has no good plan, so one that would pass the time limit skips
    steps. Otherwise the clock has no say, and one seed gives one walk.
    """
    allowed, step = math.inf, 0
    while step < steps:
        clock.check()
        done = (step + 1) / steps
        yield cooled(first, last, done), done
        if step == 0:  # The first step may have had to compile.
            allowed = clock.budget
        used = 1 - clock.remaining / allowed if 0 < allowed < math.inf else 0.0
        step += 1
        if (due := int(steps * (used - _UNHURRIED) / _HURRIED)) > step:
            step = due
            clock.hurry()


class Cooling:
    """Geometric cooling, with a price on missing machine time that rises while the walk lacks any.

    ``moves`` is their number in all, and ``move_work`` the array cells that one visits.
    """

    def __init__(
        self, instance: Instance, setup_cost: Floats, pace: Floats, moves: float, move_work: int
    ) -> None:
        net = instance.net_demand
        lots = max(np.count_nonzero(net), 1)
        self._scale = max(setup_cost.mean(), 0.2 * (instance.holding_cost * net).sum() / lots) or 1
        self.penalty = self._least = float(self._scale / ((pace * net).sum() / lots or 1.0))
        self._steps = max(_LEAST_STEPS, math.ceil(moves * move_work / _STEP_WORK))
        self._batch = math.ceil(moves / self._steps) + 1
        self._rate = 1.3 ** (_LEAST_STEPS / self._steps)

    def steps(
        self, context: Context, first: float = HOT, last: float = _COLD, run: int = 0
    ) -> Iterator[tuple[float, int, int]]:
        """Yield each step's temperature, number of moves and seed. Each ``run`` has its own."""
        random = np.random.default_rng(context.seed + run)
        for share, _ in geometric(first, last, self._steps, context.clock):
            yield float(share * self._scale), self._batch, int(random.integers(2**31))

    def adapt(self, feasible: bool, has_record: bool) -> bool:
        """Move the price after a step. Return whether the walk should go back to its best plan.

        A walk that even a high price does not make feasible is stuck. Without a plan to go back
        to, it is set free by the lowest price.
        """
        self.penalty = max(
            self.penalty * (self._rate**-0.5 if feasible else self._rate), self._least
        )
        if self.penalty <= _DEAREST * self._least:
            return False
        self.penalty = self._least * (_DEAREST / 2 if has_record else 1)
        return has_record
