"""The public instances that bandc closes, and the published values that it beats."""

import argparse
import math
import sys
from collections.abc import Iterator

import bandc
from experiments.data import data_folder, published
from experiments.tables import print_table

_OPEN_SETS = ("csplib", "gillard-schaus", "coppe")
_ROUNDED = 1.0
"""The published values of ``clspl`` may be off by this much."""


def closed() -> Iterator[tuple[str, ...]]:
    """The ``dlsp`` files whose published bounds differ."""
    yield "File", "Published bound", "Published plan", "bandc", "Status"
    for name, (lower, upper) in published().items():
        if name.startswith(_OPEN_SETS) and lower != upper:
            result = bandc.solve(bandc.read(data_folder() / name), gap=0)
            bound = "" if math.isnan(lower) else f"{lower:.0f}"
            yield name, bound, f"{upper:.15g}", f"{result.objective:.0f}", result.status


def beaten(node_limit: int) -> Iterator[tuple[str, ...]]:
    """Trigeiro's files as ``clspl``, where a short search finds a cheaper plan."""
    yield "File", "Published plan", "bandc", "Bound", "Status"
    for name, (_, upper) in published("values-clspl.csv").items():
        instance = bandc.restate(bandc.read(data_folder() / name), "clspl")
        result = bandc.solve(instance, node_limit=node_limit)
        print(name, upper, result.objective, result.bound, file=sys.stderr)
        if result.objective is not None and result.objective < upper - _ROUNDED:
            figures = (f"{each:.1f}" for each in (result.objective, result.bound))
            yield name, f"{upper:.15g}", *figures, result.status


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["closed", "beaten"])
    parser.add_argument("--node-limit", type=int, default=0, help="of each solve of `beaten`")
    arguments = parser.parse_args()
    print_table(closed() if arguments.table == "closed" else beaten(arguments.node_limit))


if __name__ == "__main__":
    main()
