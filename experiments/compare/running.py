"""The arms of a comparison, each of which solves in a process of its own."""

import hashlib
import importlib.metadata
import json
import os
import select
import subprocess
import sys
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from experiments.compare.peers import GAP, Answer
from experiments.store import Store

CHECKOUT = Path(__file__).resolve().parents[2]
PEERS = {"CBC": "cbcbox", "HiGHS": "highspy", "SCIP": "pyscipopt", "CP-SAT": "ortools"}
"""The package that ships each."""
_HUNG = 20
"""After this many times its limit plus a minute, by the clock, a solve counts as hung."""

Run = dict[str, Any]
"""An answer's fields, with the arm, the limit, and what must stay the same for it to serve."""


@dataclass(frozen=True)
class Arm:
    """A solver, and the model that it gets. ``bandc`` and ``baseline`` run from ``checkout``."""

    solver: str
    model: str = "default"
    checkout: Path = CHECKOUT

    @property
    def name(self) -> str:
        """The heading of its column."""
        return self.solver if self.model == "default" else f"{self.solver}, {self.model}"

    @cached_property
    def version(self) -> str:
        """What a stored run must share with this arm to be used again."""
        release = [importlib.metadata.version(PEERS[self.solver])] if self.solver in PEERS else []
        if self.model == "plain":
            return release[0]
        digest = hashlib.sha256()
        for package in ("bandc", "separators"):
            for path in sorted((self.checkout / package).rglob("*.py")):
                digest.update(path.read_bytes())
        return " ".join([*release, digest.hexdigest()[:12]])

    def takes(self, instance: Any) -> bool:
        """CP-SAT has a model for pigment sequencing alone."""
        pigment = instance.problem == "dlsp" and instance.idle == "keeps-setup"
        return pigment or self.solver != "CP-SAT"


class Worker:
    """An arm's process, which lives from solve to solve so that it loads its code once."""

    def __init__(self, arm: Arm, caches: Path | None = None) -> None:
        """A baseline keeps its compiled code below ``caches``, apart from this checkout's."""
        self._arm = arm
        self._environment = os.environ | {"PYTHONPATH": str(arm.checkout.resolve())}
        if arm.solver == "baseline" and caches is not None:
            self._environment["NUMBA_CACHE_DIR"] = str(caches.resolve() / f"numba-{arm.version}")
        self._process: subprocess.Popen[bytes] | None = None

    def solve(self, instance: Any, limit: float) -> Answer:
        """Return the answer, its CPU seconds cut to the limit. A late proof is none."""
        arm, data = self._arm, instance.to_dict()
        if arm.solver == "CP-SAT":
            arrays = (instance.demand, instance.holding_cost[:, 0], instance.changeover_cost)
            data = [each.tolist() for each in arrays]
        request = {"solver": arm.solver, "model": arm.model, "gap": GAP}
        answer = self._ask(request | {"instance": data, "limit": limit})
        if answer is None:
            self.close()
            return Answer(False, limit, failed=True)
        return answer if answer.seconds <= limit else replace(answer, proven=False, seconds=limit)

    def close(self) -> None:
        """End the process. The next solve starts another."""
        if self._process is not None:
            self._process.kill()
            self._process.communicate()
            self._process = None

    def _ask(self, request: dict[str, Any]) -> Answer | None:
        """Return None after a crash or a hang."""
        self._process = process = self._process or subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("worker.py")],
            env=self._environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        assert process.stdin is not None
        assert process.stdout is not None
        with suppress(BrokenPipeError):
            process.stdin.write(json.dumps(request).encode() + b"\n")
        patience = None
        while select.select([process.stdout], [], [], patience)[0]:
            if not (line := process.stdout.readline()):
                break
            if (fields := json.loads(line)) is not None:
                return Answer(**fields)
            patience = _HUNG * request["limit"] + 60
        return None


def stored_run(store: Store, instance: Any, arm: Arm, limit: float) -> Run | None:
    """Return the latest run of these numbers and this code, with this limit or a proof in it."""
    same = _identity(instance, arm).items()
    for run in reversed(store.values()):
        suits = run["limit"] == limit or (run["proven"] and run["seconds"] <= limit)
        if suits and same <= run.items() and not run["failed"]:
            return dict(run)
    return None


def add_run(
    store: Store, instance: Any, arm: Arm, limit: float, solve: Callable[[Any, float], Answer]
) -> Run:
    """Solve an instance, and keep the run."""
    head = _identity(instance, arm) | {"instance": instance.name, "limit": limit}
    key = " ".join(map(str, head.values()))
    return dict(store.add(key, lambda: head | asdict(solve(instance, limit))))


def _identity(instance: Any, arm: Arm) -> Run:
    data = json.dumps(instance.to_dict(), sort_keys=True).encode()
    return {"data": hashlib.sha256(data).hexdigest()[:12], "arm": arm.name, "version": arm.version}


def run(instance: Any, solver: str, model: str, limit: float) -> Answer:
    """Solve one instance in a new process."""
    with closing(Worker(Arm(solver, model))) as worker:
        return worker.solve(instance, limit)
