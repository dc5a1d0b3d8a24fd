"""Running jobs on this machine: each worker is a thread that talks to one supervisor."""

import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from contextlib import suppress
from multiprocessing.connection import Pipe
from typing import Any

from bandc.errors import SolverError
from bandc.study.defining.job import Job, Outcome, failed

Finished = Generator[tuple[Job, Outcome], None, None]

_POLL_SECONDS = 0.1
_EXIT_SECONDS = 2.0


class Workers:
    """Supervisors, started when all are busy and kept for the next job."""

    def __init__(self) -> None:
        self._idle: queue.SimpleQueue[_Supervisor] = queue.SimpleQueue()

    def execute(self, job: Job, cancelled: Callable[[], bool]) -> Outcome:
        """Return a job's outcome, or kill the run and raise as soon as it is ``cancelled``."""
        try:
            supervisor = self._idle.get_nowait()
        except queue.Empty:
            supervisor = _Supervisor()
        if not supervisor.alive:
            supervisor.close()
            return self.execute(job, cancelled)
        try:
            outcome = supervisor.execute(job, cancelled)
        except BaseException:
            supervisor.close()
            raise
        self._idle.put(supervisor)
        return outcome

    def close(self) -> None:
        """End the idle supervisors."""
        with suppress(queue.Empty):
            while True:
                self._idle.get_nowait().close()


def run_locally(jobs: Sequence[Job], count: int) -> Finished:
    """Yield jobs as they finish, ``count`` at a time. Closing the generator kills what runs."""
    workers, stop = Workers(), threading.Event()
    threads = ThreadPoolExecutor(count)
    try:
        futures = {threads.submit(workers.execute, job, stop.is_set): job for job in jobs}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        stop.set()
        threads.shutdown(cancel_futures=True)
        workers.close()


class _Supervisor:
    """Our end of a process that runs ``bandc.study.running.supervisor``."""

    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        self._ready = False
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115  (closed with the process)
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        with theirs:
            self._process = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-m",
                    "bandc.study.running.supervisor",
                    str(theirs.fileno()),
                ],
                env=environment,
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=self._errors,
                process_group=0,
            )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def execute(self, job: Job, cancelled: Callable[[], bool]) -> Outcome:
        if not self._ready:
            self._await_start(cancelled)
        pid = None
        try:
            self._connection.send(job)
            pid = self._receive(cancelled)
            outcome: Outcome = self._receive(cancelled)
        except (EOFError, ConnectionError):
            if pid is not None:
                with suppress(OSError):
                    os.killpg(pid, signal.SIGKILL)
            code = self._process.wait()
            cause = f"was killed by signal {-code}" if code < 0 else f"failed: {self._last_words()}"
            return failed("crash", f"the process that supervised the run {cause}")
        return outcome

    def close(self) -> None:
        """Hang up, upon which the supervisor kills its run and leaves."""
        self._connection.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_SECONDS if self._ready else 0)
        self._process.kill()
        self._process.wait()
        self._errors.close()

    def _await_start(self, cancelled: Callable[[], bool]) -> None:
        try:
            self._receive(cancelled)
        except (EOFError, ConnectionError):
            raise SolverError(
                f"cannot start a process for the runs: {self._last_words()}"
            ) from None
        self._ready = True

    def _receive(self, cancelled: Callable[[], bool]) -> Any:
        while not self._connection.poll(_POLL_SECONDS):
            if cancelled():
                raise CancelledError
        return self._connection.recv()

    def _last_words(self) -> str:
        self._errors.seek(0)
        return self._errors.read().decode(errors="replace").strip().rpartition("\n")[2] or "killed"
