"""Furtado, Ravetti and de Souza, lot sizing on a no-wait flow shop: Tables 2 and 3, and Figure 2.

A last table holds the hierarchical plans against the integrated model. The published figures are
the authors'.
"""

from pathlib import Path
from typing import Any, Literal

import pandas as pd

from bandc import study
from experiments.papers.tables import cell, markdown

RULES = ["SP1", "SP2", "SP3"]
TABLE_2 = {
    (5, 1): (3930.8, 9859.0, 9099.5, 6531.4),
    (5, 2): (278.3, 278.3, 278.3, 278.3),
    (5, 3): (230.3, 230.3, 230.3, 230.3),
    (5, 4): (253.3, 253.3, 253.3, 253.3),
    (10, 1): (41475.2, 48360.6, 47691.6, 44556.8),
    (10, 2): (8394.1, 18367.4, 16970.4, 12159.9),
    (10, 3): (4465.9, 11495.1, 10263.8, 7337.0),
    (10, 4): (476.2, 476.2, 476.2, 476.2),
    (15, 1): (84482.3, 91792.9, 91841.3, 87736.7),
    (15, 2): (53178.2, 68408.8, 66682.3, 60058.8),
    (15, 3): (25602.3, 32912.9, 32961.3, 28856.7),
    (15, 4): (1259.7, 5057.0, 4236.9, 3412.9),
    (20, 1): (128849.0, 139919.6, 136602.4, 132282.0),
    (20, 2): (83343.6, 98574.2, 96835.8, 90183.2),
    (20, 3): (44370.8, 55441.4, 51821.7, 47646.1),
    (20, 4): (12400.5, 27931.1, 26115.5, 19110.6),
}
"""By items and scenario: the mean lot-sizing cost, and the mean total cost of each rule."""
TABLE_3 = {
    (5, 1): (180.45, 162.54, 93.76),
    (10, 1): (16.42, 14.89, 7.61),
    (10, 2): (193.38, 140.70, 57.66),
    (10, 3): (231.38, 196.56, 102.19),
    (15, 1): (9.71, 9.04, 4.05),
    (15, 2): (29.74, 26.42, 13.49),
    (15, 3): (29.53, 29.39, 13.19),
    (15, 4): (361.19, 281.81, 167.25),
    (20, 1): (8.60, 6.08, 2.68),
    (20, 2): (18.90, 16.77, 8.52),
    (20, 3): (25.26, 17.22, 7.55),
    (20, 4): (142.27, 125.59, 62.40),
}
"""The mean RPD of each rule, in percent; zero in the other rows."""
TABLE_3_AVERAGE = (77.90, 64.01, 33.77)
CELL = ["items", "scenario"]


def run(profile: Literal["quick", "full"], out: Path) -> str:
    """Return the tables. ``quick`` has 2 instances a row where the paper has 10."""
    full = profile == "full"
    seeds = list(range(1001, 1011 if full else 1003))
    instances = [
        {"generator": "furtado", "items": [5, 10, 15, 20], "scenario": [1, 2, 3, 4], "seeds": seeds}
    ]
    runs = _hierarchical(instances, {}, out / "rules")
    exact = study.run({"instances": instances, "gap": 0.01, "time_limit": 60}, out / "integrated")
    xis = [step / 10 for step in range(10, 21) if full or step in (10, 14, 16, 18, 20)]
    swept = [{"generator": "furtado", "items": 10, "scenario": 3, "seeds": seeds}]
    sweep = _hierarchical(swept, {"hierarchical.xi": xis}, out / "xi")
    return "\n\n".join([_tables_2_and_3(runs), _sweep(sweep), _saving(runs, exact)])


def _hierarchical(instances: list[Any], grid: dict[str, Any], out: Path) -> pd.DataFrame:
    """Run every rule, and return the runs with their details as columns."""
    grid = {"hierarchical.rule": RULES, **grid}
    runs = study.run({"instances": instances, "method": "hierarchical", "grid": grid}, out)
    runs = runs[runs["objective"].notna()].reset_index()
    return pd.concat([runs, pd.DataFrame(list(runs["details"]))], axis=1)


def _tables_2_and_3(runs: pd.DataFrame) -> str:
    sizing = runs.groupby(CELL)["lot_sizing_cost"].mean()
    total, rpd = (runs.pivot_table(name, CELL, "rule")[RULES] for name in ("total_cost", "rpd"))
    rows: list[list[Any]] = []
    for key, published in TABLE_2.items():
        costs = zip(published, (sizing[key], *total.loc[key]), strict=True)
        deviations = zip(TABLE_3.get(key, (0.0,) * 3), rpd.loc[key], strict=True)
        rows.append([*key, *(f"{a:.0f} / {b:.0f}" for a, b in costs), *map(_pair, deviations)])
    averages = zip(TABLE_3_AVERAGE, rpd.mean(), strict=True)
    rows.append(["Mean", *[""] * 5, *map(_pair, averages)])
    header = ["Items", "Scenario", "Lot sizing", *(f"Total {rule}" for rule in RULES)]
    table = markdown([*header, *(f"RPD % {rule}" for rule in RULES)], rows)
    gaps = 100 * runs["lot_sizing_gap"]
    note = f"Lot sizing ends {gaps.mean():.2f} % from its bound, at worst {gaps.max():.2f} %."
    return f"Tables 2 and 3, paper / ours\n\n{table}\n\n{note}"


def _pair(figures: tuple[float, float]) -> str:
    return " / ".join(map(cell, figures))


def _sweep(runs: pd.DataFrame) -> str:
    sizing = runs.groupby("xi")["lot_sizing_cost"].mean()
    total = runs.pivot_table("total_cost", "xi", "rule")[RULES]
    rows = [[xi, *(f"{cost:.0f}" for cost in (sizing[xi], *total.loc[xi]))] for xi in sizing.index]
    table = markdown(["xi", "Lot sizing", *(f"Total {rule}" for rule in RULES)], rows)
    return f"Figure 2: mean costs by xi, 10 items, scenario 3\n\n{table}"


def _saving(runs: pd.DataFrame, exact: pd.DataFrame) -> str:
    plans = runs[runs["rule"] == "SP3"].set_index("instance")["objective"]
    exact = exact.assign(saving=100 * (1 - exact["objective"] / exact["instance"].map(plans)))
    rows = [
        [
            items,
            f"{(group['gap'] <= 0.01).sum()} of {len(group)}",
            f"{group['seconds'].mean():.1f} ({group['seconds'].max():.1f})",
            *group["saving"].agg(["min", "mean", "max"]),
        ]
        for items, group in [*exact.groupby("items"), ("All", exact)]
    ]
    header = ["Items", "Within 1 %", "Seconds (most)", "Saving %, least", "mean", "most"]
    return f"The integrated model against the plan of SP3\n\n{markdown(header, rows)}"
