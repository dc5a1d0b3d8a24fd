"""The text formats of the public benchmark sets.

Each is a module with the ``PROBLEM`` that it holds, and ``recognises``, ``parse`` (to the fields of
an instance) and ``render``.
"""

from types import ModuleType

from bandc.errors import InputError
from bandc.formats import dzn, opl, pigment, psp, trigeiro
from bandc.formats.lossless import check_copy
from bandc.problems.instance import Instance
from bandc.problems.registry import from_dict

SUFFIXES: dict[ModuleType, str] = {
    opl: ".dat",
    dzn: ".dzn",
    trigeiro: ".dat",
    pigment: ".txt",
    psp: ".psp",
}
"""In the order in which they are tried, each with the suffix that it is written under."""


def parse(text: str) -> Instance | None:
    """Return the instance, or None if the text is in none of these formats."""
    for module in SUFFIXES:
        if module.recognises(text):
            return from_dict({"problem": module.PROBLEM, **module.parse(text)})
    return None


def render(instance: Instance, suffix: str) -> str:
    """Return the text, if it reads back as the same instance but for its name."""
    modules = {module.PROBLEM: module for module in SUFFIXES if SUFFIXES[module] == suffix}
    if instance.problem not in modules:
        raise InputError(
            f"a {suffix} file holds {' or '.join(modules)}, not {instance.problem}, "
            "so the field 'problem' would be lost; write .json or .xlsx"
        )
    text: str = modules[instance.problem].render(instance)
    check_copy(instance, lambda: parse(text), f"a {suffix} file")
    return text
