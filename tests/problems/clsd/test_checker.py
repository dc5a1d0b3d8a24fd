import pytest

import bandc
from bandc import Plan, Step
from tests.support import case


def lot(item, quantity):
    return Step("lot", item, quantity)


def setup(item):
    return Step("setup", item)


def example():
    """The optimal plan of the paper's Example 1."""
    return [
        [lot("3", 10), setup("1"), lot("1", 20), setup("2"), lot("2", 55), setup("3")],
        [lot("3", 100)],
        [lot("3", 40), setup("1"), lot("1", 10), setup("2"), lot("2", 20)],
    ]


def test_the_papers_example_costs_794():
    verdict = bandc.check(case("clsd-almada-lobo-example"), Plan(example()))
    assert verdict.valid
    assert verdict.costs == {"holding": 775, "changeover": 19}


@pytest.mark.parametrize(
    ("period", "steps", "found"),
    [
        (1, [lot("3", 99)], ("shortage", "3", "2")),
        (1, [lot("3", 101)], ("capacity", None, "2")),
        (1, [lot("3", 100), lot("1", 0)], ("setup", "1", "2")),
        (1, [lot("3", 100), setup("3")], ("setup", "3", "2")),
        (1, [lot("3", 100), lot("9", 1)], ("item", None, "2")),
        (1, [lot("3", 100), lot("3", -1)], ("quantity", "3", "2")),
        (2, [*example()[2], setup("1")], ("sequence", "1", "3")),
    ],
)
def test_a_broken_rule_is_reported_with_its_item_and_period(period, steps, found):
    periods = example()
    periods[period] = steps
    first = bandc.check(case("clsd-almada-lobo-example"), Plan(periods)).violations[0]
    assert (first.kind, first.item, first.period) == found


def test_a_plan_cannot_choose_its_start_or_length():
    instance = case("clsd-almada-lobo-example")
    assert bandc.check(instance, Plan(example(), "1")).violations[0].kind == "setup"
    assert bandc.check(instance, Plan([*example(), []])).violations[0].kind == "shape"
