"""Give bandc, HiGHS and SCIP the same models, which say nothing of their structure."""

import sys
from collections.abc import Iterator
from typing import Any

import pandas as pd

from experiments import suites
from experiments.tables import cell, markdown, shifted_mean

_ROUNDED = 2e-6
"""MIPLIB 3 cuts some of its optima off after six digits."""
_GRACE = 0.5
"""Seconds by which a run may exceed twice a peer's time before it counts as slow."""


def _cell(run: Any) -> str:
    """The time to proof or the gap; of a MIPLIB file also the bound and the best solution."""
    if run.status == "failed":
        return "failed"
    text = f"{run.time:.2f} s" if run.proven else f"gap {cell(100 * run.gap, '.2f')} %"
    text = "no solution" if pd.isna(run.objective) else text
    ends = f" ({cell(run.bound, ',.0f')} to {cell(run.objective, ',.0f')})"
    return text + ends * (run.suite == "miplib")


def _against_peers(times: pd.DataFrame) -> str:
    peers, ours = times.drop(columns="bandc"), shifted_mean(times.bandc)
    ratio, best = peers.apply(shifted_mean).min() / ours, peers.min(axis=1)
    if len(peers.columns) > 1:
        return (
            f"The better peer's mean over ours: {ratio:.1f}. With the better peer of each model: "
            f"{shifted_mean(best) / ours:.1f}."
        )
    slow = ", ".join(times.index[times.bandc > 2 * best + _GRACE]) or "none"
    return f"The peer's mean over ours: {ratio:.1f}. Over twice its time plus {_GRACE} s: {slow}."


def tables(runs: pd.DataFrame) -> Iterator[str]:
    """All suites but ``miplib`` also have means, in which a run without a proof is at its limit."""
    model = runs.instance.str.extract(r"([^/.]+)[^/]*$")[0]
    runs = runs.assign(model=model, cell=list(map(_cell, runs.itertuples())))
    for suite, own in runs.groupby("suite", sort=False):
        by_arm = own.set_index(["model", "arm"])
        cells, times = (by_arm[name].unstack(sort=False) for name in ("cell", "time"))
        means = times.apply(shifted_mean)
        if suite != "miplib":
            cells.loc["Mean"] = means.map("{:.2f} s".format)
        yield markdown(["Model", *cells], cells.itertuples())
        if suite != "miplib" and "bandc" in means and len(means) > 1:
            yield _against_peers(times)


if __name__ == "__main__":
    sys.exit(suites.main(suites.options(__file__, __doc__), tables, rounded=_ROUNDED))
