"""Furtado, Ravetti and de Souza, lot sizing on a no-wait flow shop: Tables 2 and 3, and Figure 2.

Lot sizing sees only the sum of the two machines' times, so each instance is sized once, and then
scheduled in several shops that split those times differently. The published figures are the
authors'.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import bandc
from bandc.engine.clock import Clock
from bandc.problems.flowshop.hierarchical import Scheduling, schedule
from bandc.problems.flowshop.lot_sizing import size_lots
from bandc.problems.flowshop.overlap import mean_with_interval, overlap
from bandc.problems.flowshop.rules import Jobs, Merging, Rule, scheduled
from experiments.papers._intervals import Mean, tally
from experiments.papers._solves import seeds
from experiments.store import Runs
from experiments.tables import markdown

RULES: tuple[Rule, ...] = ("SP1", "SP2", "SP3")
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
XI = 1.6


@dataclass(frozen=True)
class Shop:
    """What the paper does not print: machine 1's share of the times, and how the rules search."""

    least_share: float
    most_share: float
    merging: Merging = "lateness"
    insertion: bool = False


SHOPS = {
    "default": Shop(0.25, 0.75, "makespan", True),
    "measured": Shop(0.4, 0.8),
    "measured, merging for makespan": Shop(0.4, 0.8, "makespan"),
    "measured, with insertion": Shop(0.4, 0.8, insertion=True),
    "fitted": Shop(0.45, 0.85),
}
"""``measured`` has the paper's xi of 1.57; ``fitted`` is moved towards its costs."""


@dataclass(frozen=True)
class Scale:
    """How much of the paper a profile runs."""

    rows: Sequence[tuple[int, int]]
    instances: int
    node_limit: int
    xis: Sequence[float]
    swept: tuple[int, int]
    """The items and the scenario of Figure 2."""
    swept_instances: int


SCALES = {
    "tiny": Scale([(5, 3)], 2, 1, (1.0, 1.6), (5, 3), 1),
    "quick": Scale(list(TABLE_2), 10, 20, (1.0, 1.4, 1.6, 1.8, 2.0), (10, 3), 4),
    "full": Scale(list(TABLE_2), 10, 100_000, [k / 10 for k in range(10, 21)], (10, 3), 10),
}


def _instance(items: int, scenario: int, seed: int, shop: str = "default") -> Any:
    shares = {"least_share": SHOPS[shop].least_share, "most_share": SHOPS[shop].most_share}
    return bandc.generate("furtado", items=items, scenario=scenario, seed=seed, **shares)


def _lots(node_limit: int, xi: float, *case: Any) -> dict[str, Any]:
    instance = _instance(*case)
    context: Any = SimpleNamespace(
        clock=Clock(), solve=lambda problem, clock, **options: bandc.solve(problem, **options)
    )
    lots = size_lots(instance, xi * instance.capacity, node_limit, context)
    return {"quantity": lots.quantity.tolist(), "cost": lots.cost, "gap": lots.gap}


def _scheduling_costs(shop: str, quantity: list[list[int]], *case: Any) -> list[float]:
    instance, chosen = _instance(case[0], case[1], case[2], shop), SHOPS[shop]
    ways = (Scheduling(rule, chosen.insertion, chosen.merging, case[2]) for rule in RULES)
    return [schedule(instance, np.array(quantity), w, Clock(), lending=True).cost for w in ways]


def _overlap(shop: str, items: int, scenario: int, seed: int) -> float:
    """(10), for the first period's demand under SP3."""
    instance = _instance(items, scenario, seed, shop)
    item = np.repeat(np.arange(items), instance.demand[:, 0].astype(int))
    jobs = Jobs(item, np.zeros(len(item)), np.ones(len(item)))
    return overlap(instance, scheduled(instance, jobs, "SP3", SHOPS[shop].insertion, Clock()).item)


def _costs(
    scale: Scale, runs: Runs, shop: str, row: tuple[int, int], xi: float = XI, count: int = 0
) -> Any:
    """By instance: the lot-sizing cost, and the total cost of each rule."""
    costs = []
    for seed in seeds(count or scale.instances):
        lots = runs(_lots, scale.node_limit, xi, *row, seed)
        late = runs(_scheduling_costs, shop, lots["quantity"], *row, seed)
        costs.append(lots["cost"] + np.array([0, *late]))
    return np.array(costs)


def _table_2(scale: Scale, runs: Runs, shop: str) -> dict[tuple[int, int], list[Mean]]:
    costs = {row: _costs(scale, runs, shop, row).T for row in scale.rows}
    return {
        row: [Mean(ours, figure, 10, 0) for ours, figure in zip(each, TABLE_2[row], strict=True)]
        for row, each in costs.items()
    }


