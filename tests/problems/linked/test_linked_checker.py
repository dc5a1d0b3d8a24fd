import pytest

import bandc
from bandc.modelling.plan import Plan, Step

BASE = {"demand": [[1, 1], [0, 1], [0, 0]], "holding_cost": 1, "setup_cost": 10, "capacity": 4}


def verdict(problem, text, **fields):
    """Periods are split by "|". "s2" sets up item 2, and "2" makes a unit; "@" adds the part."""
    periods = []
    for words in text.split("|"):
        periods.append([])
        for word, _, part in (each.partition("@") for each in words.split()):
            kind, quantity = ("setup", 0) if word[0] == "s" else ("lot", 1)
            periods[-1].append(Step(kind, word[-1], quantity, int(part) if part else None))
    return bandc.check(bandc.instance(problem, **BASE | fields), Plan(periods))


@pytest.mark.parametrize(
    ("problem", "text", "fields", "cost"),
    [
        ("clspl", "s1 1 | 1 s2 2", {}, 20),
        ("clspl", "1 | s2 2 s1 1", {"initial_setup": "1"}, 20),
        ("plsp", "1 1 s2 | 2", {"initial_setup": "1"}, 11),
        ("plsp", "s1@1 1@1 | 1@1 s3@1 s2@2 2@2", {"micro_periods": 2}, 30),
    ],
)
def test_valid_plans(problem, text, fields, cost):
    found = verdict(problem, text, **fields)
    assert (found.violations, found.objective) == ((), cost)


@pytest.mark.parametrize(
    ("problem", "text", "fields", "kind"),
    [
        ("clspl", "1 | s1 1 s2 2", {}, "setup"),
        ("clspl", "s1 1 | 1 s2 2 s1", {}, "sequence"),
        ("clspl", "s1 1 | 1 s2 2", {"setup_time": 3}, "capacity"),
        ("plsp", "s1 1 | 1 s3 s2 2", {}, "sequence"),
        ("plsp", "s1@1 1@1 | 1@1 s2@1 2@1", {"micro_periods": 2, "setup_time": 1}, "capacity"),
        ("plsp", "s1@1 1@1 | 1@2 s2@1 2@2", {"micro_periods": 2}, "step"),
        ("plsp", "s1@1 1@1 | 1@1 s2@2 2", {"micro_periods": 2}, "step"),
        ("plsp", "s1@1 1@1 | 1@1 s2@2 2@3", {"micro_periods": 2}, "step"),
    ],
)
def test_each_broken_rule_is_named(problem, text, fields, kind):
    assert [v.kind for v in verdict(problem, text, **fields).violations] == [kind]


def test_the_timeline_places_a_step_in_its_micro_period():
    timeline = verdict("plsp", "s1@1 1@2 | 1@1 s2@2 2@2", micro_periods=2).timeline
    assert [(each.start, each.end) for each in timeline[:2]] == [(0, 0), (2, 3)]


def test_too_many_micro_periods_are_refused():
    with pytest.raises(bandc.InputError, match="micro_periods"):
        bandc.instance("plsp", **BASE, micro_periods=90_000)
