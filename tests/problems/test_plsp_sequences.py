"""The search over setups and the first bound, against enumeration of every choice of setups."""

import math

import numpy as np
import pytest

import bandc
from bandc.engine.clock import Clock
from bandc.modelling.by_item.ascent import prove_by_prices
from bandc.problems.linked.bound import relaxation
from bandc.problems.plsp import sweep
from bandc.solving.model.context import PlanContext
from bandc.solving.request.options import Options
from tests.differential import harness


def assert_right(drawn, optimum, **options):
    result = bandc.solve(drawn, formulation="sequences", gap=0, **options)
    assert harness.judge(drawn, optimum, result, 0.0)[0] == "right"


@pytest.mark.parametrize("seed", range(8))
def test_it_finds_the_optimum(seed):
    assert_right(*harness.case("plsp", seed))


@pytest.mark.parametrize("seed", range(25, 45))
def test_it_rules_out_no_better_plan_than_a_poor_one(seed, monkeypatch):
    """Its own plans are mostly optimal, which would hide a wrong bound or a lost move."""
    monkeypatch.setattr(sweep, "best_path", lambda layers, machine: None)
    drawn, optimum = harness.case("plsp", seed)
    other = drawn.replace(setup_cost=0, holding_cost=drawn.holding_cost[::-1])
    assert_right(drawn, optimum, start=bandc.solve(other, gap=0.5), heuristics=False)


def test_it_agrees_with_the_model_where_items_compete_for_time(monkeypatch):
    instance = bandc.generate("kaczmarczyk", section=4, items=3, periods=20, seed=2)
    best = bandc.solve(instance, formulation="standard", gap=0).objective
    found = bandc.solve(instance, gap=0)
    assert (found.formulation, found.objective) == ("sequences", pytest.approx(best))
    monkeypatch.setattr(sweep, "best_path", lambda layers, machine: None)
    assert_right(instance, best, heuristics=False)


def test_a_sweep_that_outgrows_its_room_leaves_the_proof_to_the_model(monkeypatch):
    monkeypatch.setattr(sweep, "MOST_ARCS", 20)
    instance = bandc.generate("kaczmarczyk", items=3, periods=8, seed=1)
    assert_right(instance, bandc.solve(instance).objective, heuristics=False)


@pytest.mark.parametrize("problem", ["clspl", "plsp"])
def test_the_first_bound_holds_and_is_of_use(problem):
    shares = []
    for seed in range(6):
        drawn, optimum = harness.case(problem, seed)
        run = PlanContext.begin(drawn, Options(), Clock(), None)
        prove_by_prices(relaxation(drawn), run)
        assert run.bound <= (math.inf if optimum is None else optimum * (1 + 1e-9) + 1e-9)
        shares += [run.bound / optimum] if optimum else []
    assert np.median(shares) > 0.5


def test_more_items_than_setups_is_infeasible_at_once():
    demand = np.zeros((50, 100))
    demand[:, 2:] = 1
    instance = bandc.instance("plsp", demand=demand, holding_cost=1, setup_cost=1, capacity=900)
    result = bandc.solve(instance, time_limit=1)
    assert (result.status, result.details["cause"]) == ("infeasible", "setups")
    assert "50 items need a setup by the end of period 3, which leaves room for 3" in result.message
