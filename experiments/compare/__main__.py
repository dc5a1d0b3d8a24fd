"""Run the comparison, one solve at a time. The same command resumes."""

import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path

from experiments.compare.running import arms, run


def main() -> int:
    # The solvers' processes import this module again, and must not load bandc's libraries with it.
    import pandas as pd

    from experiments.compare import report
    from experiments.compare.suites import FULL_LIMIT, SUITES

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", choices=["quick", "full"], default="quick")
    parser.add_argument("--suites", nargs="+", choices=list(SUITES), default=list(SUITES))
    parser.add_argument("--out", type=Path, default=Path("out/compare"))
    arguments = parser.parse_args()
    full, folder = arguments.profile == "full", arguments.out / arguments.profile
    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / "runs.jsonl", "a+") as store:
        store.seek(0)
        rows = [json.loads(line) for line in store]
        done = {(row["instance"], row["solver"], row["model"]) for row in rows}
        for suite in arguments.suites:
            limit = FULL_LIMIT if full else SUITES[suite].limit
            for name, instance in SUITES[suite].instances(full).items():
                for solver, model in (arm for arm in arms(instance) if (name, *arm) not in done):
                    row = {"suite": suite, "instance": name, "solver": solver, "model": model}
                    rows.append(
                        row | {"limit": limit} | asdict(run(instance, solver, model, limit))
                    )
                    print(json.dumps(rows[-1]), file=store, flush=True)
                    print(*rows[-1].values(), file=sys.stderr)
    runs = pd.DataFrame(rows)
    report.profile(runs, folder / "profile.png")
    wrong = report.disagreements(runs)
    print(report.table(runs), *wrong, sep="\n")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
