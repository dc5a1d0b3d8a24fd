"""A user can write what the built-in problems are written with."""

import ast
from pathlib import Path

import bandc
from bandc import modelling

PROBLEMS = Path(bandc.__file__).parent / "problems"
HOMES = ("bandc.modelling", "bandc._settings", "bandc.engine", "bandc.structure")
"""Where the names of ``bandc.modelling`` are defined."""


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


def test_built_in_problems_import_only_public_parts():
    public = {*bandc.__all__, *modelling.__all__}
    used = {
        name
        for path in PROBLEMS.glob("*/**/*.py")
        for name in imported(path)
        if name.startswith(HOMES)
    }
    assert "bandc.modelling.builder.assign" in used
    assert sorted(name for name in used if name.rpartition(".")[2] not in public) == []
