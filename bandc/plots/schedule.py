"""The Gantt chart."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from bandc.modelling.instance import Instance
from bandc.modelling.ledger import Activity, Check
from bandc.modelling.plan import Plan
from bandc.plots import canvas
from bandc.plots.canvas import Box
from bandc.solving.result import Result
from separators import tolerances
from separators.arrays import Floats

_BAR = 0.8
"""Of a row's height."""
_MACHINE_ROW = 1.3
_GAP = 0.4
"""Between the machines and the items, in rows."""
_NARROWEST = 0.2
"""A period is drawn at least this share of the mean length, so that it can be named."""
_MOST_BORDERS = 100


@dataclass(frozen=True)
class _Layout:
    """Time runs to the right on one scale. The machines' rows stand above the items'."""

    borders: Floats
    load: Floats
    """Machine x period."""
    position: dict[str, int]
    lanes: dict[str, list[int]]
    """For each item, the machines that work on it: each has a strip of the item's row."""

    @property
    def machines(self) -> int:
        return len(self.load)

    @property
    def rows(self) -> Floats:
        machines = _MACHINE_ROW * (np.arange(self.machines) + 0.5)
        items = _MACHINE_ROW * self.machines + _GAP + np.arange(len(self.position)) + 0.5
        return np.concatenate([machines, items])

    def on_machine(self, machine: int, period: int, start: float, end: float) -> Box:
        left, centre = self.borders[period], _MACHINE_ROW * (machine + 0.5)
        half = _BAR * _MACHINE_ROW / 2
        return left + start, left + end, centre - half, centre + half

    def boxes(self, activity: Activity) -> list[Box]:
        """Its place on the machine's row, and in that machine's lane of the item's row."""
        box = self.on_machine(activity.machine, activity.period, activity.start, activity.end)
        if activity.item is None:
            return [box]
        row = _MACHINE_ROW * self.machines + _GAP + self.position[activity.item]
        lanes = self.lanes[activity.item]
        lane = _BAR / len(lanes)
        top = row + (1 - _BAR) / 2 + lanes.index(activity.machine) * lane
        return [box, (box[0], box[1], top, top + lane)]


def gantt(instance: Instance, plan: Plan | Result, ax: Axes | None = None) -> Axes:
    """Draw lots, setups and idle time: a row for each machine or resource, and one for each item.

    A period is as wide as its largest capacity; without a capacity, as wide as the busiest one.
    """
    verdict = canvas.walked(instance, plan)
    layout = _layout(instance, verdict)
    ax = canvas.axes(ax, canvas.horizon_width(instance), height(instance))
    ax.set_ylim(layout.rows[-1] + 0.6, 0)
    named = canvas.label_periods(ax, instance.periods, layout.borders)
    rows = [*canvas.lane_names(verdict), *instance.items]
    canvas.label_rows(ax, rows, layout.rows, kept=layout.machines)
    _draw_grid(ax, layout, named, getattr(instance, "micro_periods", 1))
    key = _draw_capacity(ax, layout, verdict.capacity)
    _draw_lots(ax, layout, [each for each in verdict.timeline if each.kind == "lot"])
    _draw_setups(ax, layout, [each for each in verdict.timeline if each.kind == "setup"])
    canvas.legend(ax, {"setup": Patch(color=canvas.SETUP), **key})
    return ax


def height(instance: Instance) -> float:
    """Return a height in inches for the chart."""
    lanes = max(len(instance.axes.get(axis, ())) for axis in ("machine", "resource"))
    return min(1.5 + 0.24 * (len(instance.items) + max(2, _MACHINE_ROW * lanes)), canvas.TALLEST)


def _layout(instance: Instance, verdict: Check) -> _Layout:
    load = np.zeros((len(canvas.lane_names(verdict)), len(instance.periods)))
    used: dict[str, set[int]] = {item: set() for item in instance.items}
    for each in verdict.timeline:
        load[each.machine, each.period] = max(load[each.machine, each.period], each.end)
        if each.item is not None:
            used[each.item].add(each.machine)
    available = 1.1 * load.max() if verdict.capacity is None else verdict.capacity
    length = np.maximum(load, available).max(axis=0)
    length = np.maximum(length, _NARROWEST * length.mean() or 1.0)
    position = {item: i for i, item in enumerate(instance.items)}
    borders = np.concatenate([[0.0], np.cumsum(length)])
    return _Layout(borders, load, position, {item: sorted(used[item]) for item in used})


