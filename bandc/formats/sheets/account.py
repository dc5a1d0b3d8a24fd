"""The account of a reading: each filled cell is used, or set aside by name."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable

from bandc.errors import InputError
from bandc.formats.sheets.table import Cell, Table, filled
from bandc.formats.sheets.words import folded

_MOST_RANGES = 10
"""Of unread cells in one table; the rest count as one more."""


class Account:
    """Tracks which cells have been dealt with, and gathers what the user must be told."""

    def __init__(self) -> None:
        self.set_aside: list[str] = []
        self.warnings: list[str] = []
        self.choices: dict[str, str] = {}
        """The settings that choose between two readings."""
        self.suspects: list[tuple[str, InputError]] = []
        """Errors about what may be meant for a field, held until that is known to be missing."""
        self._names: dict[str, set[str]] = {"ignore": set(), "keep": set()}
        self._dealt_with: dict[Table, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))

    def list_under(self, setting: str, text: str) -> None:
        """Add to the names under ``ignore`` or ``keep``."""
        self._names[setting].update(map(folded, [text, *re.split("[,;]", text)]))
        self._names[setting].discard("")

    def ignores(self, name: str) -> bool:
        return folded(name) in self._names["ignore"]

    def keeps(self, name: str) -> bool:
        return folded(name) in self._names["keep"]

    def use(self, cells: Iterable[Cell]) -> None:
        for cell in cells:
            self._dealt_with[cell.table][cell.row].add(cell.column)

    def has_used(self, cell: Cell) -> bool:
        return cell.column in self._dealt_with.get(cell.table, {}).get(cell.row, ())

    def warn(self, cell: Cell, doubt: str) -> None:
        self.warnings.append(f"{cell.place}: {doubt}")

    def put_aside(self, label: Cell, cells: Iterable[Cell], reason: str) -> None:
        """Set aside a row, a column or a setting; without a warning if the user said so."""
        if found := filled([label, *cells]):
            self.use(found)
            what = _described(found) if label.blank else label.quoted
            self._note(_span([label, *found]), what, None if self.ignores(label.called) else reason)

    def put_table_aside(self, place: str, reason: str | None) -> None:
        """Set aside a whole table; without a reason, because the user said so."""
        self.set_aside.append(place)
        if reason:
            self.warnings.append(f"{place} is set aside: {reason}")

    def close(self, tables: Iterable[Table], present: set[str]) -> None:
        """Raise a suspicion that has come true, and set aside all that is still unread."""
        for field, error in self.suspects:
            if field not in present:
                raise error
        for table in tables:
            ranges = self._unread(table)
            if ranges and table not in self._dealt_with:
                self.put_table_aside(table.place, "neither its name nor a header is a field's")
                continue
            rest = [cell for cells in ranges[_MOST_RANGES:] for cell in cells]
            for cells in filter(None, [*ranges[:_MOST_RANGES], rest]):
                reason = None if self.ignores(cells[0].text) else "it belongs to no field"
                self._note(_span(cells), _described(cells), reason)

    def _note(self, place: str, what: str, reason: str | None) -> None:
        self.set_aside.append(f"{what} ({place})")
        if reason:
            self.warnings.append(f"{place}: set aside {what}: {reason}")

    def _unread(self, table: Table) -> list[list[Cell]]:
        """Return the cells that nothing has dealt with, by runs of rows."""
        rows = map(table.filled, range(len(table.rows)))
        left = ([cell for cell in cells if not self.has_used(cell)] for cells in rows)
        return [
            [*itertools.chain(*run)] for is_left, run in itertools.groupby(left, bool) if is_left
        ]


def _described(cells: list[Cell]) -> str:
    return cells[0].quoted + " and more" * (len(cells) > 1)


def _span(cells: list[Cell]) -> str:
    rows, columns = [cell.row for cell in cells], [cell.column for cell in cells]
    first, last = (Cell(cells[0].table, end(rows), end(columns)) for end in (min, max))
    where = f"cell {first.address}" if first == last else f"cells {first.address}:{last.address}"
    return f"{first.table.place}, {where}"
