"""Small studies, made-up stores, and processes that are cleaned up."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from bandc.study import store
from tests.support import CASES

DATA = Path(__file__).parent / "data"
UNRULY = DATA / "unruly.py"
TINY = {"generator": "almada-lobo", "items": 3, "periods": 3}
WAITING = f"""
engine = "tree"
instances = ['{CASES / "clsd-1.json"}']
grid.separators = [[], ['{UNRULY}:Waits'], ["ls"]]
"""
_MAIN = """
import signal, bandc.cli
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
bandc.cli.main()
"""
BANDC = (sys.executable, "-c", _MAIN)


def lines(folder):
    return [json.loads(line) for line in (folder / "runs.jsonl").read_text().splitlines()]


def record(instance, arm, options=None, seed=0, **figures):
    """Return a stored run: solved in a second, unless ``figures`` say otherwise."""
    head = {
        "key": f"{instance}/{arm}/{seed}",
        "instance": instance,
        "instance_id": instance,
        "arm": arm,
        "arm_id": arm,
        "options": {"time_limit": 99} | (options or {}),
        "parameters": {},
        "seed": seed,
    }
    solved = {"status": "optimal", "objective": 100, "bound": 100, "gap": 0, "seconds": 1.0}
    return head | store.BLANK | solved | {"lp_bound": 50, "root_bound": 90, "nodes": 10} | figures


def failure(instance, arm, options=None, message="killed"):
    unknown = dict.fromkeys(store.FIGURES) | {"seconds": 0.01}
    return record(
        instance, arm, options, status="failed", failure="crash", message=message, **unknown
    )


def write_store(folder, records):
    with store.appending(folder) as append:
        for each in records:
            append(each)
    return folder


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


def waiting_run(gate):
    """Return the processes of the run in which ``Waits`` is waiting."""
    wait_for((gate / "taken" / "pids").exists)
    return [psutil.Process(int(pid)) for pid in (gate / "taken" / "pids").read_text().split()]


def all_ended(processes):
    def runs(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    return not any(map(runs, processes))


@contextmanager
def started(*command, gate, **options):
    environment = os.environ | {"GATE": str(gate)}
    with subprocess.Popen([*map(str, command)], env=environment, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()
