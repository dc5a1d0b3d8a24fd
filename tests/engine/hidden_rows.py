"""Random models that keep some of their rows in a required separator, with their true optimum."""

from dataclasses import dataclass

import highspy
import mip
import numpy as np

from bandc import Cut


@dataclass
class Hidden:
    """Returns the first of the rows ``weights @ x >= sides`` that a point violates."""

    weights: np.ndarray
    sides: np.ndarray
    name: str = "hidden"
    required: bool = True

    def separate(self, x):
        for k in np.flatnonzero(self.weights @ x < self.sides - 1e-7)[:1]:
            yield Cut(np.arange(len(x)), self.weights[k], self.sides[k])


def hidden_rows(seed, columns=14):
    """Return a model, its separator, and the optimum with all rows written out (None if none).

    Some columns appear in hidden rows only, which exposes any reduction that assumes that the
    solver has seen every row.
    """
    random = np.random.default_rng(seed)
    integer = random.random(columns) < (0.7, 1.0, 0.5, 0.7, 0.0)[seed % 5]
    upper = random.choice([1, 1, 4], columns)
    cost = random.integers(-9, 10, columns)
    shown, count = random.integers(0, 5), 3 * columns
    weights = random.integers(-6, 7, (count, columns)) * (random.random((count, columns)) < 0.3)
    weights[:shown, ::2] = 0
    inside = np.where(integer, random.integers(0, upper + 1), random.random(columns) * upper)
    sides = np.floor(weights @ inside) - random.integers(0, 7, count) + 2.5 * (seed % 11 == 10)
    sign = random.choice([-1, 1])

    model = mip.Model(sense=mip.MINIMIZE if sign > 0 else mip.MAXIMIZE, solver_name=mip.CBC)
    x = [
        model.add_var(ub=u, var_type="I" if i else "C") for u, i in zip(upper, integer, strict=True)
    ]
    model.objective = mip.LinExpr(x, (sign * cost).tolist(), 3.0)
    for row, side in zip(weights[:shown], sides[:shown], strict=True):
        model += mip.LinExpr(x, row.tolist()) >= side
    best = _minimum(cost, upper, integer, weights, sides)
    return model, Hidden(weights[shown:], sides[shown:]), None if best is None else sign * best + 3


def _minimum(cost, upper, integer, weights, sides):
    highs, every = highspy.Highs(), np.arange(len(cost))
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
    highs.setOptionValue("presolve", "off")
    highs.addVars(len(cost), np.zeros(len(cost)), upper)
    highs.changeColsCost(len(cost), every, cost)
    highs.changeColsIntegrality(len(cost), every, integer)
    for row, side in zip(weights, sides, strict=True):
        highs.addRow(side, np.inf, len(cost), every, row)
    highs.run()
    optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if optimal else None
