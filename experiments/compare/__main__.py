"""Time bandc beside other solvers and another checkout, one solve at a time.

The same command resumes. Delete runs.jsonl in the output folder to start again.
"""

import argparse
import math
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pandas as pd

import bandc
from experiments.compare import report
from experiments.compare.running import PEERS, Arm, Run, Worker, add_run, stored_run
from experiments.compare.suites import FULL_LIMIT, LIMIT, SUITES, Suite
from experiments.store import Store


def _checkout(text: str) -> Path:
    if not Path(text, "bandc", "__init__.py").is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a checkout of bandc")
    return Path(text)


def _positive(text: str) -> float:
    if not float(text) > 0:
        raise argparse.ArgumentTypeError(f"{text} is not above 0")
    return float(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m experiments.compare", description=__doc__)
    add = parser.add_argument
    add("--suites", nargs="+", choices=list(SUITES), default=list(SUITES))
    add("--first", type=int, metavar="N", help="only the first N instances of each suite")
    add("--baseline", type=_checkout, metavar="FOLDER", help="another checkout of bandc")
    add("--peers", nargs="*", choices=list(PEERS), help="in place of each suite's own")
    add("--same-cuts", action="store_true", help="also give the peers our model and root cuts")
    add("--limit", type=_positive, metavar="SECONDS", help="one CPU limit for every arm")
    full = f"full: every peer on both models, for {FULL_LIMIT:g} s"
    add("--profile", choices=["quick", "full"], default="quick", help=full)
    add("--only", nargs="+", choices=["bandc", "baseline", *PEERS], help="run no other solver now")
    add("--budget", type=_positive, default=math.inf, metavar="SECONDS", help="then start no solve")
    add("--out", type=Path, default=Path("out/compare"), metavar="FOLDER")
    return parser


def _arms(suite: Suite, arguments: argparse.Namespace) -> Iterator[tuple[Arm, float]]:
    """Yield each arm with its time limit."""
    full = arguments.profile == "full"
    common = arguments.limit or (FULL_LIMIT if full else None)
    yield Arm("bandc"), common or LIMIT
    if arguments.baseline:
        yield Arm("baseline", checkout=arguments.baseline), common or LIMIT
    usual = list(PEERS) if full else suite.peers
    for solver in usual if arguments.peers is None else arguments.peers:
        yield Arm(solver, "plain"), common or suite.peer_limit
        if (full or arguments.same_cuts) and solver != "CP-SAT":
            yield Arm(solver, "same cuts"), common or suite.peer_limit


def _runs(arguments: argparse.Namespace) -> Iterator[Run | None]:
    """Yield each run, stored or new, or None for one that is left for later."""
    store, end = Store(arguments.out / "runs.jsonl"), time.monotonic() + arguments.budget
    for suite in arguments.suites:
        instances = list(SUITES[suite].instances().items())[: arguments.first]
        for arm, limit in _arms(SUITES[suite], arguments):
            wanted = arguments.only is None or arm.solver in arguments.only
            with closing(Worker(arm, arguments.out)) as worker:
                for name, instance in (pair for pair in instances if arm.takes(pair[1])):
                    run = stored_run(store, instance, arm, limit)
                    if run is None and wanted and time.monotonic() < end:
                        run = add_run(store, instance, arm, limit, worker.solve)
                        outcome = f"{run['seconds']:.2f} s" if run["proven"] else "no proof"
                        print(f"{name}: {arm.name}: {outcome}", file=sys.stderr)
                    yield run and run | {"suite": suite, "instance": name, "limit": limit}


def main(argv: list[str] | None = None) -> int:
    """Return 1 if a solver fails or two disagree."""
    parser = _parser()
    arguments = parser.parse_args(argv)
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
        found = list(_runs(arguments))
    except (bandc.InputError, OSError) as error:
        parser.error(str(error))
    if None in found:
        print(f"{found.count(None)} of {len(found)} runs are still to be made", file=sys.stderr)
    if not any(found):
        return 0
    runs = pd.DataFrame(filter(None, found))
    report.profile(runs, arguments.out / "profile.png")
    wrong = report.disagreements(runs)
    notes = [*report.open_gaps(runs), *(wrong or ["All answers agree."])]
    print(report.table(runs), "", *notes, sep="\n")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
