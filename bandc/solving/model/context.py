"""A run as a problem's own code sees it: its solutions are plans, priced by the checker."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from bandc.engine.clock import Clock, Stop
from bandc.modelling.instance import Instance
from bandc.modelling.plan import Plan
from bandc.problems.registry import problem_of
from bandc.solving.request.options import Options
from bandc.solving.result import Result
from bandc.solving.run import PricedPlan, Run
from separators import tolerances

Solve = Callable[[Instance, Clock, Mapping[str, Any]], Result]
"""Solves another instance with some options, and stops when the clock does."""


@dataclass(eq=False)
class PlanContext:
    """The :class:`~bandc.modelling.problem.Context` of a run."""

    instance: Instance
    run: Run
    clock: Clock
    solver: Solve
    seed: int = field(init=False)
    gap: float = field(init=False)
    consulted: bool = field(init=False, default=False)
    """Set whenever it tells of a plan, or of that plan's cost."""

    def __post_init__(self) -> None:
        self.seed, self.gap = self.run.options.seed, self.run.options.gap

    @classmethod
    def begin(
        cls, instance: Instance, options: Options, clock: Clock, solver: Solve
    ) -> "PlanContext":
        """Return the context of a new run."""
        run = Run(options, clock, least=-math.inf if problem_of(instance).revenue else 0.0)
        return cls(instance, run, clock, solver)

    def apart(self, clock: Clock) -> "PlanContext":
        """Return the context of a new run, of whose plans and bounds nobody hears."""
        return self.begin(self.instance, Options(seed=self.seed, gap=self.gap), clock, self.solver)

    @contextmanager
    def sharing_time(self, fraction: float) -> Iterator[None]:
        """Give the work within a share of the time left. The end of that ends only this work."""
        whole, self.clock = self.clock, self.clock.share(fraction)
        try:
            with suppress(Stop):
                yield
        finally:
            self.clock = whole

    @property
    def plan(self) -> Plan | None:
        best = self.run.standing.best
        self.consulted |= best is not None
        return best.plan if isinstance(best, PricedPlan) else None

    @property
    def cutoff(self) -> float:
        self.consulted |= self.run.standing.best is not None
        return self.run.standing.objective

    @property
    def bound(self) -> float:
        return self.run.standing.bound

    @property
    def closed(self) -> bool:
        return self.run.standing.closed

    @property
    def settled(self) -> bool:
        """Whether no further step is needed. A plan that costs nothing still gets some bound."""
        return self.closed and self.bound > -math.inf

    def price(self, plan: Plan) -> PricedPlan | None:
        """Return a plan with its costs; None if it is invalid."""
        instance = self.instance
        verdict = problem_of(instance).check(instance, plan)
        if not verdict.valid:
            return None
        objective = math.fsum(verdict.costs.values())
        dust = tolerances.ROUNDING * float((instance.holding_cost * instance.demand).sum())
        return PricedPlan(objective, dust=dust, plan=plan, costs=verdict.costs)

    def offer(self, plan: Plan) -> bool:
        priced = self.price(plan)
        return priced is not None and self.run.standing.keep(priced)

    def prove(self, bound: float) -> None:
        self.run.standing.prove(bound)

    def warn(self, message: str) -> None:
        self.run.warn(message)

    def solve(self, instance: Instance, clock: Clock, **options: Any) -> Result:
        return self.solver(instance, clock, {"seed": self.seed, **options})
