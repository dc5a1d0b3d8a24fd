"""From the user's options to what will run. Whatever cannot be honoured is refused by name."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bandc import _settings
from bandc.engine.engines import engine
from bandc.engine.search import Controls
from bandc.engine.separation import Attached, SeparatorSettings
from bandc.errors import InputError, unknown
from bandc.solving.options import Options
from bandc.solving.separator_choice import Chosen, is_separator

_NUMBERS = {
    "time_limit": _settings.NonNegative | None,
    "node_limit": _settings.Natural | None,
    "gap": _settings.Gap,
    "threads": _settings.Threads,
    "seed": _settings.Seed,
    "heuristics": bool,
}
_TREE_ONLY = ("max_depth", "frequency")


class IdleSettingError(InputError):
    """A valid setting that another one makes pointless."""

    def __init__(self, key: str, condition: str) -> None:
        super().__init__(key, condition)
        self.key = key

    def __str__(self) -> str:
        return " has no effect where ".join(self.args)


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
            common, named_own = self.split_settings(each, each.name or name)
            if named_own != own:  # A function's settings go by the name of what it makes.
                separator = each.family.make(model, **named_own)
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
            raise IdleSettingError(f"{name}.{key}", f"{name}.where = {settings.where!r}")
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
