"""Stock and capacity use, period by period."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from bandc.modelling.instance import Instance
from bandc.modelling.ledger import Check, shortage_allowance
from bandc.modelling.plan import Plan
from bandc.plots import canvas
from bandc.solving.result import Result
from separators.arrays import Floats

_ROW_SHARE = 0.8
_BACKLOG: dict[str, Any] = {
    "facecolor": "white",
    "edgecolor": canvas.ALERT,
    "hatch": "//////",
    "linewidth": 0.5,
}
_MOST_SEPARATE_BARS = 60
_LONGEST_LABEL = 32
_HEIGHT = 2.6
"""Inches."""
_USES = {"production": canvas.MAIN, "setup": canvas.SETUP, "waiting": "#c4c4c4"}


def stock(instance: Instance, plan: Plan | Result, ax: Axes | None = None) -> Axes:
    """Draw each item's stock at the end of each period, in a row of its own.

    Each row has its own scale, whose range stands on the right. Backlog hangs below the line.
    """
    levels = canvas.walked(instance, plan).stock
    levels = np.where(abs(levels) <= shortage_allowance(instance)[:, None], 0.0, levels)
    ax = canvas.axes(ax, canvas.horizon_width(instance), stock_height(instance))
    items, periods = levels.shape
    highest, lowest = levels.max(axis=1, initial=0.0), levels.min(axis=1, initial=0.0)
    scale = _ROW_SHARE / np.where(highest > lowest, highest - lowest, 1.0)
    zero = np.arange(items) + (1 + _ROW_SHARE) / 2 + lowest * scale
    ax.set_ylim(items, 0)
    ax.hlines(zero, 0, periods, canvas.BORDER, linewidth=0.5)
    palette, half = canvas.colours(items), _bar_width(periods) / 2
    for name, cells in (("stock", np.argwhere(levels > 0)), ("backlog", np.argwhere(levels < 0))):
        boxes = [
            (t + 0.5 - half, t + 0.5 + half, zero[i] - levels[i, t] * scale[i], zero[i])
            for i, t in cells
        ]
        look = _BACKLOG if name == "backlog" else {"facecolor": [palette[i] for i, _ in cells]}
        canvas.draw_boxes(ax, boxes, label=name, **{"linewidth": 0, **look})
    named = canvas.label_rows(ax, instance.items, np.linspace(0.5, items - 0.5, items))
    _label_ranges(ax, named, lowest, highest)
    ax.set_ylabel("stock", fontsize=canvas.FONT + 1)
    canvas.label_periods(ax, instance.periods)
    canvas.legend(ax, {"backlog": Patch(**_BACKLOG)} if lowest.any() else {})
    return ax


def stock_height(instance: Instance) -> float:
    """Return a height in inches for the plot of the stock."""
    return float(np.clip(0.8 + 0.24 * len(instance.items), _HEIGHT, canvas.TALLEST))


def capacity(instance: Instance, plan: Plan | Result, ax: Axes | None = None) -> Axes:
    """Draw each period's production and setup time against its capacity.

    Several machines or resources get a bar each; in a flow shop it includes their waiting.
    """
    verdict = canvas.walked(instance, plan)
    ax = canvas.axes(ax, canvas.horizon_width(instance), _HEIGHT)
    used = _time_used(verdict)
    machines, periods = used["production"].shape
    width = _bar_width(periods) / machines
    centres = np.arange(periods) + 0.5 + width * (np.arange(machines)[:, None] - (machines - 1) / 2)
    key: dict[str, Artist] = {}
    bottom = np.zeros(centres.shape)
    for name, time in used.items():
        if (busy := time > 0).any():
            style: dict[str, Any] = {"color": _USES[name], "linewidth": 0, "label": name}
            thickness = width * (0.94 if machines > 1 else 1.0)
            ax.bar(centres[busy], time[busy], thickness, bottom[busy], **style)
            key[name] = Patch(color=_USES[name])
        bottom += time
    if verdict.capacity is not None and verdict.capacity.ndim == 1:
        key["capacity"] = ax.stairs(verdict.capacity, baseline=None, color=canvas.ALERT, zorder=3)
    elif verdict.capacity is not None:
        ends = centres.ravel() - width / 2, centres.ravel() + width / 2
        key["capacity"] = ax.hlines(verdict.capacity.ravel(), *ends, canvas.ALERT, zorder=3)
    tallest = max(bottom.max(), 0.0 if verdict.capacity is None else verdict.capacity.max())
    ax.set_ylim(0, 1.06 * tallest or 1.0)
    canvas.label_values(ax, _time_label(verdict))
    canvas.label_periods(ax, instance.periods)
    canvas.legend(ax, key)
    return ax


def _time_label(verdict: Check) -> str:
    names = canvas.lane_names(verdict)
    if len(names) == 1:
        return "machine time"
    return "time, from left to right, on\n" + canvas.plain(", ".join(names), _LONGEST_LABEL)


def _time_used(verdict: Check) -> dict[str, Floats]:
    """Machine x period, for each use of time."""
    shape = len(canvas.lane_names(verdict)), verdict.stock.shape[1]
    production, setup, end = np.zeros((3, *shape))
    for each in verdict.timeline:
        place = each.machine, each.period
        (production if each.kind == "lot" else setup)[place] += each.end - each.start
        end[place] = max(end[place], each.end)
    waiting = {"waiting": end - production - setup} if shape[0] > 1 and not verdict.lanes else {}
    return {"production": production, "setup": setup, **waiting}


def _bar_width(periods: int) -> float:
    return 0.8 if periods <= _MOST_SEPARATE_BARS else 1.0


def _label_ranges(ax: Axes, items: list[int], lowest: Floats, highest: Floats) -> None:
    ranges = [
        f"{canvas.short(lowest[i])} to {canvas.short(highest[i])}"
        if highest[i] > lowest[i]
        else "0"
        for i in items
    ]
    right = ax.secondary_yaxis("right")
    right.set_yticks(np.array(items) + 0.5, ranges)
    right.tick_params(length=0, labelsize=canvas.FONT - 1)
    right.spines["right"].set_visible(False)
