"""Solve the public routing files with the model of examples/inventory_routing.py."""

import argparse
import sys
from collections.abc import Iterator

import pandas as pd

from experiments import suites
from experiments.tables import markdown, shifted_mean

_ROUNDED = 1e-5
"""The published values have two decimals, and the heuristic ones of production routing none."""


def measure(suite: suites.Suite, arguments: argparse.Namespace) -> pd.DataFrame:
    """Run a suite, and name each instance by its file."""
    runs = suites.run(suite, arguments)
    return runs.assign(instance=runs.instance.str.extract(r"file=([\w/.]+)")[0])


def tables(runs: pd.DataFrame) -> Iterator[str]:
    """A line for each arm of each suite, and one for each run without a proof."""
    rows = [
        (
            *names,
            f"{own.proven.sum()} of {len(own)}",
            f"{shifted_mean(own.time):.2f}",
            f"{own.time.max():.1f}",
            f"{shifted_mean(own.nodes, 10):.0f}",
            f"{(1 - own.root_bound / own.upper).mean():.1%}".replace("nan%", "-"),
        )
        for names, own in runs.groupby(["suite", "arm"], sort=False)
    ]
    yield markdown(["Suite", "Arm", "Proven", "Mean s", "Most s", "Nodes", "Root gap"], rows)
    yield from suites.listings(runs[~runs.proven])


if __name__ == "__main__":
    sys.exit(suites.main(suites.options(__file__, __doc__), tables, measure, _ROUNDED))
