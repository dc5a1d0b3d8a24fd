"""An instance as HTML, for notebooks."""

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from bandc.problems.instance import Instance
from separators.arrays import Floats

_ROWS, _COLUMNS = 25, 20
_CELL = "padding:2px 8px;text-align:"
_MACHINES = ("machine 1", "machine 2")


def instance_html(instance: Instance) -> str:
    """Return the single values, a table of what is given per item, and each larger array."""
    data = instance.to_dict()
    axes = {"item": instance.items, "period": instance.periods, "machine": _MACHINES}
    single, tables = [], []
    vectors: dict[str, dict[str, Floats]] = {"item": {}, "period": {}}
    for name, field in instance._fields().items():
        if name not in data:
            continue
        if not isinstance(data[name], list):
            single.append((name, str(data[name])))
        elif (array := np.array(data[name])).ndim == 1:
            vectors[field.axes[0]][name] = array
        else:
            corner = "from \\ to" if field.shape == "pair" else ""
            grid = _grid(array, axes[field.axes[0]], axes[field.axes[1]], corner)
            tables.append(section(name, grid, opened=name == "demand"))
    for axis, found in vectors.items():
        if found:
            grid = _grid(np.array(list(found.values())), list(found), axes[axis], "")
            tables.append(section(f"per {axis}", grid, opened=True))
    size = f"{instance.problem}, {len(instance.items)} items x {len(instance.periods)} periods"
    return page(instance.name, size, html_table(single), *tables)


def page(name: str, about: str, *parts: str) -> str:
    """Return a heading above some HTML. ``tex2jax_ignore`` keeps MathJax away from dollar signs."""
    heading = f"<p><strong>{escape(name)}</strong> {escape(about)}</p>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{heading}{"".join(parts)}</div>'


def section(title: str, body: str, *, opened: bool) -> str:
    """Return HTML that folds under a title."""
    return f"<details{' open' * opened}><summary>{escape(title)}</summary>{body}</details>"


def html_table(
    rows: Iterable[Sequence[str]], header: Sequence[str] = (), *, align: str = "left"
) -> str:
    """Return a table whose first column names its rows."""

    def line(cells: Sequence[str], tag: str) -> str:
        first = f'<th style="{_CELL}left">{escape(cells[0])}</th>'
        rest = (f'<{tag} style="{_CELL}{align}">{escape(cell)}</{tag}>' for cell in cells[1:])
        return f"<tr>{first}{''.join(rest)}</tr>"

    head = f"<thead>{line(header, 'th')}</thead>" if header else ""
    return f"<table>{head}<tbody>{''.join(line(row, 'td') for row in rows)}</tbody></table>"


def _grid(array: Floats, rows: Sequence[str], columns: Sequence[str], corner: str) -> str:
    more = ["…"] * (len(columns) > _COLUMNS)
    lines = [
        [name, *(f"{value:.10g}" for value in values[:_COLUMNS]), *more]
        for name, values in zip(rows[:_ROWS], array, strict=False)
    ]
    if len(rows) > _ROWS:
        lines.append([f"… {len(rows) - _ROWS} more"])
    return html_table(lines, [corner, *columns[:_COLUMNS], *more], align="right")
