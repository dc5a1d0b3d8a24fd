"""Standard output, standard error and the exit status.

Users' text is never read as markup, and a reader that goes away does not change the exit status.
"""

import io
import json
import os
import shutil
import sys
from collections.abc import Container, Iterable, Sequence
from enum import IntEnum
from typing import Any, TextIO

from bandc.errors import InputError

_UNWRAPPED = 1_000_000
"""The width of a file or pipe."""
_GLUED = ":\ue000"
"""Stands for ": " while cells wrap, which keeps a quantity on the line of its item."""


class Exit(IntEnum):
    """The exit statuses."""

    FOUND = 0
    INTERNAL_ERROR = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_PLAN = 4
    INTERRUPTED = 130


def tolerate_any_text() -> None:
    """Print what the terminal's encoding lacks as an escape sequence, rather than fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str = "") -> None:
    """Print a line on standard output."""
    _write(sys.stdout, text + "\n")


def say_json(data: Any) -> None:
    """Print one object of strict JSON, in ASCII."""
    say(json.dumps(data, allow_nan=False, default=lambda value: value.tolist()))


def complain(kind: str, message: str) -> None:
    """Print an error, a warning or a note on standard error."""
    _write(sys.stderr, f"{kind}: {message}\n")


def headline(text: str, colour: str = "") -> None:
    """Print a line that stands out on a terminal."""
    from rich.text import Text

    _render(Text(text, style=f"bold {colour}"))


def table(
    rows: Iterable[Sequence[str]], header: Sequence[str] = (), *, right: Container[int] = ()
) -> None:
    """Print a table. ``right`` lists the columns of numbers. Cells wrap; none is cut short."""
    from rich.table import Table
    from rich.text import Text

    cells = [[Text(cell.replace(": ", _GLUED)) for cell in row] for row in rows]
    grid = Table(box=None, show_header=bool(header), pad_edge=False)
    for k, title in enumerate(header or [""] * max(map(len, cells), default=0)):
        grid.add_column(Text(title), justify="right" if k in right else "left", overflow="fold")
    for row in cells:
        grid.add_row(*row)
    _render(grid)


def wide_table(rows: Sequence[Sequence[str]], header: Sequence[str], *, names: int) -> None:
    """Print numbers in as many blocks as the terminal needs, each led by ``names`` columns."""
    widths = [2 + max(map(len, column)) for column in zip(header, *rows, strict=True)]
    count = max((_width() - sum(widths[:names])) // max(widths[names:]), 1)
    for first in range(names, len(header), count):
        head, *body = ([*row[:names], *row[first : first + count]] for row in (header, *rows))
        if first > names:
            say()
        table(body, head, right=range(names, len(head)))


def is_terminal(stream: TextIO | None) -> bool:
    """Whether a standard stream is open and a terminal."""
    return stream is not None and stream.isatty()


def _render(renderable: Any) -> None:
    from rich.console import Console

    page = io.StringIO()
    Console(file=page, width=_width(), force_terminal=is_terminal(sys.stdout)).print(renderable)
    lines = page.getvalue().replace(_GLUED, ": ").splitlines()
    say("\n".join(line.rstrip() for line in lines))


def _width() -> int:
    return shutil.get_terminal_size().columns if is_terminal(sys.stdout) else _UNWRAPPED


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # Python flushes the stream again at exit, and would print the same error there.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if stream is sys.stdout and not isinstance(error, BrokenPipeError):
            raise InputError(f"standard output: cannot write: {error.strerror}") from error
