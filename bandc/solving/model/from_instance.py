"""From an instance to a search: the problem's stages, and then its formulation."""

import math
from contextlib import suppress

from bandc.errors import InputError
from bandc.modelling.builder import Builder
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Formulation, MethodFailedError, Stage
from bandc.problems.registry import check, problem_of
from bandc.solving.model.context import PlanContext
from bandc.solving.model.formulated import Formulated
from bandc.solving.model.prepared import Given, Prepared
from bandc.solving.request import Request, formulation_of
from bandc.solving.result import Result

_HEURISTIC_SHARE = 0.5
"""The most of the time left that a heuristic stage may take."""
_NO_POINT = (
    "debug_plan: the model, with its required separators, has no point for this plan; a "
    "formulation may leave out plans with needless setups or surplus"
)


class InstanceSource:
    """Takes the steps that come before a search, any of which may end the solve."""

    def __init__(self, request: Request, context: PlanContext) -> None:
        self._request, self._context, self._instance = request, context, context.instance
        self.start, self._debug_plan = self._given_plan("start"), self._given_plan("debug_plan")
        self._ruled = _has_user_rules(request)
        self.first = context if self._ruled is False else context.apart(context.clock)
        """Gets the stages' plans. They are only candidates while a user's rule may bind them."""

    def build(self) -> Formulated | None:
        """Run the stages, and return the model; None if none is needed."""
        request, context = self._request, self._context
        smaller = None if request.bound_only else self._run_stages()
        if context.settled:
            return None
        formulation = smaller or formulation_of(self._instance, request.formulation_name)[1]
        with context.run.phase("model"):
            built = self._formulate(formulation, restricted=bool(self._ruled))
        built.cut_down |= smaller is not None
        return built

    def prepare(self, built: Formulated) -> Prepared | None:
        """Return the model with the plans so far as its starts; None if they need no search."""
        starts = self._starts_under_rules(built) if built.has_user_rules else self._starts(built)
        if self._context.settled:
            return None
        plan = self._debug_plan
        known = None if plan is None else Given(built.point(plan), _NO_POINT)
        return built.prepared(self._context, starts, known)

    def _run_stages(self) -> Formulation | None:
        """Return the smaller model that a stage has left, if one has."""
        first, smaller = self.first, None
        if self.start is not None:
            first.offer(self.start)
        for stage in problem_of(self._instance).all_stages:
            if first.settled or not self._is_wanted(stage):
                continue
            with self._context.run.phase(stage.name), suppress(MethodFailedError):
                if stage.heuristic:
                    with first.sharing_time(_HEURISTIC_SHARE):
                        stage.run(self._instance, first)
                else:
                    left = stage.run(self._instance, first)
                    if stage.formulation is not None and isinstance(left, Formulation):
                        smaller = left
        return smaller

    def _is_wanted(self, stage: Stage) -> bool:
        request = self._request
        if stage.formulation is not None:
            return stage.name == request.formulation_name
        allowed = request.seeks_first_plans if stage.heuristic else request.free_hand
        return allowed and stage.suits(self._instance)

    def _formulate(self, formulation: Formulation, *, restricted: bool) -> Formulated:
        clock = self._context.clock
        context = self._context.apart(clock) if restricted else self.first
        context.consulted = False
        builder = Builder(clock, restricted=restricted)
        built = Formulated(formulation, self._request, context, builder)
        if built.has_user_rules and not restricted:
            return self._formulate(formulation, restricted=True)
        for warning in context.run.warnings:
            self._context.warn(warning)
        return built

    def _starts(self, built: Formulated) -> list[Given]:
        """Without a user's rules, what the stages found counts as it is."""
        context, found = self._context, self.first.run.standing
        if self.first is not context:
            if found.best is not None:
                context.run.standing.keep(found.best)
            if found.bound > -math.inf:
                context.prove(found.bound)
        return [] if context.plan is None else [Given(built.point(context.plan))]

    def _starts_under_rules(self, built: Formulated) -> list[Given]:
        start, found = self.start, self.first.plan
        broken = "your constraints" if self._request.constraints else "a required separator"
        starts = []
        if start is not None:
            starts.append(Given(built.point(start), f"start: the plan breaks {broken}"))
        if found is not None and found is not start:
            starts.append(Given(built.point(found)))
        return starts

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


def _has_user_rules(request: Request) -> bool | None:
    """Whether the user restricts the plans; None if only a made separator can tell."""
    answers = [each.required for each in request.separators if each.foreign]
    if request.constraints or any(answers):
        return True
    return None if None in answers else False
