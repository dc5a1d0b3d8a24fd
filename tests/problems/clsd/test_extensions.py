"""The cases with several machines, lot bounds, backlog or crossover, and a user's own rules."""

import itertools
import re

import numpy as np
import pytest

import bandc
from bandc.engine.clock import Clock
from bandc.engine.engines import ENGINES
from bandc.modelling.builder import Builder, Model
from bandc.problems import registry
from bandc.testing import check_separator
from tests.support import EXPECTED, assert_expected, case

NAMES = [name for name in EXPECTED if re.match("cls[dp]-(par|min|back|lot|cross|fits)", name)]
QUICK_WITHOUT_CUTS = [
    "clsp-min-lot-leaves-surplus",
    "clsp-min-lot-2",
    "clsd-fits-only-with-crossover",
    "clsd-backlog-3",
    "clsd-lot-bounds-1",
]


@pytest.mark.parametrize(
    ("name", "engine"),
    [(name, "tree") for name in NAMES] + list(zip(QUICK_WITHOUT_CUTS, itertools.cycle(ENGINES))),
)
def test_every_case_gives_its_answer(name, engine):
    """The contract suite's exhaustive run tries every engine with every subset of the cuts."""
    chosen = [] if name in QUICK_WITHOUT_CUTS else None
    result = bandc.solve(case(name), engine=engine, separators=chosen, heuristics=False)
    assert_expected(name, result)


def restricted(instance, formulation):
    builder = Builder(Clock(), restricted=True)
    codec = registry.problem_of(instance).formulations[formulation]
    return Model(instance, builder, codec.build(instance, builder, None)), codec


def best_plan(model, codec):
    point = bandc.branch_and_cut(model.mip, [], gap=0)
    verdict = bandc.check(model.instance, codec.decode(model, point.x))
    assert verdict.valid
    assert verdict.objective == pytest.approx(point.objective)
    return verdict


@pytest.mark.parametrize("formulation", ["standard", "facility-location"])
@pytest.mark.parametrize("fields", [{"capacity": 500}, {}, {"backlog_cost": 9}, {"min_lot": 3}])
def test_under_a_users_rules_clsp_allows_a_surplus_and_an_empty_setup(formulation, fields):
    instance = bandc.instance(
        "clsp", demand=[[150, 0, 0, 0, 100]], holding_cost=1, setup_cost=10, **fields
    )
    model, codec = restricted(instance, formulation)
    model.builder.row([(model.columns["lot"][0, 4], 1)], ">=", 400)
    model.builder.row([(model.columns["setup"][0, 2], 1)], ">=", 1)
    costs = best_plan(model, codec).costs
    assert (costs["holding"], costs["setup"]) == pytest.approx((300, 30))
    assert (model.builder.ceiling == np.inf) == ("capacity" in fields)


@pytest.mark.parametrize("formulation", ["cutset", "mtz"])
def test_under_a_users_rules_clsd_allows_a_surplus_and_an_empty_setup(formulation):
    instance = bandc.instance(
        "clsd", demand=[[5, 0], [0, 0]], holding_cost=1, capacity=50, changeover_cost=7
    )
    model, codec = restricted(instance, formulation)
    model.builder.row([(model.columns["lot"][0, 1], 1)], ">=", 40)
    model.builder.row([(model.columns["state"][1, 2], 1)], ">=", 1)
    assert best_plan(model, codec).costs == pytest.approx({"holding": 40, "changeover": 7})


@pytest.mark.parametrize("seed", range(20))
def test_no_plan_beyond_a_generous_bound_is_cheaper_than_the_ceiling(seed):
    random = np.random.default_rng(seed)
    costs = {name: random.integers(0, 3, (2, 3)) for name in ("holding_cost", "unit_cost")}
    instance = bandc.instance(
        "clsp",
        demand=random.integers(0, 9, (2, 3)),
        setup_cost=5,
        backlog_cost=0,
        final_backlog=True,
        initial_stock=4,
        **costs,
    )
    model, _ = restricted(instance, "standard")
    prices = []
    for (i, t), column in np.ndenumerate(model.columns["lot"]):
        name, periods = instance.items[i], [[], [], []]
        periods[t] = [bandc.Step("setup", name), bandc.Step("lot", name, model.mip.vars[column].ub)]
        prices.append(bandc.check(instance, bandc.Plan(periods)).objective)
    assert min(prices) == pytest.approx(model.builder.ceiling + 5)


