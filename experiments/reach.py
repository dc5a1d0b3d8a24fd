"""How far default solves get on the hard sets, and whether any contradicts a published value.

Published bounds are read from ``values.csv`` in the data folder (columns file, lower, upper).
"""

import argparse
import csv
import sys
from collections.abc import Callable
from dataclasses import dataclass

import bandc
from experiments.compare.suites import data_folder, generated, public


@dataclass(frozen=True)
class Reach:
    """Instances with the limit and gap at which they are tried."""

    instances: Callable[[], dict[str, bandc.Instance]]
    limit: float
    gap: float = 1e-4


def published() -> dict[str, tuple[float, float]]:
    """Return the lower and upper bound of each file that has them."""
    with open(data_folder() / "values.csv", newline="") as file:
        return {r["file"]: (float(r["lower"]), float(r["upper"])) for r in csv.DictReader(file)}


_DISPUTED = ("csplib/PSP_150_4.psp", "csplib/PSP_200_4.psp")
"""Their published values are wrong: see docs/problems/dlsp.md. They are shown, but do not fail."""


_LARGE: list[dict[str, object]] = [
    {"items": n, "periods": t, "theta": 100} for n, t in ((10, 10), (15, 7))
]
_MICRO: list[dict[str, object]] = [
    {"micro_periods": 3, "setup_cost_scale": scale} for scale in (1, 0.25, 0.1)
]
SETS = {
    "clsd-generated": Reach(lambda: generated("almada-lobo", 5, *_LARGE), 60),
    "clsd-public": Reach(lambda: public("james-almada-lobo/*"), 120, 0.01),
    "plsp": Reach(lambda: generated("kaczmarczyk", 3, *_MICRO), 60),
    "pigment": Reach(lambda: public("csplib/PSP_*.psp", "gillard-schaus/*.txt"), 60),
    "trigeiro": Reach(lambda: public(*(f"trigeiro/G{k}.DAT" for k in (53, 57, 62, 69, 72))), 600),
    "published": Reach(lambda: public(*published()), 5),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", choices=list(SETS))
    parser.add_argument(
        "--limit", type=float, help="seconds for each instance, in place of the set's"
    )
    arguments = parser.parse_args()
    values, wrong = published(), 0
    for name in arguments.sets:
        chosen = SETS[name]
        for label, instance in chosen.instances().items():
            result = bandc.solve(
                instance, time_limit=arguments.limit or chosen.limit, gap=chosen.gap
            )
            lower, upper = values.get(label, (0.0, float("inf")))
            cheaper = result.objective is not None and result.objective < lower * (1 - 1e-6)
            higher = result.status == "infeasible" or (result.bound or 0) > upper * (1 + 1e-6)
            wrong += (cheaper or higher) and label not in _DISPUTED
            gap = "-" if result.gap is None else f"{result.gap:.2%}"
            figures = (result.status, result.objective, gap, f"{result.seconds:.1f} s", upper)
            print(label, *figures, "CONTRADICTION" * (cheaper or higher), flush=True)
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
