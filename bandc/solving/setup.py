"""From the user's options to what will run. Whatever cannot be honoured is refused by name."""

import dataclasses
import importlib
import importlib.util
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bandc import _settings
from bandc.engine.engines import engine
from bandc.engine.search import Controls
from bandc.engine.separation import Attached, SeparatorSettings
from bandc.errors import InputError, unknown
from bandc.problems.problem import Family
from bandc.solving.options import Options

_NUMBERS = {
    "time_limit": _settings.NonNegative | None,
    "node_limit": _settings.Natural | None,
    "gap": _settings.Gap,
    "threads": _settings.Threads,
    "seed": _settings.Seed,
    "heuristics": bool,
}
_TREE_ONLY = ("max_depth", "frequency")


@dataclass(frozen=True)
class Chosen:
    """A separator that will run. Its name is None until a user's function has made it."""

    name: str | None
    family: Family
    named: bool = True
    """False for a required family that the user left out: it runs at integer points only."""
    foreign: bool = False
    """Whether it is the user's own."""


@dataclass(frozen=True)
class Setup:
    """A validated solve."""

    options: Options
    engine: str
    separators: tuple[Chosen, ...]
    settings: Mapping[str, Mapping[str, Any]]
    """By owner."""
    formulation_name: str | None = None
    method: str = "exact"
    method_settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def separator_names(self) -> list[str]:
        return [each.name for each in self.separators if each.named and each.name]

    def controls(self, **known: Any) -> Controls:
        """Return the engine's controls, with what the caller knows of the model."""
        shared = (
            "gap",
            "node_limit",
            "threads",
            "seed",
            "heuristics",
            "branching",
            "node_selector",
        )
        given = {name: getattr(self.options, name) for name in shared}
        return Controls(settings=self.engine_settings(), **given | known)

    def engine_settings(self) -> Any:
        kind = engine(self.engine).settings
        return kind(**_settings.checked(self.engine, kind, self.settings.get(self.engine, {})))

    def attach(self, model: Any) -> list[Attached]:
        """Make the separators for a built model."""
        attached: dict[str, Attached] = {}
        for each in self.separators:
            own = self.split_settings(each, each.name)[1] if each.name else {}
            separator = each.family.make(model, **own)
            name = getattr(separator, "name", None)
            if not is_separator(separator) or not isinstance(name, str):
                raise InputError(f"{separator!r} is no separator: it needs a name and separate(x)")
            if name in attached:
                raise InputError(f"two separators are named {name!r}")
            common = self.split_settings(each, each.name or name)[0]
            required = each.family.required or bool(getattr(separator, "required", False))
            attached[name] = Attached(
                separator, common if each.named else None, required, foreign=each.foreign
            )
        self.refuse_strays([*attached, self.engine, self.method])
        in_tree = any(a.settings and a.settings.where == "tree" for a in attached.values())
        if reason := engine(self.engine).refusal(self.engine_settings(), in_tree):
            raise InputError(reason)
        return list(attached.values())

    def split_settings(self, each: Chosen, name: str) -> tuple[SeparatorSettings, dict[str, Any]]:
        """Return a separator's common settings and its own."""
        given = self.settings.get(name, {})
        shared, own = (_settings.parameters(f) for f in (SeparatorSettings, each.family.make))
        for key in given:
            if key not in shared | own:
                raise unknown(f"setting of {name}", key, shared | own)
        common = {key: value for key, value in given.items() if key in shared}
        if common and not each.named:
            raise InputError(f"{name}.{next(iter(common))}: {name} is not among the separators")
        common = _settings.checked(name, SeparatorSettings, common)
        settings = SeparatorSettings(**{**each.family.settings, **common})
        if settings.where == "tree" and not engine(self.engine).cuts_in_tree:
            if "where" in common:
                raise InputError(
                    f"{name}.where = 'tree': engine {self.engine} cuts at the root only"
                )
            settings = dataclasses.replace(settings, where="root")
        idle = {"tree": (), "root": _TREE_ONLY, "upfront": shared.keys() - {"where"}}
        for key in common.keys() & idle[settings.where]:
            raise InputError(f"{name}.{key} has no effect where {name}.where = {settings.where!r}")
        if settings.where not in each.family.places:
            raise InputError(
                f"{name}.where = {settings.where!r}: it can be {' or '.join(each.family.places)}"
            )
        specific = {key: value for key, value in given.items() if key not in shared}
        return settings, _settings.checked(name, each.family.make, specific)

    def refuse_strays(self, owners: Sequence[str]) -> None:
        for owner, given in self.settings.items():
            if owner not in owners:
                raise InputError(
                    f"setting {owner}.{next(iter(given), '')} cannot be honoured: {owner!r} is not "
                    f"part of this solve, which has {', '.join(owners)}"
                )

    def check(self) -> None:
        """Refuse now whatever can be refused before the model is built."""
        options, chosen = self.options, engine(self.engine)
        for name in ("branching", "node_selector"):
            if getattr(options, name) is not None and not chosen.custom_search:
                raise InputError(f"engine {self.engine} cannot honour {name}; use engine 'tree'")
        if options.threads > 1 and not chosen.parallel:
            raise InputError(f"engine {self.engine} cannot honour threads = {options.threads}")
        known = [
            (each, self.split_settings(each, each.name)[0]) for each in self.separators if each.name
        ]
        in_tree = any(each.named and settings.where == "tree" for each, settings in known)
        if reason := chosen.refusal(self.engine_settings(), in_tree):
            raise InputError(reason)
        if all(each.name for each in self.separators):
            names = [str(each.name) for each in self.separators]
            self.refuse_strays([*names, self.engine, self.method])


