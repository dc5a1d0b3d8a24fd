"""Engine ``cbc``, with lazy subtour cuts, against engine ``tree`` on generated ``clsd`` instances.

    python -m experiments.cross_check --count 100 --time-limit 20

The exit status is 1 if one engine's bound is ever above the other's objective.
"""

import argparse
import sys

import bandc
from experiments.data import FIRST_SEED
from separators import tolerances

ENGINES = ("cbc", "tree")


def instance(number: int) -> bandc.Instance:
    """Return a 7 x 7 instance; theta is 50 and 100 in turns."""
    theta = (50, 100)[number % 2]
    return bandc.generate("almada-lobo", items=7, periods=7, theta=theta, seed=FIRST_SEED + number)


def compare(instance: bandc.Instance, time_limit: float | None) -> dict[str, bandc.Result]:
    """Solve on both engines with no gap, which could hide a small error."""
    return {
        name: bandc.solve(instance, engine=name, formulation="cutset", gap=0, time_limit=time_limit)
        for name in ENGINES
    }


def disagree(results: dict[str, bandc.Result]) -> bool:
    """Whether some bound, or a claim of infeasibility, contradicts some plan."""
    costs = [each.objective for each in results.values() if each.objective is not None]
    ceiling = min(costs, default=float("inf")) * (1 + tolerances.OBJECTIVE)
    return bool(costs) and any(
        each.status == "infeasible" or (each.bound or 0.0) > ceiling for each in results.values()
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100, help="number of instances")
    parser.add_argument("--time-limit", type=float, default=20.0, help="seconds per solve")
    arguments = parser.parse_args()
    proven, disagreements = dict.fromkeys(ENGINES, 0), 0
    for number in range(arguments.count):
        results = compare(instance(number), arguments.time_limit)
        disagreements += disagree(results)
        cells = [f"seed {FIRST_SEED + number}"]
        for name, result in results.items():
            proven[name] += result.status == "optimal"
            cells.append(f"{name} {result.status} {result.objective} >= {result.bound}")
        print(*cells, "DISAGREE" if disagree(results) else "agree", sep=", ", flush=True)
    counts = ", ".join(f"{name} proved {count}" for name, count in proven.items())
    print(f"{arguments.count} instances: {counts}; {disagreements} disagreements")
    return int(disagreements > 0)


if __name__ == "__main__":
    sys.exit(main())
