"""The runs of a folder that belong together, and their pandas form."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bandc._extras import require
from bandc.errors import InputError
from bandc.study import identity, store
from bandc.study.defining.labels import joined, separator_set, unique
from bandc.study.reporting.algorithms import algorithm
from bandc.study.store import Record

if TYPE_CHECKING:
    import pandas as pd

NESTED = ("rounds", "details", "plan", "x", "phases", "gain_by_family", "structure")
"""The columns of the frame that hold lists and mappings."""


@dataclass(frozen=True)
class Selection:
    """Runs, at most one for each instance, seed and arm."""

    name: str
    runs: list[Record]
    notes: list[str]
    """What a reader should know before trusting a comparison."""


def select(folder: Path, everything: bool = False) -> Selection:
    """Return the runs of the study that ran last in a folder, or all of them."""
    if not (folder / store.RUNS).exists():
        raise InputError(f"{folder}: not a study's folder: it has no {store.RUNS}")
    stored, damaged = store.read(folder)
    index = store.read_index(folder)
    name, planned = index or (folder.absolute().name, [])
    for head in planned:
        run = stored.get(head["key"])
        if run and "outdated" in head and head["outdated"] == store.line_id(run):
            other = {"key": f"outdated {run['key']}", "arm_id": f"outdated {run['arm_id']}"}
            stored[other["key"]] = stored.pop(head["key"]) | other
    runs = [stored[head["key"]] | head for head in planned if head["key"] in stored]
    notes = []
    if missing := len(planned) - len(runs):
        notes.append(f"{missing} of {len(planned)} runs are still to be done.")
    keys = {run["key"] for run in runs}
    earlier = [run for key, run in stored.items() if key not in keys]
    if everything or index is None:
        runs = _renamed(runs + earlier)
    elif earlier:
        notes.append(
            f"{len(earlier)} runs in this folder are no longer part of the study and are left out; "
            "'bandc study report --all' includes them."
        )
    if damaged:
        lines = ", ".join(map(str, damaged[:10]))
        notes.append(f"{store.RUNS} has {len(damaged)} damaged lines, which are skipped: {lines}.")
    return Selection(name, runs, notes + _mixed_provenance(runs))


def finished(folder: Path, everything: bool) -> Selection:
    """Like :func:`select`, but refuse a folder in which no run has finished."""
    selection = select(folder, everything)
    if not selection.runs:
        raise InputError(" ".join([f"{folder}: no run has finished yet.", *selection.notes]))
    return selection


def provenance(runs: list[Record], kind: str) -> Counter[str]:
    """Count the runs by their "versions" or their "machine"."""
    return Counter(identity.described(run[kind]) for run in runs if run[kind])


def to_frame(runs: list[Record]) -> "pd.DataFrame":
    pandas = require("pandas", "study")
    rows = [_row(run) for run in runs]
    table = pandas.DataFrame(rows, columns=None if rows else ["instance", "arm", *store.BLANK])
    return table.astype(dict.fromkeys(store.FIGURES, float)).copy()  # The copy joins the columns.


def _row(run: Record) -> dict[str, Any]:
    options = run["options"]
    row = {"instance": run["instance"], "arm": run["arm"], "seed": run["seed"]}
    row |= {name: run[name] for name in ("status", *store.FIGURES, "failure", "message")}
    row |= {
        "problem": run.get("problem"),
        "stopped": run.get("stopped"),
        "algorithm": algorithm(run),
        "peer": options.get("peer"),
    }
    row["maximise"] = run.get("maximise", False)
    row |= run.get("model_size", {})
    row |= {name: value for name, value in run["parameters"].items() if name not in row}
    row |= {name: run[name] or options.get(name) for name in ("engine", "formulation", "method")}
    named = {"separators": []} | options if row["peer"] else options
    row |= {"separators": separator_set(named), "bound_only": False}
    for name, value in options.items():
        if name not in ("separators", "engine", "formulation", "method"):
            shown = joined(value) if isinstance(value, list) else value
            row["gap_limit" if name == "gap" else name] = shown
    row["time_limit"] = store.time_limit(run)
    row |= run["settings"] | {"engine_cuts": store.has_engine_cuts(run)}
    for owner, figures in (run.get("heuristics", {}) | run["separators"]).items():
        row |= {f"{owner}:{name}": value for name, value in figures.items()}
    row |= {"version": run["versions"].get("source"), "host": run["machine"].get("host")}
    return row | {name: run.get(name) for name in NESTED}


def _renamed(runs: list[Record]) -> list[Record]:
    """Give each arm and each instance one name of its own, though several studies named them."""
    for kind in ("arm", "instance"):
        names: dict[str, str] = {}
        taken: set[str] = set()
        for run in runs:
            if run[f"{kind}_id"] not in names:
                names[run[f"{kind}_id"]] = unique(run[kind], taken)
            run[kind] = names[run[f"{kind}_id"]]
    return runs


def _mixed_provenance(runs: list[Record]) -> list[str]:
    notes = []
    versions = provenance(runs, "versions")
    if len(versions) > 1:
        notes.append(
            f"The runs come from {len(versions)} versions of the code, so arms may differ in more "
            "than their options. Use a new folder for figures that you publish."
        )
    elif versions and identity.described(identity.versions()) not in versions:
        notes.append("The runs come from another version of the code than this one.")
    if len({run["machine"].get("processor") for run in runs if run["machine"]}) > 1:
        notes.append("The runs come from different processors, so their times may not compare.")
    return notes
