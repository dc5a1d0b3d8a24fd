"""The formulation, separators, engine and method that a solve of an instance will use."""

from collections.abc import Callable, Mapping
from typing import Any

from bandc import _settings
from bandc.errors import InputError, unknown
from bandc.problems.instance import Instance
from bandc.problems.problem import Family
from bandc.problems.registry import problem_of
from bandc.solving.decomposition import METHODS
from bandc.solving.options import Options
from bandc.solving.separator_choice import choose_separators
from bandc.solving.setup import Setup, by_owner, parse_options

_SEARCH_ONLY = (
    *("engine", "formulation", "separators", "node_limit", "threads", "heuristics"),
    *("debug_plan", "branching", "node_selector"),
)
_TUNING = ("engine", "separators", "node_limit", "branching", "node_selector")
_NOT_FOR_BOUNDS = ("method", "node_limit", "start", "branching", "node_selector", "on_incumbent")


def validate(instance: Instance, bound_only: bool = False, **given: Any) -> Setup:
    """Check the options of a solve without building anything."""
    problem, options = problem_of(instance), parse_options(given)
    settings, method = by_owner(options.settings), options.method
    engine = problem.engine if options.engine == "auto" else options.engine
    if bound_only:
        _refuse(options, _NOT_FOR_BOUNDS, "the root loop alone")
    known: dict[str, Callable[..., Any] | None] = {"exact": None, **problem.methods, **METHODS}
    if method not in known:
        raise unknown(f"method of {instance.problem}", method, known)
    function = known[method] or (lambda: None)
    own = _settings.checked(method, function, settings.get(method, {}))
    if method in problem.methods:
        _refuse(options, _SEARCH_ONLY, f"method {method}")
        setup = Setup(options, engine, (), settings, None, method, own)
        setup.refuse_strays([method])
        return setup
    tuned = bound_only or method != "exact" or bool(settings) or any(_given(options, _TUNING))
    formulation = formulation_name(instance, options.formulation, for_engine=tuned)
    for name in _names(options.separators):
        family = problem.formulations[formulation].separators.get(name)
        if family is not None and (reason := family.refusal(instance)):
            raise InputError(f"separator {name!r} cannot be used here: {reason}")
    chosen = choose_separators(options.separators, separators_of(instance, formulation))
    if problem.formulations[formulation].searches and any(each.foreign for each in chosen):
        raise InputError(
            f"formulation {formulation!r} searches by itself, and cannot honour your separator"
        )
    if method in METHODS:
        if options.engine not in ("auto", "tree"):
            raise InputError(f"method {method} runs on engine 'tree' only")
        _refuse(options, ("node_limit", "threads", "node_selector"), f"method {method}")
        engine = "tree"
    setup = Setup(options, engine, chosen, settings, formulation, method, own)
    setup.check()
    return setup


def formulation_name(instance: Instance, name: str | None, *, for_engine: bool = True) -> str:
    """Return the named formulation if it fits the instance, or the first that does."""
    formulations = problem_of(instance).formulations
    if name is None:
        fitting = (
            key
            for key, each in formulations.items()
            if not (each.refusal(instance) or (for_engine and each.searches))
        )
        name = next(fitting, next(iter(formulations)))
    if name not in formulations:
        raise unknown(f"formulation of {instance.problem}", name, formulations)
    if reason := formulations[name].refusal(instance):
        raise InputError(f"formulation {name!r} cannot be used here: {reason}")
    return name


def separators_of(instance: Instance, formulation: str | None = None) -> Mapping[str, Family]:
    """Return the families that are valid for an instance under a formulation."""
    families = problem_of(instance).formulations[formulation_name(instance, formulation)].separators
    return {name: family for name, family in families.items() if not family.refusal(instance)}


def _names(separators: Any) -> list[str]:
    listed = separators if isinstance(separators, list | tuple) else ()
    return [entry for entry in listed if isinstance(entry, str)]


def _refuse(options: Options, names: tuple[str, ...], who: str) -> None:
    for name in _given(options, names):
        raise InputError(f"{who} cannot honour the option {name!r}")


def _given(options: Options, names: tuple[str, ...]) -> list[str]:
    defaults = Options()
    return [name for name in names if getattr(options, name) != getattr(defaults, name)]
