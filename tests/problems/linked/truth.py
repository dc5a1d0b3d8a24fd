"""Tiny instances, solved by a dynamic program over the setup state and whole stock levels.

With unit times of 1 and whole data, the lots of fixed setups are a network flow, so some optimum is
whole.
"""

import itertools
import math

import numpy as np

import bandc


def tiny(seed, problem, **changes):
    random = np.random.default_rng(seed)
    items, periods = shape = (3, 3) if seed % 2 else (2, 4)
    count = int(random.integers(1, 4)) if problem == "plsp" else 1
    fields = {
        "demand": random.integers(0, 3, shape) * (random.random(shape) < 0.8),
        "holding_cost": random.integers(0, 5, shape),
        "setup_cost": random.integers(0, 12, shape),
        "capacity": count * random.integers(seed % 7 > 0, 3 + 6 // count, periods),
        "setup_time": random.integers(0, 3, items) * (random.random() < 0.6),
        "initial_stock": random.integers(0, 4, items) * (random.random() < 0.7),
        "final_stock": random.integers(0, 2, items) * (random.random() < 0.3),
        "initial_setup": str(random.integers(1, items + 1)) if random.random() < 0.6 else None,
    }
    own = {"micro_periods": count} if problem == "plsp" else {}
    return bandc.instance(problem, **fields | own | changes)


def _options(instance, state):
    """Yield a bucket's setups, the items that it may make, and the state that it ends in."""
    items = range(len(instance.items))
    carried = () if state is None else (state,)
    yield (), carried, state
    for size in range(1, 2 if instance.problem == "plsp" else len(items) + 1):
        for setups in itertools.combinations(items, size):
            for last in setups:
                yield setups, {*setups, *carried}, last


def optimum(instance):
    count, items = getattr(instance, "micro_periods", 1), range(len(instance.items))
    due = instance.demand.cumsum(axis=1) - instance.initial_stock[:, None]
    due[:, -1] += instance.final_stock
    total = np.maximum(due[:, -1], 0).astype(int).tolist()
    first = instance.initial_setup and instance.items.index(instance.initial_setup)
    best = {(first, (0,) * len(items)): instance.holding_cost[:, -1] @ instance.final_stock}
    for t, capacity in enumerate(instance.capacity):
        for _ in range(count):
            best = _bucket(instance, t, capacity / count, total, best)
        best = {
            (state, made): cost + instance.holding_cost[:, t] @ (made - due[:, t])
            for (state, made), cost in best.items()
            if (made >= due[:, t]).all()
        }
    return min(best.values(), default=None)


def _bucket(instance, t, length, total, best):
    reached, times, prices = {}, instance.setup_time.tolist(), instance.setup_cost[:, t].tolist()
    for (state, made), cost in best.items():
        for setups, ready, last in _options(instance, state):
            limit = sum(made) + length - sum(times[i] for i in setups)
            price = cost + sum(prices[i] for i in setups)
            levels = [range(m, (total[i] if i in ready else m) + 1) for i, m in enumerate(made)]
            for after in itertools.product(*levels):
                if sum(after) <= limit and price < reached.get((last, after), math.inf):
                    reached[last, after] = price
    return reached
