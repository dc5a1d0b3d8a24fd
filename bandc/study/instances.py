"""The instances of a study, from files, generators or Python objects."""

import glob
import itertools
import json
import math
import os
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bandc.errors import InputError, unknown
from bandc.formats.text import naming
from bandc.problems.instance import Instance
from bandc.problems.registry import generate
from bandc.study.definition import MOST_RUNS, Definition, listed
from bandc.study.identity import digest

_Found = Iterator[tuple[Instance, dict[str, Any]]]


@dataclass(frozen=True)
class Subject:
    """One instance of a study."""

    name: str
    """Unique in the study."""
    id: str
    """A hash of the content, whatever the name and the file format."""
    instance: Instance
    text: str
    """The JSON form, which travels to the run."""
    parameters: dict[str, Any]
    """What the generator was given."""


def subjects(definition: Definition) -> tuple[list[Subject], list[str]]:
    """Return the distinct instances, and a note on each that repeats another."""
    found: dict[str, Subject] = {}
    names: set[str] = set()
    notes = []
    for number, entry in enumerate(definition.instances, 1):
        with naming(f"instances, entry {number}"):
            for instance, parameters in _expanded(entry, definition.folder):
                data = instance.to_dict()
                identity = digest(data | {"name": ""})
                name = instance.name or f"instance {len(found) + 1}"
                if identity in found:
                    notes.append(f"{name} has the same data as {found[identity].name}: run once")
                    continue
                names.add(name := unique(name, names))
                found[identity] = Subject(name, identity, instance, json.dumps(data), parameters)
    return list(found.values()), notes


def unique(name: str, taken: Container[str]) -> str:
    """Return ``name``, numbered if it is taken."""
    numbered = (f"{name} ({k})" for k in itertools.count(2))
    return next(each for each in itertools.chain([name], numbered) if each not in taken)


def _expanded(entry: Any, folder: Path) -> _Found:
    if isinstance(entry, Instance):
        yield entry, {}
    elif isinstance(entry, str | os.PathLike):
        yield from _from_files(entry, folder)
    elif not isinstance(entry, Mapping):
        raise InputError(f"expected a table with 'files' or 'generator', not {entry!r}")
    elif "generator" in entry:
        yield from _generated(entry)
    else:
        for key in entry.keys() - {"files"}:
            raise unknown("key", key, ["files", "generator"])
        yield from _from_files(entry.get("files", []), folder)


def _from_files(patterns: Any, folder: Path) -> _Found:
    from bandc.formats import read

    if not listed(patterns):
        raise InputError("needs 'files' or 'generator'")
    for pattern in listed(patterns):
        if not isinstance(pattern, str | os.PathLike) or "\0" in str(pattern):
            raise InputError(f"files = {pattern!r}: must be a path or a pattern")
        text = os.path.expanduser(pattern)
        is_path = os.path.exists(folder / text)
        matches = [text] if is_path else sorted(glob.glob(text, root_dir=folder, recursive=True))
        if not matches:
            raise InputError(f"no file matches {str(pattern)!r} in {folder}")
        for match in matches:
            yield read(folder / match), {}


def _generated(entry: Mapping[str, Any]) -> _Found:
    if "seed" in entry and "seeds" in entry:
        raise InputError("has both 'seed' and 'seeds'")
    name = entry["generator"]
    if not isinstance(name, str):
        raise InputError(f"generator = {name!r}: must be one name")
    axes = {k: listed(v) for k, v in entry.items() if k not in ("generator", "seed", "seeds")}
    axes["seed"] = listed(entry.get("seeds", entry.get("seed", 0)))
    for key, values in axes.items():
        if not values:
            raise InputError(f"{key!r} has no values")
    if math.prod(map(len, axes.values())) > MOST_RUNS:
        raise InputError(f"gives more than {MOST_RUNS} instances")
    for values in map(list, itertools.product(*axes.values())):
        parameters = dict(zip(axes, values, strict=True))
        instance = generate(name, **parameters)
        parameters["instance_seed"] = parameters.pop("seed")
        yield instance, {"generator": name, **parameters}
