"""OPL data files of the James and Almada-Lobo (2011) instances, for ``clsd``."""

from typing import Any

from bandc.formats.assignments import Assignments, assigns, bracketed

PROBLEM = "clsd"


def recognises(text: str) -> bool:
    return assigns(text, "NProducts", "NPeriods", "scosts", "stimes")


def parse(text: str) -> dict[str, Any]:
    data = Assignments(text)
    items, periods = data.size("NProducts", "NPeriods")
    if "NMachines" in data and data.array("NMachines", "machines") != 1:
        raise data.error("NMachines", "must be 1: clsd has a single machine")
    return {
        "demand": data.array("d", "demand", items, periods),
        "holding_cost": data.array("h", "holding_cost", items),
        "capacity": data.array("Cap", "capacity", 1, periods)[0],
        "unit_time": data.array("p", "unit_time", 1, items)[0],
        "changeover_cost": data.array("scosts", "changeover_cost", 1, items, items)[0],
        "changeover_time": data.array("stimes", "changeover_time", 1, items, items)[0],
    }


def render(instance: Any) -> str:
    values = {
        "NProducts": len(instance.items),
        "NPeriods": len(instance.periods),
        "NMachines": 1,
        "h": instance.holding_cost[:, 0],
        "p": [instance.unit_time],
        "stimes": [instance.changeover_time],
        "scosts": [instance.changeover_cost],
        "Cap": [instance.capacity],
        "d": instance.demand,
    }
    return "".join(f"{key} = {bracketed(value)};\n" for key, value in values.items())
