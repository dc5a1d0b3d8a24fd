"""OPL data files of James and Almada-Lobo (2011), for ``clsd`` on one machine or more."""

from contextlib import suppress
from typing import Any

from bandc import _limits
from bandc.errors import InputError
from bandc.formats.assignments import Assignments, assigns, bracketed
from bandc.problems.clsd.instance import machines_of
from separators.arrays import Floats

PROBLEMS = ["clsd", "clsd-parallel"]


def recognises(text: str) -> bool:
    return assigns(text, "NProducts", "NPeriods", "scosts", "stimes")


def parse(text: str) -> dict[str, Any]:
    data = Assignments(text)
    items, periods = data.size("NProducts", "NPeriods")
    machines = float(data.array("NMachines", "machines")) if "NMachines" in data else 1.0
    if not (machines.is_integer() and 1 <= machines <= _limits.ITEMS):
        raise data.error("NMachines", f"must be a whole number from 1 to {_limits.ITEMS}")
    count = int(machines)
    shared = {
        "demand": data.array("d", "demand", items, periods),
        "holding_cost": data.array("h", "holding_cost", items),
    }
    by_machine = {
        "capacity": data.array("Cap", "capacity", count, periods),
        "unit_time": data.array("p", "unit_time", count, items),
        "changeover_cost": data.array("scosts", "changeover_cost", count, items, items),
        "changeover_time": data.array("stimes", "changeover_time", count, items, items),
    }
    if count == 1:
        return shared | {name: array[0] for name, array in by_machine.items()}
    if "mp" in data:
        by_machine["eligible"] = _eligible(data, count, items)
    return {"problem": "clsd-parallel", "machines": range(1, count + 1), **shared, **by_machine}


def _eligible(data: Assignments, machines: int, items: int) -> Floats:
    """A single row holds for every machine."""
    with suppress(InputError):
        return data.array("mp", "eligible", 1, items).repeat(machines, axis=0)
    return data.array("mp", "eligible", machines, items)


def render(instance: Any) -> str:
    machines = machines_of(instance)
    values = {
        "NProducts": len(instance.items),
        "NPeriods": len(instance.periods),
        "NMachines": len(machines),
        "h": instance.holding_cost[:, 0],
        "p": machines.unit_time,
        "stimes": machines.changeover_time,
        "scosts": machines.changeover_cost,
        "Cap": machines.capacity,
        "d": instance.demand,
    }
    if not machines.eligible.all():
        values["mp"] = machines.eligible.astype(float)
    return "".join(f"{key} = {bracketed(value)};\n" for key, value in values.items())
