"""Running jobs on Dask distributed. Jobs and outcomes travel as messages, never as files."""

import itertools
import logging
import pickle
import secrets
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from typing import Any

from bandc._extras import require
from bandc.errors import InputError, SolverError
from bandc.study.defining.job import Job, Outcome, failed
from bandc.study.running.local import Finished, Workers

_CONNECT_SECONDS = 15
_LOST = "lost the Dask scheduler; the same command resumes"
_QUEUED = 2000
"""The most jobs that the scheduler holds at a time."""
_QUEUED_BYTES, _FEWEST_QUEUED = 2**28, 8
"""Each job carries its instance, so fewer large ones are queued, but enough for the workers."""

_WORKERS = Workers()
"""On a Dask worker: its supervisors, one for each thread. They end with the worker."""


def run_on_cluster(jobs: Sequence[Job], address: str) -> Finished:
    """Yield jobs as they finish. Dask moves the job of a worker that dies to another."""
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
    with _errors_unlogged(), client:
        waiting, submitted = iter(jobs), {}
        finished = distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for job in itertools.islice(waiting, count):
                if client.status != "running":
                    raise SolverError(_LOST)
                future = client.submit(_execute, job, key=f"bandc-{secrets.token_hex(16)}")
                submitted[future.key] = job
                finished.add(future)

        submit(_queue_length(jobs, sum(client.nthreads().values())))
        for future in finished:
            yield submitted.pop(future.key), _outcome(future, distributed)
            future.release()
            submit(1)


@contextmanager
def _errors_unlogged() -> Iterator[None]:
    """A client logs the loss of its scheduler with a traceback. We raise an error of our own."""

    def is_milder(record: logging.LogRecord) -> bool:
        return record.levelno < logging.ERROR and not record.exc_info

    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed.client", "distributed.batched")):
            logger.addFilter(is_milder)
            stack.callback(logger.removeFilter, is_milder)
        yield


def _queue_length(jobs: Sequence[Job], threads: int) -> int:
    sources = {id(job.source): job.source for job in jobs}
    largest = max(len(pickle.dumps(source)) for source in sources.values())
    return max(min(_QUEUED, _QUEUED_BYTES // largest), 2 * threads, _FEWEST_QUEUED)


def _outcome(future: Any, distributed: Any) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except distributed.KilledWorker:
        return failed("crash", "every Dask worker that took this run died")
    except (CancelledError, OSError) as error:
        raise SolverError(_LOST) from error
    except Exception as error:
        raise InputError(
            f"the cluster cannot run the study ({type(error).__name__}: {error}); "
            "its scheduler and workers need this version of bandc, with the 'all' extra"
        ) from error
    return outcome


def _execute(job: Job) -> Outcome:
    """Run a job on a Dask worker, for as long as the study wants it."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return _WORKERS.execute(job, lambda: task.state == "cancelled")
