import numpy as np
import pytest

import bandc
from bandc.modelling.plan import Plan, Step
from bandc.problems.clsp.plan import to_plan
from tests.problems.clsp.truth import plans, tiny

BASE = {"demand": [[2, 3], [0, 1]], "holding_cost": 1, "setup_cost": 10}


def kinds(plan, **fields):
    instance = bandc.instance("clsp", **BASE | fields)
    plan = plan if isinstance(plan, Plan) else to_plan(instance, np.array(plan, float))
    return [(v.kind, v.item, v.period) for v in bandc.check(instance, plan).violations]


def test_prices_agree_with_enumeration():
    checked = 0
    for seed in range(40):
        instance = tiny(seed)
        costs, columns = plans(instance)
        for k in range(0, len(costs), len(costs) // 5 + 1):
            verdict = bandc.check(instance, to_plan(instance, columns["lot"][k]))
            assert verdict.valid
            assert verdict.objective == pytest.approx(costs[k])
            checked += 1
    assert checked > 80


@pytest.mark.parametrize(
    ("lots", "fields", "expected"),
    [
        ([[1, 4], [0, 1]], {}, ("shortage", "1", "1")),
        ([[0, 4], [0, 1]], {"backlog_cost": 1}, ("shortage", "1", "2")),
        ([[2, 3], [0, 1]], {"capacity": 5, "setup_time": 1}, ("capacity", None, "2")),
        ([[5, 0], [0, 1]], {"max_lot": 4}, ("quantity", "1", "1")),
        ([[2, 3], [0, 1.5]], {"integer_lots": True}, ("quantity", "2", "2")),
    ],
)
def test_each_broken_rule_is_named(lots, fields, expected):
    assert kinds(lots, **fields) == [expected]


def test_no_setup_is_carried_over():
    first = [Step("setup", "2"), Step("lot", "2", 1), Step("setup", "1"), Step("lot", "1", 2)]
    assert kinds(Plan([first, [Step("lot", "1", 3)]])) == [("setup", "1", "2")]


def test_fields_that_lack_their_partner():
    with pytest.raises(bandc.InputError, match="final_backlog"):
        bandc.instance("clsp", **BASE, final_backlog=True)
    result = bandc.solve(bandc.instance("clsp", **BASE, overtime_cost=1))
    assert "overtime_cost" in result.warnings[0]
