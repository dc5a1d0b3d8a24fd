"""MiniZinc data files of pigment sequencing (CSPLib problem 58), for ``dlsp``."""

from typing import Any

from bandc.formats.assignments import Assignments, assigns, bracketed
from bandc.formats.lines import number

PROBLEMS = ["dlsp"]


def recognises(text: str) -> bool:
    return assigns(text, "Periods", "Demands", "StockingCosts", "SetupCosts")


def parse(text: str) -> dict[str, Any]:
    data = Assignments(text)
    items, periods = data.size("Items", "Periods")
    return {
        "demand": data.array("Demands", "demand", items, periods),
        "holding_cost": data.array("StockingCosts", "holding_cost", items),
        "changeover_cost": data.array("SetupCosts", "changeover_cost", items, items),
    }


def render(instance: Any) -> str:
    return (
        f"Periods = {len(instance.periods)};\n"
        f"Items = {len(instance.items)};\n"
        f"Demands = {_matrix(instance.demand)};\n"
        f"StockingCosts = {bracketed(instance.holding_cost[:, 0])};\n"
        f"SetupCosts = {_matrix(instance.changeover_cost)};\n"
    )


def _matrix(rows: Any) -> str:
    return "[|" + "\n  |".join(", ".join(map(number, row)) for row in rows) + "|]"
