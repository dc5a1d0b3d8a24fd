"""Internal: files in and out, one module per format."""

import os
from pathlib import Path

from bandc._files import replacing
from bandc.errors import InputError
from bandc.formats import csv_tables, json_file, public, xlsx
from bandc.formats.plans import plan_tables
from bandc.formats.text import decode, naming, read_bytes
from bandc.problems.fields import is_text
from bandc.problems.instance import Instance
from bandc.problems.plan import Plan
from bandc.problems.registry import from_dict
from bandc.solving.result import Result

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def read(path: str | os.PathLike[str]) -> Instance:
    """Read an instance. The format is recognised by content; a folder holds CSV tables."""
    with naming(path):
        if os.path.isdir(path):
            instance = csv_tables.read_folder(Path(path))
        else:
            instance = _parse(read_bytes(path), Path(path).suffix.lower())
        return instance if instance.name else instance.replace(name=_default_name(path))


def read_result(path: str | os.PathLike[str]) -> Result:
    """Read a result, or a bare plan, from JSON. The plan is not checked."""
    with naming(path):
        content = read_bytes(path)
        text = "" if content.startswith(_ZIP) else decode(content)
        data = json_file.parse(text) if text.lstrip().startswith("{") else None
        if data is None or "demand" in data:
            raise InputError("expected a result or a plan in JSON, as 'bandc solve -o' writes")
        if "status" not in data and ("plan" in data or "periods" in data):
            return Result(status="unknown", plan=Plan.from_dict(data.get("plan", data)))
        return Result.from_dict(data)


def write(
    thing: Instance | Result | Plan,
    path: str | os.PathLike[str],
    *,
    instance: Instance | None = None,
) -> None:
    """Write an instance, a result or a plan, in the format that the suffix names.

    An instance goes to .json, .xlsx, a folder of CSV tables (a path without a suffix), or a public
    format that holds it whole. A result or plan goes to .json, .csv or .xlsx; with its
    ``instance``, the tables also give times, stock and costs.
    """
    if not isinstance(thing, Instance | Result | Plan):
        raise InputError(f"expected an instance, a result or a plan, not {type(thing).__name__}")
    if not os.fspath(path):
        raise InputError("the path to write to is empty")
    suffix = Path(path).suffix.lower()
    is_folder = not suffix or os.path.isdir(path) or os.fspath(path).endswith(os.sep)
    if isinstance(thing, Instance) and is_folder:
        csv_tables.write_folder(thing, Path(path))
        return
    with naming(path):
        if suffix == ".json":
            content = json_file.render(thing.to_dict()).encode(errors="backslashreplace")
        elif isinstance(thing, Instance):
            content = _instance_file(thing, suffix)
        else:
            content = _plan_file(thing, suffix, instance)
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def _instance_file(instance: Instance, suffix: str) -> bytes:
    if suffix == ".xlsx":
        return xlsx.render_instance(instance)
    if suffix in public.SUFFIXES.values():
        return public.render(instance, suffix).encode()
    raise InputError(
        f"an instance cannot be written as {suffix}; use .json, .xlsx, .dat, .dzn, .psp, .txt, "
        "or a path without a suffix for a folder of CSV tables"
    )


def _plan_file(thing: Result | Plan, suffix: str, instance: Instance | None) -> bytes:
    if suffix == ".xlsx":
        return xlsx.render(plan_tables(thing, instance))
    if suffix == ".csv":
        return csv_tables.encoded(csv_tables.render(plan_tables(thing, instance)["plan"]))
    raise InputError("a result or a plan is written as .json, .csv or .xlsx")


def _parse(content: bytes, suffix: str) -> Instance:
    if content.startswith(_ZIP):
        return xlsx.parse(content)
    if content.startswith(_OLD_OFFICE):
        raise InputError("an .xls workbook, or one with a password; save it as plain .xlsx")
    text = decode(content)
    if not text.strip():
        raise InputError("the file is empty")
    looks_like_json = text.lstrip()[0] in "{["
    if not looks_like_json and (instance := public.parse(text)):
        return instance
    if looks_like_json or suffix == ".json":
        return _from_json(json_file.parse(text))
    if suffix in (".csv", ".tsv"):
        raise InputError("one table is no instance; give the folder that holds all its tables")
    first = text.lstrip().partition("\n")[0][:40]
    raise InputError(
        f"the format is not recognised from its start, {first!r}; known are JSON, .xlsx, a folder "
        "of CSV tables, OPL and MiniZinc data, and Trigeiro, .psp and pigment text files"
    )


def _from_json(data: object) -> Instance:
    if not isinstance(data, dict):
        raise InputError("an instance is a JSON object, with the fields 'problem' and 'demand'")
    if "status" in data and "demand" not in data:
        raise InputError("this is a result, not an instance")
    return from_dict({key: value for key, value in data.items() if key != "$schema"})


def _default_name(path: str | os.PathLike[str]) -> str:
    file = Path(os.path.abspath(path))
    name = file.stem if file.suffix[1:].isalpha() and not file.is_dir() else file.name
    return "".join(letter if is_text(letter) else "?" for letter in name)
