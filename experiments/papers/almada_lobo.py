"""Almada-Lobo, Klabjan, Carravilla and Oliveira (2007): Tables 3 to 7 and Figure 5.

F1 is the formulation ``mtz`` and F2 is ``cutset`` with every subtour cut. A star means that all
(l,S) and W_t cuts are added. The published figures are the authors'.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Literal

import mip
import pandas as pd
from matplotlib.figure import Figure

import bandc
from bandc import study
from bandc.solving.api import build, separators_of
from experiments.papers.tables import cell, markdown

Published = dict[int, Sequence[Any]]
"""By the number of items, a figure for each number of periods; None for an empty field."""

ITEMS, PERIODS = (5, 7, 10, 15, 25), (5, 7, 10)
TABLE_3_PERIODS = (3, 4, 5, 7, 10, 15)
TABLE_3: Published = {
    3: (0.1, 0.1, 0.1, 0.2, 0.2, 14.7),
    4: (0.1, 0.1, 0.3, 2.8, 1.3, 34.7),
    5: (0.2, 0.3, 0.7, 7.3, 7.9, 300.1),
    6: (0.2, 0.3, 0.7, 2.3, 24.5, 593.6),
    7: (0.5, 1.2, 2.0, 5.1, 310.7, 1628.0),
    8: (0.7, 1.1, 4.7, 37.7, 162.9, None),
    9: (0.7, 2.1, 9.4, 55.5, 967.8, None),
    10: (1.4, 1.2, 39.7, 313.1, 2875.7, None),
}
TABLE_4_LS: Published = {
    5: (102.1, 177.1, 276.0),
    7: (96.1, 148.8, 256.3),
    10: (87.1, 142.7, 231.9),
    15: (81.5, 133.0, 204.0),
    25: (79.5, 124.5, 191.3),
}
TABLE_4_WT: Published = {
    5: (16.1, 44.1, 86.1),
    7: (3.8, 16.4, 41.2),
    10: (0.9, 3.3, 14.3),
    15: (0.4, 0.6, 2.4),
    25: (0.2, 0.2, 0.3),
}
TABLE_5: dict[int, Published] = {
    50: {
        5: (2.7, 3.1, 2.5),
        7: (1.5, 2.1, 2.3),
        10: (1.5, 0.9, 0.9),
        15: (1.0, 0.9, None),
        25: (0.8, 1.0, None),
    },
    100: {
        5: (5.6, 6.7, 5.9),
        7: (4.3, 4.5, 4.6),
        10: (2.5, 3.1, None),
        15: (1.5, None, None),
        25: (0.7, None, None),
    },
}
TABLES_6_AND_7: dict[int, Published] = {
    50: {
        5: ("2.8/6.4/12.7", "2.5/8.3/19.2", "2.0/6.4/15.6"),
        7: ("2.3/6.0/9.9", "2.7/7.0/12.7", "2.6/6.6/10.3"),
        10: ("5.6/9.5/18.0", "4.7/8.9/13.4", "3.3/7.7/14.9"),
        15: ("4.7/9.7/14.6", "4.9/10.0/18.9", "6.3/10.1/12.4"),
        25: ("6.5/9.9/11.9", "6.0/11.1/14.9", "8.6/12.0/16.3"),
    },
    100: {
        5: ("6.8/15.4/22.6", "10.3/15.8/18.5", "5.1/15.2/26.4"),
        7: ("4.6/12.9/19.0", "6.4/13.5/19.1", "9.5/14.5/17.9"),
        10: ("6.6/13.6/20.1", "9.6/13.4/15.5", "7.7/13.5/20.7"),
        15: ("12.9/17.0/20.5", "10.4/16.7/21.4", "11.9/16.7/23.1"),
        25: ("20.3/24.0/26.4", "21.9/24.1/25.9", "20.2/23.6/26.7"),
    },
}

_F2 = {"bound_only": True, "formulation": "cutset"}
_GAP_ARMS = {
    "F2*": _F2 | {"separators": ["subtour", "ls", "wt"]},
    "heuristic": {"method": "five-step"},
}
_BOUND_ARMS = {
    "F2": _F2 | {"separators": ["subtour"]},
    "ls": _F2 | {"separators": ["subtour", "ls"]},
    "wt": _F2 | {"separators": ["subtour", "wt"]},
    "F1*": _F2 | {"formulation": "mtz", "separators": ["ls", "wt"]},
}
_TIME_ARMS = {
    "F1": {"formulation": "mtz", "engine": "highs", "separators": [], "heuristics": False},
    "default": {},
}


@dataclass(frozen=True)
class Scale:
    """How much of the paper a profile runs."""

    instances: int
    time_limit: float
    """Of an exact solve."""
    table_3_items: Sequence[int]
    table_3_periods: Sequence[int]


SCALES = {
    "quick": Scale(3, 3, (3, 5, 7), (3, 5, 7)),
    "full": Scale(10, 3600, tuple(TABLE_3), TABLE_3_PERIODS),
}


def run(profile: Literal["quick", "full"], out: Path) -> str:
    """Run the studies, draw Figure 5 into ``out``, and return the tables."""
    scale = SCALES[profile]
    every = _instances(ITEMS, PERIODS, [50, 100], scale.instances)
    dear = _instances(ITEMS, PERIODS, [100], scale.instances)
    timed = _instances(scale.table_3_items, scale.table_3_periods, [50], 3)
    gaps = _study(out / "gaps", every, _GAP_ARMS, 600)
    bounds = _study(out / "bounds", dear, _BOUND_ARMS, 600)
    optima = _study(out / "optima", every, {"optimum": {}}, scale.time_limit)
    times = _study(out / "times", timed, _TIME_ARMS, scale.time_limit)
    lower = _converged(gaps)["F2*"]
    relaxations = _converged(bounds).join(lower)
    relaxations["binary wt"] = [_with_binary_w(*case) for case in relaxations.index]
    sections = [
        _table_3(times, scale),
        *_table_4(relaxations),
        _figure_5(relaxations, out / "figure-5.png"),
        *_table_5(optima, lower),
        *_tables_6_and_7(gaps["objective"]["heuristic"], lower),
    ]
    return "\n\n".join(["Ours, with the published figure in brackets.", *sections])


def _instances(
    items: Sequence[int], periods: Sequence[int], theta: list[int], count: int
) -> dict[str, Any]:
    sizes = {"items": items, "periods": periods, "theta": theta}
    return {"generator": "almada-lobo", **sizes, "seeds": range(1001, 1001 + count)}


def _study(out: Path, instances: dict[str, Any], arms: Any, time_limit: float) -> pd.DataFrame:
    """Return one row per instance, and for each figure a column per arm."""
    runs = study.run({"time_limit": time_limit, "instances": [instances], "arms": arms}, out)
    study.report(out)
    return runs.pivot(index=["theta", "items", "periods", "instance_seed"], columns="arm")


def _converged(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the bounds, but not those that a time limit cut short."""
    return runs["bound"].where(runs["stopped"].isna())


