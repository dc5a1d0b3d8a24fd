"""An instance as HTML, for notebooks."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandc.modelling.fields import Axes, Field, Names

_ROWS, _COLUMNS = 25, 20
_CELL = "padding:2px 8px;text-align:"


def instance_html(
    data: Mapping[str, Any], fields: Mapping[str, Field], axes: Mapping[str, Names]
) -> str:
    """Return the JSON form's single values, a table for each axis, and each larger array."""
    lists = (key for key in data if key not in (*fields, "items", "periods"))
    single = [(key, ", ".join(data[key][:_ROWS])) for key in lists if isinstance(data[key], list)]
    tables = []
    vectors: dict[str, dict[str, list[object]]] = {axis: {} for axis in axes}
    for name, field in fields.items():
        if name not in data:
            continue
        form = field.form_of(data[name])
        if not form:
            single.append((name, str(data[name])))
        elif len(form) == 1:
            vectors[form[0]][name] = data[name]
        else:
            for title, grid in _layers(field, form, np.array(data[name]), axes):
                tables.append(section(name + title, grid, opened=name == "demand"))
    for axis, found in vectors.items():
        if found:
            grid = _grid(list(found.values()), list(found), axes[axis], "")
            tables.append(section(f"per {axis}", grid, opened=True))
    size = f"{data['problem']}, {len(axes['item'])} items x {len(axes['period'])} periods"
    return page(data.get("name", ""), size, html_table(single), *tables)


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


def _layers(
    field: Field, form: Axes, array: NDArray[Any], axes: Mapping[str, Names]
) -> Iterator[tuple[str, str]]:
    """A table of the last two axes for each of the first few places along the others."""
    corner = (
        "from \\ to"
        if field.zero_diagonal
        else " \\ ".join(field.roles[k] for k in field.places(form)[-2:])
    )
    for place in itertools.islice(np.ndindex(array.shape[:-2]), _ROWS):
        title = "".join(f", {axes[axis][k]}" for axis, k in zip(form, place, strict=False))
        yield title, _grid(array[place], axes[form[-2]], axes[form[-1]], corner)


def _cell(value: object) -> str:
    return "-" if value is None else value if isinstance(value, str) else f"{value:.10g}"


def _grid(
    array: Iterable[Sequence[object]], rows: Sequence[str], columns: Sequence[str], corner: str
) -> str:
    more = ["…"] * (len(columns) > _COLUMNS)
    lines = [
        [name, *map(_cell, values[:_COLUMNS]), *more]
        for name, values in zip(rows[:_ROWS], array, strict=False)
    ]
    if len(rows) > _ROWS:
        lines.append([f"… {len(rows) - _ROWS} more"])
    return html_table(lines, [corner, *columns[:_COLUMNS], *more], align="right")
