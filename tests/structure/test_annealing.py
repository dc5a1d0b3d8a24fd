"""The walk over the setups of a multi-level model with backlog."""

from dataclasses import replace

import numpy as np
import pytest

from bandc.engine.clock import Clock
from bandc.structure import describe
from bandc.structure.bare import Bare
from bandc.structure.patterns.annealing import annealing
from bandc.structure.patterns.grid import find_grid
from bandc.structure.patterns.pricing import PatternLp
from tests.mips import INF, Draft, Relaxation


def plant(random, periods=6):
    """Three end items with a component each. Families 0 to 2 share a machine; one item is free."""
    model, lots = Draft(), []
    families = [[model.add(0, 0, 1, True) for _ in range(periods)] for _ in range(3)]
    for item, family in enumerate([0, 0, 1, 2, 2, None]):
        lots.append([model.add() for _ in range(periods)])
        stock = owed = None
        for t, lot in enumerate(lots[-1]):
            setup, terms = model.add(0, 0, 1, True), [(stock, 1), (owed, -1), (lot, 1)]
            stock, owed = model.add(random.uniform(1, 2)), model.add(9) if item < 3 else None
            terms += [(stock, -1), (owed, 1), (lots[item - 3][t] if item >= 3 else None, -1)]
            due = random.uniform(5, 15) * (item < 3)
            model.row(terms, due, due)
            model.row([(lot, 1), (setup, -45)], upper=0)
            if family is not None:
                model.row([(setup, 1), (families[family][t], -1)], upper=0)
    for t in range(periods):
        model.row([*((row[t], 1) for row in lots), *((row[t], 30) for row in families)], upper=130)
    return model.matrix(random)


def true_cost(matrix, point):
    lower, upper = (np.where(matrix.integer, point, each) for each in (matrix.lower, matrix.upper))
    return Relaxation(replace(matrix, lower=lower, upper=upper)).least(matrix.cost)


def test_costless_setups_follow_their_family_and_a_pattern_has_its_true_price():
    random = np.random.default_rng(0)
    matrix = plant(random)
    found = describe(matrix, Clock())
    grid = find_grid(found)
    assert (found.summary()["items"], grid.setup.shape) == (5, (3, 6))
    lp = PatternLp(found, grid, Bare.of(found).unit, Clock())
    for _ in range(15):
        pattern = random.random((3, 6)) < 0.7
        assert lp.cost(pattern) == pytest.approx(true_cost(matrix, grid.point(pattern)))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_walk_yields_ever_better_solutions_once(sign):
    matrix = plant(np.random.default_rng(1), 18)
    relaxation = Relaxation(matrix)
    relaxation.least(matrix.cost)
    model = Bare.of(describe(replace(matrix, cost=sign * matrix.cost), Clock()))
    walk = annealing(model, Clock(), 0, sign)
    costs = [true_cost(matrix, point) for point in walk(relaxation.x)]
    assert costs[-1] < 0.7 * costs[0] < INF
    assert (np.diff(costs) < 1e-6).all()
    assert not list(walk(relaxation.x))