def _table_3(scale: Scale, runs: Runs, shop: str) -> dict[tuple[int, int], list[Mean]]:
    table = {}
    for row in scale.rows:
        sizing, *totals = _costs(scale, runs, shop, row).T
        pairs = zip(totals, TABLE_3.get(row, (0.0,) * 3), strict=True)
        table[row] = [Mean(100 * (total / sizing - 1), figure, 10) for total, figure in pairs]
    return table


def costs(scale: Scale, runs: Runs) -> Iterator[str]:
    """Tables 2 and 3 in the shops ``measured`` and ``fitted``."""
    for shop in ("measured", "fitted"):
        tables: dict[str, tuple[dict[tuple[int, int], list[Mean]], list[str]]] = {
            "Table 2. Costs": (_table_2(scale, runs, shop), ["Lot sizing", *RULES]),
            "Table 3. RPD in percent": (_table_3(scale, runs, shop), list(RULES)),
        }
        for title, (table, header) in tables.items():
            count = tally(itertools.chain(*table.values()))
            yield f"{title}, in the shop `{shop}`. Within their intervals: {count}."
            yield markdown(["Items", "Scenario", *header], [[*k, *v] for k, v in table.items()])
        pairs = zip(RULES, _averages(_table_3(scale, runs, shop)), TABLE_3_AVERAGE, strict=True)
        yield "Mean RPD: " + ", ".join(f"{rule} {a:.1f} ({b:.1f})" for rule, a, b in pairs) + "."
    cases = [(*row, seed) for row in scale.rows for seed in seeds(scale.instances)]
    gaps = [100 * (runs(_lots, scale.node_limit, XI, *case)["gap"] or 0) for case in cases]
    middle, most = np.median(gaps), max(gaps)
    yield f"Lot sizing ends {middle:.1f} % from its bound in the median, and {most:.1f} % at worst."


def _at_unit_cost_one(*case: Any) -> float:
    instance = _instance(*case).replace(unit_cost=1)
    return float(bandc.solve(instance, method="hierarchical").details["lot_sizing_cost"])


def ample(scale: Scale, runs: Runs) -> Iterator[str]:
    """The rows of Table 2 in which capacity is ample, with every unit cost at 1."""
    rows = []
    for row in (each for each in scale.rows if each not in TABLE_3):
        sample = [runs(_at_unit_cost_one, *row, seed) for seed in seeds(scale.instances)]
        rows.append([*row, Mean(sample, TABLE_2[row][0], 10, 0)])
    yield markdown(["Items", "Scenario", "Lot sizing at unit cost 1"], rows)


def shops(scale: Scale, runs: Runs) -> Iterator[str]:
    """What each unprinted choice does to xi, and to the mean RPD of the rows of scenario 3."""
    scale = replace(scale, rows=[row for row in scale.rows if row[1] == 3])
    published = np.mean([TABLE_3.get(row, (0.0,) * 3) for row in scale.rows], axis=0)
    rows: list[list[Any]] = [["Published", None, "1.57 ± 0.01", *published]]
    cases = [(*row, seed) for row in scale.rows for seed in seeds(scale.instances)]
    for name, shop in SHOPS.items():
        xi = mean_with_interval(np.array([runs(_overlap, name, *case) for case in cases]))
        shown = (
            f"{shop.least_share:g} to {shop.most_share:g}",
            f"{xi.mean:.2f} ± {xi.high - xi.mean:.2f}",
        )
        rows.append([name, *shown, *_averages(_table_3(scale, runs, name))])
    yield markdown(["Shop", "Share", "xi", *(f"RPD, {rule}" for rule in RULES)], rows)


def _averages(table: dict[tuple[int, int], list[Mean]]) -> list[float]:
    return list(np.mean([[each.mean for each in row] for row in table.values()], axis=0))


def sweep(scale: Scale, runs: Runs) -> Iterator[str]:
    """Figure 2."""
    means = [
        _costs(scale, runs, "measured", scale.swept, xi, scale.swept_instances).mean(axis=0)
        for xi in scale.xis
    ]
    figure = Figure(figsize=(5.5, 3.2), layout="constrained")
    ax = figure.subplots()
    for name, values, marker in zip(
        ("Lot sizing", *RULES), np.transpose(means), "os^x", strict=True
    ):
        ax.plot(scale.xis, values, marker=marker, label=name)
    ax.set(xlabel="xi", ylabel="Mean cost", ylim=(0, None))
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(runs.folder / "figure-2.png", dpi=120)
    rows = [[xi, *map(round, row)] for xi, row in zip(scale.xis, means, strict=True)]
    yield "Figure 2. Mean costs by xi.\n\n" + markdown(["xi", "Lot sizing", *RULES], rows)


PARTS = (costs, ample, shops, sweep)
