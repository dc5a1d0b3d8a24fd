"""The comparison: its peers solve our problems, and its figures say what was measured."""

from contextlib import closing
from dataclasses import asdict

import pandas as pd
import pytest

import bandc
from experiments.compare import peers, report
from experiments.compare.__main__ import main
from experiments.compare.peers import Answer
from experiments.compare.printed import printed_model
from experiments.compare.running import Arm, Worker, add_run, stored_run
from experiments.compare.suites import SUITES, Suite
from experiments.store import Store


@pytest.mark.parametrize(
    ("generator", "parameters"),
    [
        ("almada-lobo", {"items": 3, "periods": 4, "theta": 100}),
        ("kaczmarczyk", {"items": 3, "periods": 6, "problem": "clspl", "setup_cost_scale": 0.1}),
        ("kaczmarczyk", {"items": 3, "periods": 6, "micro_periods": 2, "setup_cost_scale": 0.1}),
        ("kaczmarczyk", {"items": 3, "periods": 10, "section": 4}),
    ],
)
def test_highs_on_the_printed_model_finds_our_optimum(generator, parameters):
    instance = bandc.generate(generator, seed=1, **parameters)
    answer = peers.highs(printed_model(instance), 600)
    assert answer.proven
    assert answer.objective == pytest.approx(bandc.solve(instance).objective, rel=2e-4)


def _runs(*rows):
    usual = {"suite": "s", "instance": "a", "limit": 10} | asdict(Answer(True, 1.0, 9.0, 9.0))
    return pd.DataFrame([usual | row for row in rows])


@pytest.mark.parametrize(
    ("other", "complaints"),
    [
        ({"objective": 9.0005, "bound": 8.9999}, []),
        ({"proven": False, "objective": None, "bound": None}, []),
        ({"instance": "b", "objective": 11, "bound": 11}, []),
        ({"objective": 11, "bound": 10}, ["a: y has the bound 10.0, above 9.0"]),
        ({"objective": 9.01}, ["a: y calls 9.01 optimal, but a plan costs 9.0"]),
        ({"infeasible": True, "objective": None}, ["a: y says infeasible, but a plan costs 9.0"]),
        ({"failed": True}, ["a: y crashed or hung"]),
    ],
)
def test_answers_are_checked_against_the_best_plan(other, complaints):
    assert report.disagreements(_runs({"arm": "x"}, {"arm": "y"} | other)) == complaints


@pytest.mark.parametrize(
    ("theirs", "ours", "text"),
    [
        (True, True, "5.0x"),
        (False, True, "> 5.0x"),
        (True, False, "< 5.0x"),
        (False, False, "~ 5.0x"),
    ],
)
def test_a_ratio_shows_which_side_a_limit_caps(theirs, ours, text):
    slow = _runs({"seconds": 3}, {"seconds": 8, "proven": theirs})
    assert report.ratio(slow, _runs({}, {"proven": ours})) == text


def test_the_table_takes_the_best_peer_of_those_that_ran_every_instance():
    seconds = {"bandc": (1, 1), "HiGHS, plain": (3, 8), "SCIP, plain": (7, 7), "CBC, plain": (2,)}
    rows = [
        {"arm": arm, "instance": name, "seconds": time}
        for arm, times in seconds.items()
        for name, time in zip("ab", times, strict=False)
    ]
    rows[3] |= {"proven": False}
    assert report.table(_runs(*rows)).splitlines()[::2] == [
        "| Suite | Instances | bandc | HiGHS, plain | SCIP, plain | Against plain |",
        "| s | 2 | 1.00 | 5.00 (1 in 10 s) | 7.00 | **> 5.0x** |",
    ]


_STAND_IN = """
import os, time, types
from numba.core import event

solves = 0

def instance(**fields):
    return types.SimpleNamespace(**fields)

def solve(instance, on_progress=None, **options):
    global solves
    solves += 1
    if instance.setup_cost == 13:
        os._exit(1)
    if solves == 2:
        with event.trigger_event("numba:compiler_lock"):
            time.sleep(0.01)
    if instance.setup_cost == 14:
        try:
            while True:
                pass
        except KeyboardInterrupt:
            return types.SimpleNamespace(status="interrupted", objective=7, bound=2)
    return types.SimpleNamespace(status="optimal", objective=solves, bound=solves)
"""


@pytest.fixture
def checkout(tmp_path):
    """A bandc whose answer counts its solves, and which compiles in the second of them."""
    files = {
        "bandc/__init__.py": _STAND_IN,
        "separators/__init__.py": "",
        "separators/jit.py": "",
    }
    for name, text in files.items():
        (tmp_path / "old" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "old" / name).write_text(text)
    return tmp_path / "old"


def _tiny(setup_cost):
    return bandc.instance("clsp", demand=[[1, 1]], holding_cost=1, setup_cost=setup_cost)


@pytest.mark.slow
def test_a_baseline_runs_its_own_code_and_a_solve_that_compiled_is_not_timed(checkout, tmp_path):
    with closing(Worker(Arm("baseline", checkout=checkout), tmp_path)) as worker:
        assert [worker.solve(_tiny(5), 60).objective for _ in range(2)] == [3, 4]
        stopped = worker.solve(_tiny(14), 0.1)
        assert (stopped.proven, stopped.objective, stopped.bound) == (False, 7, 2)
        assert worker.solve(_tiny(13), 60) == Answer(False, 60, failed=True)
        assert worker.solve(_tiny(5), 60).objective == 3


def test_a_stored_run_serves_only_the_same_numbers_code_and_limit(checkout, tmp_path):
    path, arm = tmp_path / "runs.jsonl", Arm("baseline", checkout=checkout)
    add_run(Store(path), _tiny(5), arm, 10, lambda *_: Answer(True, 4.0))
    path.write_text(path.read_text() + '\n["cut o')
    add_run(Store(path), _tiny(6), arm, 10, lambda *_: Answer(False, 10))
    add_run(Store(path), _tiny(7), arm, 10, lambda *_: Answer(False, 10, failed=True))
    store = Store(path)
    served = [
        [limit for limit in (3, 10, 60) if stored_run(store, _tiny(cost), arm, limit)]
        for cost in (5, 6, 7, 8)
    ]
    assert served == [[10, 60], [10], [], []]
    (checkout / "separators" / "new.py").write_text("changed = True")
    assert stored_run(store, _tiny(5), Arm("baseline", checkout=checkout), 10) is None


@pytest.mark.slow
def test_a_comparison_resumes_and_fails_on_a_wrong_answer(checkout, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(SUITES, "tiny", Suite(lambda: {"a": _tiny(5)}, ("HiGHS",), 60))
    command = ["--suites", "tiny", "--baseline", str(checkout), "--out", str(tmp_path), "--only"]
    assert main([*command, "HiGHS"]) == 0
    assert "2 of 3 runs are still to be made" in capsys.readouterr().err
    assert main([*command, "HiGHS", "baseline"]) == 1
    assert "a: HiGHS, plain has the bound 6.0, above 3.0" in capsys.readouterr().out
    assert len((tmp_path / "runs.jsonl").read_text().strip().splitlines()) == 2
    assert (tmp_path / "profile.png").exists()
