"""The table and the performance profile of a comparison."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.papers.tables import markdown

_AGREEMENT = 1e-6


def mean_seconds(seconds: pd.Series) -> float:
    """The geometric mean, shifted by 1 s."""
    return float(np.expm1(np.log1p(seconds).mean()))


def table(runs: pd.DataFrame) -> str:
    """Per suite and arm: the mean time and the count proven; and the ratios to the best peer."""
    header = ["Suite", "Instances", "Limit", "bandc"]
    header += [f"{s}, {m}" for m in ("plain", "same cuts") for s in ("CBC", "HiGHS", "SCIP")]
    rows = []
    for suite, own in runs.groupby("suite", sort=False):
        groups = own.groupby(["solver", "model"], sort=False)
        means, proven = groups.seconds.apply(mean_seconds), groups.proven.sum()
        shared = [arm for arm in means.index if arm[0] != "CP-SAT"]
        cells = [f"{means[arm]:.2f} ({proven[arm]})" for arm in shared]
        ratios = [
            min(means[arm] for arm in shared if arm[1] == model) / means["bandc", "default"]
            for model in ("plain", "same cuts")
        ]
        count, limit = own.instance.nunique(), f"{own.limit.max():g} s"
        rows.append([suite, count, limit, *cells, *(f"**{ratio:.1f}x**" for ratio in ratios)])
    text = markdown([*header, "Against plain", "Against same cuts"], rows)
    pigment = runs[runs.instance.isin(runs[runs.solver == "CP-SAT"].instance)]
    for solver, own in pigment[pigment.solver.isin(["bandc", "CP-SAT"])].groupby("solver"):
        text += f"\nPigment files, {solver}: {mean_seconds(own.seconds):.2f} ({own.proven.sum()})"
    return text


def disagreements(runs: pd.DataFrame) -> list[str]:
    """Name every run whose bound is above another's objective."""
    best = runs.groupby("instance").objective.transform("min")
    wrong = runs[runs.bound > best * (1 + _AGREEMENT)]
    return [
        f"{run.instance}: {run.solver} ({run.model}) has the bound {run.bound}, above {best[k]}"
        for k, run in wrong.iterrows()
    ]


def profile(runs: pd.DataFrame, path: Path) -> None:
    """Draw, per suite, the share of instances proven within a factor of the fastest arm."""
    suites = runs[runs.solver != "CP-SAT"].groupby("suite", sort=False)
    figure = Figure(figsize=(3 * len(suites), 3.4), layout="constrained")
    axes = figure.subplots(1, len(suites), sharey=True, squeeze=False)[0]
    colours = {"bandc": "black", "CBC": "C0", "HiGHS": "C1", "SCIP": "C2"}
    for ax, (suite, own) in zip(axes, suites, strict=True):
        factor = own.seconds / own.groupby("instance").seconds.transform("min")
        end = 1.5 * max(factor[own.proven].max(), 10)
        for (solver, model), arm in own.groupby(["solver", "model"], sort=False):
            steps = np.sort(factor[arm.index][arm.proven])
            shares = np.append(np.arange(len(steps) + 1), len(steps)) / len(arm)
            label = solver if solver == "bandc" else f"{solver}, {model}"
            style = {"color": colours[solver], "linestyle": ":" if model == "plain" else "-"}
            ax.step([1, *steps, end], shares, where="post", label=label, **style)
        ax.set(xscale="log", title=suite, xlabel="time over the fastest", ylim=(-0.02, 1.02))
    axes[0].set_ylabel("share proven")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=7)
    figure.savefig(path, dpi=110)
