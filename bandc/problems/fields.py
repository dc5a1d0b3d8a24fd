"""The fields of instances: their shapes, defaults and validation, declared once.

Readers, spreadsheets and the JSON schema are all driven by these declarations.
"""

import dataclasses
import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np

from bandc import _limits
from bandc.errors import InputError, unknown
from separators.arrays import Floats

Shape = Literal[
    "demand",  # item x period
    "cost",  # one number, per item, or item x period; held as item x period
    "item",  # one number or per item
    "period",  # one number or per period
    "pair",  # one number or item x item, row = from; the diagonal is set to 0
    "machine",  # one number or item x 2
    "count",  # one whole number, at least 1
    "flag",  # true or false
    "choice",  # one of `choices`
    "item-name",  # the name of an item
]

_AXES: dict[str, tuple[str, ...]] = {
    "demand": ("item", "period"),
    "cost": ("item", "period"),
    "item": ("item",),
    "period": ("period",),
    "pair": ("item", "item"),
    "machine": ("item", "machine"),
}


@dataclass(frozen=True)
class Field:
    """How one field is given. Numbers are finite and never negative."""

    shape: Shape
    meaning: str
    default: Any = dataclasses.MISSING
    positive: bool = False
    whole: bool = False
    choices: tuple[str, ...] = ()

    @property
    def required(self) -> bool:
        return self.default is dataclasses.MISSING

    @property
    def axes(self) -> tuple[str, ...]:
        """What the array is indexed by; empty for a field that is no array."""
        return _AXES.get(self.shape, ())


def declare(shape: Shape, meaning: str, default: Any = dataclasses.MISSING, **rules: Any) -> Any:
    """Declare a field of an instance class. A default of None makes it optional."""
    field = Field(shape, meaning, default, **rules)
    return dataclasses.field(default=default, metadata={"field": field}, repr=False)


class FieldError(InputError):
    """A wrong field. ``index`` is the wrong entry's position, from zero, so readers can find it."""

    def __init__(self, field: str, cause: str, index: tuple[int, ...] = (), at: str = "") -> None:
        super().__init__(f"field {field!r}{at}: {cause}")
        self.field, self.cause, self.index = field, cause, index


def normalise(name: str, field: Field, value: Any, items: tuple[str, ...], periods: int) -> Any:
    """Return ``value`` in the field's full shape, as a read-only array if it is one."""
    if value is None:
        if field.default is None:
            return None
        if field.required:
            raise FieldError(name, f"is required ({field.meaning})")
        value = field.default
    if field.axes:
        sizes = {"item": len(items), "period": periods, "machine": 2}
        return _array(name, field, value, tuple(sizes[axis] for axis in field.axes))
    if field.shape == "flag":
        if not isinstance(value, bool | np.bool_):
            raise FieldError(name, f"must be true or false, not {_shown(value)}")
        return bool(value)
    if field.shape == "count":
        if not (_is_number(value) and 1 <= value <= _limits.PERIODS and value == int(value)):
            raise FieldError(name, f"must be a whole number from 1, not {_shown(value)}")
        return int(value)
    known = items if field.shape == "item-name" else field.choices
    text = str(value) if isinstance(value, int | np.integer) else value
    if not isinstance(text, str) or text not in known:
        kind = "item" if field.shape == "item-name" else "value"
        raise FieldError(name, str(unknown(kind, text, known)))
    return text


def demand_size(demand: Any) -> tuple[int, int]:
    """Return the numbers of items and periods, which the demand defines."""
    if not _is_list(demand) or not len(demand) or not _is_list(demand[0]) or not len(demand[0]):
        raise FieldError("demand", "must be a list of items, each a list with a number per period")
    check_size(len(demand), len(demand[0]))
    return len(demand), len(demand[0])


def check_size(items: int, periods: int) -> None:
    """Refuse an instance past the size limits, before anything of that size is made."""
    if items > _limits.ITEMS or periods > _limits.PERIODS or items * periods > _limits.CELLS:
        raise InputError(
            f"{items} items and {periods} periods are past the limits of {_limits.ITEMS} items, "
            f"{_limits.PERIODS} periods and {_limits.CELLS} items times periods"
        )


