"""The items and periods of an instance, and the matching of names across its tables."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import cached_property

from bandc.errors import unknown
from bandc.formats.sheets import calendar
from bandc.formats.sheets.layout import Grid, in_time
from bandc.formats.sheets.table import Cell, folded

_DAY_ZERO = datetime(1899, 12, 30)
"""A date that has lost its cell format shows as the days since this one."""
_LIST_PERIODS = "list all periods, in order, in a table 'periods'"


class Axis:
    """Names in order. One matches as written, or else apart from its case, spacing or date form."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self.kind, self.names = kind, list(names)
        self._positions: dict[str, int | None] = {name: k for k, name in enumerate(names)}

    def find(self, cell: Cell) -> int | None:
        name = cell.text
        if name not in self._positions:
            found = {k for form in self._forms(name) for k in self._by_form.get(form, ())}
            self._positions[name] = found.pop() if len(found) == 1 else None
        return self._positions[name]

    def position(self, cell: Cell) -> int:
        found = self.find(cell)
        if found is None:
            message = str(unknown(self.kind, cell.text[:80], self.names))
            raise cell.error(message if len(message) < 300 else f"{message[:300]}...")
        return found

    def positions(self, cells: list[Cell], *, each_once: bool) -> list[int]:
        """Return where each cell's name stands; with ``each_once``, all names must be there."""
        found = self._match(cells)
        if each_once:
            refuse_repeats(cells, found)
            if missing := set(range(len(self.names))) - set(found):
                name = self.names[min(missing)]
                raise cells[0].table.error(f"{self.kind} {name!r} is missing")
        return found

    def covers(self, cells: list[Cell]) -> bool:
        """Whether the cells hold every name."""
        return len({self.find(cell) for cell in cells} - {None}) == len(self.names)

    def _match(self, cells: list[Cell]) -> list[int]:
        if self.kind == "period" and any(self.find(cell) is None for cell in cells):
            written = list(dict.fromkeys(cell.text for cell in cells))
            if by_name := _same_dates(written, self.names) or _numbered(written, self.names):
                return [by_name[cell.text] for cell in cells]
        return [self.position(cell) for cell in cells]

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


def _numbered(written: list[str], names: list[str]) -> dict[str, int] | None:
    """Match 1, 2, ... to periods whose own names are no such numbers."""
    if calendar.counts_to(written, len(names)) and not set(written) & set(names):
        return {name: int(name) - 1 for name in written}
    return None


def refuse_repeats(cells: list[Cell], keys: Sequence[Hashable]) -> None:
    """Refuse two cells with the same key."""
    seen: dict[Hashable, Cell] = {}
    for cell, key in zip(cells, keys, strict=True):
        if seen.setdefault(key, cell) is not cell:
            raise cell.error(f"{cell.text[:80]!r} repeats the name in cell {seen[key].address}")


def item_axis(demand: Grid, listed: list[Cell]) -> Axis:
    """Return the items, in the order of a wide demand table, or else of their own table."""
    if listed:
        axis = _axis("item", listed)
        if demand.long_values is not None:
            return axis
        axis.positions(demand.first, each_once=True)
    if demand.long_values is None:
        return _axis("item", demand.first)
    return Axis("item", _distinct(demand.first))


def period_axis(demand: Grid, listed: list[Cell]) -> Axis:
    """Return the periods in the order of time, from the demand and from their own table."""
    wide = demand.long_values is None
    written = _axis("period", demand.second).names if wide else _distinct(demand.second)
    if listed:
        axis = _axis("period", listed)
        only_counted = calendar.counts_to(axis.names, len(written)) and not set(written) & set(
            axis.names
        )
        if not only_counted:
            return Axis("period", _agreed(axis, demand) if wide else _ordered(axis.names))
    if wide and not listed:
        _refuse_stray(demand.second)
    return Axis("period", _ordered(written) if wide else _from_long(written, demand, bool(listed)))


def _axis(kind: str, cells: list[Cell]) -> Axis:
    names = [cell.text for cell in cells]
    refuse_repeats(cells, names)
    return Axis(kind, names)


def _distinct(cells: list[Cell]) -> list[str]:
    """Return the names in a long table. Two spellings of one name may be a slip or not."""
    first: dict[str, Cell] = {}
    for cell in cells:
        earlier = first.setdefault(folded(cell.text), cell)
        if earlier.text.split() != cell.text.split() and earlier.text.lower() == cell.text.lower():
            raise cell.error(f"{cell.text!r} is spelled {earlier.text!r} in cell {earlier.address}")
    return [cell.text for cell in first.values()]


def _refuse_stray(periods: list[Cell]) -> None:
    """A column such as "price" among dates or numbers would silently become a period."""
    others = [cell for cell in periods if not re.search("[0-9]", cell.text)]
    timed = [cell for cell in periods if re.search("[0-9]", cell.text)]
    if 0 < len(others) < len(timed) and in_time(timed):
        raise others[0].error(f"is {others[0].text[:80]!r} a period? If so, {_LIST_PERIODS}")


def _ordered(names: list[str]) -> list[str]:
    ordered = calendar.chronological(names)
    return names if ordered is None or calendar.may_wrap(names, ordered) else ordered


def _agreed(listed: Axis, demand: Grid) -> list[str]:
    written = [listed.names[k] for k in listed.positions(demand.second, each_once=True)]
    if written == listed.names:
        return written
    ordered = calendar.chronological(written)
    if ordered is None or (_ordered(written) != _ordered(listed.names)):
        raise demand.second[0].error("the periods stand in another order in the table 'periods'")
    return ordered


def _from_long(names: list[str], demand: Grid, counted: bool) -> list[str]:
    """A long table may leave out a period without demand, and its rows may be in any order."""
    ordered, cell = calendar.chronological(names), demand.second[0]
    if ordered is None:
        by_item = defaultdict(list)
        for item, period in zip(demand.first, demand.second, strict=True):
            by_item[item.text].append(period.text)
        alphabetical = len(names) > 1 and names == sorted(names)
        if alphabetical or any(periods != names for periods in by_item.values()):
            raise cell.error(f"the order of the periods is not clear; {_LIST_PERIODS}")
        return names
    if names != ordered and names[0].isalpha() and calendar.may_wrap(names, ordered):
        raise cell.error(f"it is not clear which month is the first; {_LIST_PERIODS}")
    if not counted and not calendar.evenly_spaced(ordered):
        raise cell.error(f"periods without demand seem to be left out; {_LIST_PERIODS}")
    return ordered
