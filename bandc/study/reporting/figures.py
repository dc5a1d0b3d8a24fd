"""The figures of a report. Each draws on an axis, and returns False if it has nothing to show.

Each takes the arms to show. Their numbers do not depend on that choice.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from bandc.study.reporting import lines
from bandc.study.reporting.measures import Measures, common_cases, common_mean, sign
from bandc.study.store import Record
from separators.arrays import Floats

_MOST_ROUNDS = 100
_SHORTEST = 1e-3
"""Times below this many seconds are drawn at it."""
_MARGIN = 0.05
"""Of the vertical axis, at both ends."""


def performance_profile(ax: Axes, measures: Measures, arms: Sequence[int]) -> bool:
    """The share of cases that each arm finished within a factor of the fastest (Dolan, Moré)."""
    seconds = _races(measures)
    if not np.isfinite(seconds).any():
        return False
    fastest = seconds.min(axis=1, keepdims=True)
    ratios = seconds / np.where(np.isfinite(fastest), fastest, 1.0)
    end = max(2.0, 1.2 * ratios[np.isfinite(ratios)].max())
    _staircases(ax, measures, arms, ratios, (1.0, end), 100)
    ax.set(xlabel="Time over that of the fastest arm", ylabel="Cases (%)")
    return True


def solved_over_time(ax: Axes, measures: Measures, arms: Sequence[int]) -> bool:
    """The number of cases that each arm finished within a time."""
    seconds = _races(measures)
    known = seconds[np.isfinite(seconds)]
    if not known.size:
        return False
    end = max(np.nanmax(measures.seconds[:, measures.rivals]), known.max()) * 1.2
    _staircases(ax, measures, arms, seconds, (known.min() / 1.2, end), len(seconds))
    verb = "solved" if measures.exact.any() else "finished"
    ax.set(xlabel="Seconds", ylabel=f"Cases {verb}, of {len(seconds)}")
    ax.yaxis.set_major_locator(ticker.MaxNLocator(integer=True, nbins=6))
    return True


def root_bound_by_round(ax: Axes, measures: Measures, arms: Sequence[int]) -> bool:
    """The mean progress of the root loop; a loop that has ended keeps its last bound."""
    longest = max(len(run["rounds"]) for run in measures.runs)
    rounds = np.unique(np.linspace(0, max(longest, 1), _MOST_ROUNDS).round().astype(int))
    bounds = np.moveaxis(measures.of(lambda run: _bounds_after(run, rounds)), -1, 0)
    has_plans = common_cases(measures.closed(bounds[-1])).any()
    progress = measures.closed if has_plans else measures.lift
    heights = np.array([common_mean(progress(bound)) for bound in bounds])
    shown = [arm for arm in arms if np.isfinite(heights[-1, arm])]
    if not shown:
        return False
    lines.draw(ax, {measures.arms[arm]: (rounds, heights[:, arm]) for arm in shown}, steps=False)
    what = "LP gap closed (%)" if has_plans else "Gain on the LP bound (%)"
    top = np.nanmax(heights) or 1.0
    ax.set(xlabel="Round of cuts", ylabel=what, xlim=(0, rounds[-1]))
    ax.set_ylim(-_MARGIN * top, (1 + _MARGIN) * top)
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    return True


def head_to_head(ax: Axes, measures: Measures, arms: Sequence[int]) -> bool:
    """One point per case: its time under one arm against its time under another."""
    seconds = np.maximum(measures.seconds[:, arms], _SHORTEST)
    ran = np.isfinite(seconds).all(axis=1)
    if not ran.any():
        return False
    both = (measures.finished[:, arms] == 1).all(axis=1)
    x, y = seconds.T
    ax.scatter(
        x[both], y[both], s=24, facecolors="none", edgecolors="#0072b2", label="both finished"
    )
    if (ran & ~both).any():
        unfinished = "one did not: at its limit"
        ax.scatter(
            x[ran & ~both], y[ran & ~both], s=26, marker="x", color="black", label=unfinished
        )
    ends = (seconds[ran].min() / 1.5, seconds[ran].max() * 1.5)
    ax.plot(ends, ends, color="0.5", linewidth=0.8, label="equal times")
    ax.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
    for axis, arm in zip((ax.xaxis, ax.yaxis), arms, strict=True):
        axis.set_label_text(f"Seconds: {lines.short(measures.arms[arm])}")
        _plain_ticks(axis, ends)
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2, frameon=False, fontsize="small"
    )
    return True


def _races(measures: Measures) -> Floats:
    """Return the rivals' times on the cases that all have run; infinite if unfinished."""
    seconds, finished = measures.seconds[:, measures.rivals], measures.finished[:, measures.rivals]
    times = np.where(finished == 1, np.maximum(seconds, _SHORTEST), np.inf)
    return times[common_cases(seconds)]


def _staircases(
    ax: Axes,
    measures: Measures,
    arms: Sequence[int],
    values: Floats,
    ends: tuple[float, float],
    top: float,
) -> None:
    curves = {}
    for arm in arms:
        column = values[:, measures.rivals.index(arm)]
        reached = np.sort(column[np.isfinite(column)])
        heights = top / len(values) * np.append(np.arange(len(reached) + 1), len(reached))
        curves[measures.arms[arm]] = np.array([ends[0], *reached, ends[1]]), heights
    ax.set(xscale="log", xlim=ends, ylim=(-_MARGIN * top, (1 + _MARGIN) * top))
    lines.draw(ax, curves, steps=True)
    _plain_ticks(ax.xaxis, ends)


def _bounds_after(run: Record, rounds: Any) -> Any:
    bounds = [run["lp_bound"], *(each["bound"] for each in run["rounds"][:-1]), run["root_bound"]]
    return sign(run) * np.array(bounds, dtype=np.float64).take(rounds, mode="clip")


def _plain_ticks(axis: Any, ends: tuple[float, float]) -> None:
    steps = (1.0,) if ends[1] > 300 * ends[0] else (1.0, 2.0, 5.0)
    narrow = ends[1] < 5 * ends[0]
    axis.set_major_locator(ticker.MaxNLocator(5) if narrow else ticker.LogLocator(subs=steps))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_locator(ticker.NullLocator())
