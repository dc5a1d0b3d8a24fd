import itertools

import pytest

import bandc
from bandc import Plan, Step
from tests.problems.batch_dlsp import truth

SETUP, LOT = [Step("setup", "1")], [Step("lot", "1", 1)]


def one_item(demand, **fields):
    defaults = {"holding_cost": 1, "setup_cost": 10, "setup_time": 1}
    return bandc.instance("batch-dlsp", demand=[demand], **defaults | fields)


def kinds(instance, periods):
    return [each.kind for each in bandc.check(instance, Plan(periods)).violations]


@pytest.mark.parametrize("setup_time", [[1, 1], [2, 1]])
def test_every_string_of_activities_is_judged_as_by_simulation(setup_time):
    instance = bandc.instance(
        "batch-dlsp",
        demand=[[0, 0, 1, 0, 1], [0, 1, 0, 0, 0.5]],
        holding_cost=[[1, 2, 3, 4, 5], [2, 2, 0, 1, 1]],
        setup_cost=[[9, 3, 5, 7, 1], [4, 4, 6, 2, 8]],
        setup_time=setup_time,
        rate=[2, 1.5],
        initial_stock=[0, 1],
        final_stock=[0, 1],
    )
    activities = [truth.IDLE, *itertools.product(("setup", "lot"), (0, 1))]
    valid = 0
    for schedule in itertools.product(activities, repeat=5):
        verdict = bandc.check(instance, truth.plan(instance, schedule))
        cost, unmet = truth.simulate(instance, schedule)
        assert verdict.valid == (unmet == 0 and truth.is_set_up(instance, schedule))
        if verdict.valid:
            assert verdict.objective == pytest.approx(cost)
            valid += 1
    assert valid


def test_units_of_an_unfinished_batch_cannot_be_used_but_pay_holding():
    periods = [SETUP, LOT, LOT]
    assert kinds(one_item([0, 1, 1]), periods) == ["availability"]
    assert bandc.check(one_item([0, 0, 2]), Plan(periods)).costs == {"holding": 1, "setup": 10}


def test_idleness_loses_the_setup():
    assert kinds(one_item([0, 0, 1]), [SETUP, [], LOT]) == ["setup"]


def test_malformed_periods_are_violations():
    instance = one_item([0, 1])
    assert kinds(instance, [[], SETUP + LOT]) == ["capacity"]
    assert kinds(instance, [SETUP, [Step("lot", "1", 2)]]) == ["quantity"]
    assert kinds(instance, [SETUP]) == ["shape", "shortage"]
    assert not bandc.check(instance, Plan([SETUP, LOT], initial_setup="1")).valid


@pytest.mark.parametrize("fields", [{"setup_time": 0}, {"setup_time": 1.5}, {"rate": 0}])
def test_wrong_fields_are_named(fields):
    with pytest.raises(bandc.InputError, match=next(iter(fields))):
        one_item([0, 1], **fields)
