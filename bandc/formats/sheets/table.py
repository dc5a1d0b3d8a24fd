"""A table as it was saved, and its cells."""

import dataclasses
import datetime
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from bandc import _limits
from bandc.errors import InputError
from bandc.formats.lines import number
from bandc.formats.sheets.words import word

Rows = list[list[Any]]
Position = tuple[int, int]

_BREAK = re.compile(r" ?[\t\r\n]\s*")
_DASHES = ("-", "\u2013", "\u2014")
_SHOWN = 60
"""The most letters of a cell that a message quotes."""


class Unsaved(str):
    """A formula that was saved without its result."""


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of text, numbers, dates and None. ``separator`` is None for a sheet of a workbook."""

    place: str
    rows: Rows
    separator: str | None = None
    merged: dict[Position, Position] = dataclasses.field(default_factory=dict)
    """For each cell that another is merged over: that other cell."""
    formulas: dict[Position, str] = dataclasses.field(default_factory=dict)
    encoding: str = ""
    """Of a text file, unless it is UTF-8."""

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def filled(self, row: int) -> list["Cell"]:
        """Return the cells of a row that are not blank."""
        values = enumerate(self.rows[row])
        return [Cell(self, row, column) for column, value in values if not is_blank(value)]

    def merge(self, first: Position, last: Position) -> None:
        """Record a merged range, as far as it lies within the rows that hold something."""
        rows = range(first[0], min(last[0] + 1, len(self.rows)))
        columns = range(first[1], last[1] + 1)
        check_cells(len(self.merged) + len(rows) * len(columns))
        self.merged.update({(r, c): first for r in rows for c in columns if (r, c) != first})


class Cell(NamedTuple):
    """A position in a table, from zero. With ``instead``, it stands for that text."""

    table: Table
    row: int
    column: int
    instead: str | None = None

    @property
    def value(self) -> Any:
        if self.instead is not None:
            return self.instead
        values = self.table.rows[self.row]
        return values[self.column] if self.column < len(values) else None

    @property
    def blank(self) -> bool:
        return is_blank(self.value)

    @property
    def void(self) -> bool:
        """Whether the cell is blank or holds a dash."""
        value = self.value
        return value is None or (isinstance(value, str) and value.strip() in ("", *_DASHES))

    @property
    def anchor(self) -> "Cell":
        """The cell that is merged over this one, or else this one."""
        first = self.table.merged.get((self.row, self.column))
        return Cell(self.table, *first) if first and self.blank else self

    @property
    def text(self) -> str:
        """The cell as a name; a date is given as year-month-day."""
        value = self.value
        if isinstance(value, datetime.datetime):
            return value.isoformat(" ").removesuffix(" 00:00:00")
        if isinstance(value, float):
            return number(value)
        text = "" if value is None else str(value).strip()
        return text if text.isprintable() else _BREAK.sub(" ", text)

    @property
    def word(self) -> str:
        return word(self.text)

    @property
    def quoted(self) -> str:
        text = self.text
        return repr(text if len(text) <= _SHOWN else f"{text[:_SHOWN]}...")

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"

    @property
    def called(self) -> str:
        """What a setting calls the line that this cell heads: its text, or else its address."""
        return self.text or self.address

    @property
    def place(self) -> str:
        return f"{self.table.place}, cell {self.address}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def check_saved(self) -> None:
        """Refuse a formula without a result, which must not pass for a name or an empty cell."""
        if isinstance(self.value, Unsaved):
            raise self.error("the formula has no saved result; save the file in Excel or Calc")


Row = list[Cell]
"""The filled cells of a row."""


def column_letters(column: int) -> str:
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def find(cells: Iterable[Cell], words: Collection[str]) -> Cell | None:
    """Return the first cell that holds one of the words."""
    return next((cell for cell in cells if cell.word in words), None)


def filled(cells: Iterable[Cell]) -> Row:
    return [cell for cell in cells if not cell.blank]


def texts(cells: Iterable[Cell]) -> list[str]:
    return [cell.text for cell in cells]


def repeats(cells: Iterable[Cell]) -> bool:
    names = texts(filled(cells))
    return len(set(names)) < len(names)


def check_cells(count: int) -> None:
    """Refuse tables with more cells than the limit."""
    if count > _limits.TABLE_CELLS:
        raise InputError(f"the tables are past the limit of {_limits.TABLE_CELLS} cells; use JSON")
