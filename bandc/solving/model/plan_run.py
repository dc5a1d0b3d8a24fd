"""A run whose solutions are plans, each priced by its problem's checker."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from bandc.engine.clock import Clock
from bandc.engine.standing import Candidate
from bandc.modelling.instance import Instance
from bandc.modelling.plan import Plan
from bandc.problems.registry import problem_of
from bandc.solving.request.options import Options
from bandc.solving.result import Result
from bandc.solving.result.findings import Status
from bandc.solving.run import Run
from separators import tolerances

Solve = Callable[[Instance, Clock, Mapping[str, Any]], Result]
"""Solves another instance with some options, and stops when the clock does."""


@dataclass(frozen=True, kw_only=True, eq=False)
class PricedPlan(Candidate):
    plan: Plan
    costs: dict[str, float]


class PlanRun(Run):
    """The :class:`~bandc.modelling.problem.Context` of a solve."""

    def __init__(self, instance: Instance, options: Options, clock: Clock, solve: Solve) -> None:
        super().__init__(options, clock)
        self.instance, self._solve = instance, solve
        self.gap = options.gap
        self.dust = tolerances.ROUNDING * float((instance.holding_cost * instance.demand).sum())
        self.standing.least = -math.inf if problem_of(instance).revenue else 0.0

    @property
    def best(self) -> PricedPlan | None:
        return self.standing.best if isinstance(self.standing.best, PricedPlan) else None

    @property
    def plan(self) -> Plan | None:
        return None if self.best is None else self.best.plan

    @property
    def cutoff(self) -> float:
        return self.standing.objective

    @property
    def bound(self) -> float:
        return self.standing.bound

    @property
    def closed(self) -> bool:
        return self.standing.closed

    def prove(self, bound: float) -> None:
        self.standing.prove(bound)

    def apart(self) -> "PlanRun":
        """Return a run on the same clock, of whose plans and bounds nobody hears."""
        return PlanRun(
            self.instance, Options(seed=self.seed, gap=self.gap), self.clock, self._solve
        )

    def offer(self, plan: Plan) -> bool:
        priced = self.price(plan)
        return priced is not None and self.standing.keep(priced)

    def price(self, plan: Plan) -> PricedPlan | None:
        """Return a plan with its costs; None if it is invalid."""
        verdict = problem_of(self.instance).check(self.instance, plan)
        if not verdict.valid:
            return None
        objective = math.fsum(verdict.costs.values())
        return PricedPlan(objective, dust=self.dust, plan=plan, costs=verdict.costs)

    def shown(self, solution: Candidate) -> object:
        return self.plan

    def solve(self, instance: Instance, clock: Clock, **options: Any) -> Result:
        return self._solve(instance, clock, {"seed": self.seed, **options})

    def status(self) -> Status:
        status = super().status()
        if status == "optimal" and self.cutoff == 0:
            self.standing.bound = 0.0
        return status

    def contradiction(self) -> str:
        return (
            f"the bound {self.bound:.10g} is above the cost {self.cutoff:.10g} of a checked plan, "
            "so a cut or a model is invalid; pass that plan as debug_plan to find the cut"
        )
