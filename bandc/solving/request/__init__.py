"""From the options to what will run. Whatever cannot be honoured is refused by name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import mip

from bandc import _settings
from bandc.engine.engines import engine
from bandc.engine.family import Family
from bandc.engine.separation import Attached, SeparatorSettings
from bandc.errors import InputError, unknown
from bandc.modelling.instance import Instance
from bandc.modelling.problem import Formulation
from bandc.problems.registry import problem_of
from bandc.solving.methods import METHODS
from bandc.solving.request.cut_choice import Chosen, choose_separators, is_separator, settings_of
from bandc.solving.request.generators import generators_of
from bandc.solving.request.options import Options, by_owner, parse_options
from bandc.solving.request.user_code import functions
from bandc.structure import STOCK_FAMILIES

Subject: TypeAlias = Instance | mip.Model

_SEARCH_ONLY = (
    *("engine", "formulation", "separators", "node_limit", "threads", "heuristics"),
    *("constraints", "debug_plan", "branching", "node_selector", "trace"),
)
_STEERING = (
    *("engine", "formulation", "separators", "settings", "node_limit", "method"),
    *("branching", "node_selector", "trace"),
)
_NOT_FOR_BOUNDS = ("method", "node_limit", "start", "branching", "node_selector", "on_incumbent")


@dataclass(frozen=True, kw_only=True)
class Request:
    """A validated solve."""

    options: Options
    bound_only: bool
    engine: str
    settings: Mapping[str, Mapping[str, Any]]
    """By owner."""
    separators: tuple[Chosen, ...] = ()
    formulation_name: str | None = None
    """Or an algorithm's. None for a bare model, and for a method that needs no model."""
    method: str = "exact"
    method_settings: Mapping[str, Any] = field(default_factory=dict)
    constraints: tuple[Callable[..., Any], ...] = ()
    heuristics: tuple[Callable[..., Any], ...] = ()
    """The user's own."""
    steered: bool = False
    """Whether an option, other than the user's rules, says how to search."""

    @property
    def free_hand(self) -> bool:
        """Whether stages that prove bounds without an LP may come first."""
        return not self.steered and not self.constraints

    @property
    def seeks_first_plans(self) -> bool:
        options = self.options
        wanted = options.heuristics is not False and self.method != "relax-and-fix"
        return wanted and options.debug_plan is None

    @property
    def searches(self) -> bool:
        """Whether it works on a model."""
        return self.method == "exact" or self.formulation_name is not None

    @property
    def separator_names(self) -> list[str]:
        return [each.name for each in self.separators if each.named and each.name]

    @property
    def counts_setups(self) -> bool:
        """Whether counts may be added: not for another engine, nor a user's own branching."""
        searches = self.engine == "tree" and self.method == "exact" and not self.bound_only
        free = self.options.branching is None and self.options.priorities is None
        return searches and free and self.engine_settings().counts

    def engine_settings(self) -> Any:
        kind = engine(self.engine).settings
        return kind(**_settings.checked(self.engine, kind, self.settings.get(self.engine, {})))

    def attach(self, ours: Any, theirs: Any = None) -> list[Attached]:
        """Make the separators: bandc's families from ``ours``, and the user's from ``theirs``."""
        attached: dict[str, Attached] = {}
        for each in self.separators:
            users = each.foreign and not each.adapted and theirs is not None
            made = self._attached(each, theirs if users else ours)
            if made.separator.name in attached:
                raise InputError(f"two separators are named {made.separator.name!r}")
            attached[made.separator.name] = made
        self._refuse_strays(list(attached))
        self._ask_engine([each.settings for each in attached.values()])
        return list(attached.values())

    def check(self) -> "Request":
        """Refuse now whatever can be refused before the model is built."""
        options, chosen = self.options, engine(self.engine)
        for name in options.given("branching", "node_selector") * (not chosen.custom_search):
            raise InputError(f"engine {self.engine} cannot honour {name}; use engine 'tree'")
        if options.threads > 1 and not chosen.parallel:
            raise InputError(f"engine {self.engine} cannot honour threads = {options.threads}")
        if options.priorities is not None and not chosen.priorities:
            raise InputError(f"engine {self.engine} cannot honour priorities")
        known = {each.name: each for each in self.separators if each.name}
        settings = {name: self._settings_of(each, name)[0] for name, each in known.items()}
        self._ask_engine([settings[name] for name, each in known.items() if each.named])
        if len(known) == len(self.separators):
            self._refuse_strays(list(known))
        return self

    def _attached(self, each: Chosen, model: Any) -> Attached:
        own = self._settings_of(each, each.name)[1] if each.name else {}
        separator = each.family.make(model, **own)
        name = getattr(separator, "name", None)
        if not is_separator(separator) or not isinstance(name, str):
            raise InputError(f"{separator!r} is no separator: it needs a name and separate(x)")
        common, named_own = self._settings_of(each, each.name or name)
        if each.name is None and named_own:  # A function's settings go by what it makes.
            separator = each.family.make(model, **named_own)
        required = each.family.required or bool(getattr(separator, "required", False))
        if required and common.in_heuristics is False:
            raise InputError(f"{name}.in_heuristics: a required separator runs wherever trees do")
        settings = common if each.named else None
        return Attached(
            separator, settings, required, foreign=each.foreign, named=not each.by_default
        )

    def _settings_of(self, each: Chosen, name: str) -> tuple[SeparatorSettings, dict[str, Any]]:
        return settings_of(each, name, self.settings.get(name, {}), self.engine)

    def _ask_engine(self, settings: Sequence[SeparatorSettings | None]) -> None:
        in_tree = any(each is not None and each.where == "tree" for each in settings)
        if reason := engine(self.engine).refusal(self.engine_settings(), in_tree):
            raise InputError(reason)

    def _refuse_strays(self, separators: Sequence[str]) -> None:
        owners = [*separators, *[self.engine] * self.searches, self.method]
        for owner, given in self.settings.items():
            if owner not in owners:
                raise InputError(
                    f"setting {owner}.{next(iter(given), '')} cannot be honoured: {owner!r} is not "
                    f"part of this solve, which has {', '.join(owners)}"
                )


