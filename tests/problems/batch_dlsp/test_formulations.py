import numpy as np
import pytest

import bandc
from tests.problems.batch_dlsp import truth
from tests.support import assert_expected, case

TABLE_5 = "batch-dlsp-brueggemann-jahnke-table-5"


@pytest.mark.parametrize("seed", range(60))
def test_both_formulations_agree_with_enumeration(seed):
    instance = truth.tiny(seed, periods=5 + seed % 4)
    cost, unmet = truth.optimum(instance)
    for formulation in ("batches", "setup-periods"):
        result = bandc.solve(instance, formulation=formulation, heuristics=seed % 5 == 0, gap=0)
        assert result.status == ("infeasible" if cost is None else "optimal")
        assert result.objective == pytest.approx(cost)
        if result.details.get("cause") == "setups":
            assert result.details["unmet_demand"] == pytest.approx(unmet)


@pytest.mark.parametrize("formulation", ["batches", "setup-periods"])
def test_any_valid_plan_is_a_point_that_no_cut_removes(formulation):
    instance = bandc.instance(
        "batch-dlsp",
        demand=[[0, 0, 0, 0, 1, 0, 2]],
        holding_cost=1,
        setup_cost=3,
        setup_time=1,
    )
    valid = [s for s in truth.schedules(instance) if truth.simulate(instance, s)[1] == 0]
    assert len(valid) > 15
    for schedule in valid:
        result = bandc.bound(
            instance,
            formulation=formulation,
            settings={"wagner-whitin.where": "upfront"},
            debug_plan=truth.plan(instance, schedule),
        )
        assert result.bound <= truth.simulate(instance, schedule)[0] + 1e-6


def test_the_papers_hardest_instance_is_proven():
    result = bandc.solve(case(TABLE_5))
    assert_expected(TABLE_5, result)
    assert result.lp_bound < 0.85 * 1379 < 0.99 * 1379 < result.root_bound


def test_the_default_is_tighter_than_the_papers_model():
    instance = bandc.generate("brueggemann-jahnke", items=3, periods=30, seed=1)
    paper = bandc.bound(instance, formulation="setup-periods", separators=[]).bound
    plain, cut = (bandc.bound(instance, separators=s).bound for s in ([], ["wagner-whitin"]))
    assert paper < plain < cut


@pytest.mark.parametrize(("units", "money"), [(1e-4, 1e5), (1e5, 1e-4), (0.1, 1)])
def test_units_do_not_change_the_answer(units, money):
    instance = case("batch-dlsp-3")
    quantities = ("demand", "rate", "initial_stock", "final_stock")
    scaled = instance.replace(
        **{name: getattr(instance, name) * units for name in quantities},
        holding_cost=instance.holding_cost * money / units,
        setup_cost=instance.setup_cost * money,
    )
    result = bandc.solve(scaled)
    assert (result.status, result.objective) == ("optimal", pytest.approx(539 * money))


@pytest.mark.parametrize("method", ["exact", "annealing"])
@pytest.mark.parametrize(
    ("fields", "cost"),
    [
        ({"demand": [[0]], "initial_stock": 2}, 2),
        ({"demand": [[1]]}, None),
        ({"demand": [[0, 0, 1e15]], "rate": 1e-300}, None),
        ({"demand": [[0, 0, 1]], "setup_time": 1e15}, None),
        ({"demand": [[0, 0, 1], [0, 0, 0]], "setup_time": [2, 1e15]}, 7),
    ],
)
def test_extreme_instances(fields, cost, method):
    defaults = {"holding_cost": 1, "setup_cost": 7, "setup_time": 1}
    result = bandc.solve(bandc.instance("batch-dlsp", **defaults | fields), method=method)
    assert result.objective == cost
    assert (result.status == "infeasible") == (cost is None)


def test_a_model_too_large_is_refused_before_it_is_built():
    demand = np.zeros((1, 20_000))
    demand[0, 3::4] = 1
    instance = bandc.instance(
        "batch-dlsp", demand=demand, holding_cost=1, setup_cost=1, setup_time=1
    )
    with pytest.raises(bandc.InputError, match="columns"):
        bandc.solve(instance)
