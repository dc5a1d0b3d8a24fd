"""Numbers as people write them: with either decimal mark, and with thousands set apart."""

import re
from collections import defaultdict
from collections.abc import Iterable

from bandc.formats.sheets.table import Cell, Table

_PLAIN = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | str.maketrans(
    "\u2212\u00a0\u202f\u2009\u2019", "-   '"
)
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])"
        rf"(?:[1-9][0-9]{{0,2}}(?P<gap>[{other} '])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*+|[0-9]*+)"
        rf"(?:[{mark}][0-9]*+)?(?:[eE][+-]?[0-9]++)?"
    )
    for mark, other in ((".", ","), (",", "."))
}
_USUAL_MARK = {",": ".", ";": ","}
"""By the separator of a CSV file."""


def readings(cell: Cell) -> dict[str, float]:
    """Return the number that a cell holds under each decimal mark that makes it one."""
    value = cell.value
    if type(value) in (int, float):
        return dict.fromkeys(".,", float(str(value)))
    text = value.translate(_PLAIN).strip().strip("$€£¥ ") if isinstance(value, str) else ""
    found = {}
    for mark, spelling in _SPELLINGS.items():
        if match := spelling.fullmatch(text):
            digits = text.replace(match["gap"], "") if match["gap"] else text
            found[mark] = float(digits.replace(",", "."))
    return found


class Numbers:
    """Reads cells. "1.234" and "1,234" follow the other numbers that were saved with them."""

    def __init__(self, cells: Iterable[Cell], declared_mark: str | None) -> None:
        self._declared = declared_mark
        self._marks: dict[Table | str | None, set[str]] = defaultdict(set)
        for cell in cells:
            if isinstance(cell.value, str) and len(marks := readings(cell)) == 1:
                self._marks[cell.table].update(marks)
                self._marks[cell.table.separator].update(marks)

    def read(self, cell: Cell, field: str) -> float:
        found = readings(cell)
        if not found:
            shown = "an empty cell" if cell.blank else repr(cell.text[:40])
            raise cell.error(f"field {field!r}: must be a number, not {shown}")
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        if mark := self._mark(cell):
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
