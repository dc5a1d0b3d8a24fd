"""A table, and its CSV, Markdown and LaTeX forms. Users' text stays text in each."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from bandc.errors import unknown
from bandc.formats.cells import csv_safe

_MARKDOWN = re.compile(r"[\\`*_\[\]<>|$&~]")
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_ONE_LINE = 7
"""A longer heading of numbers is broken in LaTeX, so that the table fits a page."""


@dataclass(frozen=True)
class Estimate:
    """A mean of ``count`` values, and its interval: one text to a reader, three numbers in CSV."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    count: int = 0


@dataclass(frozen=True)
class Column:
    """A heading, and for numbers their format."""

    heading: str
    format: str | None = None


@dataclass(frozen=True)
class Table:
    """Rows of values under columns. None and NaN stand for what is not known."""

    name: str
    title: str
    explanation: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    grouped: int = 0
    """So many of the first columns name a group of rows."""

    def starts_group(self, row: int) -> bool:
        """Whether a row is the first of a group, other than of the first group."""
        return row > 0 and self.rows[row][: self.grouped] != self.rows[row - 1][: self.grouped]

    def only(self, headings: Sequence[str]) -> "Table":
        """Return the columns that name the rows, and then those with these headings."""
        known = [column.heading for column in self.columns]
        for heading in headings:
            if heading not in known:
                raise unknown("column", heading, known)
        names = itertools.takewhile(lambda k: not self.columns[k].format, range(len(known)))
        kept = list(dict.fromkeys([*names, *map(known.index, headings)]))
        rows = [[row[k] for k in kept] for row in self.rows]
        return replace(self, columns=[self.columns[k] for k in kept], rows=rows)

    def cells(self, limit: int | None = None) -> list[list[str]]:
        """Return the first rows as a reader sees them."""
        return [
            [_text(value, column.format) for value, column in zip(row, self.columns, strict=True)]
            for row in self.rows[:limit]
        ]


def to_csv(table: Table) -> str:
    """Return a table with its numbers in full."""
    header = []
    for k, column in enumerate(table.columns):
        is_interval = bool(table.rows) and isinstance(table.rows[0][k], Estimate)
        header += [column.heading + end for end in ("", " low", " high")[: 3 if is_interval else 1]]
    return csv_text(header, ([part for v in row for part in _parts(v)] for row in table.rows))


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(
            csv_safe(v) if isinstance(v, str) else v if is_known(v) else "" for v in row
        )
    return text.getvalue()


def to_markdown(table: Table) -> str:
    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(_MARKDOWN.sub(r"\\\g<0>", cell) for cell in cells) + " |\n"

    rule = "|" + "|".join("---:" if column.format else "---" for column in table.columns) + "|\n"
    return line(c.heading for c in table.columns) + rule + "".join(map(line, table.cells()))


def to_latex(table: Table) -> str:
    """Return a ``tabular`` for the booktabs package."""

    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    def cell(text: str, column: Column) -> str:
        if text == "-":
            return "--"
        escaped = text.translate(str.maketrans(_LATEX))
        return re.sub("(?<!e)-", "$-$", escaped) if column.format else escaped

    body = []
    for k, row in enumerate(table.cells()):
        body += [r"\addlinespace"] * table.starts_group(k) + [line(map(cell, row, table.columns))]
    head = zip(*map(_in_two_lines, table.columns), strict=True)
    alignment = "".join("r" if column.format else "l" for column in table.columns)
    lines = [
        "% " + " ".join(f"{table.title}. {table.explanation if body else 'None.'}".split()),
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *(line(text.translate(str.maketrans(_LATEX)) for text in row) for row in head if any(row)),
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


FORMS = {"latex": ("tex", to_latex), "markdown": ("md", to_markdown), "csv": ("csv", to_csv)}
"""By name: the suffix, and the function that writes the form."""


def _in_two_lines(column: Column) -> tuple[str, str]:
    words = column.heading.split()
    if not column.format or len(column.heading) <= _ONE_LINE or len(words) < 2:
        return "", column.heading
    splits = [(" ".join(words[:k]), " ".join(words[k:])) for k in range(len(words) - 1, 0, -1)]
    return min(splits, key=lambda lines: max(map(len, lines)))


def is_known(value: Any) -> bool:
    return value is not None and not (isinstance(value, float) and math.isnan(value))


def _parts(value: Any) -> list[Any]:
    return [value.value, value.low, value.high] if isinstance(value, Estimate) else [value]


def _text(value: Any, number_format: str | None) -> str:
    if isinstance(value, Estimate):
        middle, low, high = (_text(part, number_format) for part in _parts(value))
        return f"{middle} [{low}, {high}]" if is_known(value.low) else middle
    if not is_known(value):
        return "-"
    return format(value, number_format) if number_format else " ".join(str(value).split())
