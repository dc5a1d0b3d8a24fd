"""Two small models that need branching: one with a known optimum, one that never ends."""

import mip
import numpy as np


def knapsack(seed, scale=1, items=25):
    """Return a knapsack whose values are close to its weights, and its optimum by recursion."""
    random = np.random.default_rng(seed)
    weights = random.integers(200, 900, items)
    values, capacity = weights * 1000 + random.integers(0, 99_999, items), weights.sum() // 2
    best = np.zeros(capacity + 1)
    for weight, value in zip(weights, values, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + value)
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    x = [model.add_var(obj=value * scale, var_type=mip.BINARY) for value in values]
    model += mip.LinExpr(x, weights.tolist()) <= capacity
    return model, best[-1] * scale


def market_split(rows=6):
    """Return an instance in the manner of Cornuejols and Dawande, whose bound stays at zero."""
    weights = np.random.default_rng(0).integers(0, 100, (rows, 10 * (rows - 1)))
    model = mip.Model(solver_name=mip.CBC)
    x = [model.add_var(var_type=mip.BINARY) for _ in weights.T]
    for row in weights:
        slack = model.add_var(obj=1) - model.add_var(obj=1)
        model += mip.LinExpr(x, row.tolist()) + slack == row.sum() // 2
    return model
