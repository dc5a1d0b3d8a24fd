"""Markdown tables."""

from collections.abc import Iterable, Sequence
from typing import Any

from bandc.study.reporting.markup import is_known


def markdown(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Return a table. A float gets one decimal, and None or NaN a dash; format others as text.

    >>> print(markdown(["N", "Gap"], [[5, 2.66], [7, None]]))
    | N | Gap |
    |---|---|
    | 5 | 2.7 |
    | 7 | - |
    """
    lines = ["| " + " | ".join(map(cell, row)) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def cell(value: Any) -> str:
    """Return a value as :func:`markdown` shows it."""
    if not is_known(value):
        return "-"
    return f"{value:z.1f}" if isinstance(value, float) else str(value).replace("|", r"\|")
