"""The fields of instances: their axes, defaults and validation, declared once.

An *axis* is a list of named things: the items, the periods, and whatever else a problem declares
with :func:`declare_axis`. A field holds an entry for each combination of its axes. Readers,
spreadsheets and the JSON schema are all driven by these declarations.
"""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np

from bandc import _limits
from bandc.errors import InputError, unknown
from separators.arrays import Floats

Axes = tuple[str, ...]
Names = tuple[str, ...]

Shape = Literal[
    "demand",  # item x period
    "cost",  # one number, per item, or item x period; held as item x period
    "item",  # one number or per item
    "period",  # one number or per period
    "pair",  # one number or item x item, row = from; the diagonal is set to 0
    "machine",  # one number or item x 2, for the two machines of a flow shop
    "count",  # one whole number, at least 1
    "flag",  # true or false
    "choice",  # one of `choices`
    "item-name",  # the name of an item
]
"""Short names for the most common declarations."""

_AXES: dict[str, Axes] = {
    "demand": ("item", "period"),
    "cost": ("item", "period"),
    "item": ("item",),
    "period": ("period",),
    "pair": ("item", "item"),
    "machine": ("item", "machine"),
}
_SCALARS = ("count", "flag", "choice", "item-name")


@dataclass(frozen=True)
class Field:
    """How one field is given. Numbers are finite and never negative."""

    shape: Shape | Axes
    meaning: str
    default: Any = dataclasses.MISSING
    positive: bool = False
    whole: bool = False
    choices: tuple[str, ...] = ()
    short: Sequence[Axes] = ()
    """Fewer axes over which it may be given too; the value then holds along the others."""
    names: str | None = None
    """The axis whose names, or null, its entries are. Without one they are numbers."""
    zero_diagonal: bool = False
    """Whether entries count as 0 where the last two axes, which are the same, agree."""
    roles: Axes = ()
    """What to call each axis in messages and tables, such as ``("component", "parent")``."""

    def __post_init__(self) -> None:
        if isinstance(self.shape, str) and self.shape not in (*_AXES, *_SCALARS):
            raise unknown("shape", self.shape, [*_AXES, *_SCALARS])
        implied: dict[object, dict[str, object]] = {
            "cost": {"short": (("item",),)},
            "pair": {"zero_diagonal": True, "roles": ("row", "column")},
            "item-name": {"names": "item"},
        }
        for rule, value in (
            {"roles": self.roles or self.axes} | implied.get(self.shape, {})
        ).items():
            object.__setattr__(self, rule, value)
        if len({len(form) for form in self.forms}) < len(self.forms):
            raise InputError(f"{self.meaning}: its forms must differ in their number of axes")
        if self.names and len(self.axes) > 1:
            raise InputError(f"{self.meaning}: a field of names has at most one axis")

    @property
    def required(self) -> bool:
        return self.default is dataclasses.MISSING

    @property
    def axes(self) -> Axes:
        """What the field is indexed by; empty for a single value."""
        return _AXES.get(self.shape, ()) if isinstance(self.shape, str) else self.shape

    @property
    def forms(self) -> list[Axes]:
        """The axes over which it may be given, fewest first. The empty form is a single value."""
        if self.shape == "demand" or not self.axes:
            return [self.axes]
        return [(), *sorted(self.short, key=len), self.axes]

    def places(self, form: Axes) -> list[int]:
        """Return where each axis of a form stands among the field's axes."""
        remaining = iter(enumerate(self.axes))
        return [next(k for k, each in remaining if each == axis) for axis in form]

    def form_of(self, value: Any) -> Axes:
        """Return the form that a value is meant to have, judging by how deep its lists nest."""
        depth = 0
        while _is_list(value) and depth < len(self.axes):
            depth, value = depth + 1, value[0] if len(value) else None
        return next(form for form in self.forms if len(form) >= depth)


@dataclass(frozen=True)
class Axis:
    """An axis of a problem. The instance lists its names in a field of their own."""

    name: str
    meaning: str
    count: int | None = 1
    """Its length where neither names nor any field's lists tell; None if names are required."""


