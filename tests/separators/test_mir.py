"""Rounding cuts on random models, against the least left-hand side that HiGHS can find."""

import highspy
import numpy as np
import pytest

from separators.mir import MIR

INTEGER = np.arange(8) < 4


def draw(random):
    """Four general integers, and four continuous columns that they bound; some bounds negative."""
    rows = random.integers(-6, 7, (3, 8)) * (random.random((3, 8)) < 0.6) * 0.7
    rows = np.vstack([rows, np.hstack([-np.diag(random.integers(1, 9, 4)), np.eye(4)])])
    lower, upper = random.integers(-2, 1, 8), random.integers(1, 4, 8) * np.where(INTEGER, 1, 3)
    inside = np.where(INTEGER, random.integers(lower, upper + 1), random.uniform(lower, upper))
    room = random.choice([0, 1.3, np.inf], (2, len(rows)))
    room[0, 3:], room[1, 3:] = np.inf, 0.4
    return rows, rows @ inside - room[0], rows @ inside + room[1], lower, upper


def least(model, cost, integer):
    rows, row_lower, row_upper, lower, upper = model
    solver = highspy.Highs()
    solver.silent()
    for option, value in {"mip_rel_gap": 0.0, "mip_heuristic_run_feasibility_jump": False}.items():
        solver.setOptionValue(option, value)
    solver.addVars(8, lower, upper)
    solver.changeColsCost(8, np.arange(8), cost)
    solver.changeColsIntegrality(8, np.arange(8), integer.astype(np.uint8))
    for row, low, high in zip(rows, row_lower, row_upper, strict=True):
        solver.addRow(low, high, 8, np.arange(8), row)
    solver.run()
    return np.array(solver.getSolution().col_value)


def separator(model):
    rows, *sides_and_bounds = model
    start, index = 8 * np.arange(len(rows) + 1), np.tile(np.arange(8), len(rows))
    return MIR(start, index, rows.ravel(), *sides_and_bounds, INTEGER)


def test_every_cut_is_violated_and_valid():
    random, count = np.random.default_rng(0), 0
    for _ in range(150):
        model = draw(random)
        x = least(model, random.normal(size=8), INTEGER & False)
        for cut in separator(model).separate(x):
            count += 1
            weights = np.bincount(cut.indices, cut.coefficients, 8)
            assert cut.violation(x) > 0
            assert cut.violation(least(model, weights, INTEGER)) < 1e-4
    assert count > 100


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_the_stock_balance_is_followed(unit):
    """Two periods need 14 units from lots of at most 10: one setup leaves 4 to the stock."""
    stock, lot, setup = [0, 1], [2, 3], [4, 5]
    index = [stock[0], lot[0], stock[1], stock[1], lot[1], lot[0], setup[0], lot[1], setup[1]]
    value = [1, 1, -1, 1, 1, 1, -10 * unit, 1, -10 * unit]
    sides = np.array([[7, 7, -np.inf, -np.inf], [7, 7, 0, 0]]) * unit
    upper = [np.inf] * 4 + [1, 1]
    mir = MIR([0, 3, 5, 7, 9], index, value, *sides, np.zeros(6), upper, np.arange(6) >= 4)
    cuts = mir.separate(np.array([0, unit, 8 * unit, 6 * unit, 0.8, 0.6]))
    weights = [
        np.bincount(cut.indices, cut.coefficients, 6) * 8 / cut.rhs for cut in cuts if cut.rhs
    ]
    assert any(
        np.allclose(each * [unit, unit, unit, unit, 1, 1], [1, 0, 0, 0, 4, 4]) for each in weights
    )
