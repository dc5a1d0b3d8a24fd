"""Almada-Lobo, Klabjan, Carravilla and Oliveira (2007): Tables 2 to 7, and Figures 4 and 5.

F1 and F2 are the formulations ``f1`` and ``f2``. A star adds the (l,S) and W_t cuts. The published
gains of the W_t cuts are those of fixing every W_t at 0, which *forces* a changeover in each
period, so the starred bounds here do that too.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.special import stdtrit

import bandc
from bandc.solving.request import separators_of
from bandc.solving.roots import build
from experiments.papers import _almada_lobo_figures as paper
from experiments.papers._gupta_magnusson import gupta_magnusson
from experiments.papers._intervals import Mean, above, tally
from experiments.papers._solves import seeds, solve_with_highs
from experiments.store import Runs
from experiments.tables import markdown

BOUNDS = {
    "F2": ("f2", ["subtour"], False),
    "ls": ("f2", ["subtour", "ls"], False),
    "wt": ("f2", ["subtour", "wt"], False),
    "forced": ("f2", ["subtour", "wt"], True),
    "F1*": ("f1", ["ls", "wt"], True),
    "F2*": ("f2", ["subtour", "ls", "wt"], True),
}
"""The formulation, its cuts, and whether a changeover is forced in each period."""
VARIANTS = ("thorough", "paper", "kept-links")
_UTILISATION = 0.6


@dataclass(frozen=True)
class Scale:
    """How much of the paper a profile runs."""

    instances: int
    items: Sequence[int]
    periods: Sequence[int]
    node_limit: int | None
    """For the optima of Table 5."""
    timed_items: Sequence[int]
    timed_periods: Sequence[int]
    compared_items: Sequence[int]
    """Those of the timed ones that Figure 4 has."""
    seconds: float


SCALES = {
    "tiny": Scale(2, (5,), (5,), 5, (3,), (3,), (3,), 1),
    "quick": Scale(10, paper.ITEMS, paper.PERIODS, 200, (3, 4, 5, 6), (3, 4, 5, 7), (3, 5), 5),
    "full": Scale(
        *(10, paper.ITEMS, paper.PERIODS, None),
        *(tuple(paper.TABLE_3), paper.TABLE_3_PERIODS, tuple(paper.TABLE_3), 3600),
    ),
}


def _instance(items: int, periods: int, theta: int, seed: int, closed: int = False) -> Any:
    """Draw as in the public files of James and Almada-Lobo, which have the paper's ranges.

    There, demands and holding costs are whole and never reach the upper end of their range. Times
    and costs are rounded from one real draw. With ``closed``, all are as the generator reads the
    paper: whole, and with both ends.
    """
    drawn = bandc.generate("almada-lobo", items=items, periods=periods, theta=theta, seed=seed)
    if closed:
        return drawn
    random = np.random.default_rng(seed)
    demand, time = random.integers(40, 60, (items, periods)), random.uniform(5, 10, (items, items))
    return drawn.replace(
        demand=demand,
        capacity=demand.sum(axis=0) / _UTILISATION,
        holding_cost=random.integers(2, 10, items),
        changeover_time=np.rint(time),
        changeover_cost=np.rint(theta * time),
    )


def _bound(name: str, *case: int) -> float | None:
    formulation, names, forced = BOUNDS[name]
    model = build(_instance(*case), formulation)
    cuts = [separators_of(model.instance, formulation)[each].make(model) for each in names]
    for quiet in model.variables("quiet") if forced else ():
        quiet.ub = 0
    return bandc.bound(model.mip, separators=cuts).bound


def _five_step(variant: str, *case: int) -> list[float]:
    settings = {"five-step.variant": variant}
    return list(
        bandc.solve(_instance(*case), method="five-step", settings=settings).details.values()
    )


def _optimum(node_limit: int | None, *case: int) -> dict[str, Any]:
    result = bandc.solve(_instance(*case), node_limit=node_limit)
    return {"cost": result.objective, "bound": result.bound, "proven": result.status == "optimal"}


def _timed(model: str, limit: float, *case: int) -> dict[str, Any]:
    instance = _instance(*case)
    built = build(instance, "f1").mip if model == "F1" else gupta_magnusson(instance)
    return solve_with_highs(built, limit)


def _cases(scale: Scale, items: int, periods: int, theta: int) -> list[tuple[int, ...]]:
    return [(items, periods, theta, seed) for seed in seeds(scale.instances)]


def _means(
    scale: Scale,
    theta: int,
    value: Callable[..., float],
    published: paper.Published | None,
    digits: int = 1,
) -> dict[tuple[int, int], Mean]:
    """By items and periods; the fields that the paper leaves empty are left out."""
    means = {}
    for n, t in itertools.product(scale.items, scale.periods):
        figure = published[n][paper.PERIODS.index(t)] if published else None
        if figure is not None or not published:
            sample = [value(*case) for case in _cases(scale, n, t, theta)]
            means[n, t] = Mean(sample, figure, 10, digits)
    return means


def _table(title: str, cells: dict[tuple[int, int], Any]) -> str:
    items, periods = (sorted(set(axis)) for axis in zip(*cells, strict=True))
    rows = [[n, *(cells.get((n, t)) for t in periods)] for n in items]
    count = tally(cells.values())
    title += "" if count == "0 of 0" else f" Within their intervals: {count}."
    return f"{title}\n\n{markdown(['N', *(f'T = {t}' for t in periods)], rows)}"


def sizes(scale: Scale, runs: Runs) -> Iterator[str]:
    """Table 2, for the size of Example 1 and a large one."""
    rows = []
    for n, t in ((3, 3), (10, 7)):
        instance = _instance(n, t, 50, 0)
        models = {
            "F1": (build(instance, "f1").mip, n * n * t, 4 * n * t, n * t * (2 + n) + 2 * t),
            "GM": (
                gupta_magnusson(instance),
                n * t * (n + 4),
                2 * n * t,
                n * t * (5 + 3 * n) + 8 * t,
            ),
        }
        for name, (model, *published) in models.items():
            ours = model.num_int, model.num_cols - model.num_int, model.num_rows
            rows.append([name, n, t, *(f"{a} ({b})" for a, b in zip(ours, published, strict=True))])
    yield "Table 2.\n\n" + markdown(["Model", "N", "T", "Binary", "Continuous", "Rows"], rows)


def bounds(scale: Scale, runs: Runs) -> Iterator[str]:
    """Table 4 and Figure 5."""

    def gain(name: str, base: str) -> Callable[..., float]:
        return lambda *case: above(runs(_bound, name, *case), runs(_bound, base, *case))

    title = "Table 4. Percent gained over F2's bound by"
    yield _table(f"{title} the (l,S) cuts.", _means(scale, 100, gain("ls", "F2"), paper.TABLE_4_LS))
    forced = _means(scale, 100, gain("forced", "F2"), paper.TABLE_4_WT)
    yield _table(f"{title} the W_t cuts with every W_t at 0.", forced)
    free = _means(scale, 100, gain("wt", "F2"), paper.TABLE_4_WT)
    most = max(max(each.sample) for each in free.values())
    yield f"With W_t from 0 to 1, the largest gain of any instance is {most:z.3f} %."
    gains = _means(scale, 100, gain("F2*", "F1*"), None, 2)
    _draw(runs, "figure-5.png", "F2* over F1* (%)", {k: each.mean for k, each in gains.items()})
    yield _table("Figure 5. F2*'s bound over F1*'s, in percent.", gains)


def heuristic(scale: Scale, runs: Runs) -> Iterator[str]:
    """Tables 6 and 7, and what the readings of step 3 make of them."""

    def gap(variant: str, step: int = 5) -> Callable[..., float]:
        return lambda *case: above(
            runs(_five_step, variant, *case)[step - 2], runs(_bound, "F2*", *case)
        )

    rows = []
    for number, (theta, published) in enumerate(paper.TABLES_6_AND_7.items(), 6):
        title = f"Table {number}. The heuristic over F2*'s bound in percent, at theta {theta}."
        yield _table(title, _means(scale, theta, gap("paper"), published))
        gaps = [*map(gap, VARIANTS), gap("paper", 2)]
        readings = [_means(scale, theta, each, published) for each in gaps]
        for n in scale.items:
            means = (np.mean([each[n, t].mean for t in scale.periods]) for each in readings)
            rows.append([theta, n, np.mean(np.array(published[n], dtype=float)), *means])
    header = ["Theta", "N", "Published", *(f"`{each}`" for each in VARIANTS), "After step 2"]
    yield "The same gaps by `five-step.variant`, over all T.\n\n" + markdown(header, rows)
    cells = itertools.product(scale.items, scale.periods, paper.TABLES_6_AND_7)
    cases = [case for cell in cells for case in _cases(scale, *cell)]
    for variant in VARIANTS:
        costs = np.array([runs(_five_step, variant, *case) for case in cases])
        counts = ", ".join(map(str, (np.diff(costs) < -1e-6).sum(axis=0)))
        yield f"With `{variant}`, steps 3, 4 and 5 improve {counts} of {len(cases)} plans."


def optima(scale: Scale, runs: Runs) -> Iterator[str]:
    """Table 5."""
    solved = {}

    def gap(*case: int) -> float:
        solved[case] = runs(_optimum, scale.node_limit, *case)
        return above(solved[case]["cost"], runs(_bound, "F2*", *case))

    for theta, published in paper.TABLE_5.items():
        title = f"Table 5. The best plan over F2*'s bound in percent, at theta {theta}."
        yield _table(title, _means(scale, theta, gap, published))
    left = [above(each["cost"], each["bound"]) for each in solved.values() if not each["proven"]]
    beaten = sum(gap(*case) < -1e-3 for case in list(solved))
    yield (
        f"{len(solved) - len(left)} of {len(solved)} plans are proven optimal, and the others are "
        f"within {max(left, default=0):.2f} %. {beaten} cost less than the forced bound."
    )


def draws(scale: Scale, runs: Runs) -> Iterator[str]:
    """Table 4's (l,S) gains again, with draws that reach both ends of their ranges."""

    def gain(*case: int) -> float:
        return above(runs(_bound, "ls", *case, True), runs(_bound, "F2", *case, True))

    yield _table("Table 4, (l,S), with closed ranges.", _means(scale, 100, gain, paper.TABLE_4_LS))


