"""The table of settings: the problem, and every field that is one value."""

from collections.abc import Iterable
from typing import Any

from bandc.errors import unknown
from bandc.formats.sheets import layout
from bandc.formats.sheets.axes import refuse_repeats
from bandc.formats.sheets.numbers import readings
from bandc.formats.sheets.table import FIELD, Cell, Table, find, word

_TRUE = ("true", "yes", "1", "wahr", "vrai", "verdadero", "vero", "waar")
_FALSE = ("false", "no", "0", "falsch", "faux", "falso", "onwaar")


def read_settings(table: Table) -> list[tuple[Cell, Cell]]:
    """Return the cells of each setting's name and value. The header is optional."""
    rows = layout.top_rows(table)
    headers = [(find(cells, FIELD), find(cells, {"value"})) for cells in rows]
    key, value = next(((key, value) for key, value in headers if key and value), (None, None))
    if key is None or value is None:
        key = next((found for cells in rows if (found := find(cells, {"problem"}))), None)
        if key is None:
            raise table.error("found no row that names the problem, such as: problem, clsd")
        value = Cell(table, key.row, key.column + 1)
    pairs = []
    for row in range(len(table.rows)):
        name, given = Cell(table, row, key.column), Cell(table, row, value.column)
        if given.blank or (given.word, row) == ("value", key.row) or name.text.startswith("#"):
            continue
        if name.blank and row < key.row:
            continue
        beside = Cell(table, row, value.column + 1)
        if beside != name and readings(beside):
            raise beside.error(f"the setting {name.text!r} takes one value")
        pairs.append((name, given))
    refuse_repeats([name for name, _ in pairs], [name.word for name, _ in pairs])
    return pairs


def chosen(cell: Cell, kind: str, known: Iterable[str]) -> str:
    """Return the known name that a cell holds, whatever its case and spacing."""
    by_word = {word(name): name for name in known}
    if cell.word not in by_word:
        raise cell.error(str(unknown(kind, cell.text[:80], by_word.values())))
    return by_word[cell.word]


def flag(cell: Cell) -> Any:
    """Return True or False; or the text, which the field then refuses."""
    text = cell.text.lower()
    return text in _TRUE if text in _TRUE + _FALSE else cell.text
