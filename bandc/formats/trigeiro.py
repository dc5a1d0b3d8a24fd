"""The files of Trigeiro, Thomas and McClain (1989), for ``clsp``."""

from typing import Any

import numpy as np

from bandc.errors import InputError
from bandc.formats.lines import Lines, declared_size, nearly, table

PROBLEMS = ["clsp"]
_BLOCK = 15
"""Demand has a row per period, for at most this many items at a time."""
_ITEM_FIELDS = ("unit_time", "holding_cost", "setup_time", "setup_cost")


def recognises(text: str) -> bool:
    return Lines(text).widths(1) == [2]


def resembles(text: str) -> bool:
    """Whether the text is in this layout as far as the end of its items."""
    lines = Lines(text)
    items, _ = declared_size(*lines.row("the numbers of items and periods", 2))
    return nearly(lines.widths(items + 2), [1, 1] + [len(_ITEM_FIELDS)] * items)


def parse(text: str) -> dict[str, Any]:
    lines = Lines(text)
    items, periods = declared_size(*lines.row("the numbers of items and periods", 2))
    lines.row("the second line", 1)
    (capacity,) = lines.row("capacity", 1)
    columns = np.transpose(lines.rows(", ".join(_ITEM_FIELDS), items, len(_ITEM_FIELDS)))
    width = items if len(lines.peek()) == items else _BLOCK
    blocks = [
        lines.rows("demand", periods, min(width, items - first)) for first in range(0, items, width)
    ]
    if lines.at_numbers():
        raise lines.error(f"demand: more rows than {items} items and {periods} periods need")
    per_item = dict(zip(_ITEM_FIELDS, columns, strict=True))
    return {"demand": np.hstack(blocks).T, "capacity": capacity, **per_item}


def render(instance: Any) -> str:
    if instance.capacity is None:
        raise InputError("Trigeiro's format needs the field 'capacity'; write .json or .xlsx")
    items, periods = instance.demand.shape
    columns = [getattr(instance, name).reshape(items, -1)[:, 0] for name in _ITEM_FIELDS]
    head = table([[items, periods], [1], instance.capacity[:1], *np.transpose(columns)])
    blocks = (instance.demand[first : first + _BLOCK].T for first in range(0, items, _BLOCK))
    return head + "".join(map(table, blocks))
