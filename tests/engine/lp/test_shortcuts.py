"""The rows and columns that the compiled simplex leaves out change no answer."""

import math

import numpy as np
import pytest

from bandc.engine.clock import Clock
from bandc.engine.lp.highs import HighsLp
from bandc.engine.lp.protocol import Outcome
from bandc.engine.lp.simplex.lp import SimplexLp
from bandc.engine.matrix import Matrix
from bandc.engine.pool import Pool
from tests.engine.lp.programs import solver, sparse, violation


def assignment(size, seed):
    """A wide LP, of whose columns most are dear."""
    eye, ones = np.eye(size), np.ones(size)
    rows = sparse(np.vstack([np.kron(eye, ones), np.kron(ones, eye)]), *np.ones((2, 2 * size)))
    cost = np.random.default_rng(seed).uniform(1, 9, size * size)
    return Matrix(cost, 0.0, np.zeros_like(cost), np.ones_like(cost), cost < 0, rows)


@pytest.mark.parametrize("seed", range(3))
def test_dear_columns_sleep_and_come_back_when_the_cheap_ones_are_forbidden(seed, fallbacks):
    matrix = assignment(12, seed)
    ours, highs = solver(matrix, "compiled"), solver(matrix, "highs")
    lower, upper, slept = matrix.lower, matrix.upper.copy(), 0
    while (truth := highs.solve(lower, upper, math.inf)).outcome is Outcome.OPTIMAL:
        found = ours.solve(lower, upper, truth.bound + 0.01)
        assert found.bound == pytest.approx(truth.bound, rel=1e-6)
        ours.restore(ours.basis())
        ours.solve(lower, upper, math.inf)
        slept = max(slept, np.count_nonzero(upper) - ours._simplex.lp.columns)
        upper[found.x > 0.5] = 0.0
    assert ours.solve(lower, upper, math.inf).bound == math.inf
    assert slept > 50
    assert not fallbacks


def test_a_long_solve_among_thousands_of_slack_rows_keeps_to_them_all(fallbacks):
    random, columns, count = np.random.default_rng(1), 250, 4000
    dense = random.uniform(0.1, 3, (count, columns)) * (random.random((count, columns)) < 0.02)
    rows = sparse(dense, dense.sum(axis=1) * random.random(count), np.full(count, np.inf))
    bounds = np.zeros(columns), np.full(columns, np.inf)
    matrix = Matrix(random.uniform(1, 2, columns), 0.0, *bounds, np.zeros(columns, bool), rows)
    truth = HighsLp(matrix, Pool(rows, columns), Clock()).solve(*bounds, math.inf).bound
    ours = SimplexLp(matrix, Pool(rows, columns), Clock())
    assert ours.solve(*bounds, 0.999 * truth).outcome is Outcome.CUT_OFF
    assert ours._simplex.lp.omitted > count / 2
    ours = SimplexLp(matrix, Pool(rows, columns), Clock())
    found = ours.solve(*bounds, math.inf)
    assert found.bound == pytest.approx(truth, rel=1e-6)
    assert violation(rows, found.x) < 1e-6
    assert not fallbacks


@pytest.mark.parametrize("choice", ["highs", "compiled"])
def test_effort_grows_with_the_work_and_is_the_same_in_every_run(choice):
    def effort(size):
        matrix = assignment(size, 0)
        lp = solver(matrix, choice)
        lp.solve(matrix.lower, matrix.upper, math.inf)
        return lp.effort

    assert effort(30) == effort(30) > 2 * effort(5) > 0