def declare(
    shape: Shape | Axes, meaning: str, default: Any = dataclasses.MISSING, **rules: Any
) -> Any:
    """Declare a field of an instance class, over some axes or by the name of a shape.

    ``rules`` are attributes of :class:`Field`. A default of None makes the field optional.
    """
    field = Field(shape, meaning, default, **rules)
    return dataclasses.field(default=default, metadata={"field": field}, repr=False)


def declare_axis(name: str, meaning: str, count: int | None = 1) -> Any:
    """Declare the field that lists the names along a further axis; see :class:`Axis`."""
    return dataclasses.field(default=(), metadata={"axis": Axis(name, meaning, count)})


class FieldError(InputError):
    """A wrong field. ``index`` is the wrong entry's position, from zero, so readers can find it."""

    def __init__(self, field: str, cause: str, index: tuple[int, ...] = (), at: str = "") -> None:
        super().__init__(f"field {field!r}{at}: {cause}")
        self.field, self.cause, self.index = field, cause, index


def normalise(
    name: str, field: Field, value: Any, items: Names, periods: int, **more: Names
) -> Any:
    """Return ``value`` in the field's full shape, as a read-only array if it holds numbers.

    ``more`` has the names along each axis besides items and periods.
    """
    axes: dict[str, Sequence[Any]] = {"item": items, "period": range(periods), **more}
    if value is None:
        if field.required:
            raise FieldError(name, f"is required ({field.meaning})")
        if field.default is None and not (field.names and field.axes):
            return None
        value = field.default
    if field.names:
        return _chosen_names(name, field, value, axes)
    if not isinstance(field.shape, str) or field.axes:
        try:
            return _array(name, field, value, tuple(len(axes[axis]) for axis in field.axes))
        except FieldError as error:
            raise _with_names(error, field, field.form_of(value), axes) from None
    if field.shape == "flag":
        if not isinstance(value, bool | np.bool_):
            raise FieldError(name, f"must be true or false, not {_shown(value)}")
        return bool(value)
    if field.shape == "count":
        if not (_is_number(value) and 1 <= value <= _limits.PERIODS and value == int(value)):
            raise FieldError(name, f"must be a whole number from 1, not {_shown(value)}")
        return int(value)
    return _one_of(name, "value", value, field.choices)


def shortest(field: Field, value: Any) -> Any:
    """Return a normalised value for JSON, in the shortest form that says the same."""
    if field.names and field.axes:
        return list(value) if any(value) else None
    if not isinstance(value, np.ndarray):
        return value
    for form in field.forms[:-1]:
        if (reduced := _reduced(field, value, form)) is not None:
            value = reduced
            break
    return (value.astype(np.int64) if (value == np.round(value)).all() else value).tolist()


def axis_names(key: str, axis: Axis, given: Any, values: Sequence[tuple[Field, Any]]) -> Names:
    """Return the names along a further axis. If none are given, ``values`` tell how many."""
    if _is_list(given) and len(given):
        count = len(given)
    elif given is not None and not _is_list(given):
        raise FieldError(key, f"must be a list of names, not {_shown(given)}")
    elif axis.count is None:
        raise FieldError(key, f"is required ({axis.meaning})")
    else:
        lengths = (_length(field, value, axis.name) for field, value in values)
        given, count = None, next(filter(None, lengths), axis.count)
    if count > _limits.ITEMS:
        raise FieldError(key, f"{count} of them are past the limit of {_limits.ITEMS}")
    return names(key, given, count)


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


def _length(field: Field, value: Any, axis: str) -> int:
    """The length that a value has along an axis; 0 if it does not tell."""
    for each in field.form_of(value):
        if not _is_list(value) or not len(value):
            break
        if each == axis:
            return len(value)
        value = value[0]
    return 0


def _one_of(name: str, kind: str, value: Any, known: Sequence[str], *place: Any) -> str:
    text = str(value) if isinstance(value, int | np.integer | np.str_) else value
    if not isinstance(text, str) or text not in known:
        raise FieldError(name, str(unknown(kind, text, known)), *place)
    return text


