"""Inventory and production routing, after Archetti, Bertazzi, Laporte and Speranza (2007).

A depot, node 0, decides in which periods its vehicles visit each customer, how much they deliver,
and by which tours. With a ``setup_cost`` it also decides when to produce.
"""

import itertools
from dataclasses import dataclass
from typing import Any

import mip
import numpy as np

import bandc
from separators import RoundedCapacity, Separator, Subtour, VehicleLoad


@dataclass(frozen=True)
class Network:
    """Arrays are by node. The depot's ``demand`` is minus its supply in each period."""

    periods: int
    place: np.ndarray
    stock: np.ndarray
    room: np.ndarray  # for stock plus delivery, before the period's demand
    demand: np.ndarray
    holding_cost: np.ndarray
    capacity: float
    vehicles: int = 1
    order_up_to: bool = False  # whether a visit must fill the room
    fixed_cost: float = 0.0
    setup_cost: float | None = None
    unit_cost: float = 0.0


def draw(
    customers: int, periods: int, seed: int, holding_cost: float = 0.03, **rules: Any
) -> Network:
    """Return a random network. Its fleet carries one and a half periods' demand."""
    random, nodes = np.random.default_rng(seed), customers + 1
    demand = random.integers(10, 101, nodes).astype(float)
    room = demand * random.integers(2, 4, nodes)
    stock, costs = room - demand, holding_cost * random.integers(10, 51, nodes) / 30
    demand[0], stock[0], costs[0] = -demand[1:].sum(), room[1:].sum(), holding_cost
    place, load = random.integers(0, 501, (nodes, 2)), -1.5 * demand[0] // rules.get("vehicles", 1)
    return Network(periods, place, stock, room, demand, costs.round(2), load, **rules)


def build(net: Network, backend: Any = "compiled") -> tuple[mip.Model, list[Separator]]:
    """Return the model and its separators. Their required cuts are rows that the model lacks."""
    model, nodes, periods = mip.Model(solver_name=mip.CBC), len(net.place), net.periods
    distance = np.linalg.norm(net.place[:, None] - net.place, axis=2).round()
    stock, visit, delivery = np.full((3, periods, nodes), None)
    edge = np.full((periods, nodes, nodes), None)
    for t in range(periods):
        before = stock[t - 1] if t else net.stock
        stock[t] = [model.add_var(obj=cost) for cost in net.holding_cost]
        visit[t, 0] = model.add_var(var_type=mip.INTEGER, ub=net.vehicles)  # counts the tours
        for i in range(1, nodes):
            visit[t, i], delivery[t, i] = model.add_var(var_type=mip.BINARY), model.add_var()
            stock[t, i].ub = net.room[i] - net.demand[i]
            model += before[i] + delivery[t, i] - stock[t, i] == net.demand[i]
            model += delivery[t, i] <= min(net.room[i], net.capacity) * visit[t, i]
            model += visit[t, i] <= visit[t, 0]
            if net.order_up_to:
                model += before[i] + delivery[t, i] >= net.room[i] * visit[t, i]

        made, sent = -net.demand[0], mip.xsum(delivery[t, 1:])
        if net.setup_cost is not None:
            made = model.add_var(obj=net.unit_cost)
            setup = model.add_var(obj=net.setup_cost, var_type=mip.BINARY)
            model += made <= net.demand[1:].sum() * (periods - t) * setup
        model += before[0] + made - sent == stock[t, 0]
        model += sent <= net.capacity * visit[t, 0]

        for i, j in itertools.combinations(range(nodes), 2):
            column = model.add_var(obj=distance[i, j], var_type=mip.INTEGER, ub=1 if i else 2)
            edge[t, i, j] = edge[t, j, i] = column
        for i in range(nodes):
            model += mip.xsum(np.delete(edge[t, i], i)) == 2 * visit[t, i]
    model.objective += net.fixed_cost

    # Valid inequalities: a window of periods needs so many visits, however full the stock is.
    fullest = np.vstack([net.stock, *[net.room - net.demand] * (periods - 1)])
    for first, last in itertools.combinations(range(periods + 1), 2):
        need = net.demand * (last - first) - fullest[first]
        for i in np.flatnonzero(need > 0).tolist():
            least = np.ceil(need[i] / min(net.room[i], net.capacity))
            model += mip.xsum(visit[first:last, i]) >= least

    separators: list[Separator] = [Subtour(edge, visit=visit, degree=2, backend=backend)]
    if net.vehicles > 1:
        separators += [
            VehicleLoad(edge, delivery, net.capacity, degree=2),
            RoundedCapacity(edge, net.demand, net.capacity, fullest, degree=2),
        ]
    return model, separators


if __name__ == "__main__":
    model, separators = build(draw(customers=20, periods=3, seed=1, order_up_to=True))
    print(bandc.branch_and_cut(model, ["default", *separators]))
