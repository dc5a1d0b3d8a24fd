"""The compiled simplex against HiGHS."""

import math

import numpy as np
import pytest

from bandc.engine.clock import Clock
from bandc.engine.lp.highs import HighsLp
from bandc.engine.lp.protocol import BASIC, Basis, Outcome
from bandc.engine.lp.simplex.lp import SimplexLp
from bandc.engine.matrix import Matrix, Rows
from bandc.engine.pool import Pool


def solvers(seed):
    """A degenerate LP with a known point, and with rows of all senses."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(1, 90, 2)
    dense = random.integers(-3, 4, (rows, columns)) * (random.random((rows, columns)) < 0.2)
    activity = dense @ random.integers(0, 3, columns).astype(float)
    sides = [activity + sign * random.choice([0, 0, 2, np.inf], rows) for sign in (-1, 1)]
    start = np.cumsum([0, *(dense != 0).sum(axis=1)])
    sparse = Rows(start, np.nonzero(dense)[1].copy(), dense[dense != 0].astype(float), *sides)
    lower, upper = -random.integers(0, 2, columns) * 1.0, random.integers(2, 5, columns) * 1.0
    cost = random.integers(-5, 6, columns).astype(float)
    matrix = Matrix(cost, 7.0, lower, upper, np.zeros(columns, bool), sparse)
    pool, clock = Pool(sparse, columns), Clock()
    return matrix, SimplexLp(matrix, pool, clock), HighsLp(matrix, pool, clock)


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_highs_while_bounds_tighten(seed, fallbacks):
    matrix, ours, highs = solvers(seed)
    random, lower, upper = np.random.default_rng(seed), matrix.lower.copy(), matrix.upper.copy()
    for _ in range(15):
        found, truth = ours.solve(lower, upper, math.inf, True), highs.solve(lower, upper, math.inf)
        assert found.outcome is truth.outcome
        assert found.bound == pytest.approx(truth.bound, abs=1e-6)
        if truth.outcome is not Outcome.OPTIMAL:
            break
        rows = matrix.rows
        activity = np.bincount(rows.owners(), rows.value * found.x[rows.index], len(rows))
        assert (np.maximum(matrix.rows.lower - activity, activity - matrix.rows.upper) < 1e-6).all()
        assert matrix.cost @ found.x + 7 == pytest.approx(truth.bound, abs=1e-6)
        column = random.integers(len(lower))
        lower[column] = upper[column] = random.integers(0, 3)
    assert not fallbacks


@pytest.mark.parametrize("seed", range(30))
def test_a_cutoff_or_probe_claims_only_what_is_true(seed):
    matrix, ours, highs = solvers(seed)
    lower, upper = matrix.lower, matrix.upper
    best = highs.solve(lower, upper, math.inf).bound
    assert ours.solve(lower, upper, best - 0.01).outcome is Outcome.CUT_OFF
    solution = ours.solve(lower, upper, best + 0.01)
    assert solution.outcome is Outcome.OPTIMAL
    assert solution.bound <= best + 1e-9
    for column in np.flatnonzero(np.abs(solution.x - np.rint(solution.x)) > 0.01)[:5].tolist():
        tighter = upper.copy()
        tighter[column] = np.floor(solution.x[column])
        truth = highs.solve(lower, tighter, math.inf).bound
        probed = ours.probe(column, lower[column], tighter[column], best + 0.5, 40)
        assert truth >= (best + 0.5 if probed == math.inf else probed - 1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_it_recovers_from_a_singular_basis_of_any_size(seed):
    matrix, ours, highs = solvers(seed)
    status = np.random.default_rng(seed).integers(0, 3, len(matrix.cost) + len(matrix.rows))
    status[0] = BASIC
    ours.restore(Basis(np.empty(0, np.int64), status.astype(np.int8)))
    bounds = (matrix.lower, matrix.upper, math.inf)
    assert ours.solve(*bounds, True).bound == pytest.approx(highs.solve(*bounds).bound, abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_duals_and_inverse_rows_give_reduced_costs_and_the_tableau(seed):
    matrix, *both = solvers(seed)
    rows, columns = matrix.rows, np.arange(len(matrix.cost))
    dense = np.zeros((len(rows), len(columns)))
    dense[rows.owners(), rows.index] = rows.value
    for lp in both:
        solution = lp.solve(matrix.lower, matrix.upper, math.inf, True)
        assert solution.reduced_cost == pytest.approx(
            matrix.cost - solution.duals @ dense, abs=1e-9
        )
        basic = lp.basis().status[: len(columns)] == BASIC
        tableau = lp.inverse_rows(columns) @ dense
        assert tableau[:, basic] == pytest.approx(np.eye(len(columns))[:, basic], abs=1e-9)
        assert not tableau[~basic].any()
