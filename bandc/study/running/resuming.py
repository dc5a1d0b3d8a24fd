"""Which stored runs still stand for a study's jobs."""

from collections.abc import Mapping
from functools import cache

from bandc.study.defining.design import Design
from bandc.study.defining.imports import Places
from bandc.study.defining.job import Job
from bandc.study.store import Record


def outdated(planned: Design, stored: Mapping[str, Record]) -> set[str]:
    """Return the keys of the stored runs whose imports are not known to be as they were.

    Earlier releases did not record them. Such a run stands only if its code imports none.
    """
    places, found = cache(Places), set()
    for key in planned.jobs.keys() & stored.keys():
        job, imports = planned.jobs[key], stored[key].get("imports")
        if isinstance(imports, dict):
            stands = all(places(job.folders).digest(name) == imports[name] for name in imports)
        else:
            stands = not any(plugin.may_import for plugin in job.code)
        if not stands:
            found.add(key)
    return found


def differing(job: Job, run: Record) -> list[str]:
    """Return the imports of a run of which this machine now has another version."""
    places, imports = Places(job.folders), run.get("imports", {})
    return [name for name in imports if places.digest(name) not in (None, imports[name])]


def pending(planned: Design, stored: Mapping[str, Record], retry_failed: bool) -> list[Job]:
    """Return the jobs that are still to run."""
    done = {key for key, r in stored.items() if not (retry_failed and r["status"] == "failed")}
    done -= outdated(planned, stored)
    return [job for key, job in planned.jobs.items() if key not in done]
