"""Users' code in a study: found, fingerprinted and carried to the run.

It is named by an import path, or given from Python as the object itself.
"""

import importlib
import importlib.util
import pickle
import sys
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, Self

from bandc._extras import require
from bandc.errors import InputError
from bandc.study.defining import imports
from bandc.study.defining.fingerprint import CodePrint
from bandc.study.identity import digest

IN_MEMORY = "python:"
"""Starts the name of an object that was given from Python."""

_MODULE_PREFIX = "_bandc_user_"
_LOADED: dict[tuple[Path, bytes], ModuleType] = {}
"""A file runs once, however many of its attributes are asked for."""


class Named(str):
    """The name that stands for an object among a study's choices."""

    thing: object

    @classmethod
    def of(cls, thing: object) -> Self:
        given = (getattr(thing, name, None) for name in ("name", "__name__"))
        name = next((each for each in given if isinstance(each, str)), type(thing).__name__)
        named = cls(IN_MEMORY + name)
        named.thing = thing
        return named

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, (str(self),)


@dataclass(frozen=True)
class FilePlugin:
    """An attribute of a user's file, with its source as it was when the study began."""

    attribute: str
    """Empty for the module itself."""
    path: Path
    source: bytes
    module: str | None
    """Set if it is part of a package, which every machine must then be able to import."""

    @property
    def id(self) -> str:
        """Changes with the source, but not with the folder that holds it."""
        return f"{digest(self.source.hex())}:{self.attribute}"

    @cached_property
    def may_import(self) -> bool:
        """Whether it could import more of the user's files."""
        return bool(self.module) or imports.may_import_users(self._compiled(self.path))

    def load(self, scratch: Path | None = None) -> Any:
        """Return the object. A copy in ``scratch`` stands in for a file that differs."""
        with users_errors(f"{self.path.name}:{self.attribute}".rstrip(":")):
            module = importlib.import_module(self.module) if self.module else self._run(scratch)
            return getattr(module, self.attribute) if self.attribute else module

    def _run(self, scratch: Path | None) -> ModuleType:
        if (self.path, self.source) in _LOADED:
            return _LOADED[self.path, self.source]
        path = self.path
        if scratch is not None and not self._is_on_disk():
            path = scratch / digest(self.source.hex()) / path.name
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(self.source)
        module = ModuleType(_MODULE_PREFIX + path.stem)
        module.__file__, sys.modules[module.__name__] = str(path), module
        sys.path.append(str(self.path.parent))
        exec(self._compiled(path), vars(module))
        return _LOADED.setdefault((self.path, self.source), module)

    def _compiled(self, path: Path) -> CodeType:
        return compile(self.source, path, "exec", dont_inherit=True)

    def _is_on_disk(self) -> bool:
        with suppress(OSError):
            return self.path.read_bytes() == self.source
        return False


@dataclass(frozen=True)
class PickledPlugin:
    """An object that was given from Python, with the user's code that it needs."""

    id: str
    data: bytes
    may_import: bool

    def load(self, scratch: Path | None = None) -> Any:
        """Return a fresh copy of the object."""
        with users_errors("an object given from Python"):
            return pickle.loads(self.data)


Plugin = FilePlugin | PickledPlugin


def is_plugin(name: str) -> bool:
    return ":" in name


def is_from_a_file_plugin(kind: type) -> bool:
    return kind.__module__.startswith(_MODULE_PREFIX)


def find(name: str, folder: Path) -> Plugin:
    """Return the plugin ``file.py:attribute``, relative to ``folder``, or ``module:attribute``."""
    if isinstance(name, Named):
        return pickled(name.thing, name.removeprefix(IN_MEMORY))
    place, _, attribute = name.rpartition(":")
    module = None
    try:
        if place.endswith(".py"):
            path = folder / Path(place).expanduser()
        else:
            spec = importlib.util.find_spec(place)
            if spec is None or spec.origin is None:
                raise ImportError(f"no module named {place!r}")
            path = Path(spec.origin)
            module = place if spec.parent or path.suffix != ".py" else None
        return FilePlugin(attribute, path, path.read_bytes(), module)
    except Exception as error:  # finding a package's module runs the package's code
        raise InputError(f"{name.rstrip(':')!r}: {error}") from None


def pickled(thing: object, name: str) -> PickledPlugin:
    """Return an object as a plugin. The user's own modules travel with it."""
    try:
        with imports.as_before():
            found = CodePrint(thing)
            return PickledPlugin(found.id, _dumped(thing, found.modules), found.may_import)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to the process of a run ({type(error).__name__}: {error}); "
            "put it into a file, and name it as 'file.py:attribute'"
        ) from error


def _dumped(thing: object, modules: set[str]) -> bytes:
    if not modules:
        with suppress(Exception):
            return pickle.dumps(thing)
    cloudpickle = require("cloudpickle", "study")
    with ExitStack() as stack:
        for module in (modules - cloudpickle.list_registry_pickle_by_value()) & sys.modules.keys():
            cloudpickle.register_pickle_by_value(sys.modules[module])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[module])
        return bytes(cloudpickle.dumps(thing))


@contextmanager
def users_errors(place: str) -> Iterator[None]:
    """Turn what a user's code raises into an input error that gives its line."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.walk_tb(error.__traceback__)
        own = [(f.f_code, n) for f, n in frames if imports.is_users(f.f_globals.get("__name__"))]
        line = f" ({Path(own[-1][0].co_filename).name}, line {own[-1][1]})" if own else ""
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{place}: {kind}{error}{line}") from error


@contextmanager
def importable(folder: Path) -> Iterator[None]:
    """Within this, the user's files run anew, and can import those beside the study file."""
    try:
        with imports.afresh(folder):
            yield
    finally:
        _LOADED.clear()
