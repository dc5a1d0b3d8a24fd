"""Tables with two axes, wide or long: item by period, item by item, and item by machine."""

import math

from bandc.formats.sheets import layout
from bandc.formats.sheets.axes import Axis
from bandc.formats.sheets.layout import Block, Grid
from bandc.formats.sheets.numbers import readings
from bandc.formats.sheets.table import (
    FROM,
    ITEM,
    MACHINE,
    NOTE,
    PERIOD,
    TO,
    TOTAL,
    VALUE,
    Cell,
    Table,
    find,
    word,
)

_WORDS = {"item": (FROM, TO), "period": (ITEM, PERIOD), "machine": (ITEM, MACHINE)}
"""By the second axis: the headers of the two columns of names."""


def read_grid(table: Table, field: str, kind: str, items: Axis | None, across: Axis | None) -> Grid:
    """Return a field's grid of items by ``kind``. An axis is None while it is not yet known."""
    first_words, second_words = _WORDS[kind]
    found = layout.keyed(table, first_words)
    if found and (other := find(found.header, second_words) or _third(found, field, across)):
        return layout.long_grid(found, other, field)
    found = found or layout.keyed(table, ITEM | second_words) or layout.unkeyed(table)
    if found is None:
        corner = "from/to" if kind == "item" else "item"
        raise table.error(f"found no header row: one that starts with {corner!r}, then the {kind}s")
    if found.key.word in TO:
        raise found.key.error("rows must be the items changed from, under the header 'from/to'")
    turned = kind != "item" and _is_turned(found, found.key.word in second_words, items)
    down, along = (across, items) if turned else (items, across)
    header = [head for head in found.header if not _is_note(found, head, along)]
    if not header or not found.names:
        raise table.error(f"field {field!r}: the table holds no data")
    layout.check_lengths(found, header)
    sums = field == "demand"
    rows = _without_totals(found.names, header, down, sums)
    columns = _without_totals(header, rows, along, sums)
    return Grid(columns, rows) if turned else Grid(rows, columns)


def arranged(grid: Grid, items: Axis, across: Axis) -> list[list[Cell | None]]:
    """Return the cells by item and second axis; None where a long table has no row."""
    wide = grid.long_values is None
    rows = items.positions(grid.first, each_once=wide)
    columns = across.positions(grid.second, each_once=wide)
    cells: list[list[Cell | None]] = [[None] * len(across.names) for _ in items.names]
    for i, k, value in grid.entries():
        if earlier := cells[rows[i]][columns[k]]:
            names = f"{grid.first[i].text!r} and {grid.second[k].text!r}"
            raise value.error(f"{names} already have a value, in cell {earlier.address}")
        cells[rows[i]][columns[k]] = value
    return cells


def _third(found: Block, field: str, across: Axis | None) -> Cell | None:
    """Return the second column of names in a long table, whatever its header calls it."""
    value = find(found.header, {word(field), *VALUE})
    if value is None or (across and across.find(value) is not None):
        return None
    rest = [head for head in found.header if head != value and head.word not in NOTE]
    if len(rest) != 1:
        raise value.error("a long table has two columns of names, such as 'item' and 'period'")
    return rest[0]


def _is_turned(found: Block, corner_says_so: bool, items: Axis | None) -> bool:
    """Whether the items run along the header."""
    if items and items.covers(found.header) != items.covers(found.names):
        return items.covers(found.header)
    times_along, times_down = layout.in_time(found.header), layout.in_time(found.names)
    if corner_says_so:
        doubtful = times_along and not times_down
    else:
        doubtful = times_down and not times_along and found.key.word not in ITEM
    if doubtful:
        raise found.key.error("say here what the names below are: 'item' or 'period'")
    return corner_says_so


def _is_note(found: Block, head: Cell, axis: Axis | None) -> bool:
    if axis is None:
        return head.word in NOTE
    return axis.find(head) is None and (head.word in NOTE or found.is_text(head))


def _without_totals(
    names: list[Cell], others: list[Cell], axis: Axis | None, check_sums: bool
) -> list[Cell]:
    """Drop a row or column of totals, and refuse one that may as well be an item or a period."""
    plain = [name for name in names if name.word not in TOTAL]
    dropped = set()
    for name in [name for name in names if name.word in TOTAL][:2] if plain else ():
        listed = axis is not None and axis.find(name) is not None
        if axis is not None and not listed:
            dropped.add(name)
        elif check_sums:
            if _adds_up(name, plain, others) == listed:
                raise name.error(f"is {name.text!r} a total? If so delete it, else rename it")
            dropped |= set() if listed else {name}
    return [name for name in names if name not in dropped]


def _adds_up(total: Cell, names: list[Cell], others: list[Cell]) -> bool:
    for mark in ".,":
        balance = [[0.0, 0.0] for _ in others]
        for i, k, cell in Grid([total, *names], others).entries():
            balance[k][i > 0] += readings(cell).get(mark, 0.0)
        if all(math.isclose(stated, added) for stated, added in balance):
            return True
    return False
