import itertools

import numpy as np
import pytest

import bandc
from bandc.problems.flowshop.rounding import rounded
from bandc.problems.flowshop.schedule import counts_of, plan_of, walk
from tests.problems.flowshop import truth
from tests.support import case


@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_agrees_with_a_dynamic_program(seed):
    instance = truth.tiny(seed)
    separators = None if seed % 2 else []
    result = bandc.solve(instance, separators=separators, heuristics=seed % 5 == 0, gap=0)
    assert (result.status, result.objective) == ("optimal", pytest.approx(truth.optimum(instance)))


def alternating(**fields):
    """Two items that fit only in turns, and a third that is slow to set up."""
    data = {
        "demand": [[3], [3], [1]],
        "capacity": 23,
        "machine_unit_time": [[1, 6], [6, 1], [1, 1]],
        "machine_setup_time": [[0, 0], [0, 0], [9, 9]],
    }
    return bandc.instance(
        "flowshop", holding_cost=1, setup_cost=1, backlog_cost=50, **data | fields
    )


@pytest.mark.parametrize("backend", ["compiled", "networkx"])
def test_an_item_is_entered_several_times_for_one_setup_cost(backend):
    result = bandc.solve(alternating(), settings={"subtour.backend": backend}, heuristics=False)
    assert [job.item for job in result.plan.periods[0]] == ["1", "2"] * 3
    assert result.objective == truth.optimum(alternating()) == 52


def test_a_detached_loop_is_cut_off():
    result = bandc.solve(alternating(capacity=21), separators=[], heuristics=False)
    assert result.objective == truth.optimum(alternating(capacity=21))
    assert result.separators["subtour"].cuts > 0


def test_any_valid_plan_is_a_point_that_no_cut_removes():
    instance = alternating(demand=[[1, 1], [2, 0], [0, 1]], capacity=[22, 24])
    sequences = [np.array(s, int) for n in (0, 3) for s in itertools.product(range(3), repeat=n)]
    plans = [plan_of(instance, [s, s[::-1][:2]]) for s in sequences]
    valid = [plan for plan in plans if bandc.check(instance, plan).valid]
    assert len(valid) > 8
    for plan in valid:
        assert bandc.bound(instance, debug_plan=plan).bound <= bandc.check(instance, plan).objective


@pytest.mark.parametrize(("time", "money"), [(1e-4, 1e5), (86400, 1e-4), (0.1, 1)])
def test_units_do_not_change_the_answer(time, money):
    instance = case("flowshop-1")
    times = ("capacity", "machine_unit_time", "machine_setup_time")
    costs = ("holding_cost", "unit_cost", "setup_cost", "backlog_cost")
    scaled = instance.replace(
        **{name: getattr(instance, name) * time for name in times},
        **{name: getattr(instance, name) * money for name in costs},
    )
    result = bandc.solve(scaled)
    assert (result.status, result.objective) == ("optimal", pytest.approx(274 * money))


@pytest.mark.parametrize(
    ("fields", "cost"),
    [
        ({"capacity": 0}, 350),
        ({"capacity": 1e15}, 3),
        ({"demand": [[0], [0], [0]]}, 0),
        ({"capacity": 0, "machine_unit_time": 0, "machine_setup_time": 0}, 3),
    ],
)
@pytest.mark.parametrize("method", ["exact", "hierarchical"])
def test_extreme_instances(fields, cost, method):
    assert bandc.solve(alternating(**fields), method=method).objective == cost


def test_the_start_alone_beats_the_hierarchical_plan():
    instance = bandc.generate("furtado", items=5, scenario=1, seed=1)
    paper = bandc.solve(instance, method="hierarchical")
    assert bandc.solve(instance, node_limit=0).objective < paper.objective


@pytest.mark.parametrize("seed", range(10))
def test_any_fractional_counts_round_to_a_sequence(seed):
    random = np.random.default_rng(seed)
    fractional = 3 * random.random((7, 7)) * (random.random((7, 7)) < 0.2)
    counts = rounded(fractional, truth.tiny(seed, items=6).delay)
    assert (counts_of(walk(counts), 7) == counts).all()
    assert (counts.sum(axis=0)[:-1] >= np.rint(fractional[:-1, :-1]).sum(axis=0)).all()
