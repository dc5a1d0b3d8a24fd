"""The instances of the experiments, public and generated, and their published values."""

import csv
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import bandc
from bandc.formats.model_file import is_model_file

FIRST_SEED = 1001


class Published(NamedTuple):
    """A file's best published bound and plan."""

    lower: float = math.nan
    upper: float = math.nan


def data_folder() -> Path:
    """Return the folder of the public files."""
    if not os.environ.get("BANDC_DATA"):
        raise bandc.InputError("set BANDC_DATA to the folder of the public files; see docs/data.md")
    return Path(os.environ["BANDC_DATA"])


def published(table: str = "values.csv") -> dict[str, Published]:
    """Return the values of each file in a table of the public folder; NaN where it has none.

    An ``optimum`` is both values. Of several rows for one file, the first counts.
    """
    found: dict[str, Published] = {}
    with open(data_folder() / table, newline="") as file:
        for row in csv.DictReader(file):
            values = (
                float(row.get(side, row.get("optimum")) or "nan") for side in Published._fields
            )
            found.setdefault((Path(table).parent / row["file"]).as_posix(), Published(*values))
    return found


def all_published() -> dict[str, Published]:
    """Return the values of the main table, and of those that single sets have."""
    tables = (path.relative_to(data_folder()) for path in data_folder().glob("*/values.csv"))
    return published() | {k: v for each in tables for k, v in published(str(each)).items()}


def matching(pattern: str) -> list[str]:
    """Return the paths in the public folder that match a pattern, of which there must be one."""
    folder = data_folder()
    if not (paths := sorted(folder.glob(pattern))):
        raise bandc.InputError(f"{folder}: no file matches {pattern}")
    return [path.relative_to(folder).as_posix() for path in paths]


def public(*patterns: str) -> dict[str, Any]:
    """Read the public files, each pattern at least one. Each is named by its path in the folder."""
    found = {}
    for name in (name for pattern in patterns for name in matching(pattern)):
        if is_model_file(path := data_folder() / name):
            found[name] = bandc.read_model(path)
            found[name].name = name
        else:
            found[name] = bandc.read(path).replace(name=name)
    return found


def drawn(name: str, seeds: Iterable[int], **parameters: object) -> dict[str, bandc.Instance]:
    """Draw an instance with each seed."""
    instances = (bandc.generate(name, seed=seed, **parameters) for seed in seeds)
    return {instance.name: instance for instance in instances}
