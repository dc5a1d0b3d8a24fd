"""Which separators a solve runs: names, objects, functions and import paths."""

import importlib
import importlib.util
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bandc.errors import InputError, unknown
from bandc.problems.problem import Family


@dataclass(frozen=True)
class Chosen:
    """A separator that will run. Its name is None until a user's function has made it."""

    name: str | None
    family: Family
    named: bool = True
    """False for a required family that the user left out: it runs at integer points only."""
    foreign: bool = False
    """Whether it is the user's own."""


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
