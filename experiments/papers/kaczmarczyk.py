"""Kaczmarczyk (2009): Table 3 and Figure 1. The published figures are the author's."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from matplotlib.figure import Figure

from bandc import study
from experiments.papers.tables import cell, markdown

SCALES = (1, 0.25, 0.1)
MODELS = (("clspl", 1), ("plsp", 1), ("plsp", 2), ("plsp", 3))
TABLE_3 = {
    "Start-ups": ((7.8, 10.4, 14.0), (7.3, 10.0, 10.8), (7.8, 10.4, 13.8), (7.8, 10.4, 13.8)),
    "Above CLSPL, %": ((0.0, 0.0, 0.0), (0.2, 2.7, 8.2), (0.1, 0.2, 0.9), (0.1, 0.3, 0.8)),
    "Gap, %": ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.5), (0.2, 1.9, 3.2)),
    "Seconds": ((4, 5, 7), (2, 2, 3), (64, 247, 504), (850, 1029, 1464)),
}
"""For each figure and model, a value per scale of the setup costs."""
FIGURE_1 = {0: "4 % error", 1: "little better", 2: "under 1 %", 5: "best plans", 8: "fastest"}
"""What the text says of the figure, by P_max."""


@dataclass(frozen=True)
class Scale:
    """How much of the paper a profile runs."""

    table_instances: int
    table_limit: float
    figure_instances: int
    figure_limit: float
    figure_periods: int
    windows: tuple[int, ...]


PROFILES = {
    "quick": Scale(3, 60, 3, 10, 14, (0, 1, 2, 5, 8, 14)),
    "full": Scale(5, 1800, 5, 300, 30, tuple(range(31))),
}


def run(profile: Literal["quick", "full"], out: Path) -> str:
    """Run both studies, and return their tables."""
    scale = PROFILES[profile]
    grid = {"setup_cost_scale": SCALES, **_instances(scale.table_instances)}
    models = [grid | {"problem": problem, "micro_periods": count} for problem, count in MODELS]
    buckets = _study(out / "buckets", models, {"default": {}}, scale.table_limit)
    long = _instances(scale.figure_instances) | {"section": 4, "periods": scale.figure_periods}
    arms = {str(window): _a_priori(window) for window in scale.windows}
    windows = _study(out / "windows", [long], arms, scale.figure_limit)
    return "\n\n".join([_table_3(buckets), _figure_1(windows, out / "figure-1.png")])


def _instances(count: int) -> dict[str, Any]:
    return {"generator": "kaczmarczyk", "seeds": range(1001, 1001 + count)}


def _a_priori(window: int) -> dict[str, Any]:
    """Inequalities (3) and no other cuts."""
    settings = {"wagner-whitin.where": "upfront", "wagner-whitin.p_max": window}
    return {"separators": ["wagner-whitin"], "settings": settings}


def _study(out: Path, instances: list[Any], arms: Any, time_limit: float) -> pd.DataFrame:
    runs = study.run({"time_limit": time_limit, "instances": instances, "arms": arms}, out)
    study.report(out)
    return runs


def _start_ups(plan: Any) -> int | None:
    if not isinstance(plan, dict):
        return None
    return sum(step["kind"] == "setup" for steps in plan["periods"] for step in steps)


def _table_3(runs: pd.DataFrame) -> str:
    runs = runs.set_index(["problem", "micro_periods", "setup_cost_scale", "instance_seed"])
    cost = runs["objective"].sort_index()
    figures = {
        "Start-ups": runs["plan"].map(_start_ups),
        "Above CLSPL, %": 100 * (cost / cost.loc["clspl", 1] - 1),
        "Gap, %": 100 * (runs["objective"] / runs["bound"] - 1),
        "Seconds": runs["seconds"],
    }
    rows = []
    for name, values in figures.items():
        means = values.groupby(["problem", "micro_periods", "setup_cost_scale"]).mean()
        for (problem, count), published in zip(MODELS, TABLE_3[name], strict=True):
            pairs = zip((means[problem, count, scale] for scale in SCALES), published, strict=True)
            rows.append([name, problem, count, *(f"{cell(a)} ({b})" for a, b in pairs)])
    header = ["Mean", "Problem", "Micro-periods", *(f"{scale:g} SC" for scale in SCALES)]
    return "Table 3: ours, with the published figure in brackets.\n\n" + markdown(header, rows)


def _figure_1(runs: pd.DataFrame, image: Path) -> str:
    best = runs.groupby("instance")["objective"].transform("min")
    figures = pd.DataFrame(
        {
            "Root gap, %": 100 * (1 - runs["root_bound"] / best),
            "Above the best plan, %": 100 * (runs["objective"] / best - 1),
            "Proven, %": 100.0 * (runs["status"] == "optimal"),
            "Nodes": runs["nodes"],
            "Seconds": runs["seconds"],
        }
    )
    means = figures.groupby(runs["arm"].astype(int)).mean()
    figure = Figure(figsize=(9, 3), layout="constrained")
    drawn = ("Root gap, %", "Above the best plan, %", "Seconds")
    for ax, name in zip(figure.subplots(1, len(drawn)), drawn, strict=True):
        ax.plot(means[name], marker="o", clip_on=False)
        ax.set(xlabel="p_max", title=name, ylim=(0, max(1.1 * means[name].max(), 1)))
    figure.savefig(image, dpi=120)
    rows = [[window, *row, FIGURE_1.get(window)] for window, *row in means.itertuples()]
    return "Figure 1: means by `p_max`.\n\n" + markdown(["p_max", *means, "Published"], rows)
