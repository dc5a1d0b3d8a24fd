"""Tables 2 and 3 of Gicquel, Minoux and Dallery (2009), on instances of our generator.

DLSPSD2 is the formulation ``printed``, and DLSPSD1 the reconstruction ``weak``. As in the paper,
the cuts of DLSPSD2* are added at the root, and a general solver does the rest.
"""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import bandc
from bandc.solving.roots import build, root_model
from experiments.papers._intervals import Mean, tally
from experiments.papers._solves import proven, seeds, solve_with_highs
from experiments.store import Runs
from experiments.tables import markdown

MODELS: dict[str, dict[str, Any]] = {
    "DLSPSD1": {"formulation": "weak", "separators": []},
    "DLSPSD2": {"formulation": "printed", "separators": []},
    "DLSPSD2*": {"formulation": "printed", "separators": ["wagner-whitin"]},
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

UTILISATIONS = (0.5, 0.55, 0.6, 0.65, 0.7, 0.75)
Case = tuple[str, float, int]


@dataclass(frozen=True)
class Scale:
    """By set, the number of instances whose bound is taken, and that are solved."""

    bounded: Mapping[str, int]
    solved: Mapping[str, int]
    seconds: float
    varied: Mapping[str, int]


SCALES = {
    "tiny": Scale({"A": 1}, {"A": 1}, 0.1, {"A": 1}),
    "quick": Scale(
        {"A": 30, "B": 30, "C": 12, "D": 6, "E": 4, "F": 4, "G": 4},
        {"A": 6},
        3,
        dict.fromkeys("AB", 12),
    ),
    "full": Scale(
        dict.fromkeys("ABCDEFG", 30), dict.fromkeys("ABCDEFG", 30), 1200, dict.fromkeys("ABC", 30)
    ),
}


def _cases(preset: str, count: int) -> list[Case]:
    """The first six have one utilisation each."""
    return list(zip([preset] * count, itertools.cycle(UTILISATIONS), seeds(count)))


def _instance(case: Case, factor: float) -> Any:
    """``factor`` multiplies all changeover costs."""
    drawn: Any = bandc.generate("gicquel", preset=case[0], utilisation=case[1], seed=case[2])
    names = ("changeover_cost", "to_idle_cost", "from_idle_cost")
    return drawn.replace(**{name: factor * getattr(drawn, name) for name in names})


def _optimum(case: Case, factor: float) -> float:
    return proven(bandc.solve(_instance(case, factor)))


def _root(model: str, case: Case, factor: float) -> dict[str, Any]:
    result = bandc.bound(_instance(case, factor), **MODELS[model])
    return {"bound": result.root_bound, "cuts": sum(s.cuts for s in result.separators.values())}


def _solve(model: str, case: Case, limit: float) -> dict[str, Any]:
    return solve_with_highs(root_model(_instance(case, 1), **MODELS[model]), limit)


def _root_gap(runs: Runs, preset: str, model: str, count: int, factor: float = 1) -> Mean:
    gaps = [
        100 * (1 - runs(_root, model, case, factor)["bound"] / runs(_optimum, case, factor))
        for case in _cases(preset, count)
    ]
    return Mean(gaps, PUBLISHED[preset, model][3], 30, 0)


def bounds(scale: Scale, runs: Runs) -> Iterator[str]:
    """The sizes, cuts and root gaps of both tables."""
    rows = []
    for (preset, model), published in PUBLISHED.items():
        if count := scale.bounded.get(preset):
            cases = _cases(preset, count)
            size = build(_instance(cases[0], 1), MODELS[model]["formulation"]).mip
            cuts = np.mean([runs(_root, model, case, 1)["cuts"] for case in cases])
            ours = zip((size.num_cols, size.num_rows, round(cuts)), published, strict=False)
            counts = [None if b is None else f"{a} ({b})" for a, b in ours]
            rows.append([preset, model, count, *counts, _root_gap(runs, preset, model, count)])
    yield f"Tables 2 and 3, at the root. Within their intervals: {tally(row[-1] for row in rows)}."
    yield markdown(["Set", "Model", "Instances", *MEASURES[:4]], rows)


def ranges(scale: Scale, runs: Runs) -> Iterator[str]:
    """The root gaps with other changeover costs, whose range the paper does not print."""
    factors = (0.5, 1, 2)
    rows = [
        [preset, model, *(_root_gap(runs, preset, model, scale.varied[preset], f) for f in factors)]
        for preset, model in PUBLISHED
        if preset in scale.varied
    ]
    yield "Root gaps in percent, by the range of the changeover costs."
    yield markdown(["Set", "Model", *(f"{100 * f:g} to {200 * f:g}" for f in factors)], rows)


def solves(scale: Scale, runs: Runs) -> Iterator[str]:
    """The searches of both tables. A search without a plan counts as a gap of 100 %."""
    rows = []
    for (preset, model), published in PUBLISHED.items():
        if count := scale.solved.get(preset):
            found = [runs(_solve, model, case, scale.seconds) for case in _cases(preset, count)]
            gaps = [1 - each["bound"] / (each["cost"] or np.inf) for each in found]
            means = [np.mean([each[k] for each in found]) for k in ("proven", "nodes", "seconds")]
            ours = (
                round(100 * means[0]),
                round(means[1]),
                f"{means[2]:.1f}",
                round(100 * np.mean(gaps)),
            )
            pairs = zip(ours, published[4:], strict=True)
            rows.append([preset, model, *(f"{a} ({b})" for a, b in pairs)])
    yield f"Tables 2 and 3, after at most {scale.seconds:g} s of search."
    yield markdown(["Set", "Model", *MEASURES[4:]], rows)


PARTS = (bounds, ranges, solves)
