"""Our own studies: the peers solve our problems, and the tables say what was measured."""

import json
import runpy
import sys
import tomllib
from pathlib import Path

import mip
import pandas as pd
import pytest

import bandc
from bandc.study.defining.design import design
from bandc.study.running import execution, timed_solve, timer
from bandc.study.store import plain
from experiments import suites
from experiments.bare_models import __main__ as bare_models
from experiments.compare import __main__ as compare
from experiments.compare.printed import build
from experiments.multilevel import __main__ as multilevel

_EXPERIMENTS = Path(suites.__file__).parent
_FILES = [
    path
    for script in ("compare", "bare_models", "multilevel", "reach")
    for path in sorted((_EXPERIMENTS / script).glob("*.toml"))
]


@pytest.mark.parametrize(
    ("drawn", "parameters"),
    [
        ("almada-lobo", {"items": 3, "periods": 4, "theta": 100}),
        ("kaczmarczyk", {"items": 3, "periods": 6, "problem": "clspl", "setup_cost_scale": 0.1}),
        ("kaczmarczyk", {"items": 3, "periods": 4, "micro_periods": 2, "setup_cost_scale": 0.1}),
        ("kaczmarczyk", {"items": 3, "periods": 8, "section": 4}),
    ],
)
def test_the_printed_model_has_our_optimum(drawn, parameters):
    instance, model = (build(f, drawn=drawn, seed=1, **parameters) for f in ("instance", "plain"))
    ours = bandc.solve(instance, heuristics=False)
    model.verbose = model.cuts = 0
    assert model.optimize() == mip.OptimizationStatus.OPTIMAL
    assert model.objective_value == pytest.approx(ours.objective, rel=2e-4)


def _smallest(parameter):
    key, first = parameter[0], suites.listed(parameter[1])[0]
    return key, min(first, {"items": 6, "periods": 20}.get(key, first))


