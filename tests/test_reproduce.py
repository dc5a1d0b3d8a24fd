"""The tiny profile of each reproduction, and the parts that they share."""

import signal

import numpy as np
import pytest

import bandc
from experiments import reproduce
from experiments.papers._gupta_magnusson import gupta_magnusson
from experiments.papers._intervals import Mean
from experiments.papers._solves import solve_with_highs
from experiments.store import Runs
from tests.support import case

SHOWN = {
    "almada-lobo": ["| GM | 3 | 3 | 54 (63) | 24 (18) | 150 (150) |", "Table 5", "Table 7"],
    "gicquel": ["| 966 (960) | 361 (361) |", "200 to 400", "Solved %"],
    "kaczmarczyk": ["| Start-ups | clspl | 1 | ", "| Gap, % | plsp | 3 | 0.0", "Figure 1"],
    "brueggemann-jahnke": ["| 202000 | 944 |", "| 3/30 easy |", "0.00 (0.0)"],
    "furtado": ["Mean RPD: SP1 0.0", "| fitted | 0.45 to 0.85 |", "Figure 2"],
}


@pytest.mark.slow
@pytest.mark.parametrize("name", reproduce.PAPERS)
def test_a_tiny_reproduction_prints_its_tables_and_resumes(name, tmp_path, capsys):
    command = [name, "--profile", "tiny", "--out", str(tmp_path)]
    assert reproduce.main(command) == 0
    first, stored = capsys.readouterr().out, (tmp_path / "measurements.jsonl").read_bytes()
    assert [each for each in SHOWN[name] if each not in first] == []
    assert (tmp_path / "tables.md").read_text(encoding="utf-8") == first
    assert reproduce.main(command) == 0
    assert capsys.readouterr().out == first
    assert (tmp_path / "measurements.jsonl").read_bytes() == stored


def test_an_unknown_part_is_named(tmp_path, capsys):
    assert reproduce.main(["gicquel", "--only", "bound", "--out", str(tmp_path)]) == 2
    assert "bounds" in capsys.readouterr().err


def test_a_run_that_was_cut_short_is_made_again(tmp_path):
    calls = []

    def square(number):
        calls.append(number)
        return number**2

    assert [Runs(tmp_path)(square, number) for number in (2, 12)] == [4, 144]
    path = tmp_path / "measurements.jsonl"
    path.write_bytes(path.read_bytes()[:-2])
    assert [Runs(tmp_path)(square, number) for number in (2, 12, 12)] == [4, 144, 144]
    assert calls == [2, 12, 12]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_solve_is_not_kept(number, tmp_path):
    def cost():
        hook = {"on_incumbent": lambda *_: signal.raise_signal(number)}
        return bandc.solve(case("clsd-almada-lobo-example"), method="five-step", **hook).objective

    with pytest.raises(KeyboardInterrupt):
        Runs(tmp_path)(cost)
    assert list(tmp_path.iterdir()) == []


def test_an_interval_holds_another_samples_mean_19_times_in_20():
    draws = np.random.default_rng(0).normal(50, 9, (2000, 15))
    held = [Mean(each[:10], each[10:].mean(), 5, digits=6).holds for each in draws]
    assert np.mean(held) == pytest.approx(0.95, abs=0.012)


def test_the_model_of_gupta_and_magnusson_is_right_on_example_1_but_allows_a_loop():
    example = solve_with_highs(gupta_magnusson(case("clsd-almada-lobo-example")), 60)
    assert (example["proven"], example["cost"]) == (True, pytest.approx(794))
    cost = np.kron([[1, 100], [100, 1]], np.ones((2, 2)))
    fields = {"capacity": 9, "changeover_cost": cost, "initial_setup": "1"}
    pairs = bandc.instance("clsd", demand=[[1]] * 4, holding_cost=1, **fields)
    assert solve_with_highs(gupta_magnusson(pairs), 60)["cost"] == pytest.approx(3)
    assert bandc.solve(pairs, formulation="f1").objective == 102
