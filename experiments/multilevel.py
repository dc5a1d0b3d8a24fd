"""``mlclsp`` on its public files: against published values and other solvers, and without cuts.

One solve runs at a time, on one thread. The same command resumes.
"""

import argparse
import functools
import itertools
import sys
import time
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

import bandc
from experiments.compare.running import run
from experiments.data import Published, data_folder, public_names, published
from experiments.store import Store

_ROUNDED = 1e-5
"""Of a published value: the files and the values are printed with few digits."""
_PEERS = ("HiGHS", "SCIP")
_OWN = "ls,wagner-whitin,cover"
_FAMILIES = ("none", "ls", "wagner-whitin", "cover", "mir,gomory", _OWN, f"{_OWN},mir,gomory")
_SMALL = ["tempelmeier-derstroff/PROBA/*.TMP", "tempelmeier-derstroff/PROBB/*/*.TMP"]
_CLASS_C = ["tempelmeier-derstroff/PROBC/*.TMP"]
SUITES = {
    "small": (_SMALL, ["bandc"]),
    "class-c": (_CLASS_C, ["bandc", *_PEERS]),
    "multilsb": (["multilsb/SET?/0[1-5]"], ["bandc"]),
    "miplib": ([f"multilsb/SET3/{number:02}" for number in (9, 10, 15, 16, 20)], ["bandc"]),
    "roots": ([*_CLASS_C, "multilsb/SET[13]/01"], _FAMILIES),
    "trees": (_SMALL[1:], _FAMILIES),
}
"""The files and the arms of each. The annealers were tuned on none of these files."""


def measure(suite: str, name: str, arm: str, limit: float, out: Path) -> dict[str, Any]:
    """Return the figures of one solve, and keep its plan if it is bandc's default."""
    instance = bandc.read(data_folder() / name)
    if arm in _PEERS:
        return asdict(run(instance, arm, "plain", limit))
    _warm_up()
    separators = [] if arm == "none" else arm.split(",")
    if suite == "roots":
        result = bandc.solve(instance, separators=separators, node_limit=0, heuristics=False)
    elif suite == "trees":
        result = bandc.solve(instance, separators=separators, time_limit=limit)
    else:
        result = bandc.solve(instance, time_limit=limit)
        bandc.write(result, out / f"{name.replace('/', '-')}.json")
    figures = {key: getattr(result, key) for key in ("seconds", "objective", "bound", "nodes")}
    return {"proven": result.status == "optimal"} | figures


def with_published(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the published bounds, the gap, and the plan's cost over the published one."""
    values = published()
    runs[["lower", "upper"]] = [values.get(name, Published()) for name in runs["file"]]
    objective = runs["objective"]
    return runs.assign(gap=1 - runs["bound"] / objective, over=objective / runs["upper"] - 1)


def report(runs: pd.DataFrame, suite: str) -> str:
    """Return a suite's table."""
    runs = runs[runs["suite"] == suite]
    if suite == "roots":
        table = runs.pivot(index="file", columns="arm", values="bound")
    elif suite == "trees":
        table = runs.groupby("arm", sort=False)[["proven", "nodes", "seconds"]].sum()
    else:
        table = runs.set_index(["file", "arm"])[["objective", "bound", "gap", "over", "seconds"]]
    return f"{suite}\n{table.round(4).to_string()}\n"


def contradictions(runs: pd.DataFrame) -> list[str]:
    """Name each plan below a published or proven bound, and each bound above a known plan."""
    files = runs.groupby("file").agg(
        {"objective": "min", "bound": "max", "lower": "max", "upper": "min"}
    )
    highest, lowest = (
        files[["bound", "lower"]].max(axis=1),
        files[["objective", "upper"]].min(axis=1),
    )
    wrong = files.index[highest > lowest * (1 + _ROUNDED)]
    return [f"{name}: a bound of {highest[name]}, but a plan of {lowest[name]}" for name in wrong]


@functools.cache
def _warm_up() -> None:
    """Compile every kernel, so that no time limit is spent on that."""
    instance = bandc.generate("tempelmeier-derstroff", items=12, periods=12)
    for each in (instance, instance.replace(backlog_cost=50)):
        bandc.solve(each, method="annealing", settings={"annealing.effort": 0.05})
        bandc.solve(each, heuristics=False, node_limit=20)


def _rows(arguments: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """Yield the chosen suites' solves at this limit: those stored, and those that are made now."""
    store, end = Store(arguments.out / "runs.jsonl"), time.monotonic() + 60 * arguments.minutes
    for suite in arguments.suites:
        patterns, arms = SUITES[suite]
        for name, arm in itertools.product(public_names(*patterns), arms):
            key = f"{suite} {name} {arm} {arguments.limit:g}"
            wanted = arm in (arguments.arms or arms) and any(p in name for p in arguments.files)
            if wanted and key not in store and time.monotonic() <= end:
                store.add(key, measure, suite, name, arm, arguments.limit, arguments.out)
                print(key, *store[key].values(), file=sys.stderr)
            if key in store:
                yield {"suite": suite, "file": name, "arm": arm} | store[key]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suites", nargs="+", choices=list(SUITES), default=list(SUITES))
    parser.add_argument("--arms", nargs="+", help="run only these")
    parser.add_argument("--files", nargs="+", default=[""], help="run only names that hold these")
    parser.add_argument("--limit", type=float, default=60.0, help="seconds for a solve")
    parser.add_argument("--minutes", type=float, default=1e9, help="start no solve after so many")
    parser.add_argument("--out", type=Path, default=Path("out/multilevel"))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    rows = list(_rows(arguments))
    if not rows:
        return 0
    runs = with_published(pd.DataFrame(rows).astype({"objective": float, "bound": float}))
    wrong = contradictions(runs)
    print(*(report(runs, suite) for suite in runs["suite"].unique()), *wrong, sep="\n")
    return 1 if wrong else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except bandc.InputError as error:
        sys.exit(str(error))
