"""A sheet may hold several tables, below or beside each other. Each of those is a *part*."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from bandc import _limits
from bandc.formats.sheets import calendar, words
from bandc.formats.sheets.calendar import Timely
from bandc.formats.sheets.numbers import has_number, is_number, readings
from bandc.formats.sheets.table import Cell, Row, Table, find, texts
from bandc.formats.sheets.vocabulary import Vocabulary

_IN_ONE_CELL = re.compile(r"#?\s*+([^:=]{1,40})[:=]\s*+(\S.*)", re.DOTALL)
TITLE_ROWS = 50
"""The most rows that may stand above a header."""


@dataclass(eq=False)
class Part:
    """Rows that belong together, with any titles above them."""

    is_settings: bool = False
    rows: list[Row] = field(default_factory=list)


def split(table: Table, vocabulary: Vocabulary) -> list[Part]:
    """Return the parts of a table. Empty rows and columns alone do not end one."""
    rows = [cells for row in range(len(table.rows)) if (cells := table.filled(row))]
    splitter = _Splitter(table, vocabulary)
    parts = [part for band in splitter.bands(rows) for part in splitter.stacked(band)]
    if len(parts) > _limits.TABLES:
        raise table.error(f"it holds more tables than the limit of {_limits.TABLES}")
    return parts


def in_two(cell: Cell) -> Row:
    """Return a cell such as "capacity: 500" as a name and a value."""
    found = _IN_ONE_CELL.fullmatch(cell.value) if isinstance(cell.value, str) else None
    return [cell._replace(instead=text) for text in found.groups()] if found else [cell]


def is_series(cells: Row) -> bool:
    """Whether cells that may be numbers name periods: amounts seldom count up one by one."""
    level = calendar.series(texts(cells))[1]
    if level == Timely.SURELY or (level == Timely.NUMBERED and not any(map(readings, cells))):
        return True
    numbers = [cell for cell in cells if cell.text.isdecimal() and len(cell.text) < 10]
    rising = set(calendar.steps([int(cell.text) for cell in numbers])) == {1}
    return rising and sum(map(is_number, cells)) == len(numbers) > len(cells) // 2


def is_entry(cells: Row) -> bool:
    """Whether a row is a name and one number, as in a list."""
    return len(cells) == 2 and is_number(cells[1])


class _Splitter:
    def __init__(self, table: Table, vocabulary: Vocabulary) -> None:
        self._vocabulary, self._corners = vocabulary, vocabulary.corners
        top = map(table.filled, range(min(len(table.rows), TITLE_ROWS)))
        self._names_problem = any(find(cells, {"problem"}) for cells in top)

    def bands(self, rows: list[Row]) -> Iterator[list[Row]]:
        """Yield the rows of tables that stand side by side, with an empty column between."""
        used = sorted({cell.column for cells in rows if len(cells) > 1 for cell in cells})
        starts = [right for left, right in itertools.pairwise(used) if right > left + 1]
        for start in starts[:TITLE_ROWS]:
            left = [own for cells in rows if (own := [c for c in cells if c.column < start])]
            right = [own for cells in rows if (own := [c for c in cells if c.column >= start])]
            if self._stands_alone(left) and self._opens(right, start, left):
                yield left
                rows = right
        yield rows

    def stacked(self, rows: list[Row]) -> list[Part]:
        """Return the parts that stand below each other."""
        parts, has_data, lines = [Part()], False, enumerate(rows)
        for k, cells in lines:
            part, following = parts[-1], rows[k + 1] if k + 1 < len(rows) else []
            after_gap = k > 0 and cells[0].row > rows[k - 1][0].row + 1
            after_caption = k > 1 and len(rows[k - 1]) == 1 and self._is_apart(rows, k - 1)
            may_start = after_gap or after_caption or part.is_settings or not has_data
            is_across = may_start and self._heads_settings_across(cells, following)
            new = self._started(part, cells, following, has_data) if may_start else None
            if not new and after_caption and has_data and self._titles(part, rows[k - 1 : k + 2]):
                new = Part()
            if new := Part(is_settings=True) if is_across else new:
                if part.rows and len(part.rows[-1]) == 1 and self._is_caption(rows, k - 1):
                    new.rows.append(part.rows.pop())
                parts.append(new)
                part, has_data = new, False
            if is_across:  # each name and the value below it become a row
                below = next(lines)[1][0].row
                part.rows += [[c._replace(instead=c.text), c._replace(row=below)] for c in cells]
                parts.append(Part())
                continue
            if part.is_settings and len(cells) == 1 and self._is_setting(cells):
                cells = in_two(cells[0])
            has_data = has_data or self._is_data(part, cells)
            part.rows.append(cells)
        return [part for part in parts if part.rows]

    def _started(self, part: Part, cells: Row, following: Row, has_data: bool) -> Part | None:
        """Return the part that begins with a row, if one does."""
        if settings_columns(cells):
            return Part(is_settings=True)
        if part.is_settings:
            return Part() if self._ends_settings(part.rows[-1], cells, following) else None
        if self._heads_names(cells, following):
            return Part() if has_data else None
        has_header = (len(row) > 1 and find(row, self._corners) for row in part.rows)
        if self._is_setting(cells) and (has_data or not any(has_header)):
            return Part(is_settings=True)
        return Part() if has_data and self._heads_table(cells, following) else None

    def _ends_settings(self, last: Row, cells: Row, following: Row) -> bool:
        after_gap = cells[0].row > last[0].row + 1
        if self._heads_list(last, cells) or (after_gap and self._heads_names(cells, following)):
            return True
        if self._is_setting(cells) or self._is_setting(following):
            return False
        is_wide = min(len(cells), len(following)) > 2 and following[0].row == cells[0].row + 1
        is_wide = is_wide and sum(map(is_number, cells + following)) > 2
        is_list = len(cells) > 3 and is_series(cells[1:])
        return is_wide or is_list or self._heads_table(cells, following)

    def _heads_names(self, cells: Row, following: Row) -> bool:
        """Whether "Name" heads a column of names, and is not the setting."""
        if cells[0].word != "name" or len(cells) < 2 or self._is_setting(following):
            return False
        return not self._names_problem or has_number(following[1:])

    def _titles(self, part: Part, rows: list[Row]) -> bool:
        """Whether a table starts in the second row: a field is named by it, or names start anew."""
        caption, cells, *following = rows
        starts_again = is_entry(cells) and any(row[0].text == cells[0].text for row in part.rows)
        if starts_again or self._heads_list(caption, cells):
            return True
        labels = [caption[0], *(row[0] for row in following if is_series(cells[1:]))]
        named = filter(None, (self._vocabulary.field(label.text) for label in labels))
        is_field = any(
            not each.vague and (each.name != "demand" or is_series(cells)) for each in named
        )
        return is_field and len(cells) > 1 and not self._is_setting(cells)

    def _heads_list(self, caption: Row, cells: Row) -> bool:
        """Whether a field's name stands alone above a name and a number."""
        named = self._vocabulary.field(caption[0].text) if len(caption) == 1 else None
        return bool(named and not named.vague and is_entry(cells) and not self._is_setting(cells))

    def _is_data(self, part: Part, cells: Row) -> bool:
        """Whether a row below a header holds values."""
        if not part.rows or (len(cells) < 2 and not part.is_settings):
            return False
        below_header = len(part.rows[-1]) > 1 or self._heads_list(part.rows[-1], cells)
        below_header = below_header and not find(cells[:1], self._corners)
        has_values = part.is_settings or has_number(cells[1:])
        return (below_header and has_values) or len(part.rows) > TITLE_ROWS

    def _is_apart(self, rows: list[Row], k: int) -> bool:
        """Whether an empty row stands above a row, or it is a caption between two lists."""
        if k == 0 or rows[k][0].row > rows[k - 1][0].row + 1:
            return True
        return k + 1 < len(rows) and is_entry(rows[k - 1]) and self._heads_list(*rows[k : k + 2])

    def _is_caption(self, rows: list[Row], k: int) -> bool:
        """Whether a row of one cell belongs to the table below it, and not to the one above."""
        names_table = self._vocabulary.table(rows[k][0].text) is not None
        return self._is_apart(rows, k) and (names_table or not self._is_apart(rows, k + 1))

    def _is_setting(self, cells: Row) -> bool:
        """Whether a row is a name and one value, with perhaps a unit or a remark."""
        cells = in_two(cells[0]) if len(cells) == 1 else cells
        named = self._vocabulary.setting(cells[0].text) if len(cells) > 1 else None
        if named is None or named.name == "demand" or has_number(cells[2:]):
            return False
        may_head_periods = len(cells) > 2 or named.name == "name"
        if cells[0].word in self._corners or (may_head_periods and is_series(cells[1:])):
            return False
        declared = self._vocabulary.fields.get(named.name)
        if declared and declared.axes and not declared.names:
            return bool(readings(cells[1], any_unit=True)) or is_number(cells[1])
        headers = find(cells[1:2], self._corners) or self._vocabulary.field(cells[1].text)
        return not headers or named.name in ("ignore", "keep", "demand_rows")

    def _heads_settings_across(self, cells: Row, following: Row) -> bool:
        return (
            len(cells) > 1
            and all(self._vocabulary.setting(cell.text) for cell in cells)
            and not find(cells, {*self._corners, "demand"})
            and not find(cells[:1], {"ignore", "keep"})
            and not (cells[0].word == "name" and not find(cells, {"problem"}))
            and bool(following)
            and {cell.column for cell in following} <= {cell.column for cell in cells}
        )

    def _heads_table(self, cells: Row, following: Row) -> bool:
        if len(cells) < 2 or len(following) < 2:
            return False
        plain = not has_number(cells)
        if find(cells[:1], self._corners):
            return plain or is_series(cells[1:]) or len(cells) > 2
        blank_corner = following[0].column < cells[0].column
        if not has_number(following[1:]) and not find(cells, self._corners):
            return False
        if plain:
            is_wide = len(cells) > 2 or blank_corner or self._vocabulary.field(cells[1].text)
            return bool(is_wide) and not all(cell.void for cell in cells[1:])
        return blank_corner and is_series(cells)

    def _stands_alone(self, rows: list[Row]) -> bool:
        top = rows[:TITLE_ROWS]
        return any(map(self._is_setting, top)) or (
            any(len(cells) > 1 and has_number(cells[1:]) for cells in top[1:])
            and not any(find(c, words.ITEM) and find(c, words.PERIOD) and len(c) == 2 for c in top)
        )

    def _opens(self, rows: list[Row], start: int, left: list[Row]) -> bool:
        """Whether the rows to the right of an empty column are a table of their own."""
        beside_settings = any(map(self._is_setting, left[:TITLE_ROWS]))
        for cells, following in itertools.pairwise([*rows[:TITLE_ROWS], []]):
            if settings_columns(cells) or self._is_setting(cells):
                return True
            caption, entry = (
                [c for c in row if c.column < start + 2] for row in (cells, following)
            )
            if self._heads_list(caption, entry):
                return True
            has_corner = cells[0].column == start and find(cells[:1], self._corners)
            if (has_corner or beside_settings) and self._heads_table(cells, following):
                return True
        return False


def settings_columns(cells: Row) -> tuple[int, int] | None:
    """Return the columns of the names and the values, if a row is the header of settings."""
    key, value = find(cells, words.FIELD), find(cells, {"value"})
    return (key.column, value.column) if key and value else None
