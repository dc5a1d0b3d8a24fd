"""A real Dask scheduler and two workers, on loopback."""

import json
import logging
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

import bandc
from bandc import study
from bandc.study.defining.design import design
from bandc.study.running.execution import execute
from tests.study.support import (
    BANDC,
    DATA,
    TINY,
    UNRULY,
    WAITING,
    all_ended,
    lines,
    started,
    wait_for,
    waiting_run,
)
from tests.study.test_edits import INSTANCE, ROOM, edit, to_do

pytestmark = pytest.mark.slow

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def dask(folder, *arguments):
    command = (sys.executable, "-m", "dask", *arguments, *LOOPBACK)
    return started(*command, gate=folder, cwd=folder, stderr=subprocess.DEVNULL)


def scheduler(stack, folder):
    """Return its process and its address."""
    file = folder / "scheduler.json"
    process = stack.enter_context(dask(folder, "scheduler", "--port", 0, "--scheduler-file", file))
    wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    return process, json.loads(file.read_text())["address"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Yield the scheduler's address, the workers by process id, and their $GATE."""
    tmp_path = tmp_path_factory.mktemp("cluster")
    pytest.importorskip("distributed")
    with ExitStack() as stack:
        _, address = scheduler(stack, tmp_path)
        options = ("--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
        workers = [
            stack.enter_context(dask(tmp_path, "worker", address, *options)) for _ in range(2)
        ]
        yield address, {worker.pid: worker for worker in workers}, tmp_path


def test_a_users_models_and_problem_travel_to_the_workers(tmp_path, cluster, own_problems):
    home = shutil.copytree(DATA, tmp_path / "home")
    (home / "a.lp").write_text("Maximize\n x + 2\nSubject To\n 2 x <= 7\nGenerals\n x\nEnd\n")
    entries = [{"model": f"{home}/my_models.py:build", "size": 6, "seed": 1}, {"generator": "fees"}]
    planned = design({"instances": [*entries, home / "a.lp"], "problems": f"{home}/my_problem.py"})
    shutil.rmtree(home)
    execute(planned, tmp_path / "out", scheduler=cluster[0])
    assert list(study.frame(tmp_path / "out").objective) == pytest.approx([147, 24, 5])


def test_a_worker_imports_afresh_and_is_held_to_the_files_here(tmp_path, cluster):
    address, _, theirs = cluster  # `python -m dask` has its working folder on its path
    (tmp_path / "mine.py").write_text(ROOM.format("from room import N"))
    definition = {"instances": [INSTANCE], "constraints": f"{tmp_path}/mine.py:room"}
    for room, cost in ((9, 24), (1, 30)):
        for folder in (tmp_path, theirs):
            edit(folder / "room.py", f"N = {room}\n")
        runs = study.run(definition, tmp_path / "out", scheduler=address)
        assert list(runs.objective) == pytest.approx([cost])
        assert to_do(definition, tmp_path / "out") == []
    edit(tmp_path / "room.py", "N = 9\n")
    with pytest.raises(bandc.InputError, match="another version of 'room'"):
        study.run(definition, tmp_path / "out", scheduler=address)
    assert study.frame(tmp_path / "out").empty


def test_a_scheduler_that_dies_leaves_one_message(tmp_path, caplog, monkeypatch):
    client = pytest.importorskip("distributed").Client
    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    with ExitStack() as stack:
        process, address = scheduler(stack, tmp_path)
        # It dies between its answer to this question and the first job.
        monkeypatch.setattr(client, "nthreads", lambda _: process.kill() or {})
        with pytest.raises(bandc.SolverError, match="lost the Dask scheduler"):
            study.run({"instances": [TINY]}, tmp_path / "out", scheduler=address)
    assert not [each for each in caplog.records if each.exc_info]


def test_a_study_without_shared_files_survives_a_killed_worker(tmp_path, cluster):
    address, workers, gate = cluster
    shutil.rmtree(gate / "taken", ignore_errors=True)
    home = tmp_path / "home"
    home.mkdir()
    shutil.copy(UNRULY, home / "mine.py")
    instances = [bandc.generate("almada-lobo", items=3, periods=3, seed=seed) for seed in (1, 2)]
    for k, instance in enumerate(instances):
        bandc.write(instance, home / f"{k}.json")
    sets = [["ls"], [f"{home}/mine.py:Waits"], [f"{home}/mine.py:Crashes"]]
    planned = design({"instances": [f"{home}/*.json"], "grid": {"separators": sets}})
    shutil.rmtree(home)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(execute, planned, tmp_path / "out", scheduler=address)
        run, child = waiting_run(gate)
        supervisor = run.parent()
        workers[supervisor.ppid()].kill()
        running.result()
    wait_for(lambda: all_ended([run, child, supervisor]))
    assert sorted(line["key"] for line in lines(tmp_path / "out")) == sorted(planned.jobs)
    runs = study.frame(tmp_path / "out")
    assert list(runs.status) == ["optimal", "optimal", "failed"] * 2
    optima = [bandc.solve(instance).objective for instance in instances for _ in range(2)]
    assert list(runs.objective.dropna()) == pytest.approx(optima, rel=1e-4)


def test_a_killed_study_takes_its_runs_off_the_workers(tmp_path, cluster):
    address, _, gate = cluster
    shutil.rmtree(gate / "taken", ignore_errors=True)
    (tmp_path / "study.toml").write_text(WAITING)
    command = (*BANDC, "study", "run", tmp_path / "study.toml", "--out", tmp_path)
    with started(*command, "--scheduler", address, gate=gate):
        processes = waiting_run(gate)
    wait_for(lambda: all_ended(processes))


@pytest.mark.parametrize("options", [{"scheduler": ""}, {"scheduler": "x", "workers": 2}])
def test_workers_and_a_scheduler_exclude_each_other(tmp_path, options):
    with pytest.raises(bandc.InputError, match="either workers"):
        study.run({"instances": [TINY]}, tmp_path, **options)
