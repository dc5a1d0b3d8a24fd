"""From an instance to a search: first plans, an algorithm without an LP, and the formulation."""

import math
from contextlib import suppress
from typing import Any

from bandc.engine.clock import Clock, Stop
from bandc.errors import InputError
from bandc.modelling.builder import Builder
from bandc.modelling.instance import Instance
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Formulation, MethodFailedError
from bandc.problems.registry import check, problem_of
from bandc.solving import diagnosis
from bandc.solving.model.formulated import Formulated
from bandc.solving.model.plan_run import PlanRun, Solve
from bandc.solving.model.prepared import Given, Prepared
from bandc.solving.request import Request, formulation_of
from bandc.solving.result import Result

_START_SHARE = 0.5
"""The most of the time limit that the first heuristics of an exact search may take."""
_STEERING = (
    *("engine", "formulation", "separators", "settings", "node_limit"),
    *("heuristics", "branching", "node_selector", "trace", "debug_plan"),
)
"""The options that say how to search."""
_ROOT_ONLY: dict[str, Any] = {"node_limit": 0, "heuristics": False}
_NO_POINT = (
    "debug_plan: the model, with its required separators, has no point for this plan; a "
    "formulation may leave out plans with needless setups or surplus"
)


class InstanceSource:
    """Takes the steps that come before a search, any of which may end the solve."""

    def __init__(self, instance: Instance, request: Request, clock: Clock, solve: Solve) -> None:
        self.run = PlanRun(instance, request.options, clock, solve)
        self.structure: dict[str, Any] = {}
        self.built: Formulated | None = None
        self._instance, self._request, self._problem = instance, request, problem_of(instance)
        self._fields: dict[str, Any] = {}

    def prepare(self) -> Prepared | None:
        """Return the model to search; None if none is needed."""
        run, request = self.run, self._request
        start, debug_plan = self._given_plan("start"), self._given_plan("debug_plan")
        for warning in () if request.bound_only else self._problem.warnings(self._instance):
            run.warn(warning)
        if not request.searches:
            self._by_method(start)
            return None
        if not request.bound_only and diagnosis.overload(self._instance) is not None:
            run.prove(math.inf)
            return None
        rules = self._user_rules()
        # Until it is known that no rule of the user's binds them, plans are only candidates.
        first = run if rules is False else run.apart()
        formulation = self._first_steps(first, start, seeking=debug_plan is None)
        if first is run and _settled(run):
            return None
        with run.phase("model"):
            self.built = built = self._build(formulation, first, restricted=bool(rules))
        built.cut_down |= formulation is not self._formulation()
        proven = self._before_rules(built, first) if built.has_user_rules else -math.inf
        starts = self._starts(built, first, start)
        known = None if debug_plan is None else Given(built.point(debug_plan), _NO_POINT)
        if _settled(run):
            return None
        prepared = built.prepared(run, starts, known)
        run.prove(built.with_added_cost(proven))
        return None if _settled(run) else prepared

    def fields(self, diagnose: bool) -> dict[str, Any]:
        run, instance, fields = self.run, self._instance, self._fields
        if self.built is not None and self.built.has_user_rules:
            with suppress(Stop):
                self._beyond_the_model(self.built)
        if run.status() == "infeasible" and diagnose:
            ruled = self.built is not None and self.built.has_user_rules
            fields["message"], fields["details"] = diagnosis.explain(run, user_rules=ruled)
        own = {"plan": run.plan, "costs": {} if run.best is None else run.best.costs}
        return fields | own | {"problem": instance.problem, "name": instance.name}

    def _by_method(self, start: Plan | None) -> None:
        run, request = self.run, self._request
        if start is not None:
            run.offer(start)
        method = self._problem.methods[request.method]
        try:
            with run.phase(request.method):
                details = method(self._instance, run, **request.method_settings)
            self._fields["details"] = dict(details or {})
        except MethodFailedError as error:
            self._fields["message"] = str(error)
        if run.plan is None and diagnosis.overload(self._instance) is not None:
            run.prove(math.inf)

    def _user_rules(self) -> bool | None:
        """Whether the user restricts the plans; None if only a made separator can tell."""
        answers = [each.required for each in self._request.separators if each.foreign]
        if self._request.constraints or any(answers):
            return True
        return None if None in answers else False

    def _formulation(self) -> Formulation:
        return formulation_of(self._instance, self._request.formulation_name)[1]

    def _first_steps(self, context: PlanRun, start: Plan | None, *, seeking: bool) -> Formulation:
        """Look for first plans, run the problem's algorithm, and return the model to go on with."""
        request, instance = self._request, self._instance
        formulation = self._formulation()
        if request.bound_only:
            return formulation
        if start is not None:
            context.offer(start)
        if (
            seeking
            and request.options.heuristics is not False
            and request.method != "relax-and-fix"
        ):
            with self.run.phase("first plans"), suppress(Stop, MethodFailedError):
                clock, context.clock = context.clock, context.clock.share(_START_SHARE)
                try:
                    self._problem.start(instance, context)
                finally:
                    context.clock = clock
        bound = self._problem.first_bound if request.free_hand else None
        if bound is not None and bound.worthwhile(instance) and not _settled(context):
            with self.run.phase("first bound"):
                bound.prove(instance, context)
        algorithm = self._problem.algorithms.get(str(request.formulation_name))
        if algorithm is None or _settled(context):
            return formulation
        with self.run.phase(str(request.formulation_name)):
            return algorithm.run(instance, context) or formulation

    def _build(self, formulation: Formulation, first: PlanRun, *, restricted: bool) -> Formulated:
        context = self.run.apart() if restricted else first
        builder = Builder(self.run.clock, restricted=restricted)
        built = Formulated(formulation, self._request, context, builder)
        if built.has_user_rules and not restricted:
            return self._build(formulation, first, restricted=True)
        for warning in context.warnings:
            self.run.warn(warning)
        return built

    def _before_rules(self, built: Formulated, first: PlanRun) -> float:
        """Return a bound from the problem's algorithm, which knows no rules, if that would run.

        Otherwise, where the plans that the model lacks seem cheap, a root bounds them better.
        """
        request, builder, free = self._request, built.model.builder, self.run.apart()
        free.clock = free.clock.share(_START_SHARE)
        suited = any(each.suits(self._instance) for each in self._problem.algorithms.values())
        steered = request.bound_only or request.options.given("method", *_STEERING)
        with suppress(Stop):
            if suited and not steered:
                self._without_rules(free, start=first.plan)
            elif builder.ceiling < first.cutoff < math.inf:
                self._without_rules(free, **_ROOT_ONLY)
        builder.ceiling = max(builder.ceiling, free.bound)
        if free.plan is not None and not steered:
            first.offer(free.plan)
        return -math.inf if steered else free.bound

    def _beyond_the_model(self, built: Formulated) -> None:
        """Where only the plans that the model lacks hold the bound down, bound all plans.

        None is cheaper than the optimum without rules, which rules that change nothing attain.
        """
        run, request, ceiling = self.run, self._request, built.model.builder.ceiling
        turns: list[dict[str, Any]] = [{"gap": gap} for gap in dict.fromkeys([run.gap, 0.0])]
        proving = request.method == "exact" and not request.bound_only
        for options in turns if proving else [_ROOT_ONLY]:
            if run.closed or run.clock.expired or run.bound == -math.inf:
                return
            if run.bound < built.with_added_cost(ceiling):
                return
            free = run.apart()
            try:
                self._without_rules(free, start=run.plan, **options)
            finally:
                run.prove(built.with_added_cost(free.bound))
            if built.with_added_cost(free.cutoff) < run.cutoff * (1 - run.gap):
                return  # The rules raise the cost, so a narrower gap would prove nothing.

    def _without_rules(self, free: PlanRun, **options: Any) -> None:
        """Solve as the user asked, but for the rules, and give ``free`` the plan and the bound."""
        asked = self._request.options
        kept = ("engine", "formulation", "node_limit", "threads", "gap")
        options = {name: getattr(asked, name) for name in kept} | options
        if asked.separators is not None:
            ours = (each for each in self._request.separators if each.named and not each.foreign)
            options["separators"] = [each.name for each in ours]
        with self.run.phase("without your rules"):
            result = free.solve(self._instance, free.clock, **options)
            if result.plan is not None:
                free.offer(result.plan)
            if result.bound is not None or result.status == "infeasible":
                free.prove(math.inf if result.bound is None else result.bound)
            free.clock.check()

    def _starts(self, built: Formulated, first: PlanRun, start: Plan | None) -> list[Given]:
        """Return the plans so far as points. Without a user's rules they count as they are."""
        run = self.run
        if not built.has_user_rules:
            if first is not run and first.best is not None:
                run.standing.keep(first.best)
            if first is not run and first.bound > -math.inf:
                run.prove(first.bound)
            return [] if run.plan is None else [Given(built.point(run.plan))]
        broken = "your constraints" if self._request.constraints else "a required separator"
        given = (
            [] if start is None else [Given(built.point(start), f"start: the plan breaks {broken}")]
        )
        found = first.plan is not None and first.plan is not start
        return [*given, Given(built.point(first.plan))] if found and first.plan else given

    def _given_plan(self, option: str) -> Plan | None:
        given = getattr(self._request.options, option)
        plan = given.plan if isinstance(given, Result) else given
        if given is None or (plan is None and option == "start"):
            return None
        try:
            plan = plan if isinstance(plan, Plan) else Plan.from_dict(plan)
        except InputError as error:
            raise InputError(f"{option}: {error}") from None
        for violation in check(self._instance, plan).violations[:1]:
            raise InputError(
                f"{option}: the plan is not valid for this instance: {violation.message}"
            )
        return plan


def _settled(run: PlanRun) -> bool:
    return run.closed and run.bound > -math.inf
