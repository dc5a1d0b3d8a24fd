"""Running what a study's folder does not yet hold."""

from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from bandc._extras import require
from bandc._settings import Count, converted
from bandc.errors import InputError
from bandc.study import store
from bandc.study.defining.design import Design
from bandc.study.running.cluster import run_on_cluster
from bandc.study.running.local import run_locally
from bandc.study.running.resuming import differing, outdated, pending
from bandc.study.store import Record

if TYPE_CHECKING:
    from bandc.study.running.progress import ProgressBar


def execute(
    planned: Design,
    folder: Path,
    workers: int = 1,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: "ProgressBar | None" = None,
) -> None:
    """Run the pending jobs, and store each as it finishes."""
    workers = converted("workers", Count, workers)
    if scheduler is not None and (workers > 1 or not scheduler.strip()):
        raise InputError("give either workers, for this machine, or the address of a scheduler")
    if any("memory_limit" in job.choices for job in planned.jobs.values()):
        require("psutil", "study")
    with store.appending(folder) as append:
        stored, _ = store.read(folder)
        store.read_index(folder)  # refuses to replace a file that is not ours
        _write_index(folder, planned, stored, outdated(planned, stored))
        jobs = pending(planned, stored, retry_failed)
        if progress:
            progress.begin(jobs, stored)
        if not jobs:
            return
        heads = {head["key"]: head for head in reversed(planned.runs)}
        finished = run_on_cluster(jobs, scheduler) if scheduler else run_locally(jobs, workers)
        with closing(finished):
            for job, outcome in finished:
                if scheduler and (names := differing(job, outcome)):
                    raise InputError(
                        f"a Dask worker imported another version of {names[0]!r} than the one "
                        "here; make the two the same, and the same command resumes"
                    )
                now = datetime.now(UTC).isoformat(timespec="seconds")
                record = heads[job.key] | store.BLANK | outcome | {"finished": now}
                append(record)
                stored[job.key] = {"imports": record.get("imports", {}), "finished": now}
                if progress:
                    progress.advance(record)
        _refuse_edited(folder, planned, stored)


def _refuse_edited(folder: Path, planned: Design, stored: dict[str, Record]) -> None:
    """Leave out the runs whose imports were edited while the study ran."""
    edited = {key: differing(planned.jobs[key], stored[key]) for key in outdated(planned, stored)}
    if keys := {key for key, names in edited.items() if names}:
        _write_index(folder, planned, stored, keys)
        raise InputError(
            f"{edited[min(keys)][0]!r} was edited while the study ran; the same command repeats "
            f"the {len(keys)} runs that had the earlier code"
        )


def _write_index(folder: Path, planned: Design, stored: dict[str, Record], keys: set[str]) -> None:
    """Mark the stored lines of ``keys``, so that no report has them while they wait their turn."""
    marks = {key: {"outdated": store.line_id(stored[key])} for key in keys}
    store.write_index(folder, planned.name, [h | marks.get(h["key"], {}) for h in planned.runs])
