"""The files of Tempelmeier and Derstroff (1996), for ``mlclsp``.

An instance ``n.TMP`` holds the costs and capacities. Its name, of eight characters, tells which two
files of its folder hold the product structure and the demand.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from bandc.errors import InputError
from bandc.formats.lines import Lines, declared_size
from bandc.formats.text import decode, naming, read_bytes
from bandc.modelling.instance import Instance
from bandc.problems.registry import from_dict
from separators.arrays import Floats

_START = re.compile(r"\s*Problem\sinstance:[^\S\n]*(\S*)")
_WORDS = re.compile(
    r"Periods|Products|Resources|(Problem\sinstance:|Setup\sc|Holding\sc|Capacities).*"
)
"""All that is not a number in an instance's file."""
_NAME = re.compile(r"[A-Za-z0-9]{8}")
_ITEM, _SETUP_TIME, _RESOURCE, _UNIT_TIME = 0, 1, 5, 7
"""The columns that count in an item's row of the structure."""


def recognises(text: str) -> bool:
    """Whether ``text`` is that of an instance's own file."""
    return _START.match(text) is not None


def read(path: Path, text: str) -> Instance:
    """Read an instance from the text of its ``.TMP`` file, and the two files beside that."""
    name = _name(path, text)
    lines = Lines(_WORDS.sub("", text))
    periods, products, count = lines.row("the numbers of periods, products and resources", 3)
    items, horizon = declared_size(products, periods)
    if not (count >= 1 and count.is_integer()):
        raise InputError(f"the number of resources must be a whole number from 1, not {count:g}")
    setup_cost = np.array(lines.rows("setup costs", items, int(count)))
    holding_cost = np.ravel(lines.rows("holding costs", items, 1))
    capacity = lines.rows("capacities", int(count), horizon)
    _expect_end(lines, "the capacities")
    with _beside(path, f"{name[:2]}______.DAT") as lines:
        structure = _structure(lines, items, int(count))
    with _beside(path, f"{name[0]}_{name[2:5]}___.DT{name[7]}") as lines:
        demand = _demand(lines, items, horizon)
    if (setup_cost < 0).any():
        raise InputError("a setup cost is negative")
    costs = {"setup_cost": setup_cost.sum(axis=1), "holding_cost": holding_cost}
    fields = {"name": name, "demand": demand, "capacity": capacity, **costs, **structure}
    return from_dict({"problem": "mlclsp", **fields})


def _name(path: Path, text: str) -> str:
    """The name in the file, which survives renaming it; else the file's own."""
    start = _START.match(text)
    for name in (start[1] if start else "", path.stem):
        if _NAME.fullmatch(name):
            return name.upper()
    raise InputError(
        "the instance needs a name of eight letters and digits, to find its other files"
    )


def _structure(lines: Lines, items: int, resources: int) -> dict[str, Floats]:
    (count,) = lines.row("the number of items", 1)
    if count != items:
        raise InputError(f"it has {count:g} items, but the instance has {items}")
    unit_time, setup_time = np.zeros((2, items, resources))
    for item in range(items):
        row = lines.row(f"item {item + 1}", max(len(lines.peek()), _UNIT_TIME + 1))
        if row[_ITEM] != item + 1:
            raise InputError(f"expected item {item + 1}, not {row[_ITEM]:g}")
        resource = _position(row[_RESOURCE], resources, f"item {item + 1}", "resource")
        unit_time[item, resource], setup_time[item, resource] = row[_UNIT_TIME], row[_SETUP_TIME]
    bill = np.zeros((items, items))
    while lines.peek() != ["0"]:
        *ends, quantity, _ = lines.row("an arc, or the 0 after the last", 4)
        arc = f"the arc from {ends[0]:g} to {ends[1]:g}"
        parent, component = (_position(number, items, arc, "item") for number in ends)
        if bill[component, parent]:
            raise InputError(f"{arc} is listed twice")
        bill[component, parent] = quantity
    lines.row("the 0 after the last arc", 1)
    _expect_end(lines, "the 0 after the last arc")
    return {"bill_of_materials": bill, "unit_time": unit_time, "setup_time": setup_time}


def _demand(lines: Lines, items: int, periods: int) -> Floats:
    demanded = len(lines.row("the mean demands", max(len(lines.peek()), 1)))
    if demanded > items:
        raise InputError(f"it has the demand of {demanded} items, but the instance has {items}")
    rows = np.array(lines.rows("demand", periods, 1 + demanded))
    _expect_end(lines, f"{periods} periods")
    for t in np.flatnonzero(rows[:, 0] != np.arange(1, periods + 1))[:1]:
        raise InputError(f"expected period {t + 1}, not {rows[t, 0]:g}")
    return np.vstack([rows[:, 1:].T, np.zeros((items - demanded, periods))])


def _position(number: float, count: int, place: str, kind: str) -> int:
    if not (1 <= number <= count and number.is_integer()):
        raise InputError(f"{place}: there is no {kind} {number:g} among {count}")
    return int(number) - 1


def _expect_end(lines: Lines, last: str) -> None:
    if lines.peek():
        raise lines.error(f"expected the end of the file after {last}")


@contextmanager
def _beside(path: Path, name: str) -> Iterator[Lines]:
    """Yield the lines of a file in the same folder, in upper or lower case; errors name it."""
    files = [path.with_name(name), path.with_name(name.lower())]
    with naming(f"its companion {name}"):
        yield Lines(decode(read_bytes(next(filter(Path.exists, files), files[0]))).text)
