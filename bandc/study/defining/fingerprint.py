"""Telling when a user's function, class or model has changed, from the object alone."""

import dis
import functools
import inspect
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

import mip
import numpy as np

from bandc.engine.backends import read_model
from bandc.engine.clock import Clock
from bandc.study.defining import spelling
from bandc.study.defining.imports import is_users, may_import_users
from bandc.study.identity import content_digest, digest

_NO_BEHAVIOUR = {"__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__"}
_NO_BEHAVIOUR |= {"__doc__", "_abc_impl", "__annotations__", "__dataclass_params__"}
_OF_MODULES = {*vars(ModuleType("")), "__file__", "__path__", "__cached__", "__builtins__"}
_OF_MODULES |= {"__annotations__", "__warningregistry__"}


class CodePrint:
    """A hash of an object, with the user's code and the values that it reaches.

    It is the same in the next process, and does not depend on where in a file the code stands.
    """

    def __init__(self, thing: object) -> None:
        self.modules: set[str] = set()
        """The user's modules that the object needs."""
        self.may_import = False
        """Whether its code could import more of them as it runs."""
        self._seen: dict[int, tuple[int, object]] = {}
        self.id = self._hash(thing)

    def _hash(self, thing: object) -> str:
        if isinstance(
            thing, str | bytes | int | float | complex | range | Path | np.generic | None
        ):
            return repr(thing)
        if isinstance(thing, set | frozenset):
            return digest(sorted(CodePrint(each).id for each in thing))
        if not isinstance(thing, tuple):
            if id(thing) in self._seen:
                return f"again {self._seen[id(thing)][0]}"
            self._seen[id(thing)] = len(self._seen), thing
        return digest([self._hash(part) for part in self._parts(thing)])

    def _parts(self, thing: object) -> Iterator[object]:
        if isinstance(thing, list | tuple):
            yield from thing
        elif isinstance(thing, Mapping):
            yield from thing.items()
        elif isinstance(thing, np.ndarray):
            yield thing.shape
            yield thing.tolist() if thing.dtype == object else content_digest(thing.tobytes())
        elif isinstance(thing, CodeType):
            self.may_import |= may_import_users(thing)
            yield from (thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames)
        elif isinstance(thing, ModuleType):
            yield thing.__name__
            if self._note(thing.__name__):  # what travels is the module in memory, not its file
                yield {name: each for name, each in vars(thing).items() if name not in _OF_MODULES}
        elif isinstance(thing, type | FunctionType):
            yield from self._definition(thing)
        else:
            yield from _state(thing)

    def _definition(self, thing: type | FunctionType) -> Iterator[object]:
        yield thing.__qualname__
        public = spelling.public_place(thing)
        if isinstance(thing, FunctionType):
            has_state = _has_cells(thing) and not public
            yield inspect.getclosurevars(thing).nonlocals if has_state else None
        if not self._note(thing.__module__):
            yield public or thing.__module__
        elif isinstance(thing, type):
            yield thing.__bases__
            yield {name: value for name, value in vars(thing).items() if name not in _NO_BEHAVIOUR}
        else:
            yield from (thing.__code__, thing.__defaults__, thing.__kwdefaults__)
            yield {name: thing.__globals__.get(name) for name in _globals(thing.__code__)}

    def _note(self, module: str) -> bool:
        if is_users(module):
            self.modules.add(module)
        return module in self.modules


def _has_cells(function: FunctionType) -> bool:
    with suppress(ValueError):  # a cell may still be empty
        return bool([cell.cell_contents for cell in function.__closure__ or ()])
    return False


def _globals(code: CodeType) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield step.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals(constant)


def _state(thing: object) -> Iterator[object]:
    """Yield what an object of any other class consists of."""
    yield type(thing)
    if isinstance(thing, property | functools.cached_property):
        yield thing.fget if isinstance(thing, property) else thing.func
    elif "__wrapped__" in dir(thing):  # compiled, cached or static: the rest is not the user's
        yield inspect.getattr_static(thing, "py_func", None) or thing.__wrapped__  # type: ignore[attr-defined]
    elif inspect.ismethod(thing):
        yield from (thing.__func__, thing.__self__)
    else:
        with suppress(Exception):  # what cannot be pickled cannot reach a run either
            parts = list(thing.__reduce_ex__(4))
            parts[2:3] = [spelling.state(thing, each) for each in parts[2:3]]
            yield [list(each) if isinstance(each, Iterator) else each for each in parts]


def model_print(model: mip.Model) -> str:
    """Return a hash of a model, whatever the order of its rows and of its named columns."""
    matrix = read_model(model, Clock())
    names = np.array([column.name for column in model.vars], dtype=str)
    order = np.argsort(names, kind="stable")
    rows, place = matrix.rows, np.argsort(order)[matrix.rows.index]
    entries = np.column_stack([place, rows.value])[np.lexsort((place, rows.owners()))]
    sides = np.column_stack([rows.lower, rows.upper]) + 0.0
    lines = sorted(
        side.tobytes() + entries[start:end].tobytes()
        for side, start, end in zip(sides, rows.start, rows.start[1:], strict=False)
    )
    columns = np.array([matrix.cost, matrix.lower, matrix.upper, matrix.integer])[:, order]
    ranks = np.argsort(order).tolist()
    sets = sorted((each.kind, [ranks[j] for j in each.columns]) for each in matrix.sets)
    ranges = sorted((ranks[j], ends) for j, ends in matrix.semi_continuous.items())
    return digest(
        *([sets, ranges] if sets or ranges else []),
        model.sense,
        matrix.offset,
        content_digest(columns.tobytes()),
        content_digest(b"|".join(lines)),
    )
