"""The tree's own heuristics, on models that bring none."""

import mip
import numpy as np
import pytest

import bandc
from bandc.engine.tree import rounding
from tests.engine.knapsacks import knapsack
from tests.engine.searches import worker_at_root

NONE = {"tree.rounding": False, "tree.diving": False, "tree.neighbourhoods": False}


def free_integers():
    """The objective is the same all along the ray on which b and c fall together."""
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    a, d = (model.add_var(var_type=mip.INTEGER, ub=most) for most in (7, 10))
    b, c = (model.add_var(var_type=mip.INTEGER, lb=-mip.INF) for _ in range(2))
    e, f = model.add_var(ub=7.5), model.add_var(var_type=mip.BINARY)
    model += -6 * b + 7 * c - 8 * d - 6 * e - 8 * f <= 30.5
    model += -4 * a - 9 * b + 9 * c + 5 * d + 5 * e <= 50.5
    model.objective = -13 * a - 27 * b + 27 * c + 12 * d + 17 * e - f
    return model


def lot_sizing(seed, items=4, periods=8):
    """The textbook model, with setup times and with backlog that must be cleared in the end."""
    random = np.random.default_rng(seed)
    demand = random.integers(10, 90, (items, periods))
    model = mip.Model(solver_name=mip.CBC)
    loads = [mip.LinExpr() for _ in range(periods)]
    for wanted in demand.tolist():
        net, cost = 0, int(random.integers(100, 400))
        for t in range(periods):
            lot, setup = model.add_var(), model.add_var(obj=cost, var_type=mip.BINARY)
            after = model.add_var(obj=1) - model.add_var(obj=5, ub=sum(wanted) * (t < periods - 1))
            model += net + lot - after == wanted[t]
            model += lot <= sum(wanted) * setup
            loads[t] += lot + 10 * setup
            net = after
    for load in loads:
        model += load <= 1.4 * demand.sum() / periods
    return model


def solve(model, **options):
    return bandc.branch_and_cut(model, [], **options)


@pytest.mark.parametrize("with_heuristics", [True, False])
def test_free_integers_do_not_trap_the_search(with_heuristics):
    result = solve(free_integers(), node_limit=400, heuristics=with_heuristics)
    assert result.objective == pytest.approx(165.1)
    assert result.bound >= 165.1 - 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_a_point_is_found_between_two_close_parallel_rows(seed):
    random = np.random.default_rng(seed)
    weights, point = random.integers(2, 12, 3) * [1, -1, 1], random.integers(-9, 10, 3)
    model = mip.Model(solver_name=mip.CBC)
    x = [model.add_var(var_type=mip.INTEGER, lb=-mip.INF) for _ in weights]
    left, side = mip.LinExpr(x, weights.tolist()), int(weights @ point)
    model += left >= side - 0.5
    model += left <= side + 0.5
    model.objective = left
    result = solve(model, node_limit=2000)
    assert (result.status, result.objective) == ("optimal", side)


def test_bounds_that_push_each_other_up_do_not_hang_the_search():
    model = mip.Model(solver_name=mip.CBC)
    a, b = (model.add_var(obj=1, var_type=mip.INTEGER) for _ in range(2))
    model += a - b >= 0.3
    model += a - b <= 0.7
    result = solve(model, node_limit=10)
    assert result.objective is None
    assert result.status == "infeasible" or result.stopped == "node limit"


@pytest.mark.parametrize("switch", [None, *NONE])
def test_each_kind_of_heuristic_finds_a_first_solution_unless_it_is_off(switch):
    settings = NONE if switch is None else NONE | {switch: True}
    result = solve(lot_sizing(0), node_limit=1, settings=settings)
    assert (result.objective is None) == (switch is None)


def test_the_pump_finds_a_solution_by_itself():
    worker = worker_at_root(lot_sizing(1))
    rounding.pump(worker, worker.domain, worker.solution.x, np.random.default_rng(0))
    assert worker.search.x is not None


@pytest.mark.parametrize("seed", range(4))
def test_neighbourhoods_mend_a_poor_solution_before_the_first_node(seed):
    model = lot_sizing(seed)
    every_setup = {column: 1 for column in model.vars if column.var_type == mip.BINARY}
    # The LP leaves `odd` at 0, so no solution is among the roundings of its point.
    odd = model.add_var(obj=1, var_type=mip.BINARY)
    a, b, c = (model.add_var(var_type=mip.BINARY) for _ in range(3))
    model += 2 * (a + b - c) + odd == 1

    def objective(on):
        settings = {"tree.diving": False, "tree.neighbourhoods": on}
        options = {"start": every_setup, "node_limit": 1, "settings": settings}
        return bandc.branch_and_cut(model, ["ls"], **options).objective

    assert objective(True) < 0.99 * objective(False)


def test_one_seed_gives_one_search():
    def run(seed):
        found = []
        result = solve(
            lot_sizing(3), node_limit=30, seed=seed, on_incumbent=lambda x, cost: found.append(cost)
        )
        return found, result.bound

    assert run(1) == run(1) != run(2)


def test_heuristics_keep_the_optimum():
    model, best = knapsack(0, items=18)
    assert solve(model, gap=0).objective == pytest.approx(best)