def _with_binary_w(theta: int, items: int, periods: int, seed: int) -> float | None:
    """Return F2's bound with the W_t cuts where W alone is binary: a small MIP, not an LP."""
    instance = bandc.generate("almada-lobo", items=items, periods=periods, theta=theta, seed=seed)
    model, families = build(instance, "cutset"), separators_of(instance, "cutset")
    for column in model.mip.vars:
        column.var_type = mip.CONTINUOUS
    cuts = (families["wt"].make(model, binary=True), families["subtour"].make(model))
    required = [SimpleNamespace(name=c.name, separate=c.separate, required=True) for c in cuts]
    result = bandc.branch_and_cut(model.mip, required, gap=1e-6, time_limit=600)
    return result.bound if result.status == "optimal" else None


def _above(value: pd.Series, base: pd.Series) -> pd.Series:
    return 100 * (value - base) / base


def _mean(values: pd.Series) -> float:
    """Return the mean, or like the paper nothing if an instance has no value."""
    return float(values.mean(skipna=False))


def _table(
    title: str,
    ours: Callable[[int, int], Any],
    published: Published | None,
    items: Iterable[int] = ITEMS,
    periods: Sequence[int] = PERIODS,
) -> str:
    def both(n: int, k: int) -> str:
        return cell(ours(n, periods[k])) + (f" ({cell(published[n][k])})" if published else "")

    rows = [[n, *(both(n, k) for k in range(len(periods)))] for n in items]
    return f"{title}\n\n{markdown(['N', *(f'T = {t}' for t in periods)], rows)}"


