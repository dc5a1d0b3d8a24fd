"""A user's functions and classes, given as they are or by their place in a file."""

import importlib
import importlib.util
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from bandc.errors import InputError


def imported(kind: str, path: str) -> Any:
    """Return what ``module:attribute`` or ``file.py:attribute`` names."""
    source, _, attribute = path.rpartition(":")
    try:
        return getattr(module_at(source), attribute)
    except Exception as error:
        raise InputError(f"{kind} {path!r}: {type(error).__name__}: {error}") from error


def run_plugin(source: str) -> None:
    """Import a module or a ``.py`` file for what it registers."""
    try:
        module_at(source)
    except Exception as error:
        raise InputError(f"plugin {source!r}: {type(error).__name__}: {error}") from error


def module_at(source: str) -> ModuleType:
    """Import a module by its name, or run a ``.py`` file as one."""
    if not source.endswith(".py"):
        return importlib.import_module(source)
    name = f"_bandc_user_{Path(source).stem}"
    spec = importlib.util.spec_from_file_location(name, source)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # Not by its loader: Python's cache of compiled files misses an edit within the same second.
    exec(compile(Path(source).read_bytes(), source, "exec", dont_inherit=True), vars(module))
    return module


def functions(option: str, given: Any) -> tuple[Callable[..., Any], ...]:
    """Return the functions of an option that takes none, one or a list."""
    if given is None or isinstance(given, bool):
        return ()
    entries = given if isinstance(given, list | tuple) else [given]
    found = tuple(
        imported(option, each) if isinstance(each, str) and ":" in each else each
        for each in entries
    )
    for each in found:
        if not callable(each):
            raise InputError(f"{option}: {each!r} is neither a function nor 'file.py:name'")
    return found
