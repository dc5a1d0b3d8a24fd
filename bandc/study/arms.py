"""The arms of a study: the grid's combinations and the named ones, fitted to each instance."""

import dataclasses
import itertools
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from bandc.errors import InputError
from bandc.problems.instance import Instance
from bandc.problems.registry import problem_of
from bandc.solving.api import build, validate
from bandc.solving.options import Options
from bandc.solving.setup import IdleSettingError, Setup
from bandc.study.definition import MOST_RUNS, Choices, Definition, is_setting
from bandc.study.job import arguments
from bandc.study.plugins import Plugin

EVERY = "*"
"""As the owner of a setting: each separator of the arm."""
DEFAULT_TIME_LIMIT = 60.0

_DEFAULTS = {f.name: f.default for f in dataclasses.fields(Options)} | {"bound_only": False}
_EXACT_ONLY = {"engine", "threads", "node_limit"}
_NOT_FOR_BOUNDS = _EXACT_ONLY | {"method", "heuristics", "gap"}
_BY_VALUE = ("method", "engine", "formulation")


@dataclass(frozen=True)
class Candidate:
    """An arm, before what does not apply to it is taken out."""

    name: str | None
    choices: Choices
    shared: frozenset[str]
    """The keys that other arms have too, and which this one may therefore do without."""


def candidates(definition: Definition) -> Iterator[Candidate]:
    """Yield the grid's combinations, then the named arms. Seeds repeat an arm; they make none."""
    common = {"time_limit": DEFAULT_TIME_LIMIT} | _given(definition.common)
    common.pop("seed", None)
    axes = {key: values for key, values in definition.grid.items() if key != "seed"}
    if math.prod(map(len, axes.values())) > MOST_RUNS:
        raise InputError(f"grid: has more than {MOST_RUNS} combinations")
    if axes or not definition.arms:
        for values in itertools.product(*axes.values()):
            choices = common | _given(dict(zip(axes, values, strict=True)))
            yield Candidate(None, choices, frozenset(choices))
    for name, own in definition.arms.items():
        if "seed" in own:
            raise InputError(f"arm {name!r}: all arms share the seeds; set 'seed' under [grid]")
        choices = {"time_limit": DEFAULT_TIME_LIMIT} | _given(common | own)
        yield Candidate(name, choices, frozenset(common.keys() - own.keys()))


def fitted(
    candidate: Candidate, instance: Instance, plugins: Mapping[str, Plugin]
) -> tuple[Choices, set[str]]:
    """Return the validated choices for one instance, and the candidate's keys that they honour."""
    idle = _idle_options(candidate.choices, instance) & candidate.shared
    choices = {k: v for k, v in candidate.choices.items() if not is_setting(k) and k not in idle}
    setup = _validate(instance, choices, plugins)
    sources = _settings(candidate, instance, setup)
    settings = {key: candidate.choices[source] for key, source in sources.items()}
    while settings:
        try:
            _validate(instance, choices | settings, plugins)
            break
        except IdleSettingError as error:  # such as a depth, at the root
            if sources.get(error.key) not in candidate.shared:
                raise
            del settings[error.key], sources[error.key]
    return choices | settings, {*choices, *sources.values()}


def _settings(candidate: Candidate, instance: Instance, setup: Setup) -> dict[str, str]:
    """Return the settings that reach an arm, each with the candidate's key that it comes from."""
    # A setting for every separator sorts first, so that one for a single separator overrides it.
    keys = sorted(filter(is_setting, candidate.choices), key=lambda key: key[0] != EVERY)
    separators = _separator_names(instance, setup) if keys else []
    searches = setup.formulation_name is not None and not candidate.choices.get("bound_only")
    owners = {setup.method, *separators, *([setup.engine] if searches else [])}
    sources: dict[str, str] = {}
    for key in keys:
        owner, _, name = key.rpartition(".")
        reached = separators if owner == EVERY else [owner] if owner in owners else []
        if not reached and key not in candidate.shared:
            raise InputError(f"{key!r} cannot be honoured: the arm has no {owner_of(key)}")
        sources |= {f"{each}.{name}": key for each in reached}
    return sources


def owner_of(setting: str) -> str:
    """Return a setting's owner, for a message."""
    owner = setting.rpartition(".")[0]
    return "separator" if owner == EVERY else repr(owner)


def canonical(choices: Choices, plugins: Mapping[str, Plugin]) -> Choices:
    """Return choices so that those that mean the same are equal."""
    kept = {key: value for key, value in choices.items() if value != _DEFAULTS.get(key)}
    if "separators" in kept:
        kept["separators"] = [plugins[s].id if s in plugins else s for s in kept["separators"]]
    return kept


def labels(arms: list[Choices]) -> list[str]:
    """Name each arm by the choices in which the arms differ."""
    keys = list(dict.fromkeys(key for choices in arms for key in choices))
    varied = [key for key in keys if len({repr(arm[key]) for arm in arms if key in arm}) > 1]
    for shown in (varied, [key for key in keys if len({repr(arm.get(key)) for arm in arms}) > 1]):
        names = [label({key: arm[key] for key in shown if key in arm}) for arm in arms]
        if len(set(names)) == len(names):
            break
    return names


def label(choices: Choices) -> str:
    """Return choices as a short name, such as ``tree, ls+subtour, where=root``."""
    words = ["bound"] if choices.get("bound_only") else []
    words += [choices[key] for key in _BY_VALUE if key in choices and choices[key] != "exact"]
    if "separators" in choices:
        words.append(separator_set(choices))
    words += [
        f"{key.removeprefix(EVERY + '.')}={_shown(value)}"
        for key, value in choices.items()
        if key not in (*_BY_VALUE, "separators", "bound_only")
    ]
    return ", ".join(words) or choices.get("method", "default")


def separator_set(choices: Choices) -> str:
    """Return the separators as one word: ``ls+subtour``, ``none`` or ``default``."""
    return "+".join(choices.get("separators", ["default"])) or "none"


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return json.dumps(value)
    return str(value).removesuffix(".0")


def _given(choices: Choices) -> Choices:
    return {key: value for key, value in choices.items() if value is not None}


def _idle_options(choices: Choices, instance: Instance) -> set[str]:
    """Return the options that mean nothing to an arm that only bounds, or that runs a heuristic."""
    method = choices.get("method", "exact")
    if choices.get("bound_only"):
        return _NOT_FOR_BOUNDS
    if method in problem_of(instance).methods:
        return _EXACT_ONLY | {"formulation", "separators", "heuristics"}
    return set() if method == "exact" else _EXACT_ONLY


def _validate(instance: Instance, choices: Choices, plugins: Mapping[str, Plugin]) -> Setup:
    bound_only = choices.get("bound_only", False)
    if bound_only:
        for key in choices.keys() & _NOT_FOR_BOUNDS:
            raise InputError(f"{key!r} cannot be honoured: the arm is bound_only")
    return validate(instance, bound_only, **arguments(choices, plugins))


def _separator_names(instance: Instance, setup: Setup) -> list[str]:
    """Return the separators that an arm asks for. A user's function must make one to tell."""
    if all(each.name for each in setup.separators):
        return setup.separator_names
    model = build(instance, setup.formulation_name)
    try:
        return [
            each.name or each.family.make(model).name for each in setup.separators if each.named
        ]
    except Exception as error:
        raise InputError(f"cannot make the separator: {type(error).__name__}: {error}") from error
