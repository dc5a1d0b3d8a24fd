"""The pigment text files of Gillard and Schaus (2022) and of the ddo library, for ``dlsp``."""

from typing import Any

from bandc.errors import InputError
from bandc.formats import psp
from bandc.formats.lines import Lines, nearly, table

PROBLEMS = ["dlsp"]


def recognises(text: str) -> bool:
    """The third line is one number here, and a row of demand in a ``.psp`` file."""
    lines = Lines(text)
    one_period = lines.peek() == ["1"]
    widths = lines.widths(4)
    return widths[:3] == [1, 1, 1] and not (one_period and widths[3:] == [1])


def resembles(text: str) -> bool:
    """Whether the text is in this layout, slips apart."""
    lines = Lines(text)
    items, periods = psp.read_size(lines)
    return nearly(lines.widths(2 * items + 2)[1:], [items] * (items + 1) + [periods] * items)


def parse(text: str) -> dict[str, Any]:
    lines = Lines(text)
    items, periods = psp.read_size(lines)
    (orders,) = lines.row("the number of orders", 1)
    changeover_cost = psp.read_changeovers(lines, items)
    holding_cost = lines.row("holding_cost", items)
    demand = lines.rows("demand", items, periods)
    psp.skip_claimed_optimum(lines)
    if orders not in (_orders(demand), sum(map(sum, demand))):
        raise InputError(f"demand: it has {_orders(demand)} orders, but {orders:g} are declared")
    return {"demand": demand, "holding_cost": holding_cost, "changeover_cost": changeover_cost}


def render(instance: Any) -> str:
    items, periods = instance.demand.shape
    head = [[periods], [items], [_orders(instance.demand)]]
    parts = (head, instance.changeover_cost, [instance.holding_cost[:, 0]], instance.demand)
    return "\n".join(map(table, parts))


def _orders(demand: Any) -> int:
    return sum(1 for row in demand for units in row if units)
