"""Real runs in real processes."""

import signal
import subprocess

import pytest

import bandc
from bandc import study
from tests.study.support import (
    BANDC,
    TINY,
    UNRULY,
    WAITING,
    all_ended,
    lines,
    started,
    wait_for,
    waiting_run,
)
from tests.support import EXPECTED, case


def test_a_study_after_a_solve_finds_the_optima_resumes_and_grows(tmp_path, capfd):
    names = ["clsd-almada-lobo-example", "clsd-too-little-capacity"]
    bandc.solve(case(names[0]), engine="cbc")
    grid = {"engine": ["cbc", "tree"], "separators": [[], ["ls"]]}
    definition = {"instances": [case(name) for name in names], "grid": grid}
    runs = study.run(definition, tmp_path, workers=2)
    assert list(runs.status) == ["optimal"] * 4 + ["infeasible"] * 4
    assert list(runs.objective[:4]) == pytest.approx([EXPECTED[names[0]][1]] * 4)
    assert list(runs.engine[:4]) == ["cbc", "cbc", "tree", "tree"]
    assert list(runs["ls:cuts"][:4] > 0) == [False, True, False, True]
    assert runs[["cbc.cuts", "cbc.heuristics", "cbc.preprocess"]][:2].nunique().eq(1).all()
    assert bandc.check(case(names[0]), runs.plan[0]).valid
    assert all(line["versions"]["mip"] and line["machine"]["cores"] for line in lines(tmp_path))

    before = (tmp_path / "runs.jsonl").read_bytes()
    assert len(study.run(definition, tmp_path)) == 8
    assert (tmp_path / "runs.jsonl").read_bytes() == before

    arms = {"renamed": {"engine": "tree", "separators": []}, "root": {"bound_only": True}}
    runs = study.run({"instances": [case(names[0])], "arms": arms}, tmp_path)
    assert list(runs.arm) == ["renamed", "root"]
    assert runs.root_bound[1] == pytest.approx(bandc.bound(case(names[0])).root_bound)
    assert (tmp_path / "runs.jsonl").read_bytes().startswith(before)
    assert len(lines(tmp_path)) == len(study.frame(tmp_path, everything=True)) == 9
    assert capfd.readouterr() == ("", "")


@pytest.mark.slow
def test_every_way_to_fail_leaves_a_row_and_the_study_goes_on(tmp_path, monkeypatch):
    monkeypatch.setenv("GATE", str(tmp_path))
    names = ["Raises", "Crashes", "Exits", "Hangs", "Hogs", "Compiles", "Wrong", "Quiet"]
    arms = {name: {"separators": [f"{UNRULY}:{name}"]} for name in names}
    arms["Hangs"]["time_limit"] = 1
    arms["Hogs"]["memory_limit"] = 650
    arms["Wrong"]["heuristics"] = False
    runs = study.run({"instances": [TINY], "engine": "tree", "arms": arms}, tmp_path)
    runs = runs.set_index("arm")
    assert list(runs.failure[:5]) == ["error", "crash", "crash", "hang", "memory"]
    assert list(runs.status) == ["failed"] * 5 + ["optimal", "infeasible", "optimal"]
    assert "<b>no</b> cut" in runs.message["Raises"]
    assert "my last words" in lines(tmp_path)[0]["output"]
    assert "signal 9" in runs.message["Crashes"]
    assert int((tmp_path / "built").read_text()) > 1  # the solve that compiled was not kept
    page = study.report(tmp_path).read_text()
    assert page.index("arms disagree") < page.index("<h1>") < page.index("5 runs failed")


@pytest.mark.slow
@pytest.mark.parametrize("victim", ["interrupt", "study", "study and supervisor"])
def test_a_stopped_study_leaves_no_process_and_resumes(tmp_path, monkeypatch, victim):
    (tmp_path / "study.toml").write_text(WAITING)
    out = tmp_path / "out"
    command = (*BANDC, "study", "run", tmp_path / "study.toml", "--out", out)
    with started(*command, gate=tmp_path, stderr=subprocess.PIPE) as process:
        run, child = waiting_run(tmp_path)
        supervisor = run.parent()
        wait_for(lambda: (out / "runs.jsonl").read_text().endswith("\n"))
        if victim == "study and supervisor":
            supervisor.suspend()
        process.send_signal(signal.SIGINT if victim == "interrupt" else signal.SIGKILL)
        errors = process.communicate(timeout=180)[1]
        if victim == "study and supervisor":
            supervisor.kill()
    wait_for(lambda: all_ended([run, child, supervisor]))
    assert [line["arm"] for line in lines(out)] == ["none"]
    assert "Traceback" not in errors
    assert ("resumes" in errors) == (victim == "interrupt")
    if victim == "study":
        monkeypatch.setenv("GATE", str(tmp_path))
        assert list(study.run(tmp_path / "study.toml", out).status) == ["optimal"] * 3
        assert len(lines(out)) == 3


@pytest.mark.slow
def test_a_killed_supervisor_costs_one_run(tmp_path):
    (tmp_path / "study.toml").write_text(WAITING)
    command = (*BANDC, "study", "run", tmp_path / "study.toml", "--out", tmp_path)
    with started(*command, gate=tmp_path, stdout=subprocess.PIPE) as process:
        run, child = waiting_run(tmp_path)
        run.parent().kill()
        output = process.communicate(timeout=180)[0]
    assert process.returncode == 0
    assert [line["status"] for line in lines(tmp_path)] == ["optimal", "failed", "optimal"]
    assert all_ended([run, child])
    assert str(tmp_path / "report.html") in output
    assert (tmp_path / "report.html").exists()
