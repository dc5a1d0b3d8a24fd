"""Kaczmarczyk (2009): Table 3 and Figure 1. The published figures are the author's.

Optima do not depend on the formulation, so they come from bandc's default. Gaps, errors and times
come from the formulation ``printed`` on a general solver, without a starting plan.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import bandc
from bandc.solving.request import separators_of
from bandc.solving.roots import build
from experiments.papers._intervals import Mean, above, tally
from experiments.papers._solves import proven, seeds, solve_with_highs
from experiments.store import Runs
from experiments.tables import markdown

COST_SCALES = (1, 0.25, 0.1)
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

    periods: int
    """Of Table 3."""
    optima: int
    """Its instances; ``searched`` of them also go to the general solver, for ``seconds``."""
    searched: int
    seconds: float
    long_periods: int
    """Of Figure 1, as is the rest."""
    long_instances: int
    long_seconds: float
    windows: Sequence[int]


SCALES = {
    "tiny": Scale(3, 1, 1, 5, 7, 1, 0.3, (0, 7)),
    "quick": Scale(12, 8, 2, 2, 30, 5, 60, (0, 1, 2, 5, 8, 30)),
    "full": Scale(12, 30, 5, 1800, 30, 5, 300, range(31)),
}


def _short(periods: int, problem: str, parts: int, cost_scale: float, seed: int) -> Any:
    chosen = {"problem": problem, "micro_periods": parts, "setup_cost_scale": cost_scale}
    return bandc.generate("kaczmarczyk", periods=periods, seed=seed, **chosen)


def _long(periods: int, seed: int) -> Any:
    return bandc.generate("kaczmarczyk", section=4, periods=periods, seed=seed)


def _optimum(*case: Any) -> dict[str, float]:
    result = bandc.solve(_short(*case))
    cost, steps = proven(result), itertools.chain(*result.plan.periods if result.plan else ())
    return {"cost": cost, "start-ups": sum(step.kind == "setup" for step in steps)}


def _printed(instance: Any, window: int) -> Any:
    """The model with the inequalities (3) as rows."""
    model = build(instance, "printed")
    family = separators_of(instance, "printed")["wagner-whitin"]
    for cut in family.make(model, p_max=window).upfront():  # type: ignore[attr-defined]
        model.builder.row([(cut.indices, cut.coefficients)], ">=", cut.rhs)
    return model.mip


def _search(limit: float, *case: Any) -> dict[str, Any]:
    return solve_with_highs(_printed(_short(*case), case[0]), limit)


def _windowed(limit: float, window: int, periods: int, seed: int) -> dict[str, Any]:
    model = _printed(_long(periods, seed), window)
    relaxed = {"rows": model.num_rows, "relaxation": bandc.bound(model, separators=[]).lp_bound}
    return relaxed | solve_with_highs(model, limit)


def _long_optimum(periods: int, seed: int) -> float:
    return proven(bandc.solve(_long(periods, seed)))


def _header() -> list[str]:
    return ["Mean", "Problem", "Micro-periods", *(f"{each:g} SC" for each in COST_SCALES)]


def optima(scale: Scale, runs: Runs) -> Iterator[str]:
    """The upper half of Table 3."""

    def sample(key: str, model: tuple[str, int], cost_scale: float) -> Any:
        cases = [(scale.periods, *model, cost_scale, seed) for seed in seeds(scale.optima)]
        return np.array([runs(_optimum, *case)[key] for case in cases])

    rows = []
    for model, published in zip(MODELS, TABLE_3["Start-ups"], strict=True):
        pairs = zip(COST_SCALES, published, strict=True)
        rows.append(
            ["Start-ups", *model, *(Mean(sample("start-ups", model, s), p, 5) for s, p in pairs)]
        )
    for model, published in zip(MODELS[1:], TABLE_3["Above CLSPL, %"][1:], strict=True):
        errors = [
            above(sample("cost", model, s), sample("cost", MODELS[0], s)) for s in COST_SCALES
        ]
        means = (Mean(each, p, 5) for each, p in zip(errors, published, strict=True))  # type: ignore[arg-type]
        rows.append(["Above CLSPL, %", *model, *means])
    yield f"Table 3, the optima. Within their intervals: {tally(itertools.chain(*rows))}."
    yield markdown(_header(), rows)


def searches(scale: Scale, runs: Runs) -> Iterator[str]:
    """The lower half of Table 3."""
    rows = []
    for name, (k, model) in itertools.product(("Gap, %", "Seconds"), enumerate(MODELS)):
        row: list[Any] = [name, *model]
        for cost_scale, published in zip(COST_SCALES, TABLE_3[name][k], strict=True):
            cases = [(scale.periods, *model, cost_scale, seed) for seed in seeds(scale.searched)]
            found = [runs(_search, scale.seconds, *case) for case in cases]
            values = [each["seconds"] if name == "Seconds" else _gap(each) for each in found]
            row.append(f"{np.mean(values):z.1f} ({published})")
        rows.append(row)
    yield f"Table 3, after at most {scale.seconds:g} s of search.\n\n{markdown(_header(), rows)}"


def _gap(found: dict[str, Any]) -> float:
    return above(found["cost"], found["bound"]) if found["cost"] and found["bound"] else np.inf


def windows(scale: Scale, runs: Runs) -> Iterator[str]:
    """Figure 1. Gaps and errors are measured from each instance's proven optimum."""
    cases = [(scale.long_periods, seed) for seed in seeds(scale.long_instances)]
    found = [[runs(_windowed, scale.long_seconds, w, *c) for c in cases] for w in scale.windows]

    def table(key: str) -> Any:
        return np.array([[each[key] for each in row] for row in found], dtype=float)

    best = np.array([runs(_long_optimum, *case) for case in cases])
    errors = np.ma.masked_invalid(100 * (table("cost") / best - 1))
    curves = {
        "LP gap, %": (100 * (1 - table("relaxation") / best)).mean(axis=1),
        "Final bound's gap, %": (100 * (1 - table("bound") / best)).mean(axis=1),
        "Error, %": errors.mean(axis=1).filled(np.nan),
    }
    figure = Figure(figsize=(8, 2.7), layout="constrained")
    for ax, (name, values) in zip(figure.subplots(1, len(curves)), curves.items(), strict=True):
        ax.plot(scale.windows, values, marker="o", clip_on=False)
        ax.set(xlabel="p_max", title=name, ylim=(0, None))
    figure.savefig(runs.folder / "figure-1.png", dpi=110)
    columns = {
        "p_max": scale.windows,
        "Rows": [round(each) for each in table("rows").mean(axis=1)],
        **curves,
        "With a plan": errors.count(axis=1),
        "Proven": table("proven").sum(axis=1).astype(int),
        "Nodes": [round(each) for each in table("nodes").mean(axis=1)],
        "Published": [FIGURE_1.get(window) for window in scale.windows],
    }
    yield f"Figure 1. Means of {len(cases)} instances, after {scale.long_seconds:g} s of search."
    yield markdown(list(columns), zip(*columns.values(), strict=True))


PARTS = (optima, searches, windows)
