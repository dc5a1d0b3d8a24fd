"""Excel workbooks, read with openpyxl."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from bandc import _limits
from bandc._extras import require
from bandc.errors import InputError
from bandc.formats.sheets.book import Book
from bandc.formats.sheets.table import Table, Unsaved, check_cells
from bandc.formats.text import naming
from bandc.formats.workbooks.archive import damage_refused

MOST_ROWS = 2**20
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")


def book(content: bytes) -> Book:
    """Return the sheets of an archive whose size has been checked."""
    require("defusedxml", "excel")
    openpyxl = require("openpyxl", "excel")

    @cache
    def workbook(results: bool) -> Any:
        file = io.BytesIO(content)
        return openpyxl.load_workbook(file, read_only=True, keep_links=False, data_only=results)

    def load(title: str) -> Table:
        table, sheet = Table(f"sheet {title!r}", []), workbook(False)[title]
        if sheet not in workbook(False).worksheets:  # a chart
            return table
        with naming(table.place), damage_refused(".xlsx"):
            for r, row in enumerate(_rows(sheet)):
                table.rows.append([cell.value for cell in row])
                found = ((c, cell.value) for c, cell in enumerate(row) if cell.data_type == "f")
                table.formulas.update({(r, c): str(getattr(f, "text", f)) for c, f in found})
            if table.formulas:  # openpyxl gives either formulas or their saved results
                _put_in_results(workbook(True)[title], table)
            # When it reads row by row, it leaves out the merged ranges.
            xml = zipfile.ZipFile(io.BytesIO(content)).read(sheet._worksheet_path)
            for cells in _MERGED.findall(xml):
                left, top, right, bottom = openpyxl.utils.range_boundaries(cells.decode())
                table.merge((top - 1, left - 1), (bottom - 1, right - 1))
        return table

    with damage_refused(".xlsx"):
        return {title: partial(load, title) for title in workbook(False).sheetnames}


def _put_in_results(sheet: Any, table: Table) -> None:
    """A formula without a result must not pass for an empty cell."""
    for r, row in enumerate(_rows(sheet)):
        for c, cell in enumerate(row):
            if formula := table.formulas.get((r, c)):
                is_saved = cell.value is not None or cell.data_type == "str"
                table.rows[r][c] = cell.value if is_saved else Unsaved(formula)


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    """Yield the rows as they are stored, since the size that a sheet claims may be too small."""
    rows, columns = sheet.max_row or 0, sheet.max_column or 0
    if rows * columns > _limits.SHEET_AREA:
        limit = f"the limit of {_limits.SHEET_AREA} cells"
        raise InputError(f"it claims {rows} rows and {columns} columns, past {limit}")
    sheet.reset_dimensions()
    cells = 0
    for count, row in enumerate(sheet.iter_rows()):
        if count >= MOST_ROWS:
            raise InputError(f"it is past the limit of {MOST_ROWS} rows")
        cells += len(row)
        check_cells(cells)
        yield row
