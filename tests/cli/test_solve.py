import json
import sys
import tempfile
from pathlib import Path

import pytest

import bandc
from bandc import examples
from tests.support import CASES

OWN_CUTS = """
from bandc import Cut

class Quiet:
    name = "quiet"
    def __init__(self, model):
        self.stock = model.columns["stock"].ravel()
    def separate(self, x):
        print("separating")
        return []

class Wrong(Quiet):
    name = "wrong"
    def separate(self, x):
        return [Cut(self.stock, 1, 1e6)]

class Broken(Quiet):
    name = "broken"
    def separate(self, x):
        return 1 / 0
"""


def test_json_is_one_object_with_the_promised_keys(cli):
    done = cli("solve example.json --json --separators ls,subtour --engine tree --formulation mtz")
    assert (done.status, done.json["status"]) == (0, "optimal")
    assert done.json["objective"] == pytest.approx(794)
    assert (done.json["engine"], done.json["formulation"]) == ("tree", "mtz")
    assert done.json.keys() >= {
        "bound",
        "gap",
        "lp_bound",
        "root_bound",
        "nodes",
        "seconds",
        "plan",
    }
    assert list(done.json["separators"]) == ["ls", "subtour"]
    assert done.json["separators"]["ls"].keys() >= {"calls", "cuts", "seconds"}


def test_the_text_has_the_summary_then_the_plan_then_the_separators(cli):
    out = cli("solve --example bottles").out
    assert out.isascii()
    assert out.index("optimal") < out.index("Mon ") < out.index("wagner-whitin")


@pytest.mark.parametrize("name", examples.EXAMPLES)
def test_every_example_is_solved_and_its_result_passes_the_check(cli, name):
    assert cli(f"example {name} -o mine.json").status == 0
    solved = cli(f"solve --example {name} -o result.json --json").json
    assert (solved["status"], solved["problem"]) == ("optimal", examples.EXAMPLES[name][0])
    assert not solved["warnings"]
    checked = cli("check mine.json result.json --json")
    assert (checked.status, checked.json["objective"]) == (0, pytest.approx(solved["objective"]))


def test_options_reach_the_solver(cli, monkeypatch):
    cli("solve example.json -o first.json")
    seen, real = {}, bandc.solve
    monkeypatch.setattr(bandc, "solve", lambda i, **options: seen.update(options) or real(i))
    cli(
        "solve example.json --node-limit 7 --no-heuristics --gap 0.01 --threads 2 --seed 5 "
        "--set ls.where=root --set ls.rounds=null --separators none --time-limit 100 "
        "--start first.json --debug-plan first.json"
    )
    numbers = [seen[key] for key in ("node_limit", "heuristics", "gap", "threads", "seed")]
    assert numbers == [7, False, 0.01, 2, 5]
    assert (seen["settings"], seen["separators"]) == ({"ls.where": "root", "ls.rounds": None}, [])
    assert 50 <= seen["time_limit"] < 100
    assert seen["start"].plan == seen["debug_plan"].plan == bandc.read_result("first.json").plan


def test_an_infeasible_instance_is_explained(cli):
    done = cli("solve -o plan.csv", CASES / "clsd-too-little-capacity.json")
    assert done.status == 3
    assert "by the end of period" in done.out
    assert "plan.csv is not written" in done.err


def test_stopping_without_a_plan_has_its_own_status(cli):
    done = cli("solve example.json --time-limit 0 --no-heuristics --json")
    assert (done.status, done.json["status"], done.json["plan"]) == (4, "unknown", None)


