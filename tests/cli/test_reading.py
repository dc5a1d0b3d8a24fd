"""What the commands say about their input, and what they refuse to write over."""

import shutil
from pathlib import Path

import pytest

import bandc
from tests.formats.samples import DEMAND, bakery, workbook

WITH_TOTAL = f"{DEMAND}|Total demand,1230,40,1500,960"
FIELDS = "--problem clsp --set setup_cost=100 --set holding_cost=0.5 --set capacity=5000"


@pytest.mark.parametrize("command", ["solve bakery.xlsx", "convert bakery.xlsx -o out.json"])
def test_what_was_read_is_shown(cli, tmp_path, command):
    workbook(tmp_path, Demand=WITH_TOTAL)
    shown = cli(command)
    lines = [" ".join(line.split()) for line in shown.out.splitlines()]
    assert {
        "problem clsp",
        "items 2: Rolls, Loaves",
        "periods 4: Week 1, Week 2, Week 3, Week 4",
        "fields demand, holding_cost, setup_cost, capacity",
        "set aside 'Total demand' (sheet 'Demand', cells A4:E4)",
    } <= set(lines)
    assert shown.err.count("set aside 'Total demand'") == 1
    data = cli(command, "--json").json
    assert data["read"]["items"] == ["Rolls", "Loaves"]
    assert "set aside 'Total demand'" in data["warnings"][0]


def test_warnings_stay_with_the_result(cli, tmp_path):
    workbook(tmp_path, Demand=WITH_TOTAL)
    cli("solve bakery.xlsx -o result.json")
    result = bandc.read_result("result.json")
    assert result.objective == pytest.approx(510)
    assert "Total demand" in result.warnings[0]
    assert "Total demand" in cli("check bakery.xlsx result.json --json").json["warnings"][0]


def test_one_table_with_the_rest_on_the_command_line(cli):
    Path("bakery.csv").write_text(DEMAND.replace("|", "\n"))
    assert cli(f"solve bakery.csv {FIELDS} -o r.json --json").json["objective"] == pytest.approx(
        510
    )
    assert cli(f"check bakery.csv r.json {FIELDS}").status == 0
    assert cli(f"bound bakery.csv {FIELDS} --set ls.where=root").status == 0
    cli(f"convert bakery.csv {FIELDS} -o out.json")
    assert bandc.read("out.json") == bakery()
    assert (
        "--set setup_cost=VALUE" in cli("solve bakery.csv --problem clsp --set holding_cost=1").err
    )


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("convert bakery.xlsx -o bakery.xlsx --set capacity=1100", "it is the instance"),
        ("solve example.json -o link.json", "it is the instance"),
        ("convert example.json -o bakery.xlsx", "sheet '_my notes' would be lost"),
        ("solve example.json -o bakery.xlsx", "would be lost"),
        ("solve plant -o plant/demand.csv", "shares a table with the instance"),
        ("solve plant -o plant/Capacity.csv", "shares a table with the instance"),
        ("solve plant -o plant/prices.csv", "shares a table with the instance"),
        ("convert plant -o plant/", "it is the instance"),
        (f"convert plant/demand.csv -o plant {FIELDS}", "shares a table with the instance"),
        ("solve example.json --debug-plan old.json -o old.json", "it is the debug plan"),
        ("solve example.json -o locked.json", "read-only"),
        ("solve example.json --plot locked.png", "read-only"),
    ],
)
def test_no_output_destroys_a_file(cli, tmp_path, monkeypatch, command, cause):
    workbook(tmp_path, **{"_my notes": "keep"})
    bandc.write(bakery(), "plant")
    Path("plant/prices.csv").write_text("item,price\nRolls,2")
    Path("link.json").hardlink_to("example.json")
    for name in ("old.json", "locked.json", "locked.png"):
        shutil.copy("example.json", name)
    for path in tmp_path.glob("locked.*"):
        path.chmod(0o444)
    monkeypatch.setattr(bandc, "solve", lambda *_, **__: pytest.fail("the solve began"))

    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    before, refused = contents(), cli(command)
    assert (refused.status, contents()) == (2, before)
    assert cause in refused.err


def test_a_plan_may_be_kept_and_renewed_in_the_instances_folder(cli):
    bandc.write(bakery(), "plant")
    assert [cli("solve plant -o plant/plan.csv").status for _ in range(2)] == [0, 0]
