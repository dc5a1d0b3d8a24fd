"""A table, and its CSV, Markdown and LaTeX forms. Users' text stays text in each."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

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


@dataclass(frozen=True)
class Interval:
    """A cell that is one text to a reader, and three numbers in CSV."""

    value: float
    low: float
    high: float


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
        is_interval = bool(table.rows) and isinstance(table.rows[0][k], Interval)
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
        return " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in cells) + r" \\"

    alignment = "".join("r" if column.format else "l" for column in table.columns)
    lines = [
        f"% {table.title}. {table.explanation}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        line(column.heading for column in table.columns),
        r"\midrule",
        *map(line, table.cells()),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def is_known(value: Any) -> bool:
    return value is not None and not (isinstance(value, float) and math.isnan(value))


def _parts(value: Any) -> list[Any]:
    return [value.value, value.low, value.high] if isinstance(value, Interval) else [value]


def _text(value: Any, number_format: str | None) -> str:
    if isinstance(value, Interval):
        middle, low, high = (_text(part, number_format) for part in _parts(value))
        return f"{middle} [{low}, {high}]" if is_known(value.low) else middle
    if not is_known(value):
        return "-"
    return format(value, number_format) if number_format else " ".join(str(value).split())
