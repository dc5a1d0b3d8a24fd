"""The command ``list``, and the help of the generators: all read from the registry."""

import inspect
from collections.abc import Callable
from types import NoneType, UnionType
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Literal,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

import typer

from bandc import _settings
from bandc.cli import terminal

if TYPE_CHECKING:
    from bandc.engine.family import Family

_KINDS = {int: "whole number", float: "number", bool: "true|false", str: "text", NoneType: "null"}
_LIMITS = {"ge": ">=", "gt": ">", "le": "<=", "lt": "<"}
_HEADER = ("setting", "default", "values")


def list_all(
    problem: Annotated[
        str | None, typer.Argument(metavar="PROBLEM", help="List this problem alone.")
    ] = None,
) -> None:
    """List formulations, separators, methods, generators and settings."""
    from bandc.engine.engines import ENGINES, engine
    from bandc.engine.separation import SeparatorSettings
    from bandc.problems.registry import names
    from bandc.solving.methods import METHODS

    for name in names() if problem is None else [problem]:
        _print_problem(name)
        terminal.say()
    owners: dict[str, Callable[..., Any]] = {"SEPARATOR": SeparatorSettings}
    owners |= {name: engine(name).settings for name in ENGINES} | METHODS
    terminal.headline("For every problem")
    terminal.table([("engines", ", ".join(ENGINES)), ("methods", ", ".join(["exact", *METHODS]))])
    terminal.say()
    rows = [row for name, owner in owners.items() for row in _settings_of(owner, f"{name}.")]
    terminal.table(rows, _HEADER)


def generators() -> dict[str, list[str]]:
    """Return the problems of each generator."""
    from bandc.problems.registry import names, problem

    found: dict[str, list[str]] = {}
    for each in names():
        for name in problem(each).generators:
            found.setdefault(name, []).append(each)
    return found


def print_generators() -> None:
    """Print a line for each generator."""
    from bandc.problems.registry import generator

    rows = [
        (name, ", ".join(of), _first_line(generator(name))) for name, of in generators().items()
    ]
    terminal.table(rows, ("generator", "problem", "about"))


def print_generator(name: str) -> None:
    """Print what a generator draws, and its parameters."""
    from bandc.problems.registry import generator

    draw = generator(name)
    terminal.headline(name)
    terminal.say((inspect.getdoc(draw) or "").replace("``", "") + "\n")
    rows = [(key.replace("_", "-"), *rest) for key, *rest in _settings_of(draw, "--")]
    terminal.table(rows, ("parameter", *_HEADER[1:]))


def _print_problem(name: str) -> None:
    from bandc.problems.registry import problem

    found = problem(name)
    terminal.headline(f"{name}: {_first_line(found.instance)}")
    rows = [("engine", found.engine)]
    owners: dict[str, Callable[..., Any]] = dict(found.methods)
    rows += [(f"formulation {key}", _first_line(a.run)) for key, a in found.algorithms.items()]
    for key, formulation in found.formulations.items():
        families = formulation.listed.items()
        marked = [family + _remarks(each) for family, each in families]
        rows.append((f"formulation {key}", f"separators {', '.join(marked) or 'none'}"))
        owners = {family: each.make for family, each in families} | owners
    rows += [(f"method {key}", _first_line(method)) for key, method in found.methods.items()]
    for key, draw in found.generators.items():
        flags = (f"--{parameter.replace('_', '-')}" for parameter in _settings.parameters(draw))
        rows.append((f"generator {key}", " ".join(flags)))
    for key, owner in owners.items():
        rows += [
            (f"setting {setting}", f"{values} (default {default})")
            for setting, default, values in _settings_of(owner, f"{key}.")
        ]
    terminal.table([(f"  {what}", text) for what, text in rows])


def _remarks(family: "Family") -> str:
    remarks = ["required"] * family.required + ["off by default"] * (not family.default)
    remarks += [f"{key}={_spelled(value)}" for key, value in family.settings.items()]
    return f" ({', '.join(remarks)})" if remarks else ""


def _first_line(thing: Any) -> str:
    return " ".join((inspect.getdoc(thing) or "").partition("\n\n")[0].replace("``", "").split())


def _settings_of(owner: Callable[..., Any], prefix: str) -> list[tuple[str, str, str]]:
    parameters = _settings.parameters(owner)
    hints = get_type_hints(owner, include_extras=True) if parameters else {}
    return [
        (prefix + name, _spelled(parameter.default), _values(hints.get(name)))
        for name, parameter in parameters.items()
    ]


def _spelled(default: Any) -> str:
    if default is inspect.Parameter.empty:
        return "required"
    if default is None or isinstance(default, bool):
        return {None: "null", True: "true", False: "false"}[default]
    return str(list(default) if isinstance(default, tuple) else default)


def _values(hint: Any) -> str:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is Annotated:
        limits = (
            f"{sign} {getattr(rule, key):.10g}"
            for rule in parts[1:]
            for key, sign in _LIMITS.items()
            if hasattr(rule, key)
        )
        return f"{_values(parts[0])} {' and '.join(limits)}".strip()
    if origin is Literal:
        return "|".join(map(str, parts))
    if origin in (Union, UnionType):
        return " or ".join(map(_values, parts))
    return _KINDS.get(hint, "list" if parts else "any")
