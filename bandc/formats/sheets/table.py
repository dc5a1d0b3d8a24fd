"""A table as it was saved, and the words by which its parts are known."""

import datetime
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

from bandc import _limits
from bandc.errors import InputError
from bandc.formats.lines import number

Rows = list[list[Any]]

ITEM = frozenset(
    {"item", "items", "itemname", "itemid", "product", "products", "sku", "article", "itemperiod"}
)
PERIOD = frozenset({"period", "periods", "date", "day", "week", "month", "duedate", "perioditem"})
FROM = frozenset({"from", "fromitem", "fromto"})
TO = frozenset({"to", "toitem", "tofrom"})
MACHINE = frozenset({"machine"})
FIELD = frozenset({"field", "setting", "parameter", "key"})
VALUE = frozenset({"value", "quantity", "qty", "units", "amount"})
NOTE = frozenset({"note", "notes", "remark", "remarks", "comment", "comments", "description"})
TOTAL = frozenset({"total", "totals", "sum", "grandtotal", "summe", "gesamt", "totaal", "totale"})
HEADER = ITEM | PERIOD | FROM | FIELD
_BREAK = re.compile(r" ?[\t\r\n]\s*")


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of text, numbers, dates and None. ``separator`` is None for a sheet of a workbook."""

    place: str
    rows: Rows
    separator: str | None = None

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def filled(self, row: int) -> list["Cell"]:
        """Return the cells of a row that are not blank."""
        values = enumerate(self.rows[row])
        return [Cell(self, row, column) for column, value in values if not is_blank(value)]


class Cell(NamedTuple):
    """A position in a table, from zero."""

    table: Table
    row: int
    column: int

    @property
    def value(self) -> Any:
        values = self.table.rows[self.row]
        return values[self.column] if self.column < len(values) else None

    @property
    def blank(self) -> bool:
        return is_blank(self.value)

    @property
    def text(self) -> str:
        """The cell as a name; a date is given as year-month-day."""
        value = self.value
        if isinstance(value, datetime.datetime):
            return value.isoformat(" ").removesuffix(" 00:00:00")
        if isinstance(value, float):
            return number(value)
        return "" if value is None else _BREAK.sub(" ", str(value).strip())

    @property
    def word(self) -> str:
        return word(self.text)

    @property
    def address(self) -> str:
        letters, rest = "", self.column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.row + 1}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.table.place}, cell {self.address}: {cause}")


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def folded(name: str) -> str:
    """Return a name without its differences in case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def word(text: str) -> str:
    """Return a header or a table's name as bare letters: "Holding Cost" is "holdingcost"."""
    return re.sub(r"[\W_]+", "", folded(text))


def find(cells: list[Cell], words: Collection[str]) -> Cell | None:
    """Return the first cell that holds one of the words."""
    return next((cell for cell in cells if cell.word in words), None)


def check_cells(count: int) -> None:
    """Refuse tables with more cells than the limit."""
    if count > _limits.TABLE_CELLS:
        raise InputError(f"the tables are past the limit of {_limits.TABLE_CELLS} cells; use JSON")
