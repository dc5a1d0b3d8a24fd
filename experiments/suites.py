"""The command line of a script that runs the study files beside it, its *suites*."""

import argparse
import itertools
import tomllib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

import bandc
from bandc import study
from bandc.errors import unknown
from bandc.study.defining.definition import listed
from bandc.study.defining.design import Design, design
from bandc.study.identity import digest, versions
from bandc.study.reporting.measures import disagreements
from bandc.study.running.execution import execute
from bandc.study.running.progress import ProgressBar
from experiments.data import all_published, matching, public, published
from experiments.tables import cell, markdown

Suite = dict[str, Any]
"""A study as a mapping, whose ``instances`` has an entry for each instance."""

_DISPUTED = ("csplib/PSP_150_4.psp", "csplib/PSP_200_4.psp")
"""Their published values are wrong: see docs/performance.md. They are shown, but do not fail."""
_IDLE_SHARE = 0.9
"""Of a core: the least that a run gets on an idle machine."""
_LISTED = {
    "instance": ("Instance", ""),
    "arm": ("Arm", ""),
    "status": ("Status", ""),
    "objective": ("Plan", ".2f"),
    "bound": ("Bound", ".2f"),
    "gap": ("Gap", ".2%"),
    "nodes": ("Nodes", ".0f"),
    "seconds": ("Seconds", ".2f"),
    "cpu_seconds": ("CPU seconds", ".2f"),
    "upper": ("Published plan", ".2f"),
    "over": ("Above it", "z.3%"),
}


def options(script: str, description: str | None) -> argparse.ArgumentParser:
    """Return the options that all scripts have."""
    folder = Path(script).parent
    parser = argparse.ArgumentParser(
        f"python -m experiments.{folder.name}",
        description=description,
        epilog="The same command resumes, and exits with 1 if a run fails or answers disagree.",
    )
    names, add = sorted(path.stem for path in folder.glob("*.toml")), parser.add_argument
    add("suites", nargs="*", default=names, help=f"of {', '.join(names)}; by default all")
    add("--instances", nargs="+", default=[""], metavar="TEXT", help="those with this file or seed")
    add("--first", type=int, metavar="N", help="only the first N instances of each suite")
    add("--arms", nargs="+", metavar="NAME", help="only these arms")
    add("--limit", type=float, metavar="SECONDS", help="one time limit for every arm")
    add("--out", type=Path, default=Path("out", folder.name), metavar="FOLDER")
    parser.set_defaults(folder=folder)
    return parser


def read(name: str, arguments: argparse.Namespace) -> Suite:
    """Return the part of a suite that the command line asks for."""
    files = {path.stem: path for path in arguments.folder.glob("*.toml")}
    if name not in files:
        raise unknown("suite", name, files)
    suite: Suite = tomllib.loads(files[name].read_text(encoding="utf-8")) | {"name": name}
    entries = suite.get("instances") or [{"files": list(published())}]
    found = (each for entry in entries for each in _one_by_one(entry, arguments.folder))
    chosen = [each for label, each in found if any(t in label for t in arguments.instances)]
    suite["instances"] = chosen[: arguments.first]
    if arguments.limit is not None:
        for table in (suite, *suite.get("arms", {}).values()):
            table["time_limit"] = arguments.limit
    return suite


def _one_by_one(entry: dict[str, Any], folder: Path) -> Iterator[tuple[str, Any]]:
    """Yield each instance after its label. A public file is named as in ``values.csv``."""
    if "files" in entry:
        patterns = (each.removeprefix("$BANDC_DATA/") for each in listed(entry["files"]))
        yield from public(*patterns).items()
        return
    if "*" in entry.get("file", ""):
        entry = entry | {"file": matching(entry["file"])}
    place = {"model": str(folder / entry["model"])} if "model" in entry else {}
    for values in itertools.product(*map(listed, entry.values())):
        yield str(values), dict(zip(entry, values, strict=True)) | place


def run(suite: Suite, arguments: argparse.Namespace) -> pd.DataFrame:
    """Run what is missing or has failed, and return the frame."""
    planned, folder = _due(design(suite), arguments.arms), arguments.out / suite["name"]
    with ProgressBar(planned) as progress:
        execute(planned, folder, retry_failed=True, progress=progress)
    return study.frame(folder)


