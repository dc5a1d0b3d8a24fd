"""Brueggemann and Jahnke, "DLSP for multi-item batch production": Tables 2 to 4.

Every annealing run is a single one, as in the paper. The paper's cooling schedule is not available,
so each table is run with several lengths of a stage. Costs leave out the holding cost of the final
stock, which the paper does not pay. The published figures are the authors'.
"""

import functools
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import bandc
from experiments.papers._intervals import Mean, above
from experiments.papers._solves import proven, seeds
from experiments.store import Runs
from experiments.tables import markdown

TABLE_2 = {
    (2, 0, 2, 0, 0, 0): (1026.84, 3.58, 6),
    (2, 0, 1, 0, 0, 0): (1027.52, 3.15, 5),
    (2, 0, 1, 1, 0, 0): (1041.96, 3.35, 3),
    (3, 0, 2, 0, 0, 0): (1045.60, 2.23, 1),
    (4, 0, 2, 0, 0, 0): (1048.80, 3.15, 1),
}
"""By stock: the mean cost, its coefficient of variation, and the wins in 25 repeats."""
EXPECTED_DEMAND = (2, 2, 1, 1, 0, 0)
"""Per demand instant. The paper does not print it; with more, its stocks have no plan."""
CLASSES = {
    "3/30 easy": (3, 0.7084),
    "3/30 hard": (3, 0.8592),
    "6/60 easy": (6, 0.6584),
    "6/60 hard": (6, 0.8592),
}
"""The items, and the mean degree of difficulty."""
TABLES_3_AND_4 = {
    "3/30 easy": (2.27, 103, 0),
    "3/30 hard": (2.07, 103, 0),
    "6/60 easy": (3.25, 409, 0),
    "6/60 hard": (2.92, 747, 13.3),
    "Subclass 1": (3.48, 540, 0),
    "Subclass 2": (1.81, 1185, 40),
}
"""The mean coefficient of variation of the cost, the seconds, and the percentage unsolved."""
SETUP_COSTS = (15, 30, 60, 120, 240)
TRUE_SETUP_COST = 60
Case = tuple[str, int]


@dataclass(frozen=True)
class Scale:
    """How much of the paper a profile runs."""

    stock_repeats: int
    classes: Sequence[str]
    instances: int
    repeats: int
    trials: Sequence[int | None]
    """The exchanges tried at one temperature; None for the method's default."""
    analysed: Sequence[str]
    """The classes of the sensitivity analysis."""


_WHOLE = Scale(25, list(CLASSES), 15, 10, (None, 2000, 500), ("3/30 easy", "3/30 hard"))
SCALES = {
    "tiny": Scale(2, ["3/30 easy"], 2, 2, (2000,), ["3/30 easy"]),
    "quick": _WHOLE,
    "full": Scale(25, list(CLASSES), 15, 10, _WHOLE.trials, list(CLASSES)),
}


@functools.cache
def _instance(name: str, seed: int) -> Any:
    items, degree = CLASSES[name]
    sizes = {"items": items, "periods": 10 * items, "degree": degree}
    return bandc.generate("brueggemann-jahnke", seed=seed, **sizes)


def _cycle(stock: Sequence[int]) -> Any:
    demand = np.zeros((6, 60))
    demand[:, 9::10] = np.array(EXPECTED_DEMAND)[:, None]
    fields = {"holding_cost": 1, "setup_cost": TRUE_SETUP_COST, "setup_time": 1}
    return bandc.instance(
        "batch-dlsp", demand=demand, initial_stock=stock, final_stock=stock, **fields
    )


def _anneal(instance: Any, trials: int | None, repeats: int) -> dict[str, Any]:
    settings = {"annealing": {"restarts": 1, "blend": False, "trials": trials}}
    costs, seconds = [], []
    for seed in range(repeats):
        started = time.process_time()
        cost = bandc.solve(instance, method="annealing", settings=settings, seed=seed).objective
        seconds.append(time.process_time() - started)
        costs.append(None if cost is None else cost - instance.final_stock.sum())
    return {"costs": costs, "seconds": float(np.median(seconds))}


def _annealed_cycle(stock: Sequence[int], trials: int | None, repeats: int) -> dict[str, Any]:
    return _anneal(_cycle(stock), trials, repeats)


def _annealed(case: Case, trials: int | None, repeats: int) -> dict[str, Any]:
    return _anneal(_instance(*case), trials, repeats)


def _cycle_optimum(stock: Sequence[int]) -> float:
    return proven(bandc.solve(_cycle(stock))) - sum(stock)


