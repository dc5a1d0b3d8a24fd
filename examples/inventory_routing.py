"""Inventory and production routing, after Archetti, Bertazzi, Laporte and Speranza (2007).

A depot, node 0, decides in which periods its vehicles visit each customer, how much they deliver,
and by which tours. With a ``setup_cost`` it also decides when to produce.
"""

import itertools
from dataclasses import dataclass

import mip
import numpy as np

import bandc
from separators import Subtour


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


def draw(customers: int, periods: int, seed: int, holding_cost: float = 0.03, **rules) -> Network:
    """Return a random network. Its fleet carries one and a half periods' demand."""
    random, nodes = np.random.default_rng(seed), customers + 1
    demand = random.integers(10, 101, nodes).astype(float)
    room = demand * random.integers(2, 4, nodes)
    stock, costs = room - demand, holding_cost * random.integers(10, 51, nodes) / 30
    demand[0], stock[0], costs[0] = -demand[1:].sum(), room[1:].sum(), holding_cost
    place, load = random.integers(0, 501, (nodes, 2)), -1.5 * demand[0] // rules.get("vehicles", 1)
    return Network(periods, place, stock, room, demand, costs.round(2), load, **rules)


def build(net: Network, backend: str = "compiled") -> tuple[mip.Model, list[Subtour]]:
    """Return the model, and the separator of the rows that it lacks."""
    model, nodes, periods = mip.Model(solver_name=mip.CBC), len(net.place), range(net.periods)
    customers, tours = range(1, nodes), list(np.ndindex(net.periods, net.vehicles))
    distance = np.linalg.norm(net.place[:, None] - net.place, axis=2).round()
    stock = np.array([[model.add_var(obj=cost) for cost in net.holding_cost] for _ in periods])
    before = np.vstack([net.stock.astype(object), stock[:-1]])
    visit, delivery = np.full((2, net.periods, net.vehicles, nodes), None)
    edge = np.full((*visit.shape, nodes), None)

    for t, k in tours:
        visit[t, k] = [model.add_var(var_type=mip.BINARY) for _ in range(nodes)]
        for i, j in itertools.combinations(range(nodes), 2):
            column = model.add_var(obj=distance[i, j], var_type=mip.INTEGER, ub=1 if i else 2)
            edge[t, k, i, j] = edge[t, k, j, i] = column
        for i in range(nodes):
            model += mip.xsum(np.delete(edge[t, k, i], i)) == 2 * visit[t, k, i]
        for i in customers:
            delivery[t, k, i] = model.add_var()
            model += delivery[t, k, i] <= min(net.room[i], net.capacity) * visit[t, k, i]
            model += visit[t, k, i] <= visit[t, k, 0]
        model += mip.xsum(delivery[t, k, 1:]) <= net.capacity * visit[t, k, 0]
        for i in range(nodes if k else 0):  # The vehicles are ordered by their first customer.
            model += visit[t, k, i] <= mip.xsum(visit[t, k - 1, min(i, 1) : max(i, 1)])

    for t in periods:
        made = -net.demand[0]
        if net.setup_cost is not None:
            made = model.add_var(obj=net.unit_cost)
            setup = model.add_var(obj=net.setup_cost, var_type=mip.BINARY)
            model += made <= net.demand[1:].sum() * (net.periods - t) * setup
        model += before[t, 0] + made - mip.xsum(delivery[t, :, 1:].flat) == stock[t, 0]
        for i in customers:
            received, visits = mip.xsum(delivery[t, :, i]), mip.xsum(visit[t, :, i])
            model += before[t, i] + received - stock[t, i] == net.demand[i]
            stock[t, i].ub = net.room[i] - net.demand[i]
            if net.vehicles > 1:
                model += visits <= 1
            if net.order_up_to:
                model += before[t, i] + received >= net.room[i] * visits

    # Some periods need so many visits, whatever the stock before them.
    for i, (first, last) in itertools.product(
        customers, itertools.combinations(range(net.periods + 1), 2)
    ):
        most = net.room[i] - net.demand[i] if first else net.stock[i]
        needed = np.ceil((net.demand[i] * (last - first) - most) / min(net.room[i], net.capacity))
        if needed > 0:
            model += mip.xsum(visit[first:last, :, i].flat) >= needed
    model.objective += net.fixed_cost
    return model, [Subtour(edge, visit=visit, degree=2, backend=backend)]


if __name__ == "__main__":
    model, separators = build(draw(customers=20, periods=3, seed=1, order_up_to=True))
    print(bandc.branch_and_cut(model, ["default", *separators]))
