"""Compiled inner loops, whose first compilation does not break a time limit.

Decorate a function that Python calls with :func:`kernel` or :func:`light_kernel`, and one that only
kernels call with :func:`inner` or :func:`leaf`. Compiled code must reach such a function by its
plain name, not through its module. Numba is imported when the first kernel runs, and all that this
takes counts as loading. Kernels are cached on disk and release the interpreter lock.
"""

import importlib
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

from separators._compiler.loading import loading
from separators.deadline import deadline_check

_Function = TypeVar("_Function", bound=Callable[..., Any])
_POLL = 0.02
_MAIN = "import sys; from separators._compiler.jit import _compile; _compile(*sys.argv[1:])"
_PATIENCE = 0.5
"""Seconds for which a light kernel runs as plain Python: about half of what compiling it takes."""
_LIGHT_CELLS = 200_000
"""With larger arrays, a single call as plain Python could take longer than that."""
_insisting: ContextVar[bool] = ContextVar("insisting", default=False)
_kernels: "dict[tuple[str, str], _Kernel]" = {}
"""By module and name."""

Specialisation = tuple[tuple[str, str], Any]
"""A kernel's module and name, and a signature that it was compiled for."""


def inner(function: _Function) -> _Function:
    """Mark a function that compiled functions call. Python itself still runs it uncompiled."""
    vars(function)["jit_options"] = {"nogil": True}
    return function


def leaf(function: _Function) -> _Function:
    """Like :func:`inner`, for a function that makes no array.

    Without reference counts and entry points it compiles several times faster.
    """
    vars(function)["jit_options"] = {"_nrt": False, "no_cpython_wrapper": True}
    return function


def inlined(function: _Function) -> _Function:
    """A :func:`leaf` that is compiled into its callers, as a call would copy its tuples whole."""
    vars(leaf(function))["jit_options"]["forceinline"] = True
    return function


def kernel(function: _Function) -> _Function:
    """Compile a module-level function that Python calls, with positional arguments only."""
    return cast(_Function, update_wrapper(_Kernel(inner(function)), function))


def light_kernel(function: _Function) -> _Function:
    """Like :func:`kernel`, but a small solve runs it as plain Python rather than wait for it.

    Its work must be bounded by the size of its arrays. It must give the same bits either way, which
    rules out random numbers, sorting, and NumPy's sums and products.
    """
    return cast(_Function, update_wrapper(_LightKernel(inner(function)), function))


@contextmanager
def compiled_only() -> Iterator[None]:
    """Within this, light kernels are compiled too: before something is timed."""
    token = _insisting.set(True)
    try:
        yield
    finally:
        _insisting.reset(token)


def is_compiled(function: Callable[..., Any], *arguments: Any) -> bool:
    """Whether a kernel can run at once. If not, another process starts to compile it."""
    return cast(_Kernel, function).poll(arguments)


def compilers() -> list[subprocess.Popen[bytes]]:
    """Return the processes that were started to compile a kernel, running or not."""
    return [each.compiler for each in _kernels.values() if each.compiler is not None]


def loaded_kernels() -> set[Specialisation]:
    """Return the compiled code that this process has called."""
    return {
        (place, signature)
        for place, each in _kernels.items()
        if each.compiled is not None
        for signature in getattr(each.compiled, "signatures", ())
    }


def load_kernels(specialisations: set[Specialisation]) -> None:
    """Load what another process has called, without calling it."""
    for place, signature in specialisations:
        with suppress(Exception):  # it only saves a later solve some start-up
            _kernels[place].dispatcher.compile(signature)


class _Kernel:
    """Under a time limit, compiles in another process, which fills the cache even if we leave."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self.compiled: Callable[..., Any] | None = None
        self.compiler: subprocess.Popen[bytes] | None = None
        _kernels[function.__module__, function.__name__] = self

    @property
    def dispatcher(self) -> Any:
        from separators._compiler.dispatch import dispatcher_of

        return dispatcher_of(self._function)

    def __call__(self, *arguments: Any) -> Any:
        if self.compiled is None:
            with loading():
                check = deadline_check.get()
                while check is not None and not self.poll(arguments):
                    check()
                    time.sleep(_POLL)
                self.compiled = self.dispatcher
        return self.compiled(*arguments)

    def poll(self, arguments: tuple[Any, ...]) -> bool:
        if self.compiled is not None:
            return True
        if self.compiler is not None:
            return self.compiler.poll() is not None
        with loading():
            from separators._compiler import cache, dispatch

            signature = dispatch.signature_of(arguments)
            if dispatch.load(self.dispatcher, signature) or not cache.written_folder():
                self.compiled = self.dispatcher
                return True
            place = (self._function.__module__, self._function.__name__)
            self.compiler = subprocess.Popen(
                [sys.executable, "-P", "-c", _MAIN, *place, pickle.dumps(signature).hex()],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
        return False


class _LightKernel(_Kernel):
    """Its time as plain Python counts as loading, as the wait for the compiler would."""

    _interpreted: float | None = None
    """Seconds so far; None until the cache has been asked."""

    def __call__(self, *arguments: Any) -> Any:
        if self.compiled is None:
            with loading():
                if self._is_better_interpreted(arguments):
                    return self._interpret(arguments)
        return super().__call__(*arguments)

    def _is_better_interpreted(self, arguments: tuple[Any, ...]) -> bool:
        # pytest-benchmark's stopwatch cannot leave out what counts as loading.
        if _insisting.get() or "pytest_benchmark" in sys.modules:
            return False
        if self._interpreted is None:
            from separators._compiler import dispatch

            cached = dispatch.load(self.dispatcher, dispatch.signature_of(arguments))
            self._interpreted = _PATIENCE if cached else 0.0
        return self._interpreted < _PATIENCE and _cells(arguments) <= _LIGHT_CELLS

    def _interpret(self, arguments: tuple[Any, ...]) -> Any:
        began = time.perf_counter()
        with np.errstate(all="ignore"):
            found = self._function(*arguments)
        self._interpreted = (self._interpreted or 0.0) + time.perf_counter() - began
        return found


def _cells(value: Any) -> int:
    return sum(map(_cells, value)) if isinstance(value, tuple) else int(getattr(value, "size", 0))


def _compile(module: str, name: str, signature: str) -> None:
    """Fill the cache for another process. Of several that ask at once, one does the work."""
    from separators._compiler import cache

    dispatcher = getattr(importlib.import_module(module), name).dispatcher
    with cache.turn(f"{module}.{name}"):
        dispatcher.compile(pickle.loads(bytes.fromhex(signature)))
