"""From marked Python functions to Numba's dispatchers, and the stamp of their machine code."""

import hashlib
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import event

from separators._compiler.cache import Cache
from separators._compiler.leaves import leaf_dispatcher
from separators._compiler.loading import current_meter

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")
_PLATFORM = (
    *(sys.version, numba.__version__, np.__version__, _OPTIONS),
    *(str(getattr(numba.config, name, None)) for name in _SETTINGS),
)
_dispatchers: dict[Callable[..., Any], Any] = {}
_stamps: dict[Callable[..., Any], str] = {}
_lock = threading.RLock()


def dispatcher_of(function: Callable[..., Any]) -> Any:
    """Return the compiled twin of a function, which calls the twins of those that it calls."""
    with _lock:
        if function not in _dispatchers:
            scope, options = dict(function.__globals__), vars(function)["jit_options"]
            twin = FunctionType(function.__code__, scope, None, function.__defaults__)
            is_leaf, options = options.get("no_cpython_wrapper"), _OPTIONS | options
            dispatcher = leaf_dispatcher(twin, options) if is_leaf else numba.njit(**options)(twin)
            _dispatchers[function] = dispatcher
            for name in _names(function.__code__):
                if (callee := _marked(scope.get(name))) is not None:
                    scope[name] = dispatcher_of(callee)
            if not is_leaf:
                label = f"{function.__module__}.{function.__qualname__}"
                dispatcher._cache = Cache(label, stamp(function))
        return _dispatchers[function]


def signature_of(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(numba.typeof(argument) for argument in arguments)


def load(dispatcher: Any, signature: tuple[Any, ...]) -> bool:
    """Take a function from the cache. Return False if it would have to be compiled."""
    with suppress(_NotCached), event.install_listener("numba:compile", _RefuseToCompile()):
        if not numba.config.DISABLE_JIT:
            dispatcher.compile(signature)
        return True
    return False


def stamp(function: Callable[..., Any]) -> str:
    """A hash of all that goes into a function's machine code: its callees and constants too.

    Numba's own stamp covers the function's file alone, so it would keep old code after an upgrade.
    """
    if function not in _stamps:
        _stamps[function] = "itself"  # Ends a recursion.
        names, scope = sorted(set(_names(function.__code__))), function.__globals__
        used = [(name, _described(scope[name], names)) for name in names if name in scope]
        own = (function.__code__, function.__defaults__, vars(function)["jit_options"])
        text = repr((_PLATFORM, _described(own, names), used))
        _stamps[function] = hashlib.sha256(text.encode()).hexdigest()
    return _stamps[function]


def _described(value: Any, names: list[str], within: tuple[str, ...] = ()) -> Any:
    """What compiled code can take from a global, given the attribute ``names`` that it uses."""
    if (callee := _marked(value)) is not None:
        return stamp(callee)
    if isinstance(value, CodeType):
        parts = (value.co_code, value.co_names, value.co_varnames, value.co_argcount)
        return parts, _described(value.co_consts, names)
    if isinstance(value, ModuleType):
        name, members = value.__name__, vars(value)
        if name in within or name.partition(".")[0] in ("numpy", "numba", "math"):
            return name
        return [(n, _described(members[n], names, (*within, name))) for n in names if n in members]
    if isinstance(value, tuple):
        return getattr(value, "_fields", None), [_described(each, names) for each in value]
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, FunctionType):
        return value.__module__, _described(value.__code__, names)
    if isinstance(value, type):
        choices = getattr(value, "__members__", None)
        return value, getattr(value, "_fields", None), getattr(value, "_field_defaults", choices)
    return getattr(value, "__qualname__", value)  # A library's function prints its address.


def _marked(value: Any) -> Callable[..., Any] | None:
    """The Python function behind a kernel or an inner function; None for anything else."""
    function = getattr(value, "__wrapped__", value) if callable(value) else None
    marked = isinstance(function, FunctionType) and "jit_options" in vars(function)
    return function if marked else None


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


class _NotCached(BaseException):
    """Numba is about to compile."""


class _RefuseToCompile(event.Listener):
    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def on_start(self, _: object) -> None:
        if threading.get_ident() == self._thread:
            raise _NotCached

    def on_end(self, _: object) -> None:
        pass


class _CountAsLoading(event.Listener):
    """Numba holds its lock whenever it compiles or loads, for a user's own functions too."""

    def on_start(self, _: object) -> None:
        if (meter := current_meter.get()) is not None:
            meter.change(1)

    def on_end(self, _: object) -> None:
        if (meter := current_meter.get()) is not None:
            meter.change(-1)


event.register("numba:compiler_lock", _CountAsLoading())
