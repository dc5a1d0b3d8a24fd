"""Internal: files in and out, one module per format."""

import os
from pathlib import Path

from bandc._files import write_text
from bandc.errors import InputError
from bandc.formats import json_file, public
from bandc.formats.text import decode, naming, read_bytes
from bandc.problems.fields import is_text
from bandc.problems.instance import Instance
from bandc.problems.plan import Plan
from bandc.problems.registry import from_dict
from bandc.solving.result import Result


def read(path: str | os.PathLike[str]) -> Instance:
    """Read an instance. The format is recognised by content; a folder holds CSV tables."""
    with naming(path):
        instance = _parse(decode(read_bytes(path)))
        return instance if instance.name else instance.replace(name=_default_name(path))


def read_result(path: str | os.PathLike[str]) -> Result:
    """Read a result, or a bare plan, from JSON. Nothing in it has been checked."""
    with naming(path):
        data = json_file.parse(decode(read_bytes(path)))
        if not isinstance(data, dict) or "demand" in data:
            raise InputError("expected a result or a plan, as 'bandc solve -o' writes")
        if "status" not in data and ("plan" in data or "periods" in data):
            return Result(status="unknown", plan=Plan.from_dict(data.get("plan", data)))
        return Result.from_dict(data)


def write(
    thing: Instance | Result | Plan,
    path: str | os.PathLike[str],
    *,
    instance: Instance | None = None,
) -> None:
    """Write an instance, a result or a plan, in the format that the suffix names."""
    suffix = Path(path).suffix.lower()
    with naming(path):
        if suffix == ".json":
            text = json_file.render(thing.to_dict())
        elif isinstance(thing, Instance) and suffix in public.SUFFIXES.values():
            text = public.render(thing, suffix)
        else:
            raise InputError(f"cannot write {suffix!r} files")
    write_text(path, text)


def _parse(text: str) -> Instance:
    if not text.strip():
        raise InputError("the file is empty")
    if text.lstrip()[0] not in "{[" and (instance := public.parse(text)):
        return instance
    data = json_file.parse(text)
    if not isinstance(data, dict):
        raise InputError("an instance is a JSON object, with the fields 'problem' and 'demand'")
    return from_dict(data)


def _default_name(path: str | os.PathLike[str]) -> str:
    file = Path(os.path.abspath(path))
    name = file.stem if file.suffix[1:].isalpha() and not file.is_dir() else file.name
    return "".join(letter if is_text(letter) else "?" for letter in name)
