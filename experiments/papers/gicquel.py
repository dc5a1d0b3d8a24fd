"""Tables 2 and 3 of Gicquel, Minoux and Dallery (2009), on instances of our generator."""

from pathlib import Path
from typing import Any, Literal

import bandc
from bandc import study
from bandc.solving.api import build
from experiments.papers.tables import cell, markdown

MODELS: dict[str, dict[str, Any]] = {
    "DLSPSD1": {"formulation": "weak", "separators": []},
    "DLSPSD2": {"formulation": "flow", "separators": []},
    "DLSPSD2*": {"formulation": "flow", "separators": ["wagner-whitin"]},
}

MEASURES = ("Variables", "Rows", "Cuts", "Root gap %", "Solved %", "Nodes", "Seconds", "Gap %")

PUBLISHED = {
    ("A", "DLSPSD1"): (1167, 2392, None, 84, 90, 49362, 343, 2),
    ("A", "DLSPSD2"): (960, 361, None, 59, 100, 738, 3, 0),
    ("A", "DLSPSD2*"): (960, 361, 124, 4, 100, 3, 1, 0),
    ("B", "DLSPSD1"): (7880, 19946, None, 92, 0, 2497, 1200, 81),
    ("B", "DLSPSD2"): (5720, 1321, None, 68, 0, 35497, 1200, 33),
    ("B", "DLSPSD2*"): (5720, 1321, 479, 5, 100, 100, 30, 0),
    ("C", "DLSPSD2*"): (2880, 1080, 1084, 5, 100, 150, 46, 0),
    ("D", "DLSPSD2*"): (8580, 1981, 1131, 5, 97, 382, 248, 0),
    ("E", "DLSPSD2*"): (17280, 2881, 1093, 4, 90, 440, 440, 2),
    ("F", "DLSPSD2*"): (12870, 2971, 2534, 5, 27, 604, 1089, 3),
    ("G", "DLSPSD2*"): (25830, 4321, 2517, 6, 10, 299, 1150, 5),
}
"""The paper's means, in the order of ``MEASURES``; its counts out of 30 are given in percent."""

UTILISATIONS = [0.5, 0.55, 0.6, 0.65, 0.7, 0.75]


def run(profile: Literal["quick", "full"], out: Path) -> str:
    """Return both tables, and the default formulation on all seven sets."""
    full = profile == "full"
    seeds = list(range(1001, 1006)) if full else [1001]
    rows, default = [], []
    for preset in "ABCDEFG":
        models = [model for each, model in PUBLISHED if each == preset]
        small = len(models) > 1
        loads = UTILISATIONS if full or small else [0.6]
        limit = 1200 if full else 3 if small else 15
        every = _instances(preset, UTILISATIONS, seeds)
        best = study.run({"instances": every, "time_limit": 1200}, out / preset / "default")
        solved = f"{(best['status'] == 'optimal').sum()} of {len(best)}"
        default.append(
            [preset, solved, *(f"{s:.2f}" for s in best["seconds"].agg(["mean", "max"]))]
        )
        runs = _paper_models(
            models, _instances(preset, loads, seeds), limit, out / preset / "paper"
        )
        optimum = best.set_index("instance")["objective"]
        rows += [_row(preset, model, runs, optimum) for model in models]
    header = ["Set", "Model", *MEASURES]
    return "\n\n".join(
        [
            "Table 2, ours (the paper's):",
            markdown(header, [row for row in rows if row[0] in "AB"]),
            "Table 3, ours (the paper's):",
            markdown(header, [row for row in rows if row[0] not in "AB"]),
            "The default, `units`:",
            markdown(["Set", "Proven", "Mean seconds", "Most seconds"], default),
        ]
    )


def _instances(preset: str, loads: list[float], seeds: list[int]) -> list[dict[str, Any]]:
    return [{"generator": "gicquel", "preset": preset, "utilisation": loads, "seeds": seeds}]


def _paper_models(models: list[str], instances: Any, limit: float, out: Path) -> Any:
    """Each model twice: its root loop to the end, and a solve."""
    bounds = [
        {"name": f"{name} bound", "bound_only": True, "time_limit": 1200, **MODELS[name]}
        for name in models
    ]
    solves = [{"name": name, "time_limit": limit, **MODELS[name]} for name in models]
    return study.run({"instances": instances, "arms": bounds + solves}, out)


def _row(preset: str, model: str, runs: Any, optimum: Any) -> list[Any]:
    bounds, solves = (
        runs[runs["arm"] == arm].set_index("instance") for arm in (f"{model} bound", model)
    )
    size = build(bandc.generate("gicquel", preset=preset), MODELS[model]["formulation"]).mip
    ours = (
        size.num_cols,
        size.num_rows,
        round(bounds["wagner-whitin:cuts"].mean()) if MODELS[model]["separators"] else None,
        100 * (1 - bounds["root_bound"] / optimum).mean(),
        round(100 * (solves["status"] == "optimal").mean()),
        round(solves["nodes"].fillna(0).mean()),
        solves["seconds"].mean(),
        100 * solves["gap"].fillna(1.0).mean(),
    )
    pairs = zip(ours, PUBLISHED[preset, model], strict=True)
    return [preset, model, *(a if b is None else f"{cell(a)} ({b})" for a, b in pairs)]
