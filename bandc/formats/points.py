"""The result of a model file, with the value of each column by its name."""

import os
from pathlib import Path
from typing import Any

import mip

from bandc._files import replacing
from bandc.errors import InputError, unknown
from bandc.formats import csv_tables, json_file
from bandc.formats.listing import distinct
from bandc.formats.model_file import file_columns
from bandc.formats.text import decode, naming, read_bytes
from bandc.modelling.fields import finite_number
from bandc.solving.result import Result


def named_point(result: Result, model: mip.Model) -> dict[str, float] | None:
    """Return the value of each of the file's columns; None if the result has no point."""
    if result.x is None:
        return None
    return dict(zip(distinct(file_columns(model)), (result.x + 0.0).tolist(), strict=False))


def write_point(result: Result, model: mip.Model, path: Path) -> None:
    """Write the whole result as .json, or its point as .csv."""
    point = named_point(result, model)
    if path.suffix.lower() == ".json":
        text = json_file.render(result.to_dict() | {"x": point})
        content = text.encode(errors="backslashreplace")
    else:
        rows: list[list[Any]] = [["column", "value"], *map(list, (point or {}).items())]
        content = csv_tables.encoded(csv_tables.render(rows))
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def read_point(path: str | os.PathLike[str], model: mip.Model) -> dict[int, float]:
    """Read the field ``x`` of a result in JSON, as values by the index of their column."""
    with naming(path):
        data = json_file.parse(decode(read_bytes(path)).text)
        point = data.get("x") if isinstance(data, dict) else None
        if not isinstance(point, dict):
            raise InputError("expected a result whose field 'x' gives values by column name")
        index = {name: j for j, name in enumerate(distinct(file_columns(model)))}
        for name, value in point.items():
            if name not in index:
                raise InputError(f"field 'x': {unknown('column', name, list(index)[:10])}")
            if not finite_number(value):
                raise InputError(f"field 'x': column {name!r} must have a finite number")
        return {index[name]: value for name, value in point.items()}
