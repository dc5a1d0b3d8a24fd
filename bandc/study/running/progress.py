"""A study's progress on standard error: a bar on a terminal, and now and then a line in a log."""

import heapq
import time
from collections.abc import Sequence
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from bandc.study import identity
from bandc.study.defining.design import Design
from bandc.study.defining.job import Job
from bandc.study.running.resuming import outdated
from bandc.study.store import Record

_LOG_SECONDS = 30.0


def duration(seconds: float) -> str:
    """Return a time as people say it.

    >>> duration(42), duration(1440), duration(9000)
    ('42 s', '24 min', '2.5 h')
    """
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def worst_case(jobs: Sequence[Job], workers: int) -> float:
    """Return the seconds that jobs take if each runs to its time limit, start-up aside."""
    busy_until = [0.0] * max(min(workers, len(jobs)), 1)
    for job in jobs:
        heapq.heapreplace(busy_until, busy_until[0] + job.choices["time_limit"])
    return max(busy_until)


class ProgressBar:
    """Watches a running study, and estimates the time left from the pace so far."""

    def __init__(self, planned: Design) -> None:
        self._planned = planned
        self._console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
        self._bar = Progress(
            *(BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()),
            TextColumn("{task.description}"),
            console=self._console,
            refresh_per_second=2,
            transient=True,
        )
        self._task = self._bar.add_task("warming up", total=len(planned.jobs))
        self._start = self._logged = time.monotonic()
        self._done = self._left = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._console.is_terminal:
            self._bar.stop()

    def begin(self, jobs: Sequence[Job], stored: dict[str, Record]) -> None:
        total, self._left = len(self._planned.jobs), len(jobs)
        self._console.print(f"{total} runs, {self._left} to do.")
        if again := len(outdated(self._planned, stored)):
            self._console.print(
                f"note: {again} stored runs are repeated, as files of yours that they import have "
                "changed or were not recorded"
            )
        ours, keys = identity.versions(), self._planned.jobs.keys() - {job.key for job in jobs}
        kept = [stored[key]["versions"] for key in keys]
        if other := sum(bool(versions) and versions != ours for versions in kept):
            self._console.print(
                f"warning: {other} stored runs are from another version of the code"
            )
        self._bar.update(self._task, completed=total - self._left)
        if self._console.is_terminal:
            self._bar.start()

    def advance(self, record: Record) -> None:
        now = time.monotonic()
        self._done, self._left = self._done + 1, self._left - 1
        if self._done == 1:  # the first run may have had to compile, which says nothing of the rest
            self._start = now - (record["seconds"] or 0.0)
        left = f"about {duration((now - self._start) / self._done * self._left)} left"
        self._bar.update(self._task, advance=1, description=left)
        if record["status"] == "failed":
            self._console.print(
                f"failed: {record['arm']} on {record['instance']}: {record['message']}"
            )
        if not self._console.is_terminal and now - self._logged > _LOG_SECONDS:
            self._logged = now
            self._console.print(f"{self._left} to do, {left}")
