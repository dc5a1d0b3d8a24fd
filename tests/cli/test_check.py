import json
import re
from pathlib import Path

import pytest


@pytest.fixture
def result(cli):
    return cli("solve example.json --json").json


def checked(cli, result, *options):
    Path("result.json").write_text(json.dumps(result))
    return cli("check example.json result.json", *options)


def test_a_valid_plan_is_priced_by_component(cli, result):
    done = checked(cli, result)
    assert (done.status, done.err) == (0, "")
    assert done.out.split()[:3] == ["valid", "objective", "794"]
    assert "changeover" in done.out
    assert checked(cli, result["plan"], "--json").json["objective_agrees"] is None


def test_an_invalid_plan_names_the_period_and_the_item(cli, result):
    lot = next(step for step in result["plan"]["periods"][0] if step["kind"] == "lot")
    lot["quantity"] = 0
    done = checked(cli, result)
    assert done.status == 3
    assert re.search(rf"period \d, item {lot['item']}: \S+ units short", done.out)
    assert checked(cli, result, "--json").json["violations"][0]["kind"] == "shortage"


def test_a_wrong_stated_objective_is_flagged(cli, result):
    done = checked(cli, result | {"objective": 700}, "--json")
    assert (done.json["valid"], done.json["objective_agrees"]) == (True, False)
    assert "states the objective 700, but its plan costs 794" in done.err


def test_a_result_without_a_plan_is_bad_input(cli):
    done = checked(cli, {"status": "unknown"})
    assert done.status == 2
    assert "result.json: this result holds no plan" in done.err
