import numpy as np
import pytest

import bandc
from bandc import Plan, Step
from bandc.problems.flowshop.schedule import counts_of, plan_of, walk
from tests.problems.flowshop import truth

SHOP = bandc.instance(
    "flowshop",
    items=["a", "b"],
    demand=[[2], [2]],
    capacity=20,
    machine_unit_time=[[2, 3], [4, 1]],
    machine_setup_time=[[1, 4], [1, 3]],
    holding_cost=1,
    unit_cost=2,
    setup_cost=5,
    backlog_cost=30,
)


def job(item, *times):
    return Step("lot", item, 1, times=times)


FIRST, SECOND, THIRD = job("a", 2, 4, 4, 7), job("a", 5, 7, 7, 10), job("b", 9, 13, 13, 14)


def test_a_valid_plan_is_priced_and_drawn_on_both_machines():
    verdict = bandc.check(SHOP, Plan([[THIRD, FIRST, SECOND]]))
    assert verdict.valid
    assert verdict.costs == {"holding": 0, "production": 6, "setup": 10, "backlog": 30}
    setups = [(a.machine, a.start, a.end) for a in verdict.timeline if a.kind == "setup"]
    assert setups == [(0, 1, 2), (1, 0, 4), (0, 8, 9), (1, 10, 13)]
    assert [a.machine for a in verdict.timeline if a.kind == "lot"] == [0, 1] * 3


@pytest.mark.parametrize(
    ("jobs", "kinds"),
    [
        ([job("a", 2, 4, 5, 8)], {"no-wait"}),
        ([job("a", 3, 5, 4, 7)], {"no-wait"}),
        ([job("a", 1, 3, 3, 6)], {"setup"}),
        ([job("b", 0, 4, 4, 5)], {"setup"}),
        ([job("a", 2, 4, 4, 6)], {"duration"}),
        ([FIRST, job("a", 4, 6, 6, 9)], {"overlap"}),
        ([FIRST, SECOND, job("b", 8, 12, 12, 13)], {"setup"}),
        ([job("a", 16, 18, 18, 21)], {"capacity"}),
        ([job("a", -9, -7, -7, -4)], {"overlap"}),
        ([job("a", 2, 4)], {"step"}),
        ([job("a", 2, 4, 4, float("nan"))], {"step"}),
        ([Step("lot", "a", 2, times=(2, 4, 4, 7)), Step("setup", "a")], {"step"}),
        ([job("c", 2, 4, 4, 7)], {"item"}),
    ],
)
def test_each_broken_rule_is_found(jobs, kinds):
    assert {each.kind for each in bandc.check(SHOP, Plan([jobs])).violations} == kinds


@pytest.mark.parametrize("seed", range(20))
def test_schedules_are_valid_and_no_job_could_start_sooner(seed):
    instance = truth.tiny(seed, items=3).replace(capacity=1000)
    sequences = np.random.default_rng(seed).integers(0, 3, (len(instance.periods), 7))
    plan = plan_of(instance, sequences)
    assert bandc.check(instance, plan).valid
    assert [j.times[3] for j in plan.periods[0]] == pytest.approx(
        truth.completions(instance, sequences[0])
    )
    *earlier, last = plan.periods[0]
    hurried = job(last.item, *(time - 0.01 for time in last.times))
    assert not bandc.check(instance, Plan([[*earlier, hurried], *plan.periods[1:]])).valid


@pytest.mark.parametrize("length", [0, 1, 30])
def test_counts_of_successions_give_back_a_sequence(length):
    counts = counts_of(np.random.default_rng(length).integers(0, 4, length), 5)
    assert (counts_of(walk(counts), 5) == counts).all()


def test_more_jobs_than_a_plan_can_list_are_refused():
    with pytest.raises(bandc.InputError, match=r"demand.*larger units"):
        SHOP.replace(demand=[[1e9], [0]], capacity=1e9)
