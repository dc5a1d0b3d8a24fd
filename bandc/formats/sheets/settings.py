"""The table of settings: the problem, and every field that is one value."""

import difflib
from collections.abc import Iterable
from typing import Any

from bandc.errors import unknown
from bandc.formats.sheets import layout
from bandc.formats.sheets.axes import refuse_repeats
from bandc.formats.sheets.numbers import readings
from bandc.formats.sheets.table import FIELD, Cell, Table, find, word
from bandc.problems import registry

_COMMON = ("format", "problem", "name", "decimal_mark")
_TRUE = ("true", "yes", "1", "wahr", "vrai", "verdadero", "vero", "waar")
_FALSE = ("false", "no", "0", "falsch", "faux", "falso", "onwaar")


def read_settings(table: Table) -> tuple[str, dict[str, Cell]]:
    """Return the problem, and the cell of each setting that has a value."""
    key, value = _columns(table)
    pairs = [
        (Cell(table, row, key.column), Cell(table, row, value.column))
        for row in range(len(table.rows))
        if row != key.row or key.word == "problem"
    ]
    pairs = [pair for pair in pairs if not (pair[1].blank or pair[0].text.startswith("#"))]
    named = next((given for name, given in pairs if name.word == "problem"), None)
    if named is None:
        raise table.error(f"field 'problem': is required: one of {', '.join(registry.PROBLEMS)}")
    problem = chosen(named, "problem", registry.PROBLEMS)
    known = [*_COMMON, *registry.problem(problem).instance._fields()]
    pairs = [
        (name, given)
        for name, given in pairs
        if name.row >= key.row or difflib.get_close_matches(name.text.lower(), known, cutoff=0.8)
    ]
    refuse_repeats([name for name, _ in pairs], [name.word for name, _ in pairs])
    for name, given in pairs:
        beside = Cell(table, given.row, given.column + 1)
        if beside != name and readings(beside):
            raise beside.error(f"the setting {name.text!r} takes one value")
    return problem, {chosen(name, f"field of {problem}", known): given for name, given in pairs}


def _columns(table: Table) -> tuple[Cell, Cell]:
    """Return the headers of the names and the values; without any, the row of the problem."""
    rows = layout.top_rows(table)
    for cells in rows:
        if (key := find(cells, FIELD)) and (value := find(cells, {"value"})):
            return key, value
    for cells in rows:
        if key := find(cells, {"problem"}):
            return key, Cell(table, key.row, key.column + 1)
    raise table.error("found no row that names the problem, such as: problem, clsd")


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
