"""The options that several commands share, and the values in them."""

import json
import os
import sys
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import bandc
from bandc.errors import InputError

if TYPE_CHECKING:
    from bandc.problems.instance import Instance
    from bandc.solving.result import Result


def option(*names: str, metavar: str | None = None, help: str) -> Any:
    """Declare an option."""
    return typer.Option(*names, metavar=metavar, help=help)


File = Annotated[
    Path | None,
    typer.Argument(metavar="FILE", help="An instance, in any format.", show_default=False),
]
Example = Annotated[
    str | None, option("--example", metavar="NAME", help="A bundled example in place of FILE.")
]
Formulation = Annotated[
    str | None, option("--formulation", metavar="NAME", help="One that 'bandc list' names.")
]
Separators = Annotated[
    list[str] | None,
    option(
        "--separators",
        metavar="A,B|none",
        help="Families of cuts by name; your own as module:attribute or file.py:attribute.",
    ),
]
Settings = Annotated[
    list[str] | None,
    option(
        "--set", metavar="OWNER.KEY=VALUE", help="A setting, such as ls.where=root. Repeatable."
    ),
]
TimeLimit = Annotated[
    float | None, option("--time-limit", metavar="SECONDS", help="Stop after this time in all.")
]
AsJson = Annotated[bool, option("--json", help="Print one JSON object and nothing else.")]


def instance_from(file: Path | None, example: str | None) -> "Instance":
    """Read the instance that FILE or --example names."""
    from bandc import examples

    if file is not None and example is None:
        return bandc.read(file)
    if file is None and example is not None:
        return bandc.read(examples.path(example))
    raise InputError("give either an instance FILE or --example NAME, such as --example bottles")


def result_with_plan(path: Path) -> "Result":
    """Read a result, and refuse one without a plan."""
    result = bandc.read_result(path)
    if result.plan is None:
        raise InputError(f"{path}: this result holds no plan")
    return result


def separator_names(given: list[str] | None) -> list[str] | None:
    """Split the values of --separators. None stands for the defaults."""
    if not given:
        return None
    names = [name.strip() for text in given for name in text.split(",") if name.strip()]
    if any(":" in name for name in names):
        sys.path.append(os.getcwd())  # for a user's module in the working folder
    return [] if names == ["none"] else names


def assignments(given: Iterable[str] | None) -> dict[str, str]:
    """Split the values of --set."""
    pairs: dict[str, str] = {}
    for text in given or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise InputError(f"--set {text!r}: write it as name=value")
        if name in pairs:
            raise InputError(f"--set {name} is given twice")
        pairs[name] = value
    return pairs


def settings(given: Iterable[str] | None) -> dict[str, Any]:
    """Return the values of --set as settings."""
    return {name: setting(text) for name, text in assignments(given).items()}


def setting(text: str) -> Any:
    """Read lists and null. Other text stays, since a setting's owner knows its type."""
    return literal(text) if text == "null" or text.startswith("[") else text


def literal(text: str) -> Any:
    """Return the JSON value that ``text`` spells, or else the text."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def check_output(path: Path, suffixes: Collection[str], *, spare: Path | None = None) -> None:
    """Refuse now a file that could not be written later, or that is the input ``spare``."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: cannot write: the name must end in {', '.join(suffixes)}")
    target = Path(os.path.realpath(path))
    faults = {
        "its folder does not exist": not os.path.isdir(target.parent),
        "its folder is read-only": not os.access(target.parent, os.W_OK | os.X_OK),
        "it is not a regular file": os.path.exists(target) and not os.path.isfile(target),
        "it is the instance": spare is not None and os.path.realpath(spare) == str(target),
    }
    for cause, found in faults.items():
        if found:
            raise InputError(f"{path}: cannot write: {cause}")