@pytest.mark.parametrize("name", [name for name in NAMES if EXPECTED[name][0] == "optimal"])
def test_annealing_keeps_every_rule_and_comes_near_the_optimum(name):
    instance = case(name)
    short = {"annealing.effort": 0.5} if instance.problem == "clsp" else {"annealing.moves": 20_000}
    result = bandc.solve(instance, method="annealing", settings=short)
    if name == "clsd-fits-only-with-crossover":
        assert "without a changeover that crosses" in result.message
    else:
        assert 1 - 1e-7 <= result.objective / EXPECTED[name][1] <= 1.15


MIXES = {
    "backlog": {"backlog_cost": 2, "final_backlog": True},
    "lots": {"min_lot": 7, "max_lot": 9},
    "crossover": {"crossover": True, "changeover_time": 8},
    "machines": {"machines": ["A", "B"], "capacity": 9, "min_lot": 3, "crossover": True},
}


@pytest.mark.parametrize("mix", MIXES)
@pytest.mark.parametrize("family", ["ls", "wagner-whitin", "cross-period"])
def test_no_cut_removes_a_plan_under_any_rule(family, mix):
    fields = {"capacity": 20, "changeover_time": 2, "initial_setup": "1"} | MIXES[mix]
    demand = [[3, 5], [0, 6]] if mix == "machines" else [[3, 5, 2], [0, 6, 4]]
    demand = [[3, 1, 5, 2], [0, 6, 1, 4]] if mix == "backlog" else demand
    problem = "clsd-parallel" if mix == "machines" else "clsd"
    instance = bandc.instance(problem, demand=demand, holding_cost=1, changeover_cost=9, **fields)
    if (family, mix) == ("cross-period", "backlog"):
        with pytest.raises(bandc.InputError, match="not valid with backlog"):
            bandc.solve(instance, separators=[family])
    else:
        assert check_separator(instance, family, samples=4) > 0


TWO_LINES = {"problem": "clsd-parallel", "machines": ["A", "B"]}


@pytest.mark.parametrize(
    ("fields", "cause", "words"),
    [
        ({"min_lot": 11}, "rules", "one would without min_lot;"),
        ({"problem": "clsp", "setup_cost": 1, "min_lot": 11}, "rules", "without min_lot;"),
        ({"min_lot": 1, "max_lot": 3}, "rules", "one would without max_lot;"),
        ({"changeover_time": 5, "capacity": [10, 8], "min_lot": 1}, "setups", "unless crossover"),
        ({"changeover_time": 20}, "setups", "not with the setups;"),
        (TWO_LINES | {"eligible": [[1, 0], [1, 0]]}, "rules", "eligible for item '2'"),
        (TWO_LINES | {"unit_time": [[1, 1], [9, 9]], "capacity": 4}, "speed", "too slow"),
    ],
)
def test_an_infeasible_instance_names_its_cause(fields, cause, words):
    given = {"problem": "clsd", "demand": [[7, 0], [0, 5]], "holding_cost": 1, "capacity": 10}
    result = bandc.solve(registry.from_dict(given | fields))
    assert (result.status, result.details["cause"]) == ("infeasible", cause)
    assert words in result.message
    assert result.details["unmet_demand"] > 0


def test_a_min_lot_above_max_lot_names_the_item():
    with pytest.raises(bandc.InputError, match=r"item 'b' in period 1 \(9 > 8\)"):
        bandc.instance(
            "clsd",
            items=["a", "b"],
            demand=[[1], [1]],
            holding_cost=1,
            capacity=9,
            min_lot=[2, 9],
            max_lot=8,
        )
