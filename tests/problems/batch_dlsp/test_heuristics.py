import numpy as np
import pytest

import bandc
from bandc.engine.clock import Clock
from bandc.problems.batch_dlsp.construction import first_batches
from bandc.problems.batch_dlsp.schedule import Batch, plan_of, shifted_right
from bandc.problems.batch_dlsp.shortfall import lacking_stock
from tests.problems.batch_dlsp import truth
from tests.support import case

TABLE_5 = "batch-dlsp-brueggemann-jahnke-table-5"


def anneal(instance, seed=0, **settings):
    return bandc.solve(instance, method="annealing", seed=seed, settings={"annealing": settings})


def test_heuristics_against_enumeration():
    feasible = optimal = 0
    for seed in range(100, 160):
        instance = truth.tiny(seed, periods=7)
        cost, unmet = truth.optimum(instance)
        batches, result = first_batches(instance, Clock()), anneal(instance, restarts=4)
        assert (batches is None) == (cost is None) == (result.plan is None)
        lacking, eased = lacking_stock(instance, 0, Clock())
        helped = instance.replace(initial_stock=instance.initial_stock + lacking)
        assert bandc.check(helped, plan_of(helped, eased)).valid
        assert lacking.sum() >= unmet
        if cost is not None:
            assert bandc.check(instance, plan_of(instance, batches)).valid
            feasible, optimal = feasible + 1, optimal + (result.objective == pytest.approx(cost))
    assert optimal >= 0.9 * feasible > 20


def test_annealing_solves_the_papers_hardest_instance_nearly():
    costs = [anneal(case(TABLE_5), seed).objective for seed in range(3)]
    assert 1379 <= np.mean(costs) <= 1.03 * 1379


def test_a_seed_gives_one_plan_and_settings_matter():
    instance = bandc.generate("brueggemann-jahnke", seed=3)
    first, again, other = (anneal(instance, seed, restarts=1) for seed in (1, 1, 2))
    assert first.plan == again.plan != other.plan
    assert first.details == {"restarts": 1, "feasible_restarts": 1}
    assert anneal(instance, 1, restarts=1, cost_cooling=0.3).plan != first.plan


def test_two_batches_of_one_item_may_follow_each_other():
    instance = bandc.instance(
        "batch-dlsp", demand=[[0, 1, 0, 1]], holding_cost=1, setup_cost=5, setup_time=1
    )
    assert anneal(instance).objective == 10


def test_failure_is_said_and_proves_nothing():
    result = anneal(case(TABLE_5), restarts=1, trials=5, blend=False)
    assert result.status == "unknown"
    assert "no feasible schedule" in result.message


def test_a_cooling_factor_must_cool():
    with pytest.raises(bandc.InputError, match="cost_cooling"):
        anneal(case(TABLE_5), cost_cooling=1)


def test_the_right_shift_stops_at_due_dates_and_at_the_next_setup():
    demand = np.zeros((2, 12))
    demand[0, [8, 11]], demand[1, 8] = [2, 1], 1
    instance = bandc.instance(
        "batch-dlsp", demand=demand, holding_cost=1, setup_cost=1, setup_time=[1, 2]
    )
    early = [Batch(1, 3, 0), Batch(6, 1, 1)]
    assert shifted_right(instance, early) == [Batch(3, 3, 0), Batch(8, 1, 1)]


def degree_of_difficulty(instance):
    """The demand in periods of production, plus one setup per item, over the horizon."""
    runs = instance.demand.sum(axis=1) / instance.rate
    return float((runs + instance.setup_time).sum() / len(instance.periods))


def test_the_degree_of_difficulty_is_the_papers():
    assert degree_of_difficulty(case(TABLE_5)) == pytest.approx(0.883, abs=5e-4)


@pytest.mark.parametrize(("items", "periods"), [(1, 10), (3, 30), (6, 60), (12, 100)])
@pytest.mark.parametrize(("level", "low", "high"), [("easy", 0.65, 0.84), ("hard", 0.85, 0.92)])
def test_generated_instances_are_in_their_class_and_feasible(items, periods, level, low, high):
    instance = bandc.generate("brueggemann-jahnke", items=items, periods=periods, difficulty=level)
    assert low <= degree_of_difficulty(instance) <= high
    assert not np.delete(instance.demand, np.s_[9::10], axis=1).any()
    assert bandc.check(instance, plan_of(instance, first_batches(instance, Clock()))).valid


def test_categories_fall_in_mean_and_rise_in_variation():
    drawn = [bandc.generate("brueggemann-jahnke", seed=seed) for seed in range(20)]
    demand = np.hstack([each.demand[:, 9::10].reshape(3, -1) for each in drawn])
    assert (np.diff(demand.mean(axis=1)) < 0).all()
    assert (np.diff(demand.std(axis=1) / demand.mean(axis=1)) > 0).all()
    assert drawn[0].initial_stock.tolist() == [3, 1, 3, 1, 1, 1]


@pytest.mark.parametrize("size", [{"periods": 25}, {"items": 30, "periods": 30}])
def test_impossible_sizes_are_refused(size):
    with pytest.raises(bandc.InputError, match="periods"):
        bandc.generate("brueggemann-jahnke", **size)


def test_the_generator_takes_a_degree_of_difficulty():
    instance = bandc.generate("brueggemann-jahnke", items=3, periods=30, degree=0.7084)
    assert instance.demand.sum() + 3 == 21
    with pytest.raises(bandc.InputError, match="degree"):
        bandc.generate("brueggemann-jahnke", items=3, periods=30, degree=0.1)
