"""The names along an axis, and the matching of names across tables."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import cached_property

from bandc.errors import InputError, unknown
from bandc.formats.sheets import calendar
from bandc.formats.sheets.table import Cell, Table, filled, texts
from bandc.formats.sheets.words import folded

_DAY_ZERO = datetime(1899, 12, 30)
"""A date that has lost its cell format shows as the days since this one."""


class Axis:
    """Names in order. One matches as written, or else apart from its case, spacing or date form."""

    def __init__(self, kind: str, names: Sequence[str], cells: Sequence[Cell] = ()) -> None:
        self.kind, self.names, self._cells = kind, list(names), cells
        self._positions: dict[str, int | None] = {name: k for k, name in enumerate(names)}

    def find(self, cell: Cell) -> int | None:
        name = cell.text
        if name not in self._positions:
            found = {k for form in self._forms(name) for k in self._by_form.get(form, ())}
            self._positions[name] = found.pop() if len(found) == 1 else None
        return self._positions[name]

    def unknown(self, cell: Cell) -> InputError:
        """Return the error for a cell that holds none of the names."""
        cell.check_saved()
        message = str(unknown(self.kind, cell.text[:80], self.names))
        return cell.error(message if len(message) < 300 else f"{message[:300]}...")

    def positions(self, cells: list[Cell], *, whole: bool = False) -> list[int]:
        """Return where each cell's name stands. None may repeat, nor if ``whole`` be missing."""
        matched = self.match(cells)
        if None in matched:
            raise self.unknown(cells[matched.index(None)])
        _refuse_repeats(cells, matched)
        found = [k for k in matched if k is not None]
        if whole:
            self.refuse_missing(cells[0].table, found)
        return found

    def refuse_missing(self, table: Table, positions: Sequence[int]) -> None:
        """Refuse a table that lacks a name. The fault may lie where the name comes from."""
        for k in sorted(set(range(len(self.names))) - set(positions)):
            cure = f"if {self._cells[k].place} is none, name it in 'ignore'" if self._cells else ""
            raise table.error(f"{self.kind} {self.names[k]!r} is missing{'; ' * bool(cure)}{cure}")

    def covers(self, cells: list[Cell]) -> bool:
        """Whether the cells hold every name."""
        return len(set(self.match(cells)) - {None}) == len(self.names)

    def match(self, cells: list[Cell]) -> list[int | None]:
        """Return where each name stands, if it does. Periods may match only as a whole."""
        found = [self.find(cell) for cell in cells]
        if self.kind == "period" and None in found:
            timed = [cell.text for cell in cells if re.search("[0-9]", cell.text)]
            written = dict.fromkeys(timed)
            if calendar.counts_to(written, len(self.names)) and not {*written} & {*self.names}:
                return [int(cell.text) - 1 if cell.text in written else None for cell in cells]
            if written and (by_name := _same_dates([*written], self.names)):
                return [by_name.get(cell.text) for cell in cells]
        return found

    @cached_property
    def _by_form(self) -> dict[Hashable, list[int]]:
        positions = defaultdict(list)
        for k, name in enumerate(self.names):
            for form in self._forms(name):
                positions[form].append(k)
        return positions

    def _forms(self, name: str) -> Iterator[Hashable]:
        plain = re.sub(r"^([0-9]+)\.0+$", r"\1", folded(name))
        yield re.sub(r"^(?:machine|m)[ _]?", "", plain) if self.kind == "machine" else plain
        if self.kind == "period" and len(meant := set(calendar.dates(name).values())) == 1:
            yield meant.pop()
        elif self.kind == "period" and re.fullmatch("[3-6][0-9]{4}", plain):
            yield _DAY_ZERO + timedelta(int(plain))


def _same_dates(written: list[str], names: list[str]) -> dict[str, int] | None:
    """Match dates such as 01/02/2024, if only one reading of all of them fits."""
    matches = set()
    for known in calendar.timelines(names):
        position = {time: k for k, time in enumerate(known)}
        for times in calendar.timelines(written):
            if not isinstance(times[0], int) and all(time in position for time in times):
                matches.add(tuple(position[time] for time in times))
    return dict(zip(written, matches.pop(), strict=True)) if len(matches) == 1 else None


def likeliest(known: list[Axis], cells: list[Cell]) -> list[str]:
    """Return the axes that most of the names belong to: several, if they fit equally well."""
    names = filled(cells)
    scores = {a.kind: (a.covers(names), sum(a.find(c) is not None for c in names)) for a in known}
    covers, count = best = max(scores.values(), default=(False, 0))
    is_fit = covers or 2 * count >= len(names) > 0
    return [kind for kind in scores if is_fit and scores[kind] == best]


def _refuse_repeats(cells: list[Cell], keys: Sequence[Hashable]) -> None:
    seen: dict[Hashable, Cell] = {}
    for cell, key in zip(cells, keys, strict=True):
        if seen.setdefault(key, cell) is not cell:
            raise cell.error(f"{cell.text[:80]!r} repeats the name in cell {seen[key].address}")


def each_once(kind: str, cells: list[Cell]) -> Axis:
    """Return the axis of cells that each hold another name."""
    _refuse_repeats(cells, texts(cells))
    return Axis(kind, texts(cells), cells)


def first_of_each(cells: list[Cell]) -> dict[str, Cell]:
    """Return the names in a long table. Two spellings of one name may be a slip or not."""
    first: dict[str, Cell] = {}
    for cell in cells:
        earlier = first.setdefault(folded(cell.text), cell)
        if earlier.text.split() != cell.text.split() and earlier.text.lower() == cell.text.lower():
            raise cell.error(f"{cell.text!r} is spelled {earlier.text!r} in cell {earlier.address}")
    return first
