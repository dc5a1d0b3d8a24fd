"""Write ``docs/reference.md`` from the public names' signatures and docstrings.

python docs/site/reference.py [--check]
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import griffe

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "reference.md"
MODULES = ("bandc", "bandc.modelling", "bandc.testing", "bandc.study", "bandc.plots", "separators")
_HEAD = """# Python reference

Every public name, with its signature. [Solving from Python](python.md) has the options.
`python docs/site/reference.py` writes this page from the docstrings.
"""
_WIDTH = 88
_Kind = griffe.ParameterKind


def page() -> str:
    loader = griffe.GriffeLoader(search_paths=[ROOT], allow_inspection=False)
    for package in ("separators", "bandc"):
        loader.load(package)
    parts, seen = [_HEAD], set()
    for name in MODULES:
        module = loader.modules_collection[name]
        parts.append(f"## `{name}`\n")
        for export in sorted(map(str, module.exports), key=lambda each: (each[0].isupper(), each)):
            thing = module[export].final_target if module[export].is_alias else module[export]
            if thing.path not in seen:
                seen.add(thing.path)
                parts += [f"### `{name}.{export}`\n", *_described(thing)]
    return "\n".join(parts)


def _described(thing: Any) -> Iterator[str]:
    if thing.is_function:
        yield _signature(thing.name, thing)
    elif thing.is_class and _constructor(thing) is not None:
        yield _signature(thing.name, _constructor(thing))
    if thing.docstring:
        yield _prose(thing.docstring.value) + "\n"
    members = thing.all_members.values() if thing.is_class else ()
    if rows := [_row(each) for each in members if _is_listed(each)]:
        yield "\n".join(["| Member | Meaning |", "|---|---|", *rows, ""])


def _constructor(thing: Any) -> Any:
    """A dataclass's arguments are its members, which the table lists."""
    found = thing.members.get("__init__")
    return found if found is not None and found.lineno else None


def _is_listed(member: Any) -> bool:
    declared = member.is_function or member.docstring or member.annotation is not None
    return bool(declared) and not member.name.startswith("_")


def _row(member: Any) -> str:
    if member.is_function:
        head = f"{member.name}({', '.join(_parameters(member, typed=False))})"
    else:
        head = f"{member.name}: {member.annotation}" if member.annotation else member.name
    about = _prose(member.docstring.value).partition("```")[0] if member.docstring else ""
    declared = re.match(r"declare\(.*?, '(.*?)'", str(getattr(member, "value", "")))
    cells = (f"`{head}`", " ".join((about or (declared[1] if declared else "")).split()))
    return "| " + " | ".join(cell.replace(" | ", " or ") for cell in cells) + " |"


def _signature(name: str, function: Any) -> str:
    parameters = _parameters(function, typed=True)
    returns = "" if function.name == "__init__" else f" -> {function.returns}"
    line = f"{name}({', '.join(parameters)}){returns}"
    if len(line) > _WIDTH:
        line = "\n".join([f"{name}(", *(f"    {each}," for each in parameters), f"){returns}"])
    return f"```py\n{line}\n```\n"


def _parameters(function: Any, *, typed: bool) -> list[str]:
    texts: list[str] = []
    for each in function.parameters:
        stars = {_Kind.var_positional: "*", _Kind.var_keyword: "**"}.get(each.kind, "")
        if each.kind is _Kind.keyword_only and not any(text[0] == "*" for text in texts):
            texts.append("*")
        text = f"{stars}{each.name}" + (f": {each.annotation}" if typed else "")
        if each.default is not None and not stars:
            text += f" = {each.default}" if typed else f"={each.default}"
        texts += [text] * (each.name not in ("self", "cls"))
    return texts


def _prose(docstring: str) -> str:
    """From the docstrings' reStructuredText to Markdown."""
    blocks = []
    for block in docstring.split("\n\n"):
        if block.startswith(">>>"):
            blocks.append(f"```pycon\n{block}\n```")
        else:
            plain = re.sub(r":\w+:`~?([^`]+)`", r"`\1`", block)
            blocks.append(plain.replace("``", "`").replace("::", ":"))
    return "\n\n".join(blocks)


if __name__ == "__main__":
    if "--check" not in sys.argv:
        PAGE.write_text(page())
    elif PAGE.read_text() != page():
        sys.exit(f"{PAGE.name} is out of date; run: python docs/site/reference.py")
