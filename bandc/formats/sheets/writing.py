"""From an instance to named tables, with a place for every field of its problem."""

from collections.abc import Sequence
from typing import Any

from bandc.formats.sheets.table import Rows, check_cells
from bandc.problems.instance import FORMAT, Instance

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
    lists: dict[str, Rows] = {
        "item": [["item", *instance.items]],
        "period": [["period", *instance.periods]],
    }
    grids: dict[str, Rows] = {}
    for name, field in instance._fields().items():
        value = getattr(instance, name)
        if not field.axes:
            settings.append([name, value, field.meaning])
        elif field.shape in lists or (field.shape == "cost" and _same_in_all_periods(value)):
            columns = lists[field.axes[0]]
            count = len(columns[0]) - 1
            column = [None] * count if value is None else value.reshape(count, -1)[:, 0].tolist()
            columns.append([name, *column])
        elif value is None or _is_large_and_zero(field.shape, value):
            settings.append([name, None if value is None else 0, field.meaning])
        else:
            grids[name] = _grid(instance, field.axes[1], value)
    tables = {"settings": settings, "demand": grids.pop("demand")}
    tables |= {f"{kind}s": _turned(columns) for kind, columns in lists.items()} | grids
    check_cells(sum(len(rows) * len(rows[0]) for rows in tables.values()))
    return tables


def by_item_and_period(instance: Instance, values: Any) -> Rows:
    """Return a wide table, with the periods running down if they are too many to run across."""
    if len(instance.periods) > _WIDEST:
        return _wide("period", instance.periods, instance.items, values.T)
    return _wide("item", instance.items, instance.periods, values)


def _grid(instance: Instance, across: str, values: Any) -> Rows:
    if across == "item":
        return _wide("from/to", instance.items, instance.items, values)
    if across == "machine":
        return _wide("item", instance.items, ["machine 1", "machine 2"], values)
    return by_item_and_period(instance, values)


def _wide(corner: str, down: Sequence[str], across: Sequence[str], values: Any) -> Rows:
    rows = zip(down, values.tolist(), strict=True)
    return [[corner, *across], *([name, *row] for name, row in rows)]


def _turned(columns: Rows) -> Rows:
    return [list(row) for row in zip(*columns, strict=True)]


def _same_in_all_periods(values: Any) -> bool:
    return values is None or bool((values == values[:, :1]).all())


def _is_large_and_zero(shape: str, values: Any) -> bool:
    return shape == "pair" and len(values) > _LARGEST_BLANK_MATRIX and not values.any()
