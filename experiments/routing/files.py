"""The public files of inventory and production routing, as models."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from examples import inventory_routing
from examples.inventory_routing import Network


def build(file: str, **settings: Any) -> tuple[Any, ...]:
    """Return the model of a file in the public folder, and its separators."""
    return inventory_routing.build(read(os.path.expandvars(f"$BANDC_DATA/{file}")), **settings)


def read(path: str | Path) -> Network:
    lines = [line.split() for line in Path(path).read_text().splitlines() if line.strip()]
    return _production(lines) if lines[0][0] == "Type" else _inventory(lines)


def _inventory(lines):
    (nodes, periods, capacity, *fleet), depot, *customers = ([float(w) for w in l] for l in lines)
    _, x, y, stock, supply, cost = depot
    table = np.array([[0, x, y, stock, np.inf, 0, -supply, cost], *customers])
    _, x, y, stock, room, least, demand, cost = table.T
    rules = (
        {"vehicles": int(fleet[0])} if fleet else {"order_up_to": True, "fixed_cost": stock @ cost}
    )
    return Network(
        int(periods), np.column_stack([x, y]), stock, room, demand, cost, capacity, **rules
    )


def _production(lines):
    keyed = {key: float(value) for key, value in lines[:8]}
    nodes = int(keyed["n"]) + 1
    x, y, cost, most, stock = np.array(
        [[l[k] for k in (1, 2, 5, 7, 9)] for l in lines[8 : 8 + nodes]], float
    ).T
    demand = np.array([0, *(l[1] for l in lines[9 + nodes :])], float)
    return Network(
        int(keyed["l"]),
        np.column_stack([x, y]),
        stock,
        most + demand,
        demand,
        cost,
        keyed["Q"],
        setup_cost=keyed["f"],
        unit_cost=keyed["u"],
    )
