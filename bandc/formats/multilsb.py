"""The MULTILSB instances of Akartunali and Miller, for ``mlclsp``.

An instance is a folder with ``demand.txt``. The plant and the horizon, which a whole set shares,
are in two files one level up.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bandc.errors import InputError
from bandc.formats.lines import Lines, declared_size
from bandc.formats.text import decode, naming, read_bytes
from bandc.modelling.instance import Instance
from bandc.problems.mlclsp.bill import explosion, parents_first
from bandc.problems.registry import from_dict
from separators.arrays import Floats, Ints

_DEMAND, _PERIODS, _PLANT = "demand.txt", "periods.txt", "multilsb_data.txt"
_SHARED_SCALE, _SETUP_SCALE = 1, 2
"""The values of ``RUT``: whether ``RU`` divides the whole capacity, or only its setup time."""
_TABLES = {
    "I k": ("unit times", 3),
    "I f": ("families", 3),
    "f k": ("family setup times", 3),
    "I succ_I": ("parents", 2),
    "I h^I": ("echelon holding costs", 2),
}
"""By the start of its header: what a table holds, and the numbers in a row."""


@dataclass(frozen=True)
class _Plant:
    """The tables of the plant's file. Items are counted from 1, as in the file."""

    utilisation: float
    rule: float
    backlog_ratio: float
    unit_time: Floats
    membership: Floats
    family_setup_time: Floats
    parent: Floats
    echelon_cost: Floats


def recognises(path: Path) -> bool:
    """Whether ``path`` is an instance's folder, or the demand file in it."""
    folder = _folder(path)
    return (folder / _DEMAND).is_file() and (
        (folder.parent / _PLANT).is_file() or (folder.parent / _PERIODS).is_file()
    )


def read(path: Path) -> Instance:
    """Read the instance, and name it after its set and folder."""
    folder = _folder(path)
    with _opened(folder.parent / _PERIODS) as text:
        periods = _setting(text, "NT")
    with _opened(folder.parent / _PLANT) as text:
        plant = _plant(text)
        items, horizon = declared_size(float(len(plant.echelon_cost)), periods)
        bill = np.zeros((items, items))
        bill[_items(plant.parent[:, 0], items), _items(plant.parent[:, 1], items)] = 1
    ends = np.flatnonzero(~bill.any(axis=1))
    demand = np.zeros((items, horizon))
    with _opened(folder / _DEMAND) as text:
        lines = Lines(text)
        demand[ends] = np.transpose(lines.rows("demand", horizon, len(ends)))
        if lines.peek():
            raise lines.error(f"demand: more rows than the {horizon} periods")
    name = "-".join(filter(str.isprintable, (folder.parent.name, folder.name)))
    return from_dict({"problem": "mlclsp", "name": name, **_fields(plant, bill, demand)})


def _fields(plant: _Plant, bill: Floats, demand: Floats) -> dict[str, object]:
    items, periods = demand.shape
    machines = np.union1d(plant.unit_time[:, 1], plant.family_setup_time[:, 1])
    families = np.union1d(plant.membership[:, 1], plant.family_setup_time[:, 0])
    unit_time = np.zeros((items, len(machines)))
    item, machine, time = plant.unit_time.T
    unit_time[_items(item, items), np.searchsorted(machines, machine)] = time
    setup_time = np.zeros((len(families), len(machines)))
    family, machine, time = plant.family_setup_time.T
    setup_time[np.searchsorted(families, family), np.searchsorted(machines, machine)] = time
    family_of: list[str | None] = [None] * items
    for i, number in zip(
        _items(plant.membership[:, 0], items), plant.membership[:, 1], strict=True
    ):
        if family_of[i] is not None:
            raise InputError(f"{_PLANT}: item {i + 1} is in two families")
        family_of[i] = f"{number:g}"
    echelon_cost = np.zeros(items)
    echelon_cost[_items(plant.echelon_cost[:, 0], items)] = plant.echelon_cost[:, 1]
    needs = explosion(bill, parents_first(bill, [str(i + 1) for i in range(items)]))
    holding_cost = echelon_cost @ needs
    load, setups = (needs @ demand.mean(axis=1)) @ unit_time, setup_time.sum(axis=0)
    capacity = load / (plant.utilisation if plant.rule == _SHARED_SCALE else 1)
    capacity += setups / plant.utilisation
    return {
        "demand": demand,
        "bill_of_materials": bill,
        "holding_cost": holding_cost,
        "backlog_cost": plant.backlog_ratio * holding_cost,
        "final_backlog": True,
        "resources": [f"{number:g}" for number in machines],
        "capacity": np.repeat(capacity[:, None], periods, axis=1),
        "unit_time": unit_time,
        "families": [f"{number:g}" for number in families],
        "family": family_of,
        "family_setup_time": setup_time,
    }


def _plant(text: str) -> _Plant:
    utilisation, rule, backlog_ratio = (_setting(text, key) for key in ("RU", "RUT", "BC"))
    if not 0 < utilisation < np.inf or rule not in (_SHARED_SCALE, _SETUP_SCALE):
        raise InputError(f"RU must be above zero and RUT 1 or 2, not {utilisation:g} and {rule:g}")
    tables = [_table(text, header, *contents) for header, contents in _TABLES.items()]
    plant = _Plant(utilisation, rule, backlog_ratio, *tables)
    if (plant.membership[:, 2] != 1).any():
        raise InputError("families: the last number of each row must be 1")
    return plant


def _setting(text: str, key: str) -> float:
    return _after(text, rf"{key}\b", key).row(key, 1)[0]


def _table(text: str, header: str, what: str, width: int) -> Floats:
    """Read the rows under a header. All numbers of a row but the last are its key."""
    lines = _after(text, rf"{re.escape(header)}.*", header)
    rows: dict[tuple[float, ...], list[float]] = {}
    while lines.peek() and " ".join(lines.peek()[:2]) not in _TABLES:
        if lines.at_numbers() and tuple(map(float, lines.peek()[:-1])) in rows:
            raise lines.error(f"{what}: an earlier row has the same first numbers")
        row = lines.row(what, width)
        rows[tuple(row[:-1])] = row
    return np.array(list(rows.values())).reshape(-1, width)


def _after(text: str, pattern: str, start: str) -> Lines:
    """Return what follows the one line that starts so, with the file's line numbers."""
    found = list(re.finditer(rf"^[^\S\n]*+{pattern}", text, re.MULTILINE))
    if len(found) != 1:
        raise InputError(f"expected one line that starts with {start!r}, not {len(found)}")
    end = found[0].end()
    return Lines("\n" * text.count("\n", 0, end) + text[end:])


def _items(numbers: Floats, count: int) -> Ints:
    for number in numbers[~np.isin(numbers, np.arange(1, count + 1))][:1]:
        raise InputError(f"there is no item {number:g}: the holding costs list {count} items")
    return numbers.astype(np.int64) - 1


def _folder(path: Path) -> Path:
    whole = Path(os.path.abspath(path))
    return whole.parent if whole.name == _DEMAND else whole


@contextmanager
def _opened(path: Path) -> Iterator[str]:
    """Yield a file's text with blanks as separators and # for comments; errors name the file."""
    with naming(path.name):
        yield re.sub("[;:]", " ", decode(read_bytes(path)).text).replace("!", "#")
