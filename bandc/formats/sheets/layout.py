"""Finding the header and the rows of a part, below titles and beside notes."""

import itertools
from collections.abc import Collection, Mapping
from typing import NamedTuple

from bandc.formats.sheets import calendar, words
from bandc.formats.sheets.calendar import Timely
from bandc.formats.sheets.numbers import has_number, is_count, is_number
from bandc.formats.sheets.parts import TITLE_ROWS, is_entry, is_series
from bandc.formats.sheets.table import Cell, Row, filled, find, repeats, texts


class Block(NamedTuple):
    """A header, and the rows below it, each named in the column of ``key``.

    A cell of ``header`` or ``names`` is blank where numbers have no name.
    """

    key: Cell
    header: list[Cell]
    names: list[Cell]
    titles: list[Row]
    """The rows above the header."""
    turned: bool = False
    """Whether the header runs down, and the names across."""
    scattered: Mapping[tuple[Cell, Cell], Cell] = {}
    """If the block was gathered from a long table: the cell of each name and header."""

    @property
    def captions(self) -> list[Cell]:
        """The titles of one cell, the nearest first."""
        return [cells[0] for cells in reversed(self.titles) if len(cells) == 1]

    @property
    def heads(self) -> list[Cell]:
        """The header with the key, from left to right."""
        return sorted([self.key, *self.header], key=lambda cell: cell.column)

    def at(self, name: Cell, head: Cell) -> Cell:
        """Return the cell of a name under a header."""
        row, column = (head, name) if self.turned else (name, head)
        if self.scattered:
            return self.scattered.get((row, column)) or Cell(name.table, row.row, row.column, "")
        return Cell(name.table, row.row, column.column)

    def below(self, head: Cell) -> list[Cell]:
        return [self.at(name, head) for name in self.names]

    def beside(self, name: Cell) -> list[Cell]:
        return [self.at(name, head) for head in self.header]

    def cells(self) -> list[Cell]:
        """Return all cells, with the titles and the header."""
        body = (self.at(name, head) for name in (self.key, *self.names) for head in self.heads)
        return [*itertools.chain(*self.titles), *body]

    def is_text(self, head: Cell) -> bool:
        """Whether a column holds words and no number."""
        cells = [cell for cell in self.below(head) if not cell.void]
        return bool(cells) and not has_number(cells)

    def turn(self) -> "Block":
        return self._replace(header=self.names, names=self.header, turned=not self.turned)


def find_block(rows: list[Row], corners: Collection[str]) -> Block | None:
    """Return the block in the rows of a part, if they have a header or are a captioned list."""
    at = _header_row(rows[:TITLE_ROWS], corners)
    if at is None:
        return _captioned_list(rows)
    upper: Row = rows[at - 1] if at and len(rows[at - 1]) > 1 else []
    while at + 2 < len(rows) and _is_lower_header(rows[at], rows[at + 1], rows[at + 2]):
        upper, at = rows[at], at + 1
    body = rows[at + 1 :]
    heads = _heads(rows[at], upper, body)
    key = _key(heads, body, corners)
    header = _told_apart([head for head in heads if head != key], rows[at - 1] if at else [])
    names = [Cell(key.table, cells[0].row, key.column) for cells in body]
    return Block(key, header, names, rows[:at])


def _captioned_list(rows: list[Row]) -> Block | None:
    """Names with one number each have no header: the caption above them serves as one."""
    at = next((k for k, cells in enumerate(rows) if len(cells) > 1), 0)
    if not at or not is_entry(rows[at]):
        return None
    shape = calendar.shape(rows[at][0].text)
    while at > 1 and calendar.shape(rows[at - 1][0].text) == shape:  # a period without a number
        at -= 1
    (caption,), (name, value) = rows[at - 1], next(filter(is_entry, rows))
    if any(is_number(cell) and cell.column > value.column for cells in rows for cell in cells):
        return None
    key = caption._replace(column=name.column, instead="")
    head = caption._replace(column=value.column, instead=caption.text)
    names = [Cell(key.table, cells[0].row, key.column) for cells in rows[at:]]
    return Block(key, [head], names, rows[:at])


def check_lengths(block: Block, used: list[Cell]) -> None:
    """Refuse a CSV row that is cut short, or split at a decimal comma: its cells have shifted."""
    table = block.key.table
    if not table.separator:
        return
    names, heads = (used, block.names) if block.turned else (block.names, used)
    needed = max(cell.column for cell in (block.key, *heads)) + 1
    width = max(len(table.rows[max(cell.row for cell in (block.key, *heads))]), needed)
    for name in names:
        size = len(table.rows[name.row])
        if size < needed or (size > width and table.separator == ","):
            raise name.error(f"this row has {size} cells, but the header has {width}")


def nameless(label: Cell, cells: list[Cell]) -> Exception:
    """Return the error for numbers in a row or a column without a name."""
    first = next((cell for cell in cells if is_number(cell)), label)
    cure = f"give it one, or name {label.address} in the setting 'ignore'"
    if first.row == label.row:
        return label.error(f"this row has no name; {cure}")
    return first.error(f"the number {first.text} stands in a column without a header; {cure}")


