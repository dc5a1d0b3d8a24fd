"""Tiny instances with every feature, and all their plans in whole numbers.

With unit times of 1 and whole data, the lots of fixed setups are a network flow, so some optimum is
whole. Other data are drawn only together with ``integer_lots``.
"""

import itertools

import numpy as np

import bandc

ITEMS, PERIODS = 2, 3


def tiny(seed, **changes):
    random = np.random.default_rng(seed)
    shape = (ITEMS, PERIODS)
    fields = {
        "demand": random.integers(0, 3, shape),
        "holding_cost": random.integers(0, 5, shape),
        "setup_cost": random.integers(0, 12, shape),
        "unit_cost": random.integers(0, 5, shape),
    }
    optional = {
        "initial_stock": (0.4, random.integers(0, 4, ITEMS)),
        "final_stock": (0.4, random.integers(0, 2, ITEMS)),
        "capacity": (0.8, random.integers(2, 8, PERIODS)),
        "setup_time": (0.7, random.integers(0, 3, ITEMS)),
        "backlog_cost": (0.5, random.integers(0, 6, shape)),
        "overtime_cost": (0.3, random.integers(0, 6, PERIODS)),
        "max_lot": (0.3, random.integers(1, 5, shape)),
        "integer_lots": (0.5, True),
    }
    fields |= {name: value for name, (odds, value) in optional.items() if random.random() < odds}
    fields["final_backlog"] = "backlog_cost" in fields and random.random() < 0.5
    if "integer_lots" in fields and random.random() < 0.7:
        fields["unit_time"] = random.choice([0, 0.75, 1, 1.5], ITEMS)
        fields["demand"] = fields["demand"] * random.choice([0.1, 0.5, 0.7, 1], shape)
        if "max_lot" in fields:
            fields["max_lot"] = fields["max_lot"] + 0.5
    return bandc.instance("clsp", **fields | changes)


def plans(instance, largest=7, spare_setups=False):
    """Return every feasible plan's cost, and its columns by name; the first axis is the plan."""
    sizes = [(lot, lot > 0) for lot in range(largest + 1)] + [(0, True)] * spare_setups
    single = np.array(list(itertools.product(sizes, repeat=PERIODS)))
    single = single[single[:, :, 0].sum(axis=1) <= largest]
    both = single[np.indices((len(single),) * ITEMS).reshape(ITEMS, -1).T]
    lot, setup = both[..., 0], both[..., 1]
    level = instance.initial_stock[:, None] + np.cumsum(lot - instance.demand, axis=2)
    level[:, :, -1] -= instance.final_stock
    held, owed = np.maximum(level, 0), np.maximum(-level, 0)
    cost = instance.setup_cost * setup + instance.unit_cost * lot + instance.holding_cost * held
    cost = cost.sum(axis=(1, 2)) + instance.holding_cost[:, -1] @ instance.final_stock
    forbidden = owed > 1e-9
    if instance.backlog_cost is not None:
        cost += (instance.backlog_cost * owed).sum(axis=(1, 2))
        forbidden[:, :, : None if instance.final_backlog else -1] = False
    if instance.max_lot is not None:
        forbidden |= lot > instance.max_lot
    feasible = ~forbidden.any(axis=(1, 2))
    time = instance.unit_time @ lot + instance.setup_time @ setup
    overtime = np.maximum(time - (np.inf if instance.capacity is None else instance.capacity), 0)
    if instance.overtime_cost is None:
        feasible &= ~overtime.any(axis=1)
    else:
        cost += overtime @ instance.overtime_cost
    stock = np.maximum(np.cumsum(lot - instance.net_demand, axis=2), 0)
    columns = {"lot": lot, "setup": setup, "stock": stock, "backlog": owed, "overtime": overtime}
    return cost[feasible], {name: each[feasible] for name, each in columns.items()}


def optimum(instance):
    cost, _ = plans(instance)
    return cost.min() if len(cost) else None
