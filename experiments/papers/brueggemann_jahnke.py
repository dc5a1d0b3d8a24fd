"""Brueggemann and Jahnke, "DLSP for multi-item batch production": Tables 2 to 4.

Every annealing run is a single one, as in the paper, and is held against the proven optimum. Costs
leave out the holding cost of the final stock, which the paper does not pay. The published figures
are the authors'.
"""

from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

import bandc
from bandc import study
from bandc.solving.inventories import target_inventories
from experiments.papers.tables import markdown

TABLE_2 = {
    (2, 0, 2, 0, 0, 0): (1026.84, 3.58, 6),
    (2, 0, 1, 0, 0, 0): (1027.52, 3.15, 5),
    (2, 0, 1, 1, 0, 0): (1041.96, 3.35, 3),
    (3, 0, 2, 0, 0, 0): (1045.60, 2.23, 1),
    (4, 0, 2, 0, 0, 0): (1048.80, 3.15, 1),
}
"""By stock: the mean cost, its coefficient of variation, and the wins in 25 repeats."""
TABLES_3_AND_4 = {
    (3, "easy"): (2.27, 103, 0.0),
    (3, "hard"): (2.07, 103, 0.0),
    (6, "easy"): (3.25, 409, 0.0),
    (6, "hard"): (2.92, 747, 13.3),
}
"""The mean coefficient of variation of the cost, the seconds, and the percentage unsolved."""
EXPECTED_DEMAND = (2, 2, 1, 1, 0, 0)
"""Per demand instant. The paper does not print it; with more, its stocks have no plan."""
SINGLE_RUN: dict[str, Any] = {
    "method": "annealing",
    "settings": {"annealing.restarts": 1, "annealing.blend": False},
}


def run(profile: Literal["quick", "full"], out: Path) -> str:
    """Return the tables. ``quick`` has 8 instances of each class where the paper has 15."""
    instances = 15 if profile == "full" else 8
    return "\n\n".join([_table_2(), _tables_3_and_4(instances, out)])


def _table_2() -> str:
    demand = np.zeros((6, 60))
    demand[:, 9::10] = np.array(EXPECTED_DEMAND)[:, None]
    cycle = bandc.instance("batch-dlsp", demand=demand, holding_cost=1, setup_cost=60, setup_time=1)
    annealed = target_inventories(cycle, candidates=list(TABLE_2), repeats=25, **SINGLE_RUN)
    exact = target_inventories(cycle, candidates=list(TABLE_2))
    optimum = {each.stock: each.mean_cost for each in exact.candidates if each.status == "optimal"}
    by_stock = {each.stock: each for each in annealed.candidates}
    rows = []
    for stock, (cost, variation, wins) in TABLE_2.items():
        ours = by_stock[stock]
        mean, best = (
            None if each is None else each - sum(stock)
            for each in (ours.mean_cost, optimum.get(stock))
        )
        solved = sum(each is not None for each in ours.costs)
        label = "".join(map(str, stock))
        rows.append([label, cost, mean, best, variation, ours.variation, wins, ours.wins, solved])
    header = ["Stock", "Mean cost, paper", "ours", "Optimum", "CV %, paper", "ours"]
    table = markdown([*header, "Best, paper", "ours", "Solved of 25"], rows)
    return f"Table 2: target inventories\n\n{table}"


def _tables_3_and_4(count: int, out: Path) -> str:
    instances = [
        {
            "generator": "brueggemann-jahnke",
            "items": items,
            "periods": 10 * items,
            "difficulty": ["easy", "hard"],
            "seeds": list(range(1001, 1001 + count)),
        }
        for items in (3, 6)
    ]
    exact = study.run({"instances": instances, "time_limit": 120}, out / "exact")
    repeats = {"grid": {"seed": list(range(10))}}
    annealed = study.run({"instances": instances, **SINGLE_RUN, **repeats}, out / "annealing")
    rows = []
    for (items, difficulty), (variation, seconds, unsolved) in TABLES_3_AND_4.items():
        runs, proofs = (
            each[(each["items"] == items) & (each["difficulty"] == difficulty)]
            for each in (annealed, exact)
        )
        costs = _paper_costs(runs).groupby(level=0)
        proven = _paper_costs(proofs[proofs["status"] == "optimal"])
        rows.append(
            [
                f"{items}/{10 * items} {difficulty}",
                *(variation, 100 * (costs.std() / costs.mean()).mean()),
                *(unsolved, 100 * runs["objective"].isna().mean()),
                *(seconds, f"{runs['seconds'].mean():.3f}"),
                100 * (costs.mean() / proven - 1).mean(),
                f"{len(proven)} of {len(proofs)}",
                f"{proofs['seconds'].mean():.2f} ({proofs['seconds'].max():.2f})",
            ]
        )
    header = ["Class", "CV %, paper", "ours", "Unsolved %, paper", "ours", "Seconds, paper", "ours"]
    table = markdown([*header, "Above optimum %", "Proven", "Seconds to proof (most)"], rows)
    return f"Tables 3 and 4: {count} instances a class, 10 annealing runs each\n\n{table}"


def _paper_costs(runs: pd.DataFrame) -> pd.Series:
    """By instance: each run's cost without the holding cost of the final stock."""
    final = [
        bandc.generate(
            "brueggemann-jahnke",
            items=int(each["items"]),
            periods=int(each["periods"]),
            difficulty=each["difficulty"],
            seed=int(each["instance_seed"]),
        ).final_stock.sum()
        for _, each in runs.iterrows()
    ]
    return pd.Series(runs["objective"].to_numpy() - final, index=runs["instance"])
