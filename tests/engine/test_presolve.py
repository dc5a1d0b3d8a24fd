"""Presolve, against the enumeration of all points."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from bandc.engine.clock import Clock
from bandc.engine.matrix import Gates, Matrix, Rows, scaled
from bandc.engine.presolve import presolve
from tests.engine.logical import logical
from tests.mips import INF, Draft


def left_of(found, grid):
    """The points within what presolve has left, held to far less than an LP's tolerance."""
    if found is None:
        return set()
    rows = found.rows.over(found.rows.sizes())
    dense = np.zeros((len(rows), grid.shape[1]))
    dense[rows.owners(), rows.index] = rows.value
    activity, noise = grid @ dense.T, 1e-14 * np.abs(grid) @ np.abs(dense.T)
    holds = ((rows.lower - noise <= activity) & (activity <= rows.upper + noise)).all(axis=1)
    holds &= ((found.lower <= grid) & (grid <= found.upper)).all(axis=1)
    return set(map(tuple, grid[holds].tolist()))


@pytest.mark.parametrize("ugly", [False, True])
@pytest.mark.parametrize("complete", [False, True])
def test_no_point_is_gained_and_none_that_matters_is_lost(complete, ugly):
    done = Counter()
    for seed in range(60):
        drawn = logical(seed, 9, ugly)
        (matrix, scaling), points = scaled(drawn.matrix(), None, False), drawn.points()
        costs = points @ drawn.cost
        limit = np.sort(costs)[len(costs) // 2] + 0.5 if seed % 2 and len(costs) else math.inf
        found = presolve(matrix, limit / scaling.money, Clock(), complete=complete)
        wanted = costs == costs.min(initial=2**62) if complete else costs < limit
        left = left_of(found, drawn.grid())
        assert set(map(tuple, points[wanted].tolist())) <= left, seed
        assert left <= set(map(tuple, points.tolist())), seed
        if found is not None:
            done["lifted"] += found.lifted.any()
            done["fixed"] += (found.lower == found.upper).any()
            done["dropped"] += len(found.rows) < len(matrix.rows)
    assert min(done["lifted"], done["fixed"], done["dropped"]) > 10


@pytest.mark.parametrize("power", range(5, 11))
def test_a_point_on_the_edge_of_a_row_survives_the_loss_of_its_big_m(power):
    grid = np.indices((2, 2, 2)).reshape(3, -1).T
    for weight in range(3, 20):
        draft, big = Draft(), 10**power
        terms = [(draft.add(upper=1, integer=True), each) for each in (big, weight, weight - 1)]
        draft.row(terms, upper=big + weight)
        found = presolve(scaled(draft.matrix(), None, False)[0], math.inf, Clock(), complete=True)
        assert found.lifted.all()
        assert left_of(found, grid) == set(map(tuple, grid[:-1].tolist()))


def presolved(draft, complete=True):
    return presolve(draft.matrix(), math.inf, Clock(), complete=complete)


def test_a_big_m_falls_to_what_the_other_rows_allow():
    draft = Draft()
    lot, other, setup = draft.add(-1), draft.add(-1), draft.add(5, upper=1, integer=True)
    draft.row([(lot, 1), (other, 1)], upper=40)
    draft.row([(lot, 1), (setup, -1e9)], upper=0)
    *_, (_, weights, _, side) = presolved(draft).rows
    assert weights == pytest.approx([1, -40])
    assert weights[1] <= -40
    assert side == pytest.approx(0)


def test_probing_fixes_what_both_values_of_a_binary_imply():
    draft = Draft()
    either, a, b, needed = (draft.add(1, upper=1, integer=True) for _ in range(4))
    draft.row([(a, 1), (either, -1)], lower=0)
    draft.row([(b, 1), (either, 1)], lower=1)
    draft.row([(needed, 2), (a, -1), (b, -1)], lower=0)
    assert presolved(draft, complete=False).lower.tolist() == [0, 0, 0, 1]


def test_a_dearer_choice_goes_but_not_an_equal_one_nor_one_that_hidden_rows_may_need():
    draft = Draft()
    choices = [draft.add(cost, upper=1, integer=True) for cost in (3, 3, 4)]
    draft.row([(j, 1) for j in choices], 1, 1)
    assert presolved(draft).upper.tolist() == [1, 1, 0]
    assert presolved(draft, complete=False).upper.tolist() == [1, 1, 1]


def test_a_gate_holds_its_columns_although_no_row_does():
    gates = Gates(np.array([1]), np.array([0]), np.array([0]), False)
    bounds, integer = (np.zeros(2), np.array([1.0, 9])), np.array([True, False])
    matrix = Matrix(np.array([1.0, -1]), 0.0, *bounds, integer, Rows.of([]), gates=gates)
    found = presolve(matrix, math.inf, Clock(), complete=True)
    assert (found.lower.tolist(), found.upper.tolist()) == ([0, 0], [1, 9])
    shut = presolve(replace(matrix, upper=np.array([0.0, 9])), math.inf, Clock(), complete=True)
    assert shut.upper.tolist() == [0, 0]


def test_a_bound_from_a_row_allows_for_the_rounding_of_its_fixed_terms():
    draft = Draft()
    penalty, fixed = draft.add(1e10), draft.add(lower=3, upper=3)
    draft.row([(penalty, 1), (fixed, 0.7)], 2.1, INF)  # As floats, 3 * 0.7 is less than 2.1.
    found = presolved(draft)
    assert (len(found.rows), found.lower[penalty]) == (0, 0)
