"""One running solve: the best checked plan, the best bound, and the verdict on both."""

import math
from collections.abc import Callable
from typing import Any

from bandc.engine.clock import Clock
from bandc.engine.matrix import coefficient_range
from bandc.engine.search import Search
from bandc.engine.statistics import Progress
from bandc.errors import SolverError
from bandc.problems.checking import Check
from bandc.problems.instance import Instance
from bandc.problems.plan import Plan
from bandc.problems.registry import problem_of
from bandc.solving.options import Options
from bandc.solving.result import Result, Status
from separators import tolerances

_PAUSE = 0.1
"""Seconds between reports of a bound alone."""


class Log:
    """Bound and incumbent over time, for the result and for ``on_progress``."""

    def __init__(self, clock: Clock, listener: Callable[[Progress], object] | None) -> None:
        self.history: list[Progress] = []
        self._clock, self._listener = clock, listener
        self._last = Progress(-math.inf, None, None, 0)

    def note(
        self, bound: float | None, objective: float | None, nodes: int, *, final: bool = False
    ) -> None:
        now, last = self._clock.elapsed, self._last
        improved = objective != last.objective or (last.bound is None and bound is not None)
        if not (final or improved or now >= last.seconds + min(_PAUSE, 0.1 * now)):
            return
        self._last = Progress(now, bound, objective, nodes)
        if final or improved or not self.history or now > 1.05 * self.history[-1].seconds:
            self.history.append(self._last)
        if self._listener is not None:
            self._listener(self._last)


class Run:
    """The :class:`~bandc.problems.problem.Context` of a solve."""

    def __init__(
        self, instance: Instance, options: Options, clock: Clock, solve: Callable[..., Result]
    ) -> None:
        self.instance, self.clock, self.seed, self.gap = instance, clock, options.seed, options.gap
        self.plan: Plan | None = None
        self.cutoff, self.bound, self.nodes = math.inf, -math.inf, 0
        self.warnings: list[str] = []
        self.log = Log(clock, options.on_progress)
        self.verdict: Check | None = None
        self._check = problem_of(instance).check
        self._on_incumbent, self._solve = options.on_incumbent, solve

    @property
    def closed(self) -> bool:
        return self.bound == math.inf or within_gap(self.cutoff, max(self.bound, 0.0), self.gap)

    def offer(self, plan: Plan) -> bool:
        before = self.cutoff
        self.price(plan)
        return self.cutoff < before

    def price(self, plan: Plan) -> float | None:
        """Check a plan and keep it if it is the best. Return its cost; None if it is invalid."""
        verdict = self._check(self.instance, plan)
        if not verdict.valid:
            return None
        if verdict.objective < self.cutoff * (1 - tolerances.ROUNDING):
            self.plan, self.verdict, self.cutoff = plan, verdict, verdict.objective
            self.note()
            if self._on_incumbent is not None:
                self._on_incumbent(plan, self.cutoff)
        return verdict.objective

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, float(bound))
        self.note()

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def solve(self, instance: Instance, clock: Clock, **options: Any) -> Result:
        return self._solve(instance, clock, {"seed": self.seed, **options})

    def note(self, *, final: bool = False) -> None:
        bound = finite(min(self.bound, self.cutoff))
        self.log.note(bound, finite(self.cutoff), self.nodes, final=final)

    def status(self) -> Status:
        """Judge the plan against the bound. A contradiction is an error, never an answer."""
        if self.plan is None:
            return "infeasible" if self.bound == math.inf else "unknown"
        if self.bound > self.cutoff * (1 + tolerances.CONTRADICTION) + self._dust():
            raise SolverError(
                f"the bound {self.bound:.10g} is above the cost {self.cutoff:.10g} of a checked "
                "plan, so a cut or a model is invalid; pass that plan as debug_plan to find the cut"
            )
        if self.cutoff == 0:
            self.bound = 0.0
        return "optimal" if self.closed else "feasible"

    def _dust(self) -> float:
        return tolerances.ROUNDING * float(
            (self.instance.holding_cost * self.instance.demand).sum()
        )


def within_gap(objective: float, bound: float, gap: float) -> bool:
    """Whether a bound proves a finite objective, both minimised."""
    allowed = max(gap, tolerances.OBJECTIVE) * abs(objective)
    return math.isfinite(objective) and objective - bound <= allowed


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def search_fields(search: Search) -> dict[str, Any]:
    """The fields of a result that a search fills."""
    return {
        "lp_bound": search.scaling.objective(search.lp_bound),
        "root_bound": search.scaling.objective(search.root_bound),
        "nodes": search.nodes,
        "rounds": tuple(search.rounds),
        "separators": {each.separator.name: each.statistics for each in search.separation.attached},
        "message": search.message,
    }


def distrust(search: Search) -> str | None:
    """Say why no bound of this search can be trusted, if so."""
    span = coefficient_range(search.matrix)
    if span <= tolerances.COEFFICIENT_RANGE:
        return None
    return (
        f"even after scaling, the model's coefficients span a factor of {span:.0e}; "
        "the solver's tolerances cannot support a proof"
    )


def stopped_by(clock: Clock, options: Options, nodes: int | None) -> str | None:
    """Name the limit that ended an unfinished solve."""
    if clock.interrupted:
        return "interrupt"
    if options.node_limit is not None and (nodes or 0) >= options.node_limit:
        return "node limit"
    return "time limit" if clock.remaining < 0.05 * clock.elapsed + 0.5 else None
