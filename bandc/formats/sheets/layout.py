"""Finding the header and the data in a table, below titles and beside notes."""

import itertools
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from bandc.formats.sheets import calendar
from bandc.formats.sheets.numbers import readings
from bandc.formats.sheets.table import TOTAL, VALUE, Cell, Table, find, word

_TITLE_ROWS = 50


@dataclass(frozen=True)
class Block:
    """A header, and the rows below it, each named in the column of ``key``."""

    key: Cell
    header: list[Cell]
    """The filled cells beside the key."""
    names: list[Cell]

    def below(self, head: Cell) -> list[Cell]:
        return [at(name, head) for name in self.names]

    def is_text(self, head: Cell) -> bool:
        """Whether a column holds words and no number."""
        filled = [cell for cell in self.below(head) if not cell.blank]
        return bool(filled) and not any(map(readings, filled))


@dataclass(frozen=True)
class Grid:
    """Values by two names. In a long table the names repeat, and each row holds one value."""

    first: list[Cell]
    second: list[Cell]
    long_values: list[Cell] | None = None

    def entries(self) -> Iterator[tuple[int, int, Cell]]:
        """Yield each value with the positions of its two names in ``first`` and ``second``."""
        if self.long_values is not None:
            yield from ((k, k, value) for k, value in enumerate(self.long_values))
            return
        for i, one in enumerate(self.first):
            for k, other in enumerate(self.second):
                yield i, k, at(one, other) if one.row > other.row else at(other, one)


def at(name: Cell, head: Cell) -> Cell:
    """Return the cell in the row of ``name`` and the column of ``head``."""
    return Cell(name.table, name.row, head.column)


def top_rows(table: Table) -> list[list[Cell]]:
    """Return the filled cells of the rows that may be the header."""
    rows: list[list[Cell]] = []
    for row in range(len(table.rows)):
        cells = table.filled(row)
        if cells and not cells[0].text.startswith("# "):
            rows.append(cells)
        if len(rows) == _TITLE_ROWS:
            break
    return rows


def keyed(table: Table, words: Collection[str]) -> Block | None:
    """Return the block whose header holds one of the words; a title of one cell gives way."""
    rows = top_rows(table)
    keys = [(key, len(cells)) for cells in rows if (key := find(cells, words))]
    if keys and all(len(cells) == 1 for cells in rows):
        return block(keys[0][0])
    return next((block(key) for key, width in keys if width > 1), None)


def unkeyed(table: Table, fields: Collection[str] = ()) -> Block | None:
    """Return the block whose corner is blank or an unknown word, if its header is plainly one."""
    rows = top_rows(table)
    for cells, following in itertools.pairwise(rows):
        left = min(cells[0].column, following[0].column)
        header = [cell for cell in cells if cell.column > left]
        if not header or (fields and not find(header, fields)):
            continue
        counts = [cell.text for cell in header] == [str(k + 1) for k in range(len(header))]
        blank_corner = cells[0].column > left
        if blank_corner or (counts and len(header) > 2) or not any(map(readings, header)):
            return block(Cell(table, cells[0].row, left))
        break
    return None


def block(key: Cell) -> Block:
    """Return the block of a header cell, and refuse rows that do not line up with the header."""
    table = key.table
    header = [cell for cell in table.filled(key.row) if cell != key]
    columns = {cell.column for cell in (key, *header)}
    names = []
    for row in range(key.row + 1, len(table.rows)):
        cells = table.filled(row)
        if not cells:
            continue
        name = Cell(table, row, key.column)
        if name.blank:
            raise name.error("this row has no name")
        for cell in cells:
            if cell.column not in columns and readings(cell):
                raise cell.error(f"the number {cell.text} stands in a column without a header")
        names.append(name)
    return Block(key, header, names)


def check_lengths(found: Block, used: list[Cell]) -> None:
    """Refuse a CSV row that is cut short, or split at a decimal comma: its cells have shifted."""
    table = found.key.table
    needed = max(cell.column for cell in (found.key, *used)) + 1
    width = len(table.rows[found.key.row])
    for name in found.names if table.separator else ():
        size = len(table.rows[name.row])
        if size < needed or (size > width and table.separator == ","):
            raise name.error(f"this row has {size} cells, but the header has {width}")


def long_grid(found: Block, other: Cell, field: str) -> Grid:
    """Return the grid of a table with a column for each name and one for the value."""
    rest = [head for head in found.header if head != other]
    heads = (
        [head for head in rest if head.word == word(field)]
        or [head for head in rest if head.word in VALUE and not found.is_text(head)]
        or [head for head in rest if not found.is_text(head)]
    )
    if len(heads) != 1:
        raise found.key.error(f"a long table needs exactly one column named {field!r}")
    check_lengths(found, [other, *heads])
    rows = [name for name in found.names if not (name.word in TOTAL and at(name, other).blank)]
    if not rows:
        raise found.key.table.error(f"field {field!r}: the table holds no data")
    for name in rows:
        if at(name, other).blank:
            raise at(name, other).error(f"this row has no {other.text!r}")
    return Grid(rows, [at(name, other) for name in rows], [at(name, heads[0]) for name in rows])


def in_time(names: list[Cell]) -> bool:
    """Whether the names are dates, months or numbers."""
    return bool(names) and bool(calendar.timelines([name.text for name in names]))
