import numpy as np
import pytest

import bandc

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