def _header_row(rows: list[Row], corners: Collection[str]) -> int | None:
    """The first row of labels with a corner, such as "Item", or else the best above the numbers."""
    keyed = [k for k, cells in enumerate(rows) if find(cells, corners) and not _is_comment(cells)]
    if keyed and all(len(cells) == 1 for cells in rows[keyed[0] :]):
        return keyed[0]
    wide = [k for k in keyed if _is_wide(rows[k:])]
    for k in wide:
        # A row "Week | 5 | 3" or "Date | 3 May" is data, or a title, unless nothing else offers.
        rest = [cell for cell in rows[k] if cell.word not in corners]
        is_title = len(rows[k]) == 2 and any(len(rows[j]) > 2 for j in wide if j > k)
        if not is_title and (not has_number(rest) or is_series(rest)):
            return k
    ranks: dict[int, tuple[bool, int]] = {}
    for k, (cells, following) in enumerate(itertools.pairwise(rows)):
        blank_corner = following[0].column < cells[0].column
        if _is_comment(cells) or not (blank_corner or _is_wide(rows[k:])):
            continue
        labels = cells if blank_corner else cells[1:]
        if has_number(labels):  # the first data, unless they plainly are the header
            counts = len(labels) > 2 and is_series(labels)
            if counts and all(2 * len(rows[j]) <= len(cells) + 1 for j in ranks):
                return k
            if not ranks and (blank_corner or (not wide and _heads_periods(rows[k:]))):
                return k
            break
        ranks[k] = (len(labels) > 1 and is_series(labels), len(set(texts(cells))))
    fallback = next((k for k in wide or keyed if len(rows[k]) > 1), None)
    return max(ranks, key=ranks.__getitem__, default=fallback)


def _is_wide(rows: list[Row]) -> bool:
    """Whether the first row reaches over the numbers below it, as a title does not."""
    widest = max((sum(map(is_number, cells)) for cells in rows[1:]), default=0)
    return 2 * len(rows[0]) > max(widest, 1) + 1


def _heads_periods(rows: list[Row]) -> bool:
    """Whether periods run down below the first row. Its numbers then are the items' codes."""
    corner, *names = (cells[0] for cells in rows if cells[0].column == rows[0][0].column)
    common, level = calendar.series(texts(names))
    is_timed = level == Timely.SURELY or (len(names) > 2 and is_count(names))
    return is_timed and calendar.shape(corner.text) != common and not is_number(corner)


def _is_comment(cells: Row) -> bool:
    return cells[0].text.startswith("# ")


def _is_lower_header(upper: Row, cells: Row, following: Row) -> bool:
    """Whether a row is the lower half of a header, as in a pivot table."""
    if len(cells) < 2:
        return False
    if find(cells, words.ITEM | words.PIVOT) and not find(upper, words.ITEM):
        return not has_number(cells) or is_series(cells[1:]) or len(cells) > len(upper)
    blank_corner = following[0].column < cells[0].column
    labels = cells if blank_corner else cells[1:] if find(cells[:1], words.PERIOD) else []
    return len(labels) > 1 and len(labels) >= len(upper) and is_series(labels)


def _heads(cells: Row, upper: Row, body: list[Row]) -> list[Cell]:
    """A header for each column of names or numbers; the row above fills in those left blank."""
    table, row = cells[0].table, cells[0].row
    heads = {cell.column: cell for cell in cells}
    above = {cell.column: cell for cell in upper}
    first = min(heads)
    is_numbered = is_count([row[0] for row in body if row[0].column == first and is_number(row[0])])
    for values in body:
        for cell in values:
            is_label = cell.column <= first + is_numbered and len(values) > 1
            if cell.column not in heads and (is_label or is_number(cell)):
                heads[cell.column] = above.get(cell.column) or Cell(table, row, cell.column)
    return [heads[column] for column in sorted(heads)]


def _key(heads: list[Cell], body: list[Row], corners: Collection[str]) -> Cell:
    """The column of names: one headed as such, or else the first that is no mere numbering."""
    key = find(heads, words.FROM) or find(heads, words.ITEM) or find(heads, corners) or heads[0]
    after = heads[heads.index(key) + 1 :][:1]
    if not after or (key.word in corners and after[0].word not in words.ITEM):
        return key
    rows = [cells[0].row for cells in body if has_number(cells[1:])]
    own, following = ([Cell(key.table, r, head.column) for r in rows] for head in (key, after[0]))
    numbers = [cell for cell in own if is_number(cell)]
    says_so = key.blank or key.text == "#" or key.word in words.NUMBERING
    numbered = is_count(numbers) and (says_so or after[0].word not in words.NOTE)
    names = filled(following)
    is_names = bool(names) and ((after[0].blank and says_so) or not has_number(names))
    return after[0] if numbers and numbered and is_names and not repeats(names) else key


def _told_apart(header: list[Cell], upper: Row) -> list[Cell]:
    """Put the year, or whatever heads a group of columns, before periods whose names repeat."""
    if not repeats(header) or len(upper) < 2 or not is_series(header):
        return header
    told = []
    for head in header:
        group = [cell for cell in upper if cell.column <= head.column and cell.row < head.row]
        is_period = group and not head.blank and head.word not in words.TOTAL
        told.append(head._replace(instead=f"{group[-1].text} {head.text}") if is_period else head)
    return told
