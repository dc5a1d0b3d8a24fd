"""The best solution, the bound and "closed" have one owner, which a search only views."""

import math

import numpy as np
import pytest

from bandc.engine import engines, tree
from bandc.engine.clock import Clock
from bandc.engine.controls import Controls
from bandc.engine.matrix import Matrix, Rows
from bandc.engine.search import Search
from bandc.engine.standing import Candidate, Standing


def knapsack(standing):
    """Maximise 50 a + 80 b with 2 a + 3 b <= 13. The optimum is 340, at (2, 3)."""
    rows = Rows.of([([0, 1], [2.0, 3.0], -np.inf, 13.0)])
    model = Matrix(np.array([50.0, 80]), 0.0, np.zeros(2), np.full(2, 9.0), np.ones(2, bool), rows)
    return Search(model, [], Clock(), Controls(settings=tree.ENGINE.settings()), standing)


def test_a_search_leaves_its_solution_and_its_proof_with_the_owner():
    standing = Standing(sign=-1)
    engines.run("tree", knapsack(standing))
    assert (standing.best.objective, standing.bound) == pytest.approx((340, -340))
    assert standing.best.x.tolist() == [2, 3]
    assert standing.closed


def test_a_search_sees_at_once_what_others_tell_the_owner():
    standing = Standing(sign=-1)
    search = knapsack(standing)
    standing.keep(Candidate(340.0))
    assert search.scaling.objective(search.cutoff) == pytest.approx(340)
    assert not search.closed
    standing.prove(-340.01)
    assert search.closed


def test_a_point_is_taken_for_a_solution_that_came_without_one():
    standing = Standing(sign=-1)
    search = knapsack(standing)
    assert search.submit(np.array([0.0, 4.0]))
    standing.keep(Candidate(340.0))
    assert not search.submit(np.array([5.0, 1.0]))
    assert search.submit(np.array([2.0, 3.0]))
    assert not search.submit(np.array([2.0, 3.0]))


def test_a_ceiling_ends_the_search_but_leaves_the_solve_open():
    standing = Standing(sign=-1, ceiling=-400)
    engines.run("tree", search := knapsack(standing))
    assert (search.closed, standing.closed, standing.bound) == (True, False, -400)


def test_nothing_below_the_limit_makes_the_bound_infinite():
    standing = Standing(sign=-1, limit=-345)
    engines.run("tree", knapsack(standing))
    assert (standing.best, standing.bound, standing.closed) == (None, math.inf, True)


def test_without_a_gap_one_unit_in_fifteen_million_is_still_sought():
    standing = Standing(gap=0)
    standing.keep(Candidate(15e6))
    standing.prove(15e6 - 1)
    assert not standing.closed


@pytest.mark.parametrize(("dust", "contradicted"), [(0.0, True), (1e-6, False)])
def test_a_solution_below_an_earlier_bound_contradicts_it(dust, contradicted):
    standing = Standing()
    standing.prove(1e-9)
    standing.keep(Candidate(0.0, dust=dust))
    assert standing.contradicted == contradicted