@pytest.mark.parametrize("path", _FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_suite_is_a_valid_study(path, monkeypatch):
    """On a small instance of each entry, and with a tiny one in place of a public file."""
    generator = "tempelmeier-derstroff" if path.parent.name == "multilevel" else "trigeiro"
    tiny = bandc.generate(generator, items=4, periods=4)
    monkeypatch.setattr(bandc, "read", lambda _: tiny)
    monkeypatch.chdir(path.parent)
    suite = tomllib.loads(path.read_text())
    entries = [
        tiny if "files" in entry else dict(map(_smallest, entry.items()))
        for entry in suite.get("instances", [{"files": "those of values.csv"}])
    ]
    arms = {head["arm"] for head in design(suite | {"instances": entries}).runs}
    assert arms >= suite.get("arms", {}).keys()


def _runs(*rows):
    usual = {"suite": "s", "instance": "a", "arm": "x", "status": "optimal", "message": None}
    usual |= {"objective": 9.0, "bound": 9.0, "gap": 0.0, "nodes": 5.0, "time_limit": 10}
    frame = pd.DataFrame([usual | {"seconds": 1.0, "cpu_seconds": 1.0} | row for row in rows])
    return suites.completed(frame)


@pytest.fixture
def _published(tmp_path, monkeypatch):
    (tmp_path / "values.csv").write_text("file,lower,upper\nset/a,8,10\nset/b,,20\n")
    monkeypatch.setenv("BANDC_DATA", str(tmp_path))


@pytest.mark.usefixtures("_published")
@pytest.mark.parametrize(
    ("other", "complaint"),
    [
        ({"objective": 9.0005, "bound": 8.9999}, None),
        ({"status": "unknown", "objective": None, "bound": None}, None),
        ({"instance": "set/b", "objective": 11, "bound": 11}, None),
        ({"objective": 11, "bound": 10}, "a: y has the bound 10, but x a plan of 9"),
        ({"status": "infeasible", "objective": None}, "a: y has no plan, but x a plan of 9"),
        ({"status": "failed", "message": "killed"}, "a: y failed: killed"),
        (
            {"instance": "set/a", "objective": 11, "bound": 10.0001},
            "set/a: y has the bound 10.0001, but the published value a plan of 10",
        ),
        (
            {"instance": "set/a", "objective": 7.9999, "bound": 7},
            "set/a: the published value has the bound 8, but y a plan of 7.9999",
        ),
    ],
)
def test_answers_are_held_against_each_other_and_the_published_values(other, complaint):
    assert suites.complaints(_runs({}, {"arm": "y"} | other)) == [complaint] * bool(complaint)


@pytest.mark.parametrize(
    ("theirs", "ours", "text"),
    [
        ("optimal", "optimal", "5.0x"),
        ("feasible", "optimal", "> 5.0x"),
        ("optimal", "feasible", "< 5.0x"),
        ("feasible", "feasible", "~ 5.0x"),
    ],
)
def test_a_ratio_shows_which_side_a_limit_caps(theirs, ours, text):
    slow = _runs({"seconds": 3}, {"seconds": 8, "time_limit": 8, "status": theirs})
    assert compare.ratio(slow, _runs({}, {"time_limit": 1, "status": ours})) == text


def test_runs_that_waited_for_a_core_are_warned_of():
    of_a_release = {"seconds": 9, "cpu_seconds": None}
    assert not list(suites.busy(_runs({}, of_a_release)))
    assert "had 50% of a core" in next(suites.busy(_runs({}, {"seconds": 3}, of_a_release)))


def _race(suite):
    """HiGHS is the better peer, though its second proof is late and so counts as 8 s."""
    seconds = {"bandc": (1, 1), "HiGHS": (3, 8.5), "SCIP": (7, 7)}
    usual = {"suite": suite, "time_limit": 8}
    return _runs(
        *(
            usual | {"arm": arm, "instance": name, "seconds": time}
            for arm, times in seconds.items()
            for name, time in zip("ab", times, strict=True)
        )
    )


def test_the_comparison_takes_the_best_peer():
    assert next(compare.tables(_race("s"))).splitlines()[::2] == [
        "| Suite | Instances | bandc | HiGHS | SCIP | Against plain |",
        "| s | 2 | 1.00 | 5.00 (1 in 8 s) | 7.00 | **> 5.0x** |",
    ]


def test_bare_models_have_their_means_and_both_ratios():
    table, ratios = bare_models.tables(_race("textbook"))
    assert table.splitlines()[-2:] == [
        "| b | 1.00 s | gap 0.00 % | 7.00 s |",
        "| Mean | 1.00 s | 5.00 s | 7.00 s |",
    ]
    assert ratios.endswith("ours: 5.0. With the better peer of each model: 4.7.")


def test_against_one_peer_the_slow_models_are_named():
    seconds = {("bandc", "a"): 1, ("bandc", "b"): 7, ("HiGHS", "a"): 7, ("HiGHS", "b"): 3}
    runs = (
        {"arm": arm, "instance": name, "seconds": time} for (arm, name), time in seconds.items()
    )
    table, ratio = bare_models.tables(_runs(*(run | {"suite": "miplib3"} for run in runs)))
    assert table.splitlines()[-1] == "| Mean | 3.00 s | 4.66 s |"
    assert ratio == "The peer's mean over ours: 1.6. Over twice its time plus 0.5 s: b."


@pytest.mark.usefixtures("_published")
def test_a_root_is_measured_against_the_best_plan_published_or_found():
    root = {"suite": "roots", "status": "unknown", "objective": None, "bound": 4.5}
    plan = {"suite": "multilsb", "instance": "set/a"}
    trees = [{"suite": "trees", "instance": name} for name in "cd"]
    runs = _runs(plan, root | {"instance": "set/a"}, root | {"instance": "set/b"}, *trees)
    assert [table.splitlines()[-1] for table in multilevel.tables(runs)] == [
        "| set/a | x | optimal | 9.00 | 9.00 | 0.00% | 5 | 1.00 | 1.00 | 10.00 | -10.000% |",
        "| x | 50.0 | 22.5 |",
        "| x | 2 | 10 | 2.0 |",
    ]


def test_a_change_to_our_code_repeats_our_runs_but_not_those_of_a_peer(monkeypatch):
    tiny = bandc.instance("clsp", demand=[[1, 1]], holding_cost=1, setup_cost=5)
    planned = design({"instances": [tiny], "arms": {"bandc": {}, "HiGHS": {"peer": "highs"}}})
    before = suites._due(planned, None).jobs
    monkeypatch.setattr(suites, "versions", lambda: {"source": "changed"})
    assert [head["key"] in before for head in suites._due(planned, None).runs] == [False, True]


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run a script, with its solves in this process and a tiny instance as the public files."""
    tiny = {"demand": [[1, 1]], "holding_cost": 1, "setup_cost": 5, "capacity": 9}
    for name in ("lotsizelib/pp08a.json", "trigeiro/G1.DAT", "multilsb/SET1/01"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).touch()
    (tmp_path / "values.csv").write_text("file,lower,upper\nmultilsb/SET1/01,6,6\n")
    monkeypatch.setenv("BANDC_DATA", str(tmp_path))
    monkeypatch.setattr(bandc, "read", lambda _: bandc.instance("clsp", **tiny))

    def run_here(jobs, workers):
        for job in jobs:
            outcome = timed_solve.solve_job(job, tmp_path, lambda _: None) | {"imports": {}}
            yield job, json.loads(json.dumps(outcome, default=plain))

    monkeypatch.setattr(execution, "run_locally", run_here)
    monkeypatch.setattr(timed_solve, "warm_up", lambda *_: None)
    monkeypatch.setattr(timer.Timer, "was_warm", lambda *_: True)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(script, *arguments):
        monkeypatch.setattr(sys, "argv", [script, *arguments, "--out", str(tmp_path / "out")])
        with pytest.raises(SystemExit) as ended:
            runpy.run_path(str(_EXPERIMENTS / script / "__main__.py"), run_name="__main__")
        return ended.value.code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("line", "status", "shown"),
    [
        ("bare_models textbook --first 1", 0, "| Model | bandc | HiGHS | SCIP |"),
        ("compare clsp --first 1 --peers HiGHS --same-cuts", 0, "| Against same cuts |"),
        ("multilevel multilsb", 0, "| multilsb/SET1/01 | default | optimal | 6.00 |"),
        ("reach published --limit 9", 0, "published: 1 of 1 runs end in a proof"),
        ("reach published --instances G1", 2, "no run is left"),
    ],
)
def test_a_script_prints_its_table(command, line, status, shown):
    code, printed = command(*line.split())
    assert shown in printed
    assert code == status


_WRONG_STUDIES = """
import json, pathlib

def run(study, out, retry_failed):
    ours = pathlib.Path(out).parents[1] / study["name"] / "runs.jsonl"
    line = json.loads(ours.read_text()) | {"arm": "baseline", "objective": 3, "bound": 3}
    pathlib.Path(out, "runs.jsonl").write_text(json.dumps(line) + "\\n")
"""


def test_a_comparison_resumes_and_fails_on_a_wrong_baseline(command, tmp_path):
    (tmp_path / "old" / "bandc" / "study").mkdir(parents=True)
    (tmp_path / "old" / "bandc" / "__init__.py").touch()
    (tmp_path / "old" / "bandc" / "study" / "__init__.py").write_text(_WRONG_STUDIES)
    line = ["compare", "clsp", "--first", "1", "--arms", "bandc"]
    assert command(*line)[0] == 0
    code, printed = command(*line, "--baseline", str(tmp_path / "old"))
    assert code == 1
    assert "1 runs, 0 to do" in printed
    assert "bandc has the bound 6, but baseline a plan of 3" in printed
