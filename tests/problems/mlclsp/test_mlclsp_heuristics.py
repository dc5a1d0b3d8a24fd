"""The heuristics of ``mlclsp``, against exact optima."""

import itertools
import math

import numpy as np
import pytest

import bandc
from bandc.engine.clock import Clock
from bandc.problems.mlclsp import late_lots
from bandc.problems.mlclsp.patterns import groups
from bandc.problems.mlclsp.priced_walk import ScreenedLp
from bandc.structure.effort import Effort
from tests.differential.families.mlclsp import draw
from tests.support import EXPECTED, case, case_names


class Offers:
    """A context that keeps the verdict on every plan."""

    seed = 1

    def __init__(self, instance):
        self.instance, self.verdicts, self.clock = instance, [], Clock()

    def offer(self, plan):
        self.verdicts.append(bandc.check(self.instance, plan))


def walked(instance, moves):
    offers, first = Offers(instance), np.ones((len(groups(instance)), len(instance.periods)), bool)
    late_lots.walk(instance, offers, first, moves, Clock())
    return offers.verdicts


def plant(seed, **parameters):
    return bandc.generate("tempelmeier-derstroff", seed=seed, **parameters)


def test_every_plan_of_late_lots_is_valid():
    drawn = (draw(np.random.default_rng(seed)) for seed in range(80))
    verdicts = [v for each in drawn if len(groups(each)) for v in walked(each, 600)]
    assert len(verdicts) > 30
    assert [verdict.violations for verdict in verdicts if not verdict.valid] == []


def test_a_walk_whose_share_of_the_time_is_up_does_not_end_the_solve():
    instance = plant(1)
    offers, first = Offers(instance), np.ones((len(groups(instance)), len(instance.periods)), bool)
    late_lots.walk(instance, offers, first, 1e12, Clock(0, offers.clock))
    assert (offers.verdicts, offers.clock.hurried) == ([], 1)


@pytest.mark.parametrize("seed", range(3))
def test_late_lots_find_the_optimum_where_capacity_is_ample(seed):
    instance = plant(seed, items=6, periods=6, utilisation=0.1, families=2)
    demand = instance.demand * (np.arange(6) > 0)
    instance = instance.replace(demand=demand, lead_time=[0, 0, 0, 0, 1, 1], final_stock=3)
    (verdict,) = walked(instance, 30_000)
    optimum = bandc.solve(instance, gap=0, heuristics=False).objective
    assert sum(verdict.costs.values()) == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(8))
def test_the_cheapest_pattern_is_the_optimum(seed):
    drawn = (draw(np.random.default_rng([seed, k])) for k in itertools.count())
    instance = next(each for each in drawn if 0 < len(groups(each)) * len(each.periods) <= 6)
    lp, least = ScreenedLp(instance, Clock()), math.inf
    for bits in itertools.product([False, True], repeat=len(lp.members) * len(instance.periods)):
        least = min(
            least, lp.cost(np.array(bits, bool).reshape(lp.grid.setup.shape), least, exact=True)
        )
    optimum = bandc.solve(instance, gap=0, heuristics=False).objective
    assert least == pytest.approx(math.inf if optimum is None else optimum, rel=1e-6)


@pytest.mark.parametrize("name", case_names("mlclsp"))
def test_annealing_comes_near_the_known_optima(name):
    result = bandc.solve(case(name), method="annealing", settings={"annealing.effort": 0.3})
    assert 1 - 1e-6 <= result.objective / EXPECTED[name][1] <= 1.02


def test_annealing_owes_where_the_demand_cannot_be_met_in_time():
    instance = plant(4, items=4, periods=5, resources=2)
    instance = instance.replace(
        capacity=0.7 * instance.capacity, backlog_cost=30, final_backlog=True
    )
    options = {"method": "annealing", "settings": {"annealing.effort": 0.5}}
    first, second = (bandc.solve(instance, **options) for _ in range(2))
    assert first.costs["backlog"] > 0
    assert first.objective == second.objective
    assert first.objective == pytest.approx(bandc.solve(instance).objective, rel=0.01)


def test_annealing_without_setups_is_the_lp():
    instance = plant(1, items=4, periods=4).replace(setup_cost=0, setup_time=0)
    found = bandc.solve(instance, method="annealing").objective
    assert found == pytest.approx(bandc.solve(instance).objective)


def test_fix_and_optimize_frees_whole_items_and_resources():
    """Windows of one period alone end 4 % above the optimum."""
    instance = plant(2, items=6, periods=8, utilisation=0.5, order_interval=4)
    options = {"method": "fix-and-optimize", "settings": {"fix-and-optimize.window": 1}}
    optimum = bandc.solve(instance, gap=0).objective
    assert bandc.solve(instance, **options).objective == pytest.approx(optimum)


def test_a_walk_hurries_only_when_time_is_short():
    assert Effort(100, Clock()).progress(25) == Effort(100, Clock(1e6)).progress(25) == 0.25
    assert Effort(100, Clock(0)).progress(25) == 1


def test_the_affordable_work_follows_the_pace(monkeypatch):
    effort = Effort(100, Clock(10))
    monkeypatch.setattr(Clock, "remaining", 8.0)
    assert effort.affordable(5) == pytest.approx(25, rel=0.01)
    assert effort.affordable(50) == Effort(100, Clock(10)).affordable(0) == 100
