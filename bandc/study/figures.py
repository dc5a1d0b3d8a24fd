"""The figures of a report. Each draws on an axis, and returns False if it has nothing to show."""

from typing import Any

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.axes import Axes

from bandc.study.measures import TIME_SHIFT, Measures, common_cases, common_mean
from bandc.study.measures import shifted_geometric_mean as geometric_mean
from bandc.study.store import Record
from separators.arrays import Floats

_DASHES = ("-", "--", ":", "-.")
_MOST_ARMS = 10 * len(_DASHES)
_LEGEND_ROWS = 20
_LONGEST_LABEL = 56
_MOST_ROUNDS = 100
_SHORTEST = 1e-3
"""Times below this many seconds are drawn at it."""


def performance_profile(ax: Axes, measures: Measures) -> bool:
    """The share of cases that each arm finished within a factor of the fastest (Dolan, Moré)."""
    arms, seconds = _races(measures)
    if not np.isfinite(seconds).any():
        return False
    fastest = seconds.min(axis=1, keepdims=True)
    ratios = seconds / np.where(np.isfinite(fastest), fastest, 1.0)
    end = max(2.0, 1.2 * ratios[np.isfinite(ratios)].max())
    _staircases(ax, measures, arms, ratios, (1.0, end), 100 / len(ratios))
    ax.set(xlabel="Time over that of the fastest arm", ylabel="Cases (%)", ylim=(0, 103))
    return True


def solved_over_time(ax: Axes, measures: Measures) -> bool:
    """The number of cases that each arm finished within a time."""
    arms, seconds = _races(measures)
    known = seconds[np.isfinite(seconds)]
    if not known.size:
        return False
    end = max(np.nanmax(measures.seconds[:, arms]), known.max()) * 1.2
    _staircases(ax, measures, arms, seconds, (known.min() / 1.2, end), 1.0)
    verb = "solved" if measures.exact.any() else "finished"
    ax.set(xlabel="Seconds", ylabel=f"Cases {verb}, of {len(seconds)}")
    ax.set_ylim(0, 1.03 * len(seconds))
    ax.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    return True


def root_bound_by_round(ax: Axes, measures: Measures) -> bool:
    """The mean progress of the root loop; a loop that has ended keeps its last bound."""
    longest = max(len(run["rounds"]) for run in measures.runs)
    rounds = np.unique(np.linspace(0, max(longest, 1), _MOST_ROUNDS).round().astype(int))
    bounds = np.moveaxis(measures.of(lambda run: _bounds_after(run, rounds)), -1, 0)
    has_plans = common_cases(measures.closed(bounds[-1])).any()
    progress = measures.closed if has_plans else measures.lift
    curves = np.array([common_mean(progress(bound)) for bound in bounds])
    arms = np.flatnonzero(np.isfinite(curves[-1]))
    for arm in arms[:_MOST_ARMS]:
        ax.plot(rounds, curves[:, arm], **_style(arm))
    what = "LP gap closed (%)" if has_plans else "Bound over the LP bound (%)"
    ax.set(xlabel="Round of cuts", ylabel=what, xlim=(0, rounds[-1]))
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    _legend(ax, measures, arms)
    return bool(arms.size)


def head_to_head(ax: Axes, measures: Measures, first: int, second: int) -> bool:
    """One point per case: its time under one arm against its time under another."""
    seconds = np.maximum(measures.seconds[:, [first, second]], _SHORTEST)
    ran = np.isfinite(seconds).all(axis=1)
    if not ran.any():
        return False
    both = (measures.finished[:, [first, second]] == 1).all(axis=1)
    x, y = seconds.T
    ax.scatter(x[both], y[both], s=22, alpha=0.6, linewidths=0, label="both finished")
    if (ran & ~both).any():
        unfinished = "one did not: at its limit"
        ax.scatter(
            x[ran & ~both], y[ran & ~both], s=26, marker="x", color="tab:red", label=unfinished
        )
    ends = (seconds[ran].min() / 1.5, seconds[ran].max() * 1.5)
    ax.plot(ends, ends, color="0.5", linewidth=0.8, label="equal times")
    ax.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
    for axis, arm in ((ax.xaxis, first), (ax.yaxis, second)):
        axis.set_label_text(f"Seconds: {_short(measures.arms[arm])}")
        _plain_ticks(axis, ends)
    ax.legend(loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False, fontsize="small")
    return True


def default_rivals(measures: Measures) -> tuple[int, int]:
    """Return the first arm, and the fastest of the others."""
    arms = _rivals(measures) if measures.exact.sum() > 1 else np.arange(len(measures.arms))
    times = np.nan_to_num(geometric_mean(measures.seconds, TIME_SHIFT), nan=np.inf)
    return int(arms[0]), int(min(arms[1:], key=lambda arm: times[arm]))


def _rivals(measures: Measures) -> Any:
    """Return the exact arms if there are any: their times do not compare with a heuristic's."""
    return np.flatnonzero(measures.exact | ~measures.exact.any())


def _races(measures: Measures) -> tuple[Any, Floats]:
    """Return the rivals, and their times on the cases that all have run; infinite if unfinished."""
    arms = _rivals(measures)
    seconds, finished = measures.seconds[:, arms], measures.finished[:, arms]
    times = np.where(finished == 1, np.maximum(seconds, _SHORTEST), np.inf)
    return arms, times[common_cases(seconds)]


def _staircases(
    ax: Axes, measures: Measures, arms: Any, values: Floats, ends: tuple[float, float], step: float
) -> None:
    for arm, column in zip(arms[:_MOST_ARMS], values.T, strict=False):
        reached = np.sort(column[np.isfinite(column)])
        heights = step * np.append(np.arange(len(reached) + 1), len(reached))
        ax.step([ends[0], *reached, ends[1]], heights, where="post", **_style(arm))
    ax.set(xscale="log", xlim=ends)
    _plain_ticks(ax.xaxis, ends)
    _legend(ax, measures, arms)


def _bounds_after(run: Record, rounds: Any) -> Any:
    bounds = [run["lp_bound"], *(each["bound"] for each in run["rounds"][:-1]), run["root_bound"]]
    return np.array(bounds, dtype=np.float64).take(rounds, mode="clip")


def _style(arm: int) -> dict[str, Any]:
    return {"color": colormaps["tab10"](arm % 10), "linestyle": _DASHES[arm // 10 % len(_DASHES)]}


def _plain_ticks(axis: Any, ends: tuple[float, float]) -> None:
    steps = (1.0,) if ends[1] > 300 * ends[0] else (1.0, 2.0, 5.0)
    narrow = ends[1] < 5 * ends[0]
    axis.set_major_locator(ticker.MaxNLocator(5) if narrow else ticker.LogLocator(subs=steps))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_locator(ticker.NullLocator())


def _legend(ax: Axes, measures: Measures, arms: Any) -> None:
    names = [_short(measures.arms[arm]) for arm in arms[:_MOST_ARMS]]
    ax.legend(
        ax.get_lines(),
        names,
        title=f"the first {len(names)} of {len(arms)} arms" if len(arms) > len(names) else None,
        ncols=1 + (len(names) > _LEGEND_ROWS),
        loc="upper left",
        bbox_to_anchor=(1.02, 1),
        frameon=False,
        fontsize="small",
    )


def _short(name: str) -> str:
    half = _LONGEST_LABEL // 2
    return name if len(name) <= _LONGEST_LABEL else f"{name[:half]}…{name[-half:]}"
