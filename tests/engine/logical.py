"""Small integer models with choices, implications and big Ms, and all their points."""

from dataclasses import dataclass

import mip
import numpy as np

from bandc.engine.matrix import Matrix
from tests.engine.lp.programs import sparse

_NONE = 2**62
"""The side of a row that has none. All numbers are whole, so the enumeration is exact."""


@dataclass
class Logical:
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    weights: np.ndarray
    least: np.ndarray
    most: np.ndarray

    def grid(self):
        return np.indices(self.upper - self.lower + 1).reshape(len(self.cost), -1).T + self.lower

    def points(self):
        grid = self.grid()
        activity = grid @ self.weights.T
        return grid[((self.least <= activity) & (activity <= self.most)).all(axis=1)]

    def matrix(self):
        least = np.where(self.least == -_NONE, -np.inf, self.least)
        sides = least, np.where(self.most == _NONE, np.inf, self.most)
        columns = (each * 1.0 for each in (self.lower, self.upper))
        whole = np.ones(len(self.cost), bool)
        return Matrix(self.cost * 1.0, 0.0, *columns, whole, sparse(self.weights * 1.0, *sides))

    def model(self):
        model = mip.Model(solver_name=mip.CBC)
        columns = zip(self.cost.tolist(), self.lower.tolist(), self.upper.tolist(), strict=True)
        x = [model.add_var(obj=c, lb=low, ub=high, var_type="I") for c, low, high in columns]
        for row, least, most in zip(
            self.weights, self.least.tolist(), self.most.tolist(), strict=True
        ):
            left = mip.xsum(int(row[j]) * x[j] for j in np.flatnonzero(row))
            if least == most:
                model += left == least
                continue
            if least > -_NONE:
                model += left >= least
            if most < _NONE:
                model += left <= most
        return model


def logical(seed, columns, ugly=False, knapsacks=0):
    """Most rows admit one point that is drawn first. ``ugly`` adds huge costs and big Ms.

    Some ``knapsacks`` of all columns, whose weights are close to the gains, call for branching.
    """
    random = np.random.default_rng(seed)
    lower, upper = np.zeros(columns, int), np.ones(columns, int)
    lower[-1], upper[-2:] = random.choice([-2, 0, 1]), 3
    inside = np.where(random.random(columns) < 0.4, upper, lower)
    rows = [
        _row(random, inside, ugly) for _ in range(random.integers(3, 6 if knapsacks else columns))
    ]
    cost = random.integers(-30, 20, columns) * (random.random(columns) < 0.9)
    for weights in random.integers(10, 99, (knapsacks, columns)):
        rows.append((weights, -_NONE, weights @ inside + random.integers(50)))
        cost -= weights
    if ugly:
        cost[random.integers(columns)] = 10 ** random.integers(4, 11)
    return Logical(cost, lower, upper, *map(np.array, zip(*rows, strict=True)))


def _row(random, inside, ugly):
    weights, kind = np.zeros(len(inside), int), random.choice(["choice", "knapsack", "switch"])
    among = len(inside) - 2 * (kind == "choice")
    chosen = random.choice(among, random.integers(2, 7), replace=False)
    weights[chosen] = 1 if kind == "choice" else random.integers(1, 30, len(chosen))
    weights[chosen] *= random.choice([1, -1], len(chosen), p=[0.8, 0.2])
    slack = 0 if kind == "choice" else random.integers(-1, 15)
    if kind == "switch":
        weights[chosen[0]] = random.choice([-1, 1]) * 10 ** random.integers(2, 9 if ugly else 4)
    most = weights @ inside + slack
    least = most - slack - random.integers(2) if random.random() < 0.2 else -_NONE
    return (
        (weights, min(least, most), most)
        if random.random() < 0.5
        else (-weights, -most, -min(least, most))
    )
