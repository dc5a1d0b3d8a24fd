"""Which separators a solve runs, and with what settings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from bandc import _settings
from bandc.engine.engines import engine
from bandc.engine.family import Family
from bandc.engine.separation import SeparatorSettings
from bandc.errors import InputError, unknown
from bandc.polyhedra.hull_cuts import HullCuts
from bandc.solving.request.user_code import imported

DEFAULT = "default"
"""Among the separators: those that run when none is named."""
_TREE_ONLY = ("max_depth", "frequency", "in_heuristics")


class IdleSettingError(InputError):
    """A valid setting that another one makes pointless."""

    def __init__(self, key: str, condition: str) -> None:
        super().__init__(key, condition)
        self.key = key

    def __str__(self) -> str:
        return " has no effect where ".join(self.args)


@dataclass(frozen=True)
class Chosen:
    """A separator that will run. Its name is None until a user's function has made it."""

    name: str | None
    family: Family
    named: bool = True
    """False for a required family that runs at integer points only."""
    foreign: bool = False
    """Whether it is the user's own."""
    required: bool | None = False
    """None until a user's function or class has made it."""
    adapted: bool = False
    """Whether bandc makes it around the user's code, and so from what its own families get."""
    by_default: bool = False
    """Whether it runs only because it is a default."""


def entries_of(given: Any) -> list[Any]:
    """Return the option ``separators``, in any of its forms, as a list."""
    if isinstance(given, str):
        return [] if given.strip() in ("", "none") else [n.strip() for n in given.split(",")]
    if given is None:
        return [DEFAULT]
    return [given] if is_separator(given) or callable(given) else list(given)


def choose_separators(given: Any, families: Mapping[str, Family]) -> tuple[Chosen, ...]:
    """Resolve names, objects, functions and import paths, and add the required families.

    An entry with the name of a default family takes that family's place among the defaults.
    """
    entries = entries_of(given)
    chosen = [_chosen(entry, families) for entry in entries if entry != DEFAULT]
    if DEFAULT in entries:
        usual = {name: family for name, family in families.items() if family.default}
        defaults = [
            each
            for name, family in usual.items()
            for each in [each for each in chosen if each.name == name]
            or [Chosen(name, family, required=family.required, by_default=True)]
        ]
        before, after = chosen[: entries.index(DEFAULT)], chosen[entries.index(DEFAULT) :]
        before, after = ([e for e in part if e.name not in usual] for part in (before, after))
        chosen = [*before, *defaults, *after]
    names = [each.name for each in chosen if each.name]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two separators are named {name!r}")
    for each in chosen:
        family = families.get(each.name or "")
        if family is not None and family.required and each.family is not family:
            raise InputError(f"the name {each.name!r} is taken by a required separator")
    missing = [name for name, family in families.items() if family.required and name not in names]
    return (*chosen, *(Chosen(n, families[n], named=False, required=True) for n in missing))


def settings_of(
    each: Chosen, name: str, given: Mapping[str, Any], engine_name: str
) -> tuple[SeparatorSettings, dict[str, Any]]:
    """Return a separator's common settings and its own, out of those ``given`` for it."""
    shared, own = (_settings.parameters(f) for f in (SeparatorSettings, each.family.make))
    for key in given:
        if key not in shared | own:
            raise unknown(f"setting of {name}", key, shared | own)
    common = {key: value for key, value in given.items() if key in shared}
    if common and not each.named:
        raise InputError(f"{name}.{next(iter(common))}: {name} is not among the separators")
    common = _settings.checked(name, SeparatorSettings, common)
    rounds = {"rounds": each.family.default_rounds} if each.by_default else {}
    settings = SeparatorSettings(**{**rounds, **each.family.settings, **common})
    if settings.where == "tree" and not engine(engine_name).cuts_in_tree:
        if "where" in common:
            raise InputError(f"{name}.where = 'tree': engine {engine_name} cuts at the root only")
        settings = replace(settings, where="root")
    idle = {"tree": (), "root": _TREE_ONLY, "upfront": shared.keys() - {"where", "shorten"}}
    for key in common.keys() & idle[settings.where]:
        raise IdleSettingError(f"{name}.{key}", f"{name}.where = {settings.where!r}")
    if settings.where not in each.family.places:
        raise InputError(
            f"{name}.where = {settings.where!r}: it can be {' or '.join(each.family.places)}"
        )
    specific = {key: value for key, value in given.items() if key not in shared}
    return settings, _settings.checked(name, each.family.make, specific)


def is_separator(entry: Any) -> bool:
    return callable(getattr(entry, "separate", None)) and not isinstance(entry, type)


def _chosen(entry: Any, families: Mapping[str, Family]) -> Chosen:
    if isinstance(entry, Chosen):
        return entry
    if isinstance(entry, str) and ":" in entry:
        entry = imported("separator", entry)
    name, required = getattr(entry, "name", None), getattr(entry, "required", False)
    if is_separator(entry):
        return Chosen(name, Family(_constant(entry)), foreign=True, required=bool(required))
    if callable(entry):
        name = name if isinstance(name, str) else None
        return Chosen(name, Family(entry), foreign=True, required=required is True or None)
    if isinstance(entry, str) and entry in families:
        return Chosen(entry, families[entry], required=families[entry].required)
    raise unknown("separator", entry, families)


def _constant(separator: Any) -> Callable[[Any], Any]:
    return separator.renewed if isinstance(separator, HullCuts) else lambda model: separator
