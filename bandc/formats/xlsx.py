"""Excel workbooks, read and written with openpyxl."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any

from bandc import _limits
from bandc._extras import require
from bandc.errors import InputError
from bandc.formats.lines import number
from bandc.formats.lossless import check_copy
from bandc.formats.sheets.reading import read_book
from bandc.formats.sheets.table import Cell, Rows, Table, check_cells
from bandc.formats.sheets.writing import instance_tables
from bandc.formats.text import check_count, naming
from bandc.problems.instance import Instance

_MOST_ROWS = 2**20
_DEEPEST = 1_000
_MOST_PARTS = 5_000
_DATA_PARTS = ("xl/worksheets/", "xl/sharedStrings", "xl/calcChain", "xl/pivotCache/", "xl/media/")
_MOST_OTHER_TAGS = 500_000
"""In a part such as the styles, which openpyxl holds in memory whole."""


def parse(content: bytes) -> Instance:
    """Return the instance in a workbook."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        with _damage_refused():
            workbook = _Workbook(_unzipped(content))
        return read_book({title: partial(workbook.table, title) for title in workbook.titles})


def render_instance(instance: Instance) -> bytes:
    """Return a workbook that reads back as the instance."""
    content = render(instance_tables(instance))
    check_copy(instance, lambda: parse(content), "a workbook")
    return content


def render(tables: dict[str, Rows]) -> bytes:
    """Return a workbook with a sheet for each table, in which text is never a formula."""
    openpyxl = require("openpyxl", "excel")
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    workbook.properties.creator = "bandc"
    bold = openpyxl.styles.Font(name="Calibri", size=11, bold=True)
    for title, rows in tables.items():
        if len(rows) > _MOST_ROWS:
            raise InputError(f"the table {title!r} has more rows than a sheet holds; write .csv")
        sheet = workbook.create_sheet(title)
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                if value is not None:
                    _fill(sheet.cell(r, c), value)
        for head in sheet[1]:
            head.font = bold
            column = (row[head.column - 1] for row in rows[:200] if len(row) >= head.column)
            longest = max((len(value) for value in column if isinstance(value, str)), default=0)
            sheet.column_dimensions[head.column_letter].width = min(max(longest + 3, 10), 80)
        sheet.freeze_panes = "B2"
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _fill(cell: Any, value: Any) -> None:
    if isinstance(value, str):
        cell.value = value
        cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
    elif isinstance(value, bool):
        cell.value = value
    else:
        cell.value = number(value)  # openpyxl itself would keep 16 of the 17 digits
        cell.data_type = "n"


@contextmanager
def _damage_refused() -> Iterator[None]:
    """On a damaged file, zipfile and openpyxl raise errors of nearly every type."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error.__cause__ or error).partition("\n")[0][:200] or type(error).__name__
        raise InputError(f"not a readable .xlsx workbook: {cause}") from None


def _unzipped(content: bytes) -> bytes:
    """Return the archive uncompressed, so that openpyxl meets only what was measured here."""
    plain = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(plain, "w") as target:
        parts = source.infolist()
        if len(parts) > _MOST_PARTS or sum(p.file_size for p in parts) > _limits.UNZIPPED_BYTES:
            limit = f"{_limits.UNZIPPED_BYTES // 2**20} MiB or {_MOST_PARTS} parts"
            raise InputError(f"the workbook unzips past the limit of {limit}")
        if "[Content_Types].xml" not in source.namelist():
            raise InputError("this archive is no workbook; unzip it, or save it as .xlsx")
        tags = 0
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the workbook is compressed in a way that .xlsx does not allow")
            before, depth = tags, 0
            with source.open(part) as packed, target.open(part.filename, "w") as copy:
                while chunk := packed.read(2**20):
                    tags += chunk.count(b"<")
                    check_count(tags)
                    depth += _opened(chunk) if part.filename.endswith((".xml", ".rels")) else 0
                    if depth > _DEEPEST:
                        raise InputError(f"its XML is nested past the limit of {_DEEPEST} levels")
                    copy.write(chunk)
            if tags - before > _MOST_OTHER_TAGS and not part.filename.startswith(_DATA_PARTS):
                raise InputError(f"{part.filename} is past the limit of {_MOST_OTHER_TAGS} tags")
    return plain.getvalue()


def _opened(xml: bytes) -> int:
    """Return roughly how many more tags open than close."""
    return xml.count(b"<") - 2 * xml.count(b"</") - xml.count(b"/>")


class _Workbook:
    """openpyxl gives either formulas or their saved results; a missing result must not pass for
    an empty cell, so a sheet with formulas is read both ways."""

    def __init__(self, content: bytes) -> None:
        require("defusedxml", "excel")
        self._load = partial(require("openpyxl", "excel").load_workbook, read_only=True)
        self._content = content
        self._formulas = self._load(io.BytesIO(content), keep_links=False)
        self.titles: list[str] = [sheet.title for sheet in self._formulas.worksheets]

    @cached_property
    def _results(self) -> Any:
        return self._load(io.BytesIO(self._content), keep_links=False, data_only=True)

    def table(self, title: str) -> Table:
        table = Table(f"sheet {title!r}", [])
        formulas: dict[int, list[int]] = {}
        with naming(table.place), _damage_refused():
            for r, row in enumerate(_rows(self._formulas[title])):
                table.rows.append([cell.value for cell in row])
                if row and (found := [c for c, cell in enumerate(row) if cell.data_type == "f"]):
                    formulas[r] = found
            missing = self._calculate(title, table, formulas) if formulas else None
        if missing:
            raise missing.error("the formula has no saved result; save the file in Excel or Calc")
        return table

    def _calculate(self, title: str, table: Table, formulas: dict[int, list[int]]) -> Cell | None:
        """Put in the saved results, and return the first cell that has none."""
        for r, row in enumerate(_rows(self._results[title])):
            for c in formulas.get(r, ()):
                if row[c].value is None and row[c].data_type != "str":
                    return Cell(table, r, c)
                table.rows[r][c] = row[c].value
        return None


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    """Yield the rows as they are stored, since the size that a sheet claims may be too small."""
    rows, columns = sheet.max_row or 0, sheet.max_column or 0
    if rows * columns > _limits.SHEET_AREA:
        limit = f"the limit of {_limits.SHEET_AREA} cells"
        raise InputError(f"it claims {rows} rows and {columns} columns, past {limit}")
    sheet.reset_dimensions()
    cells = 0
    for count, row in enumerate(sheet.iter_rows()):
        if count >= _MOST_ROWS:
            raise InputError(f"it is past the limit of {_MOST_ROWS} rows")
        cells += len(row)
        check_cells(cells)
        yield row