def validate(subject: Subject, bound_only: bool = False, **given: Any) -> Request:
    """Check the options of a solve without building anything."""
    options = parse_options(given)
    common: dict[str, Any] = {
        "options": options,
        "bound_only": bound_only,
        "settings": by_owner(options.settings),
        "heuristics": functions("heuristics", options.heuristics),
        "constraints": functions("constraints", options.constraints),
    }
    if bound_only:
        options.refuse("the root loop alone", *_NOT_FOR_BOUNDS)
    if isinstance(subject, mip.Model):
        return _for_model(subject, options, common).check()
    return _for_instance(subject, options, common).check()


def formulation_of(instance: Instance, name: str | None) -> tuple[str, Formulation]:
    """Return the named formulation if it fits the instance, or the first that does.

    An algorithm's name gives the formulation that takes over from it.
    """
    problem = problem_of(instance)
    known = {key: problem.formulations[str(a.formulation)] for key, a in problem.algorithms.items()}
    known |= problem.formulations
    if name is None:
        fitting = (key for key, each in problem.formulations.items() if not each.refusal(instance))
        name = next(fitting, next(iter(problem.formulations)))
    if not isinstance(name, str) or name not in known:
        raise unknown(f"formulation of {instance.problem}", name, known)
    if reason := known[name].refusal(instance):
        raise InputError(f"formulation {name!r} cannot be used here: {reason}")
    return name, known[name]


def separators_of(instance: Instance, formulation: str | None = None) -> Mapping[str, Family]:
    """Return a formulation's default and own families that are valid for an instance."""
    families = formulation_of(instance, formulation)[1].listed
    return {name: family for name, family in families.items() if not family.refusal(instance)}


def _for_model(model: mip.Model, options: Options, common: dict[str, Any]) -> Request:
    options.refuse("a python-mip model", "formulation", "method", "debug_plan", "constraints")
    chosen = choose_separators(options.separators, STOCK_FAMILIES)
    name = "tree" if options.engine == "auto" else options.engine
    return Request(engine=name, separators=(*chosen, *generators_of(model)), **common)


def _for_instance(instance: Instance, options: Options, common: dict[str, Any]) -> Request:
    problem, method = problem_of(instance), options.method
    options.refuse("an instance", "debug_solution", "priorities")
    known: dict[str, Callable[..., Any]] = {"exact": lambda: None, **METHODS, **problem.methods}
    if not isinstance(method, str) or method not in known:
        raise unknown(f"method of {instance.problem}", method, known)
    own = _settings.checked(method, known[method], common["settings"].get(method, {}))
    name = problem.engine if options.engine == "auto" else options.engine
    common |= {"method": method, "method_settings": own, "engine": name}
    if method in problem.methods:
        options.refuse(f"method {method}", *_SEARCH_ONLY)
        return Request(**common)
    if method in METHODS:
        if options.engine not in ("auto", "tree"):
            raise InputError(f"method {method} runs on engine 'tree' only")
        options.refuse(f"method {method}", "node_limit", "threads", "node_selector")
        common["engine"] = "tree"
    hooked = bool(common["constraints"] or common["heuristics"])
    steered = bool(common["bound_only"] or common["heuristics"] or options.given(*_STEERING))
    suited = (key for key, each in problem.algorithms.items() if each.suits(instance))
    wanted = options.formulation if steered or hooked else next(suited, None)
    name, formulation = formulation_of(instance, wanted)
    chosen = _separators(instance, formulation, options.separators)
    if name in problem.algorithms and (hooked or any(each.foreign for each in chosen)):
        what = "constraints or heuristics" if hooked else "separator"
        raise InputError(f"formulation {name!r} searches by itself, and cannot honour your {what}")
    return Request(separators=chosen, formulation_name=name, steered=steered, **common)


def _separators(instance: Instance, formulation: Formulation, given: Any) -> tuple[Chosen, ...]:
    families = formulation.families
    refusals = {name: each.refusal(instance) for name, each in families.items()}
    for name in given if isinstance(given, list | tuple) else ():
        if isinstance(name, str) and (reason := refusals.get(name)):
            raise InputError(f"separator {name!r} cannot be used here: {reason}")
    return choose_separators(given, {n: each for n, each in families.items() if not refusals[n]})
