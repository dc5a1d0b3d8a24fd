"""A run whose solutions are plans, each priced by its problem's checker."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from bandc.engine.clock import Clock
from bandc.modelling.instance import Instance
from bandc.modelling.plan import Plan
from bandc.problems.registry import problem_of
from bandc.solving.findings import Status
from bandc.solving.options import Options
from bandc.solving.result import Result
from bandc.solving.run import Run
from separators import tolerances

Solve = Callable[[Instance, Clock, Mapping[str, Any]], Result]
"""Solves another instance with some options, and stops when the clock does."""


class PlanRun(Run):
    """The :class:`~bandc.modelling.problem.Context` of a solve."""

    def __init__(self, instance: Instance, options: Options, clock: Clock, solve: Solve) -> None:
        super().__init__(options, clock)
        self.instance, self._solve = instance, solve
        self.plan: Plan | None = None
        self.costs: dict[str, float] = {}
        self.dust = tolerances.ROUNDING * float((instance.holding_cost * instance.demand).sum())
        self.free_is_best = not problem_of(instance).revenue
        """Whether no cost is negative, so that a plan which costs nothing needs no proof."""

    @property
    def closed(self) -> bool:
        return super().closed or (self.free_is_best and self.cutoff == 0)

    def apart(self) -> "PlanRun":
        """Return a run on the same clock, of whose plans and bounds nobody hears."""
        return PlanRun(
            self.instance, Options(seed=self.seed, gap=self.gap), self.clock, self._solve
        )

    def offer(self, plan: Plan) -> bool:
        before = self.cutoff
        if (costs := self.price(plan)) is not None:
            self.keep(plan, costs)
        return self.cutoff < before

    def price(self, plan: Plan) -> dict[str, float] | None:
        """Return a plan's costs by component; None if it is invalid."""
        verdict = problem_of(self.instance).check(self.instance, plan)
        return verdict.costs if verdict.valid else None

    def keep(self, plan: Plan, costs: dict[str, float]) -> bool:
        """Keep a valid plan if it is the best so far. Return whether it is."""
        objective = math.fsum(costs.values())
        self.free_is_best &= objective >= 0
        better = self.beats(objective)
        if better:
            self.plan, self.costs, self.x = plan, costs, None
            self.improve(objective, plan)
        return better

    def solve(self, instance: Instance, clock: Clock, **options: Any) -> Result:
        return self._solve(instance, clock, {"seed": self.seed, **options})

    def status(self) -> Status:
        status = super().status()
        if status == "optimal" and self.cutoff == 0:
            self.bound = 0.0
        return status

    def contradiction(self) -> str:
        return (
            f"the bound {self.bound:.10g} is above the cost {self.cutoff:.10g} of a checked plan, "
            "so a cut or a model is invalid; pass that plan as debug_plan to find the cut"
        )