def _chosen_names(
    name: str, field: Field, value: Any, axes: Mapping[str, Sequence[str]]
) -> str | tuple[str | None, ...]:
    kind = str(field.names)
    if not field.axes:
        return _one_of(name, kind, value, axes[kind])
    count = len(axes[field.axes[0]])
    if not _is_list(value):
        return (None if value is None else _one_of(name, kind, value, axes[kind]),) * count
    if len(value) != count:
        cause = f"must have {count} entries, one per {field.axes[0]}, not {len(value)}"
        raise FieldError(name, cause)
    return tuple(
        None
        if entry is None
        else _one_of(name, kind, entry, axes[kind], (k,), _at(field, field.axes, (k,)))
        for k, entry in enumerate(value)
    )


def _reduced(field: Field, array: Floats, form: Axes) -> Floats | None:
    """The array over the axes of ``form`` alone, if it is constant along the others."""
    if not array.size:
        return np.asarray(0.0 if field.required else field.default or 0.0)
    kept = field.places(form)
    corner: list[int | slice] = [slice(None) if k in kept else 0 for k in range(array.ndim)]
    if field.zero_diagonal and corner[-1] == 0:
        corner[-1] = -1
    reduced = np.asarray(array[tuple(corner)])
    return reduced if (_spread(field, reduced, form, array.shape) == array).all() else None


def _spread(field: Field, given: Floats, form: Axes, shape: tuple[int, ...]) -> Floats:
    kept = field.places(form)
    full = np.empty(shape)
    full[...] = given.reshape([size if k in kept else 1 for k, size in enumerate(shape)]) + 0.0
    if field.zero_diagonal:
        full[..., np.arange(shape[-1]), np.arange(shape[-1])] = 0.0
    return full


def _array(name: str, field: Field, value: Any, shape: tuple[int, ...]) -> Floats:
    if math.prod(shape) > _limits.VALUES:
        sizes = " x ".join(map(str, shape))
        raise FieldError(name, f"its {sizes} entries are past the limit of {_limits.VALUES}")
    form = field.form_of(value)
    _check_nesting(name, field, form, value, tuple(shape[k] for k in field.places(form)), ())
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
            index = tuple(int(k) for k in np.argwhere(mask)[0]) if form else ()
            raise FieldError(name, f"{cause}, not {given[index]:g}", index, _at(field, form, index))
    full = _spread(field, given, form, shape)
    full.flags.writeable = False
    return full


def _check_nesting(
    name: str, field: Field, form: Axes, value: Any, shape: tuple[int, ...], index: tuple[int, ...]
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
        raise FieldError(name, cause, index, _at(field, form, index))
    if not _is_list(value) or len(value) != shape[0]:
        found = len(value) if _is_list(value) else _shown(value)
        cause = f"must have {shape[0]} entries, one per {form[len(index)]}, not {found}"
        raise FieldError(name, cause, index, _at(field, form, index))
    for k, entry in enumerate(value):
        if len(shape) > 1 or type(entry) is not float:
            _check_nesting(name, field, form, entry, shape[1:], (*index, k))


def finite_number(value: Any) -> bool:
    """Whether ``value`` is a real number that a float holds."""
    return _is_number(value) and -math.inf < value < math.inf and abs(value) < 1e300


def _at(field: Field, form: Axes, index: tuple[int, ...]) -> str:
    axes = [field.roles[k] for k in field.places(form)]
    return "".join(f", {axis} {k + 1}" for axis, k in zip(axes, index, strict=False))


def _with_names(
    error: FieldError, field: Field, form: Axes, axes: Mapping[str, Sequence[Any]]
) -> FieldError:
    """Add the names at the error's place, where they say more than its numbers."""
    place = zip(form, error.index, strict=False)
    named = [repr(axes[axis][k]) for axis, k in place if axes[axis][k] not in (k, str(k + 1))]
    if not named:
        return error
    at = f"{_at(field, form, error.index)} ({', '.join(named)})"
    return FieldError(error.field, error.cause, error.index, at)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or (
        isinstance(value, np.ndarray) and value.ndim > 0
    )


def _shown(value: Any) -> str:
    return "a list" if _is_list(value) else "null" if value is None else repr(value)[:40]
