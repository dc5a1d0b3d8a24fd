"""The walk over setup patterns on an instance's model. It suits backlog, and it polishes."""

import math

import numpy as np

from bandc.engine.clock import Clock
from bandc.modelling.builder import Builder
from bandc.modelling.problem import Context
from bandc.problems.mlclsp import breeding
from bandc.problems.mlclsp.checker import to_plan
from bandc.problems.mlclsp.formulations import build_essentials, switches
from bandc.problems.mlclsp.instance import MlclspInstance
from bandc.problems.mlclsp.patterns import pattern_of
from bandc.problems.mlclsp.screen import Screen, can_screen
from bandc.structure.effort import Effort
from bandc.structure.patterns.grid import find_grid
from bandc.structure.patterns.pricing import PatternLp
from bandc.structure.patterns.walk import PatternWalk
from separators.arrays import Bools, Floats, values

_WARM, _COLD = 0.25, 0.2
"""The first and last temperature of a polish, as shares of the cost per group and period."""


class ScreenedLp(PatternLp):
    """Asks the screen first, at the prices of the last pattern that had a cost."""

    def __init__(self, instance: MlclspInstance, clock: Clock) -> None:
        builder = Builder(clock)
        build_essentials(instance, builder)
        description = builder.description()
        grid = find_grid(description)
        assert grid is not None
        assert description.stated is not None
        super().__init__(description, grid, builder.hint("unit"), clock)
        self.instance, self._lot = instance, builder.families["lot"]
        self.members: Bools = grid.setup[:, :1] == switches(instance, builder)[:, 0]
        """Group x item: whether the item belongs to it."""
        self._screen = Screen(instance, self.members) if can_screen(instance) else None
        self._capacities = description.stated.capacities.column
        self._prices = np.zeros(len(self._capacities))

    @property
    def work(self) -> float:
        return super().work + (0.0 if self._screen is None else self._screen.work)

    def cost(self, pattern: Bools, cutoff: float = np.inf, *, exact: bool = False) -> float:
        screen, pattern = self._screen if cutoff < np.inf else None, pattern & self.grid.placed
        if screen is not None and screen.bound(pattern, self._prices, cutoff) >= cutoff:
            return np.inf
        if (cost := super().cost(pattern, cutoff, exact=exact)) < np.inf:
            self._prices = self.prices(self._capacities)
        return cost

    def lots(self) -> Floats:
        return np.maximum(values(self.solution(), self._lot), 0.0)


def improve(lp: ScreenedLp, context: Context, first: Bools, effort: Effort) -> None:
    """Search from a pattern that has a plan, and offer the best plan met. Effort is in pivots.

    With backlog it breeds. Without, the pattern is good already, and a walk near it polishes it.
    """
    walk = PatternWalk(lp, lp.grid.kin, lp.grid.rivals, first, 0.0, context.seed)
    if walk.best.cost == math.inf:
        return
    lots, breeds = lp.lots(), lp.instance.may_owe.any()
    search = breeding.search(walk, effort) if breeds else walk.run(effort, _WARM, _COLD)
    try:
        for due in search:
            lots = lp.lots()
            if due and walk.best.cost < context.cutoff:
                context.offer(to_plan(lp.instance, lots))
    finally:
        if walk.best.cost < context.cutoff:
            context.offer(to_plan(lp.instance, lots))
    # Without the setups that it does not use, and to the last digits.
    if lp.cost(pattern_of(lp.members, lots > 0), exact=True) < context.cutoff:
        context.offer(to_plan(lp.instance, lp.lots()))