def times(scale: Scale, runs: Runs) -> Iterator[str]:
    """Table 3 and Figure 4, with the paper's three instances a cell."""

    def solves(model: str, n: int, t: int) -> list[dict[str, Any]]:
        return [runs(_timed, model, scale.seconds, n, t, 50, seed) for seed in seeds(3)]

    def seconds(model: str, n: int, t: int) -> float:
        return float(np.mean([each["seconds"] for each in solves(model, n, t)]))

    def sign(model: str, n: int, t: int, mark: str) -> str:
        return "" if all(each["proven"] for each in solves(model, n, t)) else f"{mark} "

    cells = list(itertools.product(scale.timed_items, scale.timed_periods))
    published = {(n, t): paper.TABLE_3[n][paper.TABLE_3_PERIODS.index(t)] for n, t in cells}
    shown = {
        c: f"{sign('F1', *c, '>')}{seconds('F1', *c):.2f} ({published[c] or '-'})" for c in cells
    }
    yield _table("Table 3. Seconds to prove F1's optimum.", shown)
    theirs = {cell: figure for cell, figure in published.items() if figure}
    if len(theirs) > 4:
        rows = [
            ["Ours", *_growth({c: seconds("F1", *c) for c in theirs})],
            ["Published", *_growth(theirs)],
        ]
        yield markdown(["Factor on the time", "Per item", "Per period"], rows)
    compared = [cell for cell in cells if cell[0] in scale.compared_items]
    ratios = {cell: seconds("F1", *cell) / seconds("GM", *cell) for cell in compared}
    _draw(runs, "figure-4.png", "Time of F1 over that of GM", ratios)
    shown = {cell: f"{sign('GM', *cell, '<')}{ratio:.2f}" for cell, ratio in ratios.items()}
    yield _table("Figure 4. The time of F1 over that of GM.", shown)
    pairs = [
        pair for c in compared for pair in zip(solves("F1", *c), solves("GM", *c), strict=True)
    ]
    wrong = sum(gm["cost"] is not None and gm["cost"] < f1["bound"] - 1e-3 for f1, gm in pairs)
    yield f"GM has a solution below the true optimum on {wrong} of these {len(pairs)} instances."


def _growth(seconds: dict[tuple[int, int], float]) -> list[str]:
    """Fit log time to the items and periods; each factor with its 95 % interval."""
    design = np.array([[1.0, *cell] for cell in seconds])
    slopes, (squares,), *_ = np.linalg.lstsq(design, np.log(list(seconds.values())))
    freedom = len(design) - 3
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / freedom)
    return [
        f"{math.exp(slope):.2f} ({math.exp(slope - half):.2f} to {math.exp(slope + half):.2f})"
        for slope, half in zip(slopes[1:], stdtrit(freedom, 0.975) * errors[1:], strict=True)
    ]


def _draw(runs: Runs, name: str, label: str, values: dict[tuple[int, int], float]) -> None:
    items, periods = (sorted(set(axis)) for axis in zip(*values, strict=True))
    figure = Figure(figsize=(5.5, 3.2), layout="constrained")
    ax = figure.subplots()
    for n in items:
        ax.plot(periods, [values[n, t] for t in periods], marker="o", label=f"N = {n}")
    ax.set(xlabel="Periods", ylabel=label, xticks=periods, ylim=(0, None))
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(runs.folder / name, dpi=120)


PARTS = (sizes, times, bounds, optima, draws, heuristic)