def test_bound_shows_what_the_cuts_buy(cli):
    plain = cli("bound example.json --separators none --json")
    cut = cli("bound example.json --json --set ls.max_cuts=5 --time-limit 100")
    assert plain.status == cut.status == 0
    assert plain.json["bound"] == pytest.approx(cut.json["lp_bound"])
    assert plain.json["bound"] < cut.json["root_bound"] <= 794 + 1e-6
    assert cli("bound", CASES / "clsd-too-little-capacity.json").status == 3
    assert cli("bound example.json --time-limit 0").status == 4


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve", "FILE or --example"),
        ("solve example.json --example bottles", "FILE or --example"),
        ("solve --example botles", "did you mean 'bottles'"),
        ("solve missing.json", "missing.json"),
        ("solve example.json --engine gurobi", "unknown engine"),
        ("solve example.json --separators sl", "unknown separator"),
        ("solve example.json --set ls.where", "name=value"),
        ("solve example.json --set ls.rounds=1 --set ls.rounds=2", "twice"),
        ("solve example.json --set ls.rounds=many", "ls.rounds"),
        ("solve example.json --time-limit -1", "time_limit"),
        ("solve example.json --time-limit nan", "time_limit"),
        ("solve example.json --gap much", "--gap"),
        ("solve example.json --start example.json", "expected a result"),
        ("bound example.json --method exact", "--method"),
    ],
)
def test_bad_usage_names_its_cause_and_prints_no_json(cli, line, cause):
    done = cli(line, "--json")
    assert (done.status, done.out) == (2, "")
    assert cause in done.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("example.json -o nowhere/result.json", "folder does not exist"),
        ("example.json -o result.txt", ".json, .csv, .xlsx"),
        ("example.json -o ./example.json", "it is the instance"),
        ("example.json -o folder.json", "not a regular file"),
        ("example.json --plot plan.gif", ".png, .svg, .pdf"),
        ("example.json --plot plan.png", "[plots]"),
        ("example.json -o plan.xlsx", "[excel]"),
        ("--example bakery --normalised", "one 'capacity'"),
    ],
)
def test_outputs_are_checked_before_the_solve(cli, monkeypatch, line, cause):
    Path("folder.json").mkdir()
    monkeypatch.setattr(bandc, "solve", lambda *_, **__: pytest.fail("it began to solve"))
    for module in ("matplotlib", "openpyxl"):
        monkeypatch.setitem(sys.modules, module, None)
    done = cli(f"solve {line}")
    assert done.status == 2
    assert cause in done.err


def test_a_failed_write_and_plot_lose_nothing(cli, monkeypatch, tmp_path):
    folder, real = Path("gone"), bandc.solve
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(bandc, "solve", lambda i, **options: folder.rmdir() or real(i, **options))
    done = cli("solve example.json --json -o gone/result.json --plot gone/plan.svg")
    assert (done.status, done.json["status"]) == (2, "optimal")
    assert "gone/result.json: cannot write" in done.err
    assert "gone/plan.svg: cannot write" in done.err
    (kept,) = tmp_path.glob("bandc-result-*.json")
    assert str(kept) in done.err
    assert bandc.read_result(kept).objective == done.json["objective"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("option", "name", "start"),
    [("-o", "plan.csv", b""), ("-o", "plan.XLSX", b"PK"), ("--plot", "plan.pdf", b"%PDF")],
)
def test_plans_are_written_as_tables_and_pictures(cli, option, name, start):
    done = cli("solve --example bottles", option, name)
    assert (done.status, done.err) == (0, "")
    assert Path(name).read_bytes().startswith(start)
    assert start or b"jam jar" in Path(name).read_bytes()


def test_the_normalised_table_is_printed_and_in_the_json(cli):
    table = cli("solve --example yoghurt --normalised --json").json["normalised"]
    demand = next(row for row in table["rows"] if row[:2] == ["demand", "plain"])
    assert demand[table["header"].index("Mon")] == pytest.approx(50 * 2.5 / 480)
    assert "0.26" in cli("solve --example yoghurt --normalised").out


def test_names_are_never_markup_and_warnings_are_shown(cli):
    items = ["[red]x[/blue]", ":smile:", "50%_$x \\"]
    detour = [[0, 1, 9], [1, 0, 1], [1, 1, 0]]
    fields = {"demand": [[1]] * 3, "holding_cost": 1, "capacity": 9, "changeover_cost": detour}
    Path("odd.json").write_text(json.dumps({"problem": "clsd", "items": items, **fields}))
    done = cli("solve odd.json")
    assert all(f"{item}: 1" in done.out for item in items)
    assert done.err.startswith("warning: changeover_cost breaks the triangle inequality")


@pytest.mark.parametrize("source", ["own_cuts.py", "own_cuts"])
def test_a_users_separator_runs_and_cannot_spoil_the_json(cli, source):
    Path("own_cuts.py").write_text(OWN_CUTS)
    done = cli(f"solve example.json --json --separators ls,{source}:Quiet")
    assert done.json["separators"]["quiet"]["calls"] == done.err.count("separating") > 0


def test_the_debug_plan_names_an_invalid_separator(cli):
    Path("cuts.py").write_text(OWN_CUTS)
    cli("solve example.json -o known.json")
    done = cli("solve example.json --separators cuts.py:Wrong --debug-plan known.json")
    assert done.status == 1
    assert "wrong" in done.err


def test_an_exception_gives_its_line_and_a_traceback_only_on_request(cli, monkeypatch):
    Path("cuts.py").write_text(OWN_CUTS)
    done = cli("solve example.json --separators cuts.py:Broken")
    assert (done.status, done.err.count("\n")) == (1, 1)
    assert "ZeroDivisionError" in done.err
    assert "cuts.py, line 20" in done.err
    monkeypatch.setenv("BANDC_TRACEBACK", "1")
    with pytest.raises(ZeroDivisionError):
        cli("solve example.json --separators cuts.py:Broken")
