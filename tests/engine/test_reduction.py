"""What is left of a model within narrower bounds."""

import itertools

import numpy as np
import pytest

from bandc.engine.matrix import Gates, Matrix, Rows
from bandc.engine.reduction import reduced
from tests.engine.lp.programs import sparse, violation


def points(matrix, lower, upper):
    """Yield the integer points of a model within some bounds."""
    ranges = map(np.arange, lower, upper + 1)
    for x in map(np.array, itertools.product(*ranges)):
        gates = matrix.gates
        leaks = gates is not None and x[gates.column[x[gates.switch] == gates.shut]].any()
        if violation(matrix.rows, x) <= 1e-9 and not leaks:
            yield x


@pytest.mark.parametrize("seed", range(40))
def test_the_same_points_are_left_at_the_same_objective(seed):
    random = np.random.default_rng(seed)
    dense = random.integers(-3, 4, (4, 6)) * (random.random((4, 6)) < 0.4)
    rows = sparse(dense, random.choice([-np.inf, -3.5, 0], 4), random.choice([np.inf, 1.5, 6], 4))
    gates = Gates(np.array([2, 3]), np.array([0, 1]), np.array([0, 1]), False) if seed % 2 else None
    cost, most = random.normal(size=6), np.array([1, 1, 3, 3, 3, 3])
    matrix = Matrix(cost, 7.0, np.zeros(6), most * 1.0, np.ones(6, bool), rows, gates=gates)
    lower, upper = np.sort(random.integers(0, most + 1, (2, 6)), axis=0) * 1.0
    reduction = reduced(matrix, lower, upper)
    small = reduction.matrix
    found = {
        tuple(reduction.columns.up(x)): small.cost @ x + small.offset
        for x in points(small, small.lower, small.upper)
    }
    assert found == pytest.approx({tuple(x): cost @ x + 7 for x in points(matrix, lower, upper)})


def test_fixed_columns_and_rows_that_bounds_can_say_are_left_out():
    rows = Rows.of(
        [
            ([0, 1], [1.0, 2.0], -np.inf, 6.0),
            ([1, 2], [1.0, 1.0], -np.inf, 11.0),
            ([0, 1, 2], [1.0, 1.0, 1.0], 4.0, np.inf),
        ]
    )
    matrix = Matrix(np.ones(3), 0.0, np.zeros(3), np.full(3, 9.0), np.arange(3) == 1, rows)
    reduction = reduced(matrix, np.array([1.0, 0, 0]), np.array([1.0, 9, 9]))
    assert (reduction.columns.kept.tolist(), reduction.rows.tolist()) == ([1, 2], [2])
    assert (reduction.matrix.upper.tolist(), reduction.matrix.rows.lower.tolist()) == ([2, 9], [3])


def test_a_column_that_is_fixed_above_zero_still_holds_its_gate_open():
    gates = Gates(np.array([1]), np.array([0]), np.array([0]), False)
    bounds, whole = (np.zeros(3), np.ones(3)), np.ones(3, bool)
    matrix = Matrix(np.ones(3), 0.0, *bounds, whole, Rows.of([]), gates=gates)
    reduction = reduced(matrix, np.array([0.0, 1, 0]), np.ones(3))
    small = reduction.matrix
    left = [reduction.columns.up(x).tolist() for x in points(small, small.lower, small.upper)]
    assert left == [[1, 1, 0], [1, 1, 1]]
