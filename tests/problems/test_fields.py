from dataclasses import dataclass

import numpy as np
import pytest

import bandc
from bandc.modelling.fields import declare, declare_axis

GOOD = {"demand": [[1, 2, 3], [4, 0, 6]], "holding_cost": 1, "capacity": 50}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand": [[1, 2, 3], [4, 5]]}, "'demand', item 2: must have 3 entries"),
        ({"demand": [[1, 2, 3], [4, -5, 6]]}, "'demand', item 2, period 2: must not be negative"),
        ({"demand": []}, "'demand'"),
        ({"capacity": float("nan")}, "'capacity': must be finite"),
        ({"capacity": [1, "2", 3]}, "'capacity', period 2: must be a number"),
        ({"capacity": True}, "'capacity': must be a number"),
        ({"capacity": 10**400}, "'capacity': must be at most"),
        ({"capacity": None}, "'capacity': is required"),
        ({"holding_cost": [1, 2, 3]}, "'holding_cost': must have 2 entries, one per item"),
        ({"unit_time": 0}, "'unit_time': must be above zero"),
        ({"changeover_cost": [1, 2]}, "'changeover_cost', row 1"),
        ({"items": ["a", "a"]}, "used twice"),
        ({"initial_setup": "3"}, "'initial_setup': unknown item '3'"),
        ({"holding_costs": 1}, "did you mean 'holding_cost'"),
        ({"format": "bandc/2"}, "'format'"),
    ],
)
def test_a_wrong_field_is_named(change, message):
    with pytest.raises(bandc.InputError, match=message):
        bandc.instance("clsd", **GOOD | change)


def test_short_forms_are_spread_and_written_short_again():
    given = GOOD | {"holding_cost": [1, 2], "changeover_cost": 7}
    instance = bandc.instance("clsd", **given)
    assert instance.holding_cost.tolist() == [[1, 1, 1], [2, 2, 2]]
    assert instance.changeover_cost.tolist() == [[0, 7], [7, 0]]
    assert instance.to_dict() == {"format": "bandc/1", "problem": "clsd", **given}


def test_net_demand_takes_off_initial_stock_and_adds_final_stock():
    instance = bandc.instance("clsd", **GOOD, initial_stock=[2, 11], final_stock=[0, 3])
    assert instance.net_demand.tolist() == [[0, 1, 3], [0, 0, 2]]


def test_stock_that_covers_demand_leaves_no_rounding_dust():
    fields = GOOD | {"demand": np.array([[0.1, 0.2, 1.0]]), "initial_stock": 0.3}
    assert bandc.instance("clsd", **fields).net_demand[0, :2].tolist() == [0, 0]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Plant(bandc.Instance):
    problem = "plant"

    ovens: tuple = declare_axis("oven", "the ovens")
    crews: tuple = declare_axis("crew", "the crews", 0)
    hours: object = declare(("oven", "period"), "hours", short=[("period",)])
    pace: object = declare(("item", "oven"), "pace", 1, short=[("item",)])
    cleaning: object = declare(
        ("oven", "item", "item"), "cleaning", 0, short=[("item", "item")], zero_diagonal=True
    )
    parts: object = declare(("item", "item"), "parts", 0, roles=("component", "parent"))
    wage: object = declare(("crew",), "wage", 3)
    crew: object = declare(("item",), "who makes it", None, names="crew")


def plant(**fields):
    return Plant(**{"demand": GOOD["demand"], "holding_cost": 1, "hours": 8} | fields)


def test_fields_are_spread_over_further_axes_and_written_short_again():
    given = {
        "ovens": ["old", "new"],
        "crews": ["day"],
        "hours": [7, 8, 9],
        "pace": [2, 3],
        "cleaning": [[0, 4], [5, 0]],
        "parts": [[1, 0], [2, 0]],
        "crew": [None, "day"],
    }
    instance = plant(**given)
    assert instance.hours.tolist() == [[7, 8, 9]] * 2
    assert instance.pace.tolist() == [[2, 2], [3, 3]]
    assert instance.cleaning.tolist() == [[[0, 4], [5, 0]]] * 2
    assert instance.axes["crew"] == ("day",)
    assert given.items() <= instance.to_dict().items()
    assert instance.replace(name="") == instance != instance.replace(crew=None)
    assert "cleaning, new" in instance.replace(cleaning=np.arange(8).reshape(2, 2, 2))._repr_html_()


def test_an_axis_without_names_is_as_long_as_the_fields_say():
    assert plant(pace=[[1, 2, 3], [4, 5, 6]]).ovens == ("1", "2", "3")
    bare = plant(hours=[7, 8, 9])
    assert (bare.ovens, bare.crews, bare.crew) == (("1",), (), (None, None))
    assert not {"crews", "wage", "crew"} & bare.to_dict().keys()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ovens": ["a"], "hours": [[1, 2, 3]] * 2}, "'hours': must have 1 entries, one per oven"),
        ({"hours": [1, -2, 3]}, "'hours', period 2: must not be negative"),
        ({"parts": [[0, -1], [0, 0]]}, "'parts', component 1, parent 2"),
        ({"crews": ["day"], "crew": ["day", "dya"]}, "'crew', item 2: unknown crew 'dya'"),
        ({"crew": [None]}, "'crew': must have 2 entries"),
        ({"ovens": 2}, "'ovens': must be a list of names"),
        ({"ovens": ["a", "a"]}, "used twice"),
    ],
)
def test_a_wrong_field_over_further_axes_is_named(change, message):
    with pytest.raises(bandc.InputError, match=message):
        plant(**change)


def test_an_error_names_the_items_that_have_names():
    with pytest.raises(bandc.InputError, match=r"item 2, period 1 \('nut'\): must not be"):
        bandc.instance(
            "clsp", items=["bolt", "nut"], demand=[[1], [-1]], holding_cost=1, setup_cost=1
        )