def _due(planned: Design, arms: list[str] | None) -> Design:
    """Keep the chosen arms, and key bandc's runs by its code, since that is what they measure."""
    code, heads, jobs = versions(), [], {}
    for head in (head for head in planned.runs if not arms or head["arm"] in arms):
        job = planned.jobs[head["key"]]
        key = job.key if "peer" in job.choices else digest(job.key, code)
        heads.append(head | {"key": key})
        jobs[key] = replace(job, key=key)
    return replace(planned, runs=heads, jobs=jobs)


def main(
    parser: argparse.ArgumentParser,
    tables: Callable[[pd.DataFrame], Iterable[str]],
    measure: Callable[[Suite, argparse.Namespace], pd.DataFrame] = run,
    rounded: float = 0.0,
) -> int:
    """Run the suites, print their tables and what is wrong, and return the exit status.

    ``rounded`` is the share by which a published value may be off, beyond a study's tolerance.
    """
    arguments = parser.parse_args()
    try:
        suites = [read(name, arguments) for name in arguments.suites]
        made = {each["name"]: measure(each, arguments) for each in suites if each["instances"]}
        if not (frames := [own.assign(suite=name) for name, own in made.items() if len(own)]):
            raise bandc.InputError("no run is left after --instances, --first and --arms")
        runs = completed(pd.concat(frames, ignore_index=True))
    except (bandc.InputError, OSError) as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        parser.exit(130, "The same command resumes.\n")
    wrong = complaints(runs, rounded)
    print(*tables(runs), *busy(runs), "\n".join(wrong) or "All answers agree.", sep="\n\n")
    return 1 if wrong else 0


def completed(runs: pd.DataFrame) -> pd.DataFrame:
    """Add ``proven``, ``time`` (the limit without a proof), and the published ``lower``, ``upper``.

    A late proof is none.
    """
    values = all_published() if runs.instance.str.contains("^[^=]*/").any() else {}
    known = pd.DataFrame(values.values(), list(values), ["lower", "upper"], dtype=float)
    proven = (runs.status == "optimal") & (runs.seconds <= runs.time_limit)
    time = runs.seconds.where(proven, runs.time_limit)
    return runs.assign(proven=proven, time=time).join(known, on="instance")


def complaints(runs: pd.DataFrame, rounded: float = 0.0) -> list[str]:
    """Name each run that failed, and each claim that a plan refutes, published ones too."""
    known = runs[~runs.instance.isin(_DISPUTED)].drop_duplicates("instance")
    values = {"bound": known.lower / (1 + rounded), "objective": known.upper * (1 + rounded)}
    claims = pd.concat([runs, known.assign(arm="the published value", status="feasible", **values)])
    claims = claims[["instance", "arm", "status", "objective", "bound", "message"]]
    records = [
        each | {"instance_id": each["instance"], "rules": []}
        for each in claims.astype(object).where(claims.notna(), None).to_dict("records")
    ]
    failed = (each for each in records if each["status"] == "failed")
    found = [f"{each['instance']}: {each['arm']} failed: {each['message']}" for each in failed]
    for claim, plan in disagreements(records):
        said = "no plan" if claim["status"] == "infeasible" else f"the bound {claim['bound']:.10g}"
        cost = f"{plan['arm']} a plan of {plan['objective']:.10g}"
        found.append(f"{claim['instance']}: {claim['arm']} has {said}, but {cost}")
    return found


def busy(runs: pd.DataFrame) -> Iterator[str]:
    """Yield a warning if the runs had to wait for a core, since the tables go by the clock."""
    processor, clock = runs[["cpu_seconds", "seconds"]].dropna().sum()
    if processor < _IDLE_SHARE * clock:
        yield f"The runs had {processor / clock:.0%} of a core, so their times are too long."


def listings(runs: pd.DataFrame) -> Iterator[str]:
    """Yield a table for each suite, with a line for each run."""
    runs = runs.assign(over=runs.objective / runs.upper - 1)
    for suite, own in runs.groupby("suite", sort=False):
        shown = {name: each for name, each in _LISTED.items() if own[name].notna().any()}
        columns = [[cell(value, spec) for value in own[name]] for name, (_, spec) in shown.items()]
        table = markdown([heading for heading, _ in shown.values()], zip(*columns, strict=True))
        yield f"{suite}: {own.proven.sum()} of {len(own)} runs end in a proof.\n\n{table}"
