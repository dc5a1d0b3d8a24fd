import pytest

import bandc

BASE = {"demand": [[1, 2], [3, 4]], "holding_cost": 1, "capacity": 9, "items": ["a", "b"]}
SETUPS = {"setup_cost": [5, 7], "setup_time": [1, 2]}


def test_a_round_trip_loses_nothing():
    first = instance = bandc.instance("clsp", name="pair", **BASE, **SETUPS)
    for problem in ("clspl", "clsd", "plsp", "clsp"):
        instance = bandc.restate(instance, problem)
        assert instance.problem == problem
    assert instance == first


def test_a_setup_becomes_every_changeover_to_its_item():
    restated = bandc.restate(bandc.instance("clspl", **BASE, **SETUPS), "clsd", initial_setup="b")
    assert restated.changeover_cost.tolist() == [[0, 7], [5, 0]]
    assert restated.changeover_time.tolist() == [[0, 2], [1, 0]]
    assert restated.initial_setup == "b"


@pytest.mark.parametrize(
    ("source", "fields", "target"),
    [
        ("clsp", {"backlog_cost": 2}, "clspl"),
        ("clsp", {"unit_cost": 2}, "plsp"),
        ("clsp", {"capacity": None}, "plsp"),
        ("clspl", {"initial_setup": "a"}, "clsp"),
        ("clspl", {"setup_cost": [[1, 2], [3, 4]]}, "clsd"),
        ("plsp", {"micro_periods": 2}, "clspl"),
    ],
)
def test_a_field_that_does_not_carry_over_is_named(source, fields, target):
    with pytest.raises(bandc.InputError, match=next(iter(fields))):
        bandc.restate(bandc.instance(source, **BASE | SETUPS | fields), target)


def test_a_field_can_be_given_up():
    split = bandc.instance("plsp", **BASE, **SETUPS, micro_periods=2)
    whole = bandc.instance("clspl", **BASE, **SETUPS)
    assert bandc.restate(split, "clspl", micro_periods=1) == whole


def test_sequence_dependence_and_strangers_are_refused():
    instance = bandc.generate("almada-lobo")
    with pytest.raises(bandc.InputError, match="changeover_cost"):
        bandc.restate(instance, "clspl")
    with pytest.raises(bandc.InputError, match="siblings"):
        bandc.restate(instance, "dlsp")
