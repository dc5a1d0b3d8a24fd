import math

import pytest

import bandc
from bandc import Plan, Step
from tests.problems.dlsp.truth import all_plans, optimum, random_instance

KEEPS = bandc.instance(
    "dlsp",
    items=["a", "b", "c"],
    demand=[[2, 0, 0, 0, 0], [0, 0, 0, 0, 1], [0, 0, 0, 0, 0]],
    rate=[2, 3, 1],
    holding_cost=[1, 10, 1],
    changeover_cost=[[0, 7, 1], [5, 0, 1], [1, 1, 0]],
    changeover_time=[[0, 2, 0], [1, 0, 0], [0, 0, 0]],
)
STATE = KEEPS.replace(idle="state", to_idle_cost=100, from_idle_cost=1000, to_idle_time=[0, 3, 0])


def plan(text, first=None):
    """Periods apart by bars; a capital is a lot, a small letter a setup, and 0 one for idleness."""
    rate = {"A": 2, "B": 3, "C": 1}

    def step(c):
        return Step("lot", c.lower(), rate[c]) if c in rate else Step("setup", c.strip("0") or None)

    return Plan([map(step, period) for period in text.split("|")], first)


@pytest.mark.parametrize(
    ("instance", "text", "holding", "changeover"),
    [
        (KEEPS, "A||b|b|B", 20, 7),
        (KEEPS, "A|b|b|B|", 50, 7),
        (KEEPS, "A|b|b||B", 20, 7),
        (STATE, "A|0|||bB", 20, 1100),
        (STATE, "A|A|b|b|B", 28, 7),
        (STATE, "A|b|b|B|0", 50, 107),
    ],
)
def test_a_valid_plan_is_priced_by_component(instance, text, holding, changeover):
    verdict = bandc.check(instance, plan(text))
    assert verdict.violations == ()
    assert verdict.costs == {"holding": holding, "changeover": changeover}


@pytest.mark.parametrize(
    ("instance", "text", "kind", "period"),
    [
        (KEEPS, "A||||B", "setup", "5"),
        (KEEPS, "A|||b|B", "changeover", "5"),
        (KEEPS, "A|b||b|B", "changeover", "3"),
        (KEEPS, "A|||c|bB", "changeover", "5"),
        (KEEPS, "A|b|b|B|c", "changeover", "5"),
        (KEEPS, "A|A|b|b|B", "surplus", None),
        (KEEPS, "A||cC||bB", "surplus", None),
        (KEEPS, "Ab|b|||B", "capacity", "1"),
        (KEEPS, "|A|b|b|B", "shortage", "1"),
        (KEEPS, "A|b|b|B", "shape", None),
        (KEEPS, "A|0|b|b|B", "item", "2"),
        (KEEPS.replace(initial_setup="c"), "A||b|b|B", "setup", "1"),
        (STATE, "A||b|b|B", "idle", "2"),
        (STATE, "A|0bB|B|B|B", "changeover", "2"),
        (STATE, "A|b|b|B|", "idle", "5"),
    ],
)
def test_a_broken_rule_is_named_with_its_period(instance, text, kind, period):
    first = bandc.check(instance, plan(text)).violations[0]
    assert (first.kind, first.period) == (kind, period)


def test_a_lot_is_all_or_nothing_and_the_start_is_the_instances():
    partial = Plan([*plan("A||b|b").periods, [Step("lot", "b", 1)]])
    assert [each.kind for each in bandc.check(KEEPS, partial).violations] == ["quantity"]
    assert not bandc.check(KEEPS.replace(initial_setup="a"), plan("A||b|b|B", "b")).valid


def test_the_timeline_has_periods_of_length_one():
    timeline = bandc.check(STATE, plan("A|b|b|B|cC")).timeline
    assert [(each.period, each.start, each.end) for each in timeline[-3:]] == [
        (3, 0, 1),
        (4, 0, 0),
        (4, 0, 1),
    ]


def test_the_cheapest_accepted_plan_is_the_optimum():
    for seed in range(40):
        instance = random_instance(seed, None, 2, 4)
        cheapest = min((cost for _, cost in all_plans(instance)), default=math.inf)
        assert cheapest == pytest.approx(optimum(instance))


def test_terms_of_idleness_are_refused_where_the_setup_is_kept():
    with pytest.raises(bandc.InputError, match="to_idle_cost"):
        KEEPS.replace(to_idle_cost=3)
