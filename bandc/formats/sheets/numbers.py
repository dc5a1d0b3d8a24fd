"""Numbers as people write them: with either decimal mark, thousands set apart, and units."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

from bandc.formats.sheets import calendar, units
from bandc.formats.sheets.table import Cell, Table, Unsaved

_PLAIN = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | str.maketrans(
    "\u2212\u00a0\u202f\u2009\u2019", "-   '"
)
_LOCALES = {".": ("en", ","), ",": ("de", ".")}
"""By decimal mark: a locale that has it, and its mark between thousands."""
_DIGITS = re.compile(r"[+-]?[.,]?[0-9][0-9.,' ]*+([eE][+-]?[0-9]{1,4})?")
_DECIMAL = re.compile(r"[.,](?![0-9]{3}\b)")
"""A mark that cannot set thousands apart, which spares the slow attempt to read it so."""
_AROUND = re.compile(r"([$€£¥]|(?:EUR|USD|GBP|CHF) )?\s*+(.*[0-9][.,]?)([^0-9]*+)", re.DOTALL)
_ERROR = re.compile(r"#[A-Z/0]{2,12}[!?]?|Err:[0-9]+")
_USUAL_MARK = {",": ".", ";": ","}
"""By the separator of a CSV file."""
_LONGEST = 500


@lru_cache(2**16)
def _parsed(text: str) -> tuple[Mapping[str, float], str]:
    """The number under each decimal mark that makes it one, and whatever text stands beside it."""
    around = _AROUND.fullmatch(text.translate(_PLAIN).strip()) if len(text) < _LONGEST else None
    if around is None or not _DIGITS.fullmatch(around[2]):
        return {}, ""
    beside = f"{around[1] or ''}{around[3]}".strip()
    marks = _DECIMAL.findall(around[2])[:1] or _LOCALES
    found = {mark: _number(around[2].removeprefix("+"), mark) for mark in marks}
    scale = 100 if beside == "%" else 1
    return {mark: value / scale for mark, value in found.items() if value is not None}, beside


def _number(digits: str, mark: str) -> float | None:
    """Thousands may also be set apart by spaces or by apostrophes, but in one way throughout."""
    from babel.numbers import parse_decimal

    locale, group = _LOCALES[mark]
    if len({group, " ", "'"}.intersection(digits)) > 1:
        return None
    if digits.find(mark) == len(digits) - 1:  # as in "1,500.", which Babel takes for a slip
        digits = digits[:-1]
    try:
        return float(parse_decimal(re.sub("[ ']", group, digits), locale, strict=True))
    except (ValueError, ArithmeticError):
        return None


def readings(cell: Cell, *, any_unit: bool = False) -> Mapping[str, float]:
    """Return the number that a cell holds under each decimal mark that makes it one.

    Beside it may stand a known unit, or with ``any_unit`` a word such as "bottles".
    """
    value = cell.value
    if type(value) in (int, float):
        return dict.fromkeys(".,", float(str(value)))
    if not isinstance(value, str):
        return {}
    found, beside = _parsed(value)
    if not found or not beside or units.is_unit(beside):
        return found
    is_word = beside.isalpha() and f" {beside}" in value and not calendar.is_named(beside)
    return found if any_unit and is_word else {}


def unit_of(cell: Cell) -> str:
    """Return the text beside a number."""
    return _parsed(cell.value)[1] if isinstance(cell.value, str) else ""


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number, or a formula or an error in place of one."""
    value = cell.value
    if isinstance(value, str):
        return isinstance(value, Unsaved) or bool(_ERROR.fullmatch(value) or readings(cell))
    return type(value) in (int, float)


def has_number(cells: Iterable[Cell]) -> bool:
    return any(map(is_number, cells))


def amount(cell: Cell) -> float:
    """Return the larger of the numbers that a cell may mean, or 0."""
    return max(readings(cell).values(), default=0.0)


def is_count(cells: list[Cell]) -> bool:
    """Whether the cells number themselves, from 0 or 1."""
    names = [cell.text.rstrip(".)") for cell in cells]
    return any(names == [str(k + first) for k in range(len(names))] for first in (0, 1))


class Numbers:
    """Reads cells. "1.234" and "1,234" follow the other numbers that were saved with them."""

    def __init__(self, cells: Mapping[str, Iterable[Cell]], declared_mark: str | None) -> None:
        self._declared = declared_mark
        self._marks: dict[Table | str | None, set[str]] = defaultdict(set)
        self._clear: set[str] = set()
        self.guessed: dict[str, Cell] = {}
        """By field: a cell like "1.200", read as a decimal on no evidence from that field."""
        for field, each in cells.items():
            for cell in each:
                if isinstance(cell.value, str) and len(marks := readings(cell, any_unit=True)) == 1:
                    self._marks[cell.table].update(marks)
                    self._marks[cell.table.separator].update(marks)
                    self._clear.add(field)

    def read(self, cell: Cell, field: str) -> float:
        cell.check_saved()
        found = readings(cell, any_unit=True)
        if not found:
            shown = "an empty cell" if cell.blank else repr(cell.text[:40])
            raise cell.error(f"field {field!r}: must be a number, not {shown}")
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        if mark := self._mark(cell):
            is_shown = field in self._clear or (self._marks[cell.table] and cell.text[-1] != "0")
            if not self._declared and mark in cell.text and not is_shown:
                self.guessed.setdefault(field, cell)
            return found[mark]
        raise cell.error(
            f"field {field!r}: {cell.text!r} may mean {min(found.values()):g} or "
            f"{max(found.values()):g}; add the setting decimal_mark, 'point' or 'comma'"
        )

    def _mark(self, cell: Cell) -> str | None:
        if self._declared:
            return self._declared
        table = cell.table
        if seen := self._marks[table] or self._marks[table.separator]:
            return next(iter(seen)) if len(seen) == 1 else None
        usual = _USUAL_MARK.get(table.separator or "")
        return usual if usual and usual in cell.text else None