def names(field: str, given: Any, count: int) -> tuple[str, ...]:
    """Return ``count`` distinct names: "1", "2", ... unless given."""
    if given is None or (isinstance(given, tuple) and not given):
        return tuple(str(k + 1) for k in range(count))
    if not _is_list(given) or len(given) != count:
        raise FieldError(field, f"must be a list of {count} names, as the demand has")
    seen: dict[str, None] = {}
    for k, name in enumerate(given):
        text = str(name) if type(name) is int or isinstance(name, np.integer | np.str_) else name
        if not is_text(text) or not text.strip():
            raise FieldError(field, f"entry {k + 1} must be a name, not {_shown(name)}", (k,))
        if text in seen:
            raise FieldError(field, f"the name {text!r} is used twice", (k,))
        seen[text] = None
    return tuple(seen)


def is_text(value: Any) -> bool:
    """Whether ``value`` is text that any output can hold: no control codes or surrogates."""
    return isinstance(value, str) and not any(
        c < " " or "\x7f" <= c <= "\x9f" or "\ud800" <= c <= "\udfff" or c in "\ufffe\uffff"
        for c in value
    )


def _array(name: str, field: Field, value: Any, shape: tuple[int, ...]) -> Floats:
    depth = len(shape) if _is_list(value) or field.shape == "demand" else 0
    if field.shape == "cost" and depth and len(value) and not _is_list(value[0]):
        depth = 1
    _check_nesting(name, field, value, shape[:depth], ())
    given = np.array(value, dtype=np.float64)
    wrong = {
        "must be finite": ~np.isfinite(given),
        "must not be negative": given < 0,
        f"must be at most {_limits.MAGNITUDE:g}": given > _limits.MAGNITUDE,
        "must be above zero": (given == 0) & field.positive,
        "must be a whole number": (given != np.round(given)) & field.whole,
    }
    for cause, mask in wrong.items():
        if mask.any():
            index = tuple(int(k) for k in np.argwhere(mask)[0]) if depth else ()
            raise FieldError(name, f"{cause}, not {given[index]:g}", index, _at(field, index))
    full = np.empty(shape)
    full[...] = given.reshape(given.shape + (1,) * (len(shape) - depth)) + 0.0
    if field.shape == "pair":
        np.fill_diagonal(full, 0.0)
    full.flags.writeable = False
    return full


def _check_nesting(
    name: str, field: Field, value: Any, shape: tuple[int, ...], index: tuple[int, ...]
) -> None:
    if isinstance(value, np.ndarray) and value.shape == shape and value.dtype.kind in "iuf":
        return
    if not shape:
        if not _is_number(value):
            cause = f"must be a number, not {_shown(value)}"
        elif isinstance(value, int) and abs(value) > _limits.MAGNITUDE:
            cause = f"must be at most {_limits.MAGNITUDE:g}"
        else:
            return
        raise FieldError(name, cause, index, _at(field, index))
    if not _is_list(value) or len(value) != shape[0]:
        found = len(value) if _is_list(value) else _shown(value)
        cause = f"must have {shape[0]} entries, one per {field.axes[len(index)]}, not {found}"
        raise FieldError(name, cause, index, _at(field, index))
    for k, entry in enumerate(value):
        if len(shape) > 1 or type(entry) is not float:
            _check_nesting(name, field, entry, shape[1:], (*index, k))


def finite_number(value: Any) -> bool:
    """Whether ``value`` is a real number that a float holds."""
    return _is_number(value) and -math.inf < value < math.inf and abs(value) < 1e300


def _at(field: Field, index: tuple[int, ...]) -> str:
    axes = ("row", "column") if field.shape == "pair" else field.axes
    return "".join(f", {axis} {k + 1}" for axis, k in zip(axes, index, strict=False))


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or (
        isinstance(value, np.ndarray) and value.ndim > 0
    )


def _shown(value: Any) -> str:
    return "a list" if _is_list(value) else "null" if value is None else repr(value)[:40]
