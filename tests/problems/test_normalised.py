import pytest

import bandc
from bandc.modelling.plan import Plan, Step
from bandc.problems.linked.normalised import normalised_table
from tests.support import case

INSTANCE = bandc.instance(
    "plsp",
    demand=[[15], [5]],
    holding_cost=1,
    setup_cost=1,
    capacity=40,
    unit_time=[1, 2],
    initial_stock=[5, 0],
    initial_setup="1",
    micro_periods=2,
)
PLAN = Plan([[Step("lot", "1", 10, 1), Step("setup", "2", 0, 2), Step("lot", "2", 5, 2)]])


def test_every_block_is_in_shares_of_a_micro_period():
    table = normalised_table(INSTANCE, PLAN)
    rows = {row[:2]: row[2:] for row in table.rows}
    assert table.header == ("block", "item", "start", "1.1", "1.2", "total")
    assert rows["start-up", "2"] == (None, 0, 1, 1)
    assert rows["setup", "1"] == (1, 1, 0, 2)
    assert rows["production", "total"] == (None, 0.5, 0.5, 1)
    assert rows["demand", "1"] == (None, 0, 0.75, 0.75)
    assert rows["inventory", "1"] == (0.25, 0.75, 0, 1)


@pytest.mark.parametrize("problem", ["clsp", "clspl", "clsd"])
def test_production_adds_up_to_the_utilisation(problem):
    instance = bandc.restate(bandc.generate("trigeiro", items=3, periods=4), problem)
    table = normalised_table(instance, bandc.solve(instance).plan)
    total = next(row[-1] for row in table.rows if row[:2] == ("production", "total"))
    assert total == pytest.approx(instance.demand.sum() / instance.capacity[0])


@pytest.mark.parametrize("name", ["clspl-1", "clsp-initial-stock", "dlsp-1"])
def test_a_constant_capacity_is_needed(name):
    with pytest.raises(bandc.InputError, match="capacity"):
        normalised_table(case(name), PLAN)


def test_an_invalid_plan_is_refused():
    with pytest.raises(bandc.InputError, match="short"):
        normalised_table(INSTANCE, Plan([[]]))
