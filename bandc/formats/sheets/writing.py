"""From an instance to named tables, with a place for every field of its problem."""

import itertools
from typing import Any

import numpy as np

from bandc.formats.sheets.table import Rows, check_cells
from bandc.formats.sheets.vocabulary import Vocabulary, is_sparse
from bandc.modelling.fields import Axes, Field, shortest
from bandc.modelling.instance import FORMAT, Instance
from separators.arrays import Floats

_WIDEST = 16_000
"""More periods than this do not fit across a sheet."""
_LARGEST_BLANK_MATRIX = 100


def instance_tables(instance: Instance) -> dict[str, Rows]:
    """Return the tables. A field that is not set gets an empty cell or column, to fill in."""
    settings: Rows = [
        ["field", "value", "meaning"],
        ["format", FORMAT, "the version of this layout"],
        ["problem", instance.problem, "the problem, which decides the fields"],
        ["name", instance.name or None, "the name of the instance"],
    ]
    titles = Vocabulary(instance.problem).lists
    lists: dict[str, Rows] = {axis: [[axis, *instance.axes[axis]]] for axis in titles}
    grids: dict[str, Rows] = {}
    for name, field in instance._fields().items():
        value = getattr(instance, name)
        form = _form(field, value)
        if not form:
            settings.append([name, shortest(field, value), field.meaning])
        elif len(form) == 1:
            count = len(instance.axes[form[0]])
            column = [None] * count if value is None else _over(field, value, form).tolist()
            lists[form[0]].append([name, *column])
        elif is_sparse(field):
            grids[name] = _links(instance, field, value)
        else:
            grids[name] = _grid(instance, field, form, _over(field, value, form))
    tables = {"settings": settings, "demand": grids.pop("demand")}
    tables |= {titles[axis]: _turned(columns) for axis, columns in lists.items()} | grids
    check_cells(sum(len(rows) * len(rows[0]) for rows in tables.values()))
    return tables


def by_item_and_period(instance: Instance, values: Floats) -> Rows:
    """Return a wide table of any values by item and period."""
    field = instance._fields()["demand"]
    return _grid(instance, field, field.axes, values)


def _form(field: Field, value: Any) -> Axes:
    """The axes to write a field over: the fewest that hold it, but one at least if it has any."""
    forms = [form for form in field.forms if form]
    if len(field.axes) < 2:
        return field.axes
    if value is None:
        return forms[0] if len(forms[0]) == 1 else ()
    is_large = field.zero_diagonal and value.shape[-1] > _LARGEST_BLANK_MATRIX
    if not value.size or ((is_large or is_sparse(field)) and not value.any()):
        return ()
    needed = np.ndim(shortest(field, value))
    return next(form for form in forms if len(form) >= needed)


def _over(field: Field, value: Any, form: Axes) -> Any:
    kept = field.places(form)
    corner = tuple(slice(None) if place in kept else 0 for place in range(len(field.axes)))
    return np.asarray(value, dtype=object if field.names else float)[corner]


def _grid(instance: Instance, field: Field, form: Axes, values: Floats) -> Rows:
    """The last axis runs across, unless it is too long; the others name the rows."""
    corner, names = list(form), [instance.axes[axis] for axis in form]
    if field.zero_diagonal:
        corner[-2] = "from/to"
    if field.shape == "machine":
        names[-1] = tuple(f"machine {name}" for name in names[-1])
    if len(form) == 2 and len(names[-1]) > _WIDEST:
        corner, names, values = corner[::-1], names[::-1], values.T
    rows = zip(
        itertools.product(*names[:-1]), values.reshape(-1, len(names[-1])).tolist(), strict=True
    )
    return [[*corner[:-1], *names[-1]], *([*labels, *row] for labels, row in rows)]


def _links(instance: Instance, field: Field, values: Floats) -> Rows:
    """A row for each entry that is not 0, as in: parent, component, quantity."""
    names = instance.axes[field.axes[0]]
    rows = ([names[k], names[i], float(values[i, k])] for k, i in np.argwhere(values.T))
    return [[*field.roles[::-1], "quantity"], *rows]


def _turned(columns: Rows) -> Rows:
    return [list(row) for row in zip(*columns, strict=True)]
