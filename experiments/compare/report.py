"""The table and the picture of a comparison, from one row for each instance and arm."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.compare.peers import GAP
from experiments.tables import markdown, shifted_mean

_AGREEMENT = 1e-6
_OURS = "bandc"
_RIVALS = {"baseline": "baseline", "plain": ", plain", "same cuts": ", same cuts"}
"""The groups of arms whose best is divided by ours, and how their names end."""
_COLOURS = {"bandc": "black", "baseline": "grey", "CBC": "C0", "HiGHS": "C1", "SCIP": "C2"}


def ratio(theirs: pd.DataFrame, ours: pd.DataFrame) -> str:
    """Their mean time over ours, marked with the way in which time limits hide the true ratio."""
    marks = {(True, True): "", (False, True): "> ", (True, False): "< ", (False, False): "~ "}
    mark = marks[bool(theirs.proven.all()), bool(ours.proven.all())]
    return f"{mark}{shifted_mean(theirs.seconds) / shifted_mean(ours.seconds):.1f}x"


def table(runs: pd.DataFrame) -> str:
    """Per suite: each arm's mean time, and the ratio to the best arm of each group of rivals."""
    suites = {suite: _complete(own) for suite, own in runs.groupby("suite", sort=False)}
    names = [name for name in runs.arm.unique() if any(name in arms for arms in suites.values())]
    rivals = {
        title: group
        for title, ending in _RIVALS.items()
        if (group := [name for name in names if name.endswith(ending)])
    }
    rows = []
    for suite, arms in suites.items():
        cells = [_cell(arms[name]) if name in arms else None for name in names]
        ratios = [_against_best(arms, group) for group in rivals.values()]
        rows.append([suite, runs[runs.suite == suite].instance.nunique(), *cells, *ratios])
    return markdown(["Suite", "Instances", *names, *(f"Against {each}" for each in rivals)], rows)


def _complete(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The arms that ran every instance, as only their means can be compared."""
    count = runs.instance.nunique()
    return {str(name): own for name, own in runs.groupby("arm", sort=False) if len(own) == count}


def _cell(runs: pd.DataFrame) -> str:
    mean = f"{shifted_mean(runs.seconds):.2f}"
    if runs.proven.all():
        return mean
    failures = f", {runs.failed.sum()} failed" if runs.failed.any() else ""
    return f"{mean} ({runs.proven.sum()} in {runs.limit.max():g} s{failures})"


def _against_best(arms: dict[str, pd.DataFrame], names: list[str]) -> str | None:
    rivals = [arms[name] for name in names if name in arms]
    if _OURS not in arms or not rivals:
        return None
    return f"**{ratio(min(rivals, key=lambda own: shifted_mean(own.seconds)), arms[_OURS])}**"


def open_gaps(runs: pd.DataFrame) -> list[str]:
    """Say how far from a proof each arm ended where it had none. No plan is a gap of 100 %."""
    unproven = runs[~runs.proven & ~runs.failed]
    objective, bound = unproven.objective.astype(float), unproven.bound.astype(float)
    gaps = (1 - bound / objective).fillna(1).groupby([unproven.suite, unproven.arm], sort=False)
    return [
        f"{suite}, {arm}: {len(own)} open, with a median gap of {own.median():.1%}"
        for (suite, arm), own in gaps
    ]


def disagreements(runs: pd.DataFrame) -> list[str]:
    """Name every run that failed, or that says something which the best plan found refutes."""
    best = runs.objective.astype(float).groupby(runs.instance).transform("min")
    found = []
    for run, cost in zip(runs.itertuples(), best, strict=True):
        who, slack = f"{run.instance}: {run.arm}", _AGREEMENT * abs(cost)
        if run.failed:
            found.append(f"{who} crashed or hung")
        elif run.infeasible and pd.notna(cost):
            found.append(f"{who} says infeasible, but a plan costs {cost}")
        elif pd.notna(run.bound) and run.bound > cost + slack:
            found.append(f"{who} has the bound {run.bound}, above {cost}")
        elif run.proven and run.objective - GAP * abs(run.objective) > cost + slack:
            found.append(f"{who} calls {run.objective} optimal, but a plan costs {cost}")
    return found


def profile(runs: pd.DataFrame, path: Path) -> None:
    """Draw, per suite, the share of instances proven by each time. A line ends at its limit."""
    suites = runs.groupby("suite", sort=False)
    figure = Figure(figsize=(max(2.3 * len(suites), 6), 3.1), layout="constrained")
    axes = figure.subplots(1, len(suites), sharey=True, squeeze=False)[0]
    lines = {}
    for ax, (suite, own) in zip(axes, suites, strict=True):
        first = own.seconds.min() / 2
        for name, arm in _complete(own).items():
            times = [first, *np.sort(arm.seconds[arm.proven]), arm.limit.max()]
            counts = itertools.chain(range(len(times) - 1), [len(times) - 2])
            solver, _, variant = name.partition(", ")
            [lines[name]] = ax.step(
                times,
                [count / len(arm) for count in counts],
                where="post",
                color=_COLOURS.get(solver, "C3"),
                linestyle="-" if variant in ("", "plain") else ":",
                marker="o",
                markevery=[-1],
                markersize=4,
            )
        ax.set(xscale="log", title=suite, xlabel="CPU seconds", ylim=(-0.04, 1.04))
        ax.xaxis.set_major_formatter("{x:g}")
    axes[0].set_ylabel("share proven")
    figure.legend(lines.values(), lines.keys(), loc="outside lower center", ncols=5)
    figure.savefig(path, dpi=110)