def _draw_grid(ax: Axes, layout: _Layout, named: list[int], parts: int) -> None:
    borders, bottom = layout.borders, ax.get_ylim()[0]
    lines: dict[str, Any] = {"colors": canvas.BORDER, "zorder": 0.5}
    ax.hlines(layout.rows[layout.machines :], 0, borders[-1], canvas.IDLE, linewidth=0.6, zorder=0)
    shown = borders[1:] if len(borders) <= _MOST_BORDERS else borders[1:][named]
    ax.vlines(shown, 0, bottom, linewidth=0.7 if len(shown) <= 20 else 0.35, **lines)
    if 1 < parts <= _MOST_BORDERS / len(borders):
        inner = borders[:-1, None] + np.diff(borders)[:, None] * np.arange(1, parts) / parts
        ax.vlines(inner.ravel(), 0, bottom, linewidth=0.5, linestyles=":", **lines)


def _draw_capacity(ax: Axes, layout: _Layout, capacity: Floats | None) -> dict[str, Artist]:
    """Idle time is the capacity that lots and setups leave uncovered."""
    if capacity is None:
        return {}
    capacity = np.broadcast_to(capacity, layout.load.shape)
    available = [
        layout.on_machine(m, t, 0.0, length) for (m, t), length in np.ndenumerate(capacity)
    ]
    canvas.draw_boxes(
        ax, available, label="capacity", facecolor=canvas.IDLE, linewidth=0, zorder=0.2
    )
    key: dict[str, Artist] = {"idle": Patch(color=canvas.IDLE)}
    over = [
        layout.on_machine(m, t, capacity[m, t], layout.load[m, t])
        for m, t in np.argwhere(layout.load > capacity * (1 + tolerances.OVERLOAD))
    ]
    if layout.machines == 1:
        over = [(left, right, 0, ax.get_ylim()[0]) for left, right, _, _ in over]
    if over:
        style: dict[str, Any] = {"facecolor": "none", "edgecolor": canvas.ALERT, "hatch": "////"}
        canvas.draw_boxes(ax, over, label="overtime", linewidth=0, zorder=4, **style)
        key["over capacity"] = Patch(linewidth=0, **style)
    return key


def _draw_lots(ax: Axes, layout: _Layout, lots: list[Activity]) -> None:
    palette = canvas.colours(len(layout.position))
    scale = canvas.size_in_points(ax)[0] / layout.borders[-1]
    boxes, faces, edges = [], [], []
    sized = any(lot.quantity != 1 for lot in lots)
    # A quantity can follow its lot where no second lot of the item shares the period.
    beside = len({(lot.item, lot.period) for lot in lots}) == len(lots)
    for lot in lots:
        colour, width = palette[layout.position[str(lot.item)]], (lot.end - lot.start) * scale
        for box in layout.boxes(lot):
            boxes.append(box)
            faces.append(colour)
            edges.append("white" if width > 4 else colour)
        text = canvas.short(lot.quantity)
        needed = canvas.LETTER * len(text)
        free = (layout.borders[lot.period + 1] - boxes[-1][1]) * scale
        if sized and layout.machines > 1:  # The item's row may be split, and too thin for text.
            if needed < width:
                _write_quantity(ax, boxes[-2], text, colour)
        elif sized and needed < max(width, free * beside):
            _write_quantity(ax, boxes[-1], text, colour if needed < width else None)
    canvas.draw_boxes(
        ax, boxes, label="lots", facecolor=faces, edgecolor=edges, linewidth=0.4, zorder=2
    )


def _draw_setups(ax: Axes, layout: _Layout, setups: list[Activity]) -> None:
    """An edge keeps a short setup visible; the more setups there are, the finer it is."""
    points = canvas.size_in_points(ax)[0]
    least = float(np.clip(points / (8 * len(setups) + 1), 0.3, 1.2))
    boxes = [box for setup in setups for box in layout.boxes(setup)]
    edges = [max(least - (box[1] - box[0]) * points / layout.borders[-1], 0.0) for box in boxes]
    style: dict[str, Any] = {"color": canvas.SETUP, "linewidth": edges or 0.0, "zorder": 3}
    canvas.draw_boxes(ax, boxes, label="setups", **style)


def _write_quantity(ax: Axes, box: Box, text: str, background: Any | None) -> None:
    """In the box, or without a background right after it."""
    inside = background is not None
    dark = background is not None and np.dot(to_rgb(background), (0.3, 0.59, 0.11)) <= 0.55
    ax.text(
        (box[0] + box[1]) / 2 if inside else box[1],
        (box[2] + box[3]) / 2,
        text if inside else f" {text}",
        color="white" if dark else "black",
        fontsize=canvas.FONT - 1,
        ha="center" if inside else "left",
        va="center_baseline",
        zorder=5,
        in_layout=False,
    )
