import numpy as np
import pytest

import bandc
from bandc.problems.clsd.sequencing import max_regret_path
from tests.problems.clsd.enumeration import optimum, tiny
from tests.support import case


@pytest.mark.parametrize("seed", range(30))
def test_sequencing_visits_each_item_once_between_its_ends(seed):
    random = np.random.default_rng(seed)
    items = random.permutation(8)[: random.integers(2, 8)].tolist()
    first, last = (None if random.random() < 0.3 else int(random.integers(8)) for _ in range(2))
    path = max_regret_path(random.integers(1, 5, (8, 8)), items, first, last)
    assert set(path) == {*items, first, last} - {None}
    assert len(path) == len(set(path)) + (first == last is not None)
    assert first in (None, path[0])
    assert last in (None, path[-1])


def test_sequencing_takes_the_arc_that_would_be_regretted_most():
    # The greedy choice 0 -> 1 would leave item 2 only dear successors.
    weight = np.array([[0, 1, 2], [9, 0, 8], [50, 3, 0]])
    assert max_regret_path(weight, [0, 1, 2]) == [0, 2, 1]


@pytest.mark.parametrize("seed", range(5))
def test_five_step_improves_step_by_step_to_a_gap_like_the_papers(seed):
    instance = bandc.generate("almada-lobo", items=5, periods=5, seed=seed)
    result = bandc.solve(instance, method="five-step")
    costs = list(result.details.values())
    assert costs == sorted(costs, reverse=True)
    assert (result.status, result.bound, result.objective) == (
        "feasible",
        None,
        pytest.approx(costs[-1]),
    )
    assert 1 - 1e-4 <= result.objective / bandc.solve(instance).objective < 1.2


def test_five_step_pushes_overtime_into_earlier_periods():
    result = bandc.solve(case("clsd-almada-lobo-example"), method="five-step")
    assert result.objective >= 794


def test_five_step_says_when_it_fails():
    result = bandc.solve(case("clsd-setups-do-not-fit"), method="five-step")
    assert result.status == "unknown"
    assert "overtime in the first period" in result.message


@pytest.mark.parametrize("seed", range(12))
def test_no_heuristic_beats_enumeration_and_annealing_comes_close(seed):
    instance = tiny(seed, 3, 3)
    best = optimum(instance)
    five_step = bandc.solve(instance, method="five-step")
    annealing = bandc.solve(instance, method="annealing", settings={"annealing.moves": 40_000})
    assert (five_step.objective is None) == (not five_step.details)
    assert five_step.objective is None or five_step.objective >= best - 1e-6
    if best < np.inf:
        assert best - 1e-6 <= annealing.objective <= 1.25 * best
    else:
        assert annealing.plan is None


def test_the_generator_follows_the_paper():
    instance = bandc.generate("almada-lobo", items=20, periods=10, theta=75, utilisation=0.8)
    times = instance.changeover_time[~np.eye(20, dtype=bool)]
    assert (instance.demand.min(), instance.demand.max()) == (40, 60)
    assert (times.min(), times.max()) == (5, 10)
    assert (instance.changeover_cost == 75 * instance.changeover_time).all()
    assert instance.demand.sum(axis=0) / instance.capacity == pytest.approx(0.8)
