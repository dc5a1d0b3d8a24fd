"""Between plans and points: a formulation, built and handed to an engine."""

import math
from typing import Any

import numpy as np

from bandc.engine.search import Search
from bandc.errors import InputError
from bandc.problems.model import Builder, Model
from bandc.problems.plan import Plan
from bandc.problems.registry import problem_of
from bandc.solving.run import Run, distrust
from bandc.solving.setup import Setup
from separators.arrays import Floats


class Exact:
    """A built formulation. ``open`` starts a search that reports to the run."""

    def __init__(self, run: Run, setup: Setup, *, elastic: bool = False) -> None:
        self._run, self._setup = run, setup
        self._formulation = problem_of(run.instance).formulations[str(setup.formulation_name)]
        self._builder = builder = Builder(run.clock, elastic=elastic)
        data = self._formulation.build(run.instance, builder, run)
        self.model: Model[Any] = Model(run.instance, builder, data)
        self.doubt: str | None = None
        self.constrained = False
        """Whether a user's required separator adds rules that the heuristics do not know."""
        self._ceiling = run.cutoff

    def search(self, **controls: Any) -> Search:
        """Return a search of the model that knows nothing of plans."""
        builder = self._builder
        attached = self._setup.attach(self.model)
        self.constrained = any(each.foreign and each.required for each in attached)
        hints = {name: builder.hint(name) for name in ("unit", "priority", "period")}
        known = self._setup.controls(objective_step=builder.objective_step, **hints, **controls)
        return Search(builder.mip, attached, self._run.clock, known)

    def open(self, debug_plan: Plan | None = None, *, proving: bool = True) -> Search:
        """Return a search whose solutions are checked as plans."""
        heuristic = None if self._formulation.heuristic is None else self._heuristic
        report = self._report if proving else lambda search: None
        search = self.search(accept=self._accept, heuristic=heuristic, report=report)
        self.doubt = distrust(search)
        if debug_plan is not None:
            known = search.complete(self.point(debug_plan) / search.scaling.unit)
            if known is None:
                raise InputError(
                    "debug_plan: the model, with its required separators, has no point for this "
                    "plan; a formulation may leave out plans with needless setups or surplus"
                )
            search.separation.known = known
        return search

    def start(self, search: Search) -> None:
        """Give a search the run's best plan."""
        run = self._run
        search.cutoff = run.cutoff / search.scaling.money
        if run.plan is not None:
            taken = search.submit(self.point(run.plan) / search.scaling.unit)
            if self.constrained and not taken:
                raise InputError("start: the plan breaks a required separator")
        if math.isfinite(run.bound):
            search.prove(run.bound / search.scaling.money)

    def point(self, plan: Plan) -> Floats:
        """Return a plan's columns, NaN where an LP must find them."""
        x = np.full(self.model.mip.num_cols, np.nan)
        self._formulation.encode(self.model, plan, x)
        return x

    def _accept(self, x: Floats, objective: float) -> float | None:
        if self._run.price(self._formulation.decode(self.model, x)) is None:
            return None
        return self._run.cutoff

    def _heuristic(self, x: Floats) -> Floats | None:
        assert self._formulation.heuristic is not None
        if self.constrained:
            return None
        plan = self._formulation.heuristic(self.model, x, self._run)
        if plan is None or self._run.price(plan) is None:
            return None
        return self.point(plan)

    def _report(self, search: Search) -> None:
        run = self._run
        run.nodes = search.nodes or 0
        if self.doubt is None:
            # The model may lack the plans that were known to be too dear when it was built.
            run.prove(min(search.bound * search.scaling.money, self._ceiling))
