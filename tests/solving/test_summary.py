from html.parser import HTMLParser

import numpy as np
import pytest

import bandc
from bandc import Plan, Result, Step, examples
from bandc.solving.result.summary import number, percent, plan_rows

NAMES = ["<b>", "a&amp;b", "$x$"]


class Page(HTMLParser):
    def __init__(self, thing):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(thing._repr_html_())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_a_plan_reads_as_its_sequence():
    first = [Step("lot", "a", 2), Step("setup", "b"), Step("lot", "b", 1), Step("lot", "b", 0.5)]
    split = [Step("lot", "b", 3, micro_period=1), Step("setup", None, micro_period=2)]
    run = [Step("lot", "a", 1)]
    assert plan_rows(Plan([first, [], [], split, run, run], "a"), "UVWXYZ") == [
        ("start", "set up for a"),
        ("U", "a: 2 -> b: 1.5"),
        ("V to W", "-"),
        ("X", "[1] b: 3  [2] -> (idle)"),
        ("Y to Z", "a: 1 (each)"),
    ]


def test_numbers_keep_their_size_and_a_gap_is_never_rounded_to_zero():
    values = (1234567.8, 2.5e-9, 19.99999999, -0.0, None)
    assert [number(v, 6) for v in values] == ["1234568", "2.5e-09", "20", "0", "-"]
    assert [percent(gap) for gap in (0, 1e-6, 0.125)] == ["0.00 %", "< 0.01 %", "12.50 %"]


def test_names_stay_text_in_a_notebook():
    fields = {"demand": [[1], [2], [3]], "holding_cost": [4, 5, 6], "capacity": 9}
    instance = bandc.instance("clsd", name="<i>", items=NAMES, initial_setup="<b>", **fields)
    plan = Plan([[Step("lot", name, 1) for name in NAMES]], "<b>")
    result = Result(status="feasible", plan=plan, name="<i>", message="<u>", warnings=("<s>",))
    for page in (Page(instance), Page(result)):
        assert not page.tags & {"b", "i", "u", "s"}
        assert all(name in " ".join(page.texts) for name in [*NAMES, "<i>"])


@pytest.mark.parametrize("name", examples.EXAMPLES)
def test_a_notebook_shows_every_given_field(name):
    instance = bandc.read(examples.path(name))
    fields = instance.to_dict().keys() - {"format", "problem", "name", "items", "periods"}
    assert set(Page(instance).texts) >= {*fields, *instance.items}


def test_a_large_instance_is_cut_short_in_a_notebook():
    large = bandc.instance("clsd", demand=np.ones((300, 400)), holding_cost=1, capacity=1)
    assert len(large._repr_html_()) < 50_000
    assert "… 275 more" in Page(large).texts
