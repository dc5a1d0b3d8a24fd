"""The text formats of the public benchmark sets.

Each is a module with the ``PROBLEMS`` that it holds, and ``recognises``, ``parse`` (to the fields
of an instance) and ``render``. A file is of the first problem, unless ``parse`` names another.
"""

from itertools import groupby
from types import ModuleType

from bandc.errors import InputError
from bandc.formats import dzn, opl, pigment, psp, trigeiro
from bandc.formats.assignments import assigned_keys
from bandc.formats.lines import Lines
from bandc.formats.lossless import check_copy
from bandc.modelling.instance import Instance
from bandc.problems.registry import from_dict

SUFFIXES: dict[ModuleType, str] = {
    opl: ".dat",
    dzn: ".dzn",
    trigeiro: ".dat",
    pigment: ".txt",
    psp: ".psp",
}
"""In the order in which they are tried, each with the suffix that it is written under."""
_KEYS = {
    opl: ("OPL data", ("NProducts", "NPeriods", "d", "h", "Cap", "p", "scosts", "stimes")),
    dzn: ("MiniZinc data", ("Periods", "Items", "Demands", "StockingCosts", "SetupCosts")),
}
_LAYOUTS = {
    trigeiro: "Trigeiro's (N T; a number; the capacity; N lines of 4; T lines of N)",
    psp: "CSPLib's (T; N; N lines of T; the holding cost; N lines of N)",
    pigment: "Gillard and Schaus's (T; N; the orders; N + 1 lines of N; N lines of T)",
}
_SHOWN = 16
_MOST_LINES = 10_000


def parse(text: str) -> Instance | None:
    """Return the instance, or None if the text is in none of these formats."""
    for module in SUFFIXES:
        if module.recognises(text):
            return from_dict({"problem": module.PROBLEMS[0], **_fields(module, text)})
    if found := assigned_keys(text):
        raise _other_keys(found)
    if Lines(text).at_numbers():
        raise _other_layout(text)
    return None


def _fields(module: ModuleType, text: str) -> dict[str, object]:
    """A fault is put down to a format only if the file is much like that format."""
    try:
        return dict(module.parse(text))
    except InputError as error:
        if module in _KEYS:
            found = assigned_keys(text)
            if missing := [key for key in _KEYS[module][1] if key not in found]:
                cause = error if len(missing) == 1 else f"each of {', '.join(missing)} is missing"
                raise _other_keys(found, str(cause)) from None
        elif not (_has_sizes(text) and module.resembles(text)):
            raise _other_layout(text) from None
        raise


def _has_sizes(text: str) -> bool:
    """Each layout starts with the numbers of items and periods."""
    lines = Lines(text)
    sizes = lines.peek()
    lines.widths(1)
    return all(float(size) >= 1 and float(size).is_integer() for size in (sizes + lines.peek())[:2])


def _other_keys(found: list[str], cause: str = "this is data for another model") -> InputError:
    shown = ", ".join(key[:40] for key in found[:_SHOWN]) + ", ..." * (len(found) > _SHOWN)
    expected = "; ".join(f"{name} needs {', '.join(keys)}" for name, keys in _KEYS.values())
    return InputError(f"{cause}; the keys found are {shown}. {expected}")


def _other_layout(text: str) -> InputError:
    runs = [(width, len(list(same))) for width, same in groupby(Lines(text).widths(_MOST_LINES))]
    found = [f"{count} line{'s' * (count > 1)} of {width}" for width, count in runs[:_SHOWN]]
    expected = ", or ".join(_LAYOUTS.values())
    return InputError(
        f"the numbers are in no known layout. Found: {', '.join(found)}"
        f"{', ...' * (len(runs) > _SHOWN)}. Expected, for N items and T periods: {expected}"
    )


def render(instance: Instance, suffix: str) -> str:
    """Return the text, if it reads back as the same instance but for its name."""
    writers = [module for module in SUFFIXES if SUFFIXES[module] == suffix]
    modules = {problem: module for module in writers for problem in module.PROBLEMS}
    if instance.problem not in modules:
        raise InputError(
            f"a {suffix} file holds {' or '.join(modules)}, not {instance.problem}, "
            "so the field 'problem' would be lost; write .json or .xlsx"
        )
    text: str = modules[instance.problem].render(instance)
    check_copy(instance, lambda: parse(text), f"a {suffix} file")
    return text