def parse_options(given: Mapping[str, Any]) -> Options:
    """Return the options with their numbers checked."""
    known = {field.name: field.default for field in dataclasses.fields(Options)}
    values = {}
    for name, value in given.items():
        if name not in known:
            raise unknown("option", name, known)
        if name in _NUMBERS and value != known[name] and not _plainly_valid(name, value):
            value = _settings.converted(name, _NUMBERS[name], value)
        values[name] = value
    return Options(**values)


def _plainly_valid(name: str, value: Any) -> bool:
    """Spares the most common option the import of the validator."""
    return name == "time_limit" and type(value) in (int, float) and value >= 0


def by_owner(settings: Mapping[str, Any] | None) -> dict[str, dict[str, Any]]:
    """Group dotted or nested settings by their owner."""
    grouped: dict[str, dict[str, Any]] = {}
    for key, value in (settings or {}).items():
        if isinstance(value, Mapping):
            grouped.setdefault(key, {}).update(value)
        elif "." in str(key):
            owner, _, name = key.rpartition(".")
            grouped.setdefault(owner, {})[name] = value
        else:
            raise InputError(f"setting {key!r}: write it with its owner, as in 'ls.where'")
    return grouped


def choose_separators(given: Any, families: Mapping[str, Family]) -> tuple[Chosen, ...]:
    """Resolve names, objects, functions and import paths, and add the required families."""
    if given is None:
        given = [name for name, family in families.items() if family.default]
    if isinstance(given, str):
        given = [] if given.strip() in ("", "none") else [n.strip() for n in given.split(",")]
    chosen = []
    for entry in [given] if is_separator(given) or callable(given) else given:
        if isinstance(entry, str) and ":" in entry:
            entry = _imported(entry)
        if is_separator(entry):
            chosen.append(
                Chosen(getattr(entry, "name", None), Family(_constant(entry)), foreign=True)
            )
        elif callable(entry):
            name = getattr(entry, "name", None)
            chosen.append(
                Chosen(name if isinstance(name, str) else None, Family(entry), foreign=True)
            )
        elif isinstance(entry, str) and entry in families:
            chosen.append(Chosen(entry, families[entry]))
        else:
            raise unknown("separator", entry, families)
    names = [each.name for each in chosen if each.name]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two separators are named {name!r}")
    missing = [name for name, family in families.items() if family.required and name not in names]
    for each in chosen:
        family = families.get(each.name or "")
        if family is not None and family.required and each.family is not family:
            raise InputError(f"the name {each.name!r} is taken by a required separator")
    return (*chosen, *(Chosen(name, families[name], named=False) for name in missing))


def is_separator(entry: Any) -> bool:
    return callable(getattr(entry, "separate", None)) and not isinstance(entry, type)


def _constant(separator: Any) -> Callable[[Any], Any]:
    return lambda model: separator


def _imported(path: str) -> Any:
    """Return what ``module:attribute`` or ``file.py:attribute`` names."""
    source, _, attribute = path.rpartition(":")
    try:
        if source.endswith(".py"):
            name = f"_bandc_user_{Path(source).stem}"
            spec = importlib.util.spec_from_file_location(name, source)
            assert spec is not None
            assert spec.loader is not None
            module = sys.modules[name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
        else:
            module = importlib.import_module(source)
        return getattr(module, attribute)
    except Exception as error:
        raise InputError(f"separator {path!r}: {type(error).__name__}: {error}") from error
