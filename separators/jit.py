"""Compiled inner loops, whose first compilation does not break a time limit.

Importing this module imports Numba, so modules of kernels are imported where they are first needed.
Decorate a function that Python calls with :func:`kernel`, and one that only kernels call with
:func:`inner`. Both are cached on disk and release the interpreter lock.
"""

import importlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from separators.deadline import deadline_check

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"cache": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def inner(function: _Function) -> _Function:
    """Compile a function that other compiled functions call."""
    return cast(_Function, numba.njit(**_OPTIONS)(function))


def leaf(function: _Function) -> _Function:
    """Like :func:`inner`, for a function that makes no array and that Python never calls.

    Without reference counts and entry points it compiles several times faster.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_Function, numba.njit(error_model="numpy", **options)(function))


def kernel(function: _Function) -> _Function:
    """Compile a module-level function that Python calls, with positional arguments only."""
    return cast(_Function, update_wrapper(_Kernel(function), function))


def is_compiled(function: Callable[..., Any], *arguments: Any) -> bool:
    """Whether a kernel can run at once. If not, another process starts to compile it."""
    return cast(_Kernel, function).poll(arguments)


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


class _Kernel:
    """Under a time limit, compiles in another process, which fills the cache even if we leave."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.dispatcher: Any = inner(function)
        self._place = (function.__module__, function.__name__)
        self._ready = bool(numba.config.DISABLE_JIT)
        self._compiler: subprocess.Popen[bytes] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if not self._ready:
            check = deadline_check.get()
            while check is not None and not self.poll(arguments):
                check()
                time.sleep(0.02)
            self._ready = True
        return self.dispatcher(*arguments)

    def poll(self, arguments: tuple[Any, ...]) -> bool:
        if self._compiler is not None:
            self._ready = self._compiler.poll() is not None
        elif not self._ready:
            signature = tuple(numba.typeof(argument) for argument in arguments)
            with suppress(_NotCached), event.install_listener("numba:compile", _RefuseToCompile()):
                self.dispatcher.compile(signature)
                self._ready = True
                return True
            self._compiler = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *self._place, pickle.dumps(signature).hex()],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
        return self._ready


if __name__ == "__main__":
    _module, _name, _signature = sys.argv[1:]
    _dispatcher = getattr(importlib.import_module(_module), _name).dispatcher
    _dispatcher.compile(pickle.loads(bytes.fromhex(_signature)))