def _table_3(runs: pd.DataFrame, scale: Scale) -> str:
    seconds = runs["seconds"].where(runs["status"] == "optimal").loc[50]
    periods = scale.table_3_periods
    return _table(
        "Table 3. Seconds to proof at theta 50: F1 as printed on HiGHS / bandc's defaults. "
        f"A dash: an instance took over {scale.time_limit:g} s (in the paper, 3600 s).",
        lambda n, t: " / ".join(cell(_mean(seconds[arm].loc[n, t])) for arm in _TIME_ARMS),
        {n: [row[TABLE_3_PERIODS.index(t)] for t in periods] for n, row in TABLE_3.items()},
        scale.table_3_items,
        periods,
    )


def _table_4(bounds: pd.DataFrame) -> list[str]:
    def gain(arm: str) -> Callable[[int, int], float]:
        return lambda n, t: _mean(_above(bounds[arm], bounds["F2"]).loc[100, n, t])

    title = "Table 4. Gain in percent over F2's LP bound at theta 100"
    return [
        _table(f"{title}, from the (l,S) cuts.", gain("ls"), TABLE_4_LS),
        _table(
            f"{title}, from the W_t cuts: W continuous / binary.",
            lambda n, t: f"{cell(gain('wt')(n, t))} / {cell(gain('binary wt')(n, t))}",
            TABLE_4_WT,
        ),
    ]


def _figure_5(bounds: pd.DataFrame, path: Path) -> str:
    gain = _above(bounds["F2*"], bounds["F1*"]).loc[100].groupby(["items", "periods"]).agg(_mean)
    figure = Figure(figsize=(5.5, 3.6), layout="constrained")
    ax = figure.subplots()
    for items in ITEMS:
        ax.plot(gain.loc[items], marker="o", label=f"N = {items}")
    ax.set(xlabel="Periods", ylabel="F2* over F1* (%)", xticks=PERIODS, ylim=(0, None))
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=150)
    title = f"Figure 5 ({path.name}). F2*'s LP bound over F1*'s in percent, at theta 100."
    return _table(title, lambda n, t: f"{gain.loc[n, t]:.2f}", None)


def _table_5(runs: pd.DataFrame, lower: pd.Series) -> Iterable[str]:
    gap = _above(runs["objective"]["optimum"], lower)
    proven = runs["status"]["optimum"] == "optimal"
    for theta, published in TABLE_5.items():

        def ours(n: int, t: int, theta: int = theta) -> str:
            return ("" if proven.loc[theta, n, t].all() else "≤ ") + cell(
                _mean(gap.loc[theta, n, t])
            )

        title = f"Table 5. The optimum over F2*'s LP bound in percent, at theta {theta}."
        yield _table(f"{title} With ≤, not every plan was proven optimal.", ours, published)


def _tables_6_and_7(heuristic: pd.Series, lower: pd.Series) -> Iterable[str]:
    gap = _above(heuristic, lower)
    for number, (theta, published) in enumerate(TABLES_6_AND_7.items(), 6):

        def ours(n: int, t: int, theta: int = theta) -> str:
            gaps = gap.loc[theta, n, t]
            missing = f", {gaps.isna().sum()} without a plan" if gaps.isna().any() else ""
            return "/".join(map(cell, gaps.agg(["min", "mean", "max"]))) + missing

        title = f"Table {number}. The five-step heuristic over F2*'s LP bound at theta {theta}"
        yield _table(f"{title}: least/mean/most percent.", ours, published)
