import csv

import openpyxl
import pytest

import bandc
from bandc import Plan, Result, Step

PLAN = Plan([[Step("lot", "=1+1", 8), Step("setup", "<b>")], [Step("lot", "<b>", 6)]], "=1+1")


@pytest.fixture
def instance():
    return bandc.instance(
        "clsd",
        items=["=1+1", "<b>"],
        periods=["May", "June"],
        demand=[[4, 4], [0, 6]],
        holding_cost=2,
        capacity=10,
        changeover_cost=20,
        changeover_time=1.5,
    )


def csv_rows(path):
    return list(csv.reader(path.read_text().splitlines()))


def sheets(path):
    return {
        sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path, data_only=True)
    }


def test_a_plan_alone_lists_its_steps(tmp_path):
    bandc.write(PLAN, tmp_path / "plan.csv")
    assert csv_rows(tmp_path / "plan.csv") == [
        ["period", "kind", "item", "quantity"],
        ["1", "lot", "'=1+1", "8"],
        ["1", "setup", "<b>", ""],
        ["2", "lot", "<b>", "6"],
    ]


def test_with_its_instance_a_plan_has_times(tmp_path, instance):
    bandc.write(PLAN, tmp_path / "plan.csv", instance=instance)
    assert csv_rows(tmp_path / "plan.csv")[2] == ["May", "1", "setup", "<b>", "", "8", "9.5"]


def test_a_workbook_has_the_checkers_stock_and_costs(tmp_path, instance):
    bandc.write(Result(status="feasible", plan=PLAN), tmp_path / "plan.xlsx", instance=instance)
    found = sheets(tmp_path / "plan.xlsx")
    assert found["production"][1:] == [("=1+1", 8, 0), ("<b>", 0, 6)]
    assert found["stock"] == [("item", "May", "June"), ("=1+1", 4, 0), ("<b>", 0, 0)]
    assert dict(found["costs"])["total"] == 28
    assert dict(found["summary"])["status"] == "feasible"
    assert "violations" not in found


def test_an_invalid_plan_shows_its_violations(tmp_path, instance):
    bandc.write(PLAN, tmp_path / "plan.xlsx", instance=instance.replace(capacity=9))
    assert sheets(tmp_path / "plan.xlsx")["violations"][1][0] == "capacity"


def test_what_has_no_table_is_refused(tmp_path, instance):
    with pytest.raises(bandc.InputError, match="holds no plan"):
        bandc.write(Result(status="infeasible"), tmp_path / "plan.csv")
    with pytest.raises(bandc.InputError, match="not one for this instance"):
        bandc.write(PLAN, tmp_path / "plan.csv", instance=instance.replace(items=None))
    with pytest.raises(bandc.InputError, match=r"\.json, \.csv or \.xlsx"):
        bandc.write(PLAN, tmp_path / "plan.psp")
    assert not list(tmp_path.iterdir())
