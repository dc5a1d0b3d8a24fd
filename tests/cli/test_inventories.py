import pytest

import bandc


@pytest.fixture
def cycle(cli):
    fields = {"items": ["[red]"], "holding_cost": 1, "setup_cost": 10, "setup_time": 1}
    bandc.write(bandc.instance("batch-dlsp", demand=[[2, 0, 0, 0]], **fields), "cycle.json")


def test_targets_are_printed(cli, cycle):
    assert cli("targets cycle.json --safety-stock 1 --json").json["targets"] == [3]
    shown = cli("targets cycle.json --candidate 2 --candidate 4 --method annealing --repeats 2")
    assert (shown.status, shown.out.splitlines()[0]) == (0, "targets 2")
    assert "[red]" in shown.out


def test_no_feasible_candidate_has_its_exit_status(cli, cycle):
    assert cli("targets cycle.json --levels 2").status == 3


def test_a_simulation_is_printed(cli, cycle):
    line = "simulate cycle.json --targets 2 --variation 0 --windows 3"
    run = cli(line, "--json").json
    assert (run["shortage"], run["failed_windows"], len(run["windows"])) == (2, 1, 3)
    assert "demand cut" in cli(line).out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("targets example.json", "batch-dlsp"),
        ("targets cycle.json --candidate two", "--candidate"),
        ("simulate cycle.json --targets 1,2", "targets"),
    ],
)
def test_bad_input_is_refused(cli, cycle, line, cause):
    refused = cli(line)
    assert (refused.status, refused.out) == (2, "")
    assert cause in refused.err
