"""CSV files, and an instance as a folder of them."""

import csv
import io
import os
import re
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from bandc._files import replacing
from bandc.errors import InputError
from bandc.formats.cells import csv_plain, csv_safe
from bandc.formats.lines import number
from bandc.formats.lossless import check_copy
from bandc.formats.sheets import words
from bandc.formats.sheets.book import Book, opened, stated_problem
from bandc.formats.sheets.reading import read_book
from bandc.formats.sheets.table import Rows, Table, check_cells
from bandc.formats.sheets.vocabulary import Vocabulary
from bandc.formats.sheets.words import word
from bandc.formats.sheets.writing import instance_tables
from bandc.formats.text import Decoded, check_count, decode, naming, read_bytes
from bandc.modelling.instance import Instance
from bandc.problems import registry

_SEPARATORS = ",;\t|"
_HEADER = words.CORNER | words.FIELD | {"problem"}
_ONLY = "table"
"""The title of a lone file, whose name says nothing of what it holds."""
_HEAD = 100_000
"""The letters from which a text's separator is judged."""
_SUFFIXES = (".csv", ".tsv", ".txt")
_EXPORTED = re.compile(r"(.+(?:-| - |_))(?:settings|demand)", re.IGNORECASE)
"""A spreadsheet program that exports all sheets puts the workbook's name before each."""
_PLAN = re.compile(rb"(?:\xef\xbb\xbf)?period,(?:machine,)?kind,item,quantity")
_END = "\x03"
"""A last line of our own, which a quote that is left open swallows."""
_HINT = re.compile(r'"?sep=([,;\t|])"?[,;\t ]*\n', re.IGNORECASE)


def folder_book(folder: Path) -> Book:
    """Return the CSV files of a folder as tables."""
    return _book(table_files(folder))


def file_book(name: str, decoded: Decoded) -> Book:
    """Return one CSV text as the only table."""
    return {_ONLY: partial(parse, f"table {name!r}", *decoded)}


def resembles(text: str) -> bool:
    """Whether a text has a row of cells that starts a table."""
    lines = [re.split(f"[{_SEPARATORS}]", line) for line in text[:_HEAD].splitlines()]
    return any(len(cells) > 1 and word(cells[0]) in _HEADER for cells in lines)


def write_folder(instance: Instance, folder: Path) -> None:
    """Write an instance's tables in place of an earlier instance's; other files stay."""
    with naming(folder):
        texts = {f"{name}.csv": render(rows) for name, rows in instance_tables(instance).items()}
        files = table_files(folder) if folder.is_dir() else []
        earlier = _earlier_tables(files)
        others = [file for file in files if file not in earlier]
        own = set(map(word, Vocabulary(instance.problem).tables))
        for file in others:
            if word(file.stem) in own and not file.name.startswith("_"):
                raise InputError(f"{file.name} is in the way, and is no table of an instance")
        new: Book = {Path(name).stem: partial(parse, name, text) for name, text in texts.items()}
        book = {**_book(others, exported=False), **new}
        check_copy(instance, lambda: read_book(book).instance, "this folder")
    try:
        folder.mkdir(exist_ok=True)
        with ExitStack() as stack:
            for name, text in texts.items():
                stack.enter_context(replacing(folder / name)).write_bytes(encoded(text))
        for file in earlier:
            # Where the file system ignores case, "Demand.csv" now is the new table.
            if not any(file.samefile(folder / name) for name in texts):
                file.unlink()
    except OSError as error:
        raise InputError(f"{folder}: cannot write: {error.strerror}") from None


def parse(place: str, text: str, encoding: str = "") -> Table:
    """Return the table in a text, whichever separator it has."""
    hint = _HINT.match(text)
    separator = hint[1] if hint else _separator(text)
    check_count(text.count(separator))
    check_cells(text.count("\n"))
    body = "\n" + text[hint.end() :] if hint else text
    lines = io.StringIO(f"{body}\n{_END}")
    rows: Rows = []
    count = 0
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            count += len(row) - row.count("")
            check_cells(count)
            rows.append([csv_plain(cell) or None for cell in row])
    except csv.Error as error:
        raise InputError(f"{place}, row {len(rows) + 1}: {error}") from None
    if rows.pop() != [_END]:
        raise InputError(f"{place}, row {len(rows) + 1}: a quote is not closed")
    return Table(place, rows, separator, encoding=encoding)


def render(rows: Rows) -> str:
    """Return CSV text with commas, in which no name is a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_field, row) for row in rows)
    return text.getvalue()


def encoded(text: str) -> bytes:
    """Return UTF-8, marked as such if it is not plain ASCII: else Excel garbles the names."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _field(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return csv_safe(value)
    return "" if value is None else number(value)


def _separator(text: str) -> str:
    from clevercsv import Detector

    dialect = Detector().detect(text[:_HEAD], list(_SEPARATORS))
    return (dialect and dialect.delimiter) or ","


def table_files(folder: Path) -> list[Path]:
    """Return the files of a folder that are read as tables."""
    try:
        return sorted(
            file
            for file in folder.iterdir()
            if file.suffix.lower() in _SUFFIXES and file.name[0] not in ".~" and not file.is_dir()
        )
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None


def is_table_of(path: Path, folder: Path) -> bool:
    """Whether a file is one of a folder's tables, or would become one. A plan is none."""
    if os.path.exists(path):
        is_there = any(file.exists() and file.samefile(path) for file in table_files(folder))
        return is_there and not _PLAN.match(read_bytes(path))
    target = Path(os.path.realpath(path))
    if target.suffix.lower() not in _SUFFIXES or target.parent != Path(os.path.realpath(folder)):
        return False
    name = target.stem.removeprefix(_export_prefix([file.stem for file in table_files(folder)]))
    is_named = any(Vocabulary(problem).table(name) for problem in registry.names())
    return is_named and not name.startswith("_")


def _book(files: list[Path], *, exported: bool = True) -> Book:
    prefix = _export_prefix([file.stem for file in files]) if exported else ""
    by_name: dict[str, list[Path]] = {}
    for file in files:
        by_name.setdefault(file.stem.removeprefix(prefix), []).append(file)
    return {name: partial(_load, same) for name, same in by_name.items()}


def _export_prefix(names: list[str]) -> str:
    """What stands before the names of the tables, if none has its plain name."""
    if any(word(name) in ("settings", "demand") for name in names):
        return ""
    prefixes = sorted({found[1] for name in names if (found := _EXPORTED.fullmatch(name))})
    if len(prefixes) > 1:
        both = f"{prefixes[0]!r} and {prefixes[1]!r}"
        raise InputError(f"it holds the tables of several workbooks, {both}; keep one")
    return prefixes[0] if prefixes else ""


def _load(files: list[Path]) -> Table:
    if len(files) > 1:
        raise InputError(f"{files[0].name} and {files[1].name} are the same table; keep one")
    with naming(files[0].name):
        decoded = decode(read_bytes(files[0]))
    return parse(files[0].name, *decoded)


def _earlier_tables(files: list[Path]) -> list[Path]:
    """Return the files that are tables of the instance already in a folder, if there is one."""
    try:
        own = [file for file in files if word(file.stem) == "settings"]
        problem = stated_problem(opened(_book(own)))
    except InputError:
        return []
    names = set(map(word, Vocabulary(problem).tables)) if problem else set()
    return [file for file in files if word(file.stem) in names and not file.name.startswith("_")]