def _planned(case: Case, setup_cost: float) -> float:
    """The true cost of the plan that is optimal for another setup cost."""
    instance = _instance(*case)
    result = bandc.solve(instance.replace(setup_cost=setup_cost))
    proven(result)
    assert result.plan is not None
    return float(bandc.check(instance, result.plan).objective - instance.final_stock.sum())


def _variation(costs: Sequence[float]) -> float:
    return float(100 * np.std(costs, ddof=1) / np.mean(costs)) if len(costs) > 1 else np.nan


def _found(run: dict[str, Any]) -> list[float]:
    return [cost for cost in run["costs"] if cost is not None]


def stocks(scale: Scale, runs: Runs) -> Iterator[str]:
    """Table 2."""
    rows = []
    for trials in scale.trials:
        found = [runs(_annealed_cycle, stock, trials, scale.stock_repeats) for stock in TABLE_2]
        costs = np.nan_to_num(np.array([each["costs"] for each in found], float), nan=np.inf)
        wins = (np.isfinite(costs) & (costs == costs.min(axis=0))).sum(axis=1)
        for (stock, (cost, variation, best)), run, won in zip(
            TABLE_2.items(), found, wins, strict=True
        ):
            rows.append(
                [
                    *(trials or "default", "".join(map(str, stock))),
                    *(round(runs(_cycle_optimum, stock)), Mean(_found(run), cost, 25, 0)),
                    *(f"{_variation(_found(run)):.1f} ({variation:.1f})", f"{won} ({best})"),
                    len(_found(run)),
                ]
            )
    header = ["Trials", "Stock", "Optimum", "Mean cost", "CV %", "Best", "With a plan"]
    yield f"Table 2. {scale.stock_repeats} runs for each stock.\n\n{markdown(header, rows)}"


def _early_load(case: Case) -> float:
    """The percentage of periods 1 to 20 that their net demand takes, with a setup an item."""
    due = _instance(*case).net_demand[:, :20].sum(axis=1)
    return float(100 * (due + (due > 0)).sum() / 20)


def classes(scale: Scale, runs: Runs) -> Iterator[str]:
    """Tables 3 and 4. Subclass 2 is the third of the hard 6/60 instances with most early demand."""
    groups = {name: [(name, seed) for seed in seeds(scale.instances)] for name in scale.classes}
    if hard := sorted(groups.get("6/60 hard", []), key=_early_load):
        split = 2 * len(hard) // 3
        groups |= {"Subclass 1": hard[:split], "Subclass 2": hard[split:]}
    rows = []
    for trials in scale.trials:
        for name, cases in groups.items():
            variation, seconds, unsolved = TABLES_3_AND_4[name]
            found = {case: runs(_annealed, case, trials, scale.repeats) for case in cases}
            solved = {case: _found(run) for case, run in found.items() if len(_found(run)) > 1}
            failures = [100 * (1 - len(_found(run)) / scale.repeats) for run in found.values()]
            errors = [
                above(sum(c) / len(c), runs(_planned, k, TRUE_SETUP_COST))
                for k, c in solved.items()
            ]
            rows.append(
                [
                    *(trials or "default", name, round(np.mean([*map(_early_load, cases)]))),
                    Mean([*map(_variation, solved.values())], variation, len(cases)),
                    Mean(failures, unsolved, len(cases), 0),
                    f"{np.mean([run['seconds'] for run in found.values()]):.3f} ({seconds})",
                    Mean(errors, None, len(cases)).mean,
                ]
            )
    header = ["Trials", "Class", "Early load %", "CV %", "Unsolved %", "Seconds", "Above optimum %"]
    yield f"Tables 3 and 4. {scale.instances} instances a class, and {scale.repeats} runs each."
    yield markdown(header, rows)


def sensitivity(scale: Scale, runs: Runs) -> Iterator[str]:
    """What it costs to plan with a wrong setup cost: the analysis that the paper proposes."""
    rows = []
    for name in scale.analysed:
        cases = [(name, seed) for seed in seeds(scale.instances)]
        costs = np.array([[runs(_planned, case, each) for each in SETUP_COSTS] for case in cases])
        losses = 100 * (costs / costs[:, [SETUP_COSTS.index(TRUE_SETUP_COST)]] - 1)
        rows.append([name, *(f"{each.mean():z.2f} ({each.max():z.1f})" for each in losses.T)])
    yield "Percent lost by the setup cost that is assumed: the mean, and in brackets the most."
    yield markdown(["Class", *map(str, SETUP_COSTS)], rows)


PARTS = (stocks, classes, sensitivity)
