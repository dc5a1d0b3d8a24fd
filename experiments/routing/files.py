"""The public files of inventory and production routing, as models."""

import os
import re
from typing import Any

import numpy as np

from bandc.formats.lines import Lines
from bandc.formats.text import naming, read_text
from examples import inventory_routing
from examples.inventory_routing import Network

_LABELS = re.compile(r"(?<!\S)(?:Type|L0|[:nlufCQkhLd])(?!\S)")
"""The words between the numbers of a production routing file."""


def build(file: str, backend: str = "compiled") -> tuple[Any, ...]:
    """Return the model of a file in the public folder, and its separators."""
    network = read(os.path.expandvars(f"$BANDC_DATA/{file}"))
    return inventory_routing.build(network, backend)


def read(path: str | os.PathLike[str]) -> Network:
    """Read any of the three formats of docs/routing.md."""
    text = read_text(path)
    lines = Lines(_LABELS.sub("", text))
    with naming(path):
        network = _production(lines) if Lines(text).peek()[:1] == ["Type"] else _inventory(lines)
        if lines.peek():
            raise lines.error(f"there is more than {len(network.place)} nodes need")
    return network


def _inventory(lines: Lines) -> Network:
    width = max(min(len(lines.peek()), 4), 3)
    nodes, periods, capacity, *fleet = lines.row("nodes, periods, capacity and vehicles", width)
    _, x, y, initial, supply, cost = lines.row("the depot", 6)
    depot = [0, x, y, initial, np.inf, 0, -supply, cost]
    table = np.array([depot, *lines.rows("the customers", int(nodes) - 1, 8)])
    stock, room, least, demand, holding_cost = table.T[3:]
    rules: dict[str, Any] = {"vehicles": int(fleet[0])} if fleet else {"order_up_to": True}
    # Stock is counted from its minimum. Only the files without a fleet pay for the initial stock.
    rules["fixed_cost"] = (periods * least + stock * (not fleet)) @ holding_cost
    data = (table[:, 1:3], stock - least, room - least, demand, holding_cost)
    return Network(int(periods), *data, capacity, **rules)


def _production(lines: Lines) -> Network:
    _, customers, periods, unit_cost, setup_cost, most, capacity, _ = (
        lines.row(key, 1)[0] for key in ("Type", "n", "l", "u", "f", "C", "Q", "k")
    )
    table = np.array(lines.rows("the nodes", int(customers) + 1, 6))
    holding_cost, fullest, stock = table.T[3:]
    demand = np.zeros(len(table))
    for i in range(1, len(table)):
        if len(set(lines.peek()[1:])) > 1:
            raise lines.error("the model needs the same demand in every period")
        demand[i] = lines.row("demand", int(periods) + 1)[1]
    if min(most, fullest[0]) < periods * demand.sum():
        raise lines.error("the model has no limit on production or on the depot's stock")
    data = (table[:, 1:3], stock, fullest + demand, demand, holding_cost)
    return Network(int(periods), *data, capacity, setup_cost=setup_cost, unit_cost=unit_cost)
