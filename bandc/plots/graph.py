"""The support graph of a period at an LP point, with a violated subtour cut."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from bandc.errors import InputError, unknown
from bandc.modelling.instance import Instance
from bandc.plots import canvas
from bandc.solving.request import separators_of
from bandc.solving.roots import relaxation
from separators import Cut, Subtour
from separators.arrays import Floats, Ints, values

_VISIBLE = 0.005
"""A smaller value would be printed as 0.00, and is not drawn."""
_BEND = 0.16
_LABEL_ROOM = 0.12
"""Of the circle's radius."""
_NODE = 15
"""Points across."""
_INSIDE = "#f6c9c6"


@dataclass(frozen=True)
class _Graph:
    """One period at the LP point, with its most violated cut."""

    arcs: Floats
    start: Floats
    inside: np.ndarray
    """Which items form the cut's set; none if no cut is violated."""
    violation: float


def support_graph(
    instance: Instance, period: str | int | None = None, ax: Axes | None = None, **options: Any
) -> Axes:
    """Draw a period's changeovers at the LP point, and mark its most violated subtour cut.

    ``period`` is a name; by default, the period with the largest violation. The point is that of
    the root loop under ``options``, which are those of :func:`bandc.bound`; by default with the
    separator ``ls`` alone. For ``clsd`` and ``flowshop``, and for ``clsd-parallel``, where it
    shows the machine with the largest violation.
    """
    if period is not None and str(period) not in instance.periods:
        raise unknown("period", str(period), instance.periods)
    graphs = _graphs(instance, options)
    machines = len(graphs) // len(instance.periods)  # Each period has a graph per machine.
    wanted = [k for k in range(len(graphs)) if str(period) == instance.periods[k // machines]]
    worst = max(range(len(graphs)) if period is None else wanted, key=lambda k: graphs[k].violation)
    t, m = divmod(worst, machines)
    graph, side = graphs[worst], min(5.5 + 0.12 * len(instance.items), 14.0)
    ax = canvas.axes(ax, side + 1.5, side)
    angles = np.pi / 2 - 2 * np.pi * np.arange(len(instance.items)) / len(instance.items)
    places = np.zeros((len(angles), 2))
    places[_tour(graph)] = np.column_stack([np.cos(angles), np.sin(angles)])
    _draw_arcs(ax, graph, places)
    _draw_nodes(ax, graph, places, instance.items)
    ax.set(xlim=(-1.65, 1.65), ylim=(-1.35, 1.35), aspect="equal")
    ax.set_axis_off()
    on = f" on {canvas.plain(instance.axes['machine'][m])}" if machines > 1 else ""
    title = f"Period {canvas.plain(instance.periods[t])}{on}: {_finding(graph)}"
    ax.set_title(title, fontsize=canvas.FONT + 2, pad=20)
    canvas.legend(ax, _key(graph))
    return ax


def _graphs(instance: Instance, options: dict[str, Any]) -> list[_Graph]:
    families = separators_of(instance, options.get("formulation"))
    if "subtour" not in families:
        raise InputError(f"{instance.problem} has no subtour cuts, and so no support graph")
    model, x = relaxation(instance, **{"separators": ["ls"]} | options)
    subtour = families["subtour"].make(model)
    assert isinstance(subtour, Subtour)
    columns = zip(subtour.arcs, subtour.start, subtour.visit, strict=True)
    return [_graph(x, *of_period) for of_period in columns]


def _graph(x: Floats, arcs: Ints, start: Ints, visit: Ints) -> _Graph:
    cuts: list[Cut] = list(Subtour(arcs, start, visit).separate(x))
    inside, violation = np.zeros(len(start), dtype=bool), 0.0
    if cuts:
        cut = max(cuts, key=lambda each: each.violation(x))
        entering = cut.indices[cut.coefficients > 0]
        inside = np.isin(start, entering) | np.isin(arcs, entering).any(axis=0)
        violation = cut.violation(x)
    flow = values(x, arcs) * (1 - np.eye(len(start)))
    return _Graph(flow, values(x, start), inside, violation)


def _tour(graph: _Graph) -> list[int]:
    """An order round the circle that keeps the set together, and follows heavy arcs."""
    weight, order = graph.arcs + graph.arcs.T, [int(graph.start.argmax())]
    while len(order) < len(weight):
        alike = graph.inside == graph.inside[order[-1]]
        score = weight[order[-1]] + (weight.max() + 1) * alike
        score[order] = -1
        order.append(int(score.argmax()))
    return order


def _draw_arcs(ax: Axes, graph: _Graph, places: Floats) -> None:
    labels = list(places)
    for i, j in np.argwhere(graph.arcs > _VISIBLE):
        colour = canvas.ALERT if graph.inside[j] and not graph.inside[i] else canvas.SETUP
        bend = _bend(places[i], places[j], paired=graph.arcs[j, i] > _VISIBLE)
        arrow = FancyArrowPatch(
            tuple(places[i]),
            tuple(places[j]),
            connectionstyle=f"arc3,rad={bend}",
            arrowstyle="-|>",
            mutation_scale=11,
            shrinkA=_NODE / 2 + 1,
            shrinkB=_NODE / 2 + 1,
            linewidth=0.4 + 1.6 * min(graph.arcs[i, j], 1.0),
            color=colour,
        )
        ax.add_patch(arrow)
        labels.append(_free_spot(places[i], places[j], bend, labels))
        x, y = labels[-1]
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
        text = f"{graph.arcs[i, j]:.2f}".removesuffix(".00")
        ax.text(
            x, y, text, color=colour, size=canvas.FONT - 1, ha="center", va="center", bbox=backing
        )


def _bend(tail: Floats, head: Floats, *, paired: bool) -> float:
    """Arcs bend inwards, clear of the nodes, and one of a pair more than the other."""
    clockwise = tail[0] * head[1] < tail[1] * head[0] - _VISIBLE
    bend = _BEND if clockwise else -3 * _BEND if paired else -_BEND
    return bend / max(0.5, float(np.sum((head - tail) ** 2)))


def _free_spot(tail: Floats, head: Floats, bend: float, taken: list[Floats]) -> Floats:
    """The point of an arc that is nearest its middle and clear of nodes and other labels."""
    control = (tail + head) / 2 + bend * np.array([head[1] - tail[1], tail[0] - head[0]])
    leeway = min(1.0, float(np.sum((head - tail) ** 2)))  # a short arc has none
    along = 0.5 + leeway * np.array([0, -0.1, 0.1, -0.2, 0.2])[:, None]
    spots = (1 - along) ** 2 * tail + 2 * along * (1 - along) * control + along**2 * head
    room = np.linalg.norm(spots[:, None] - np.array(taken), axis=2).min(axis=1)
    return spots[np.minimum(room, _LABEL_ROOM).argmax()]


def _draw_nodes(ax: Axes, graph: _Graph, places: Floats, names: tuple[str, ...]) -> None:
    for i, (x, y) in enumerate(places):
        starts = graph.start[i] > _VISIBLE
        ax.plot(x, y, **_node_style(bool(graph.inside[i]), starts), markersize=_NODE)
        ax.annotate(
            canvas.plain(names[i]) + (f"\nstart {graph.start[i]:.2f}" if starts else ""),
            (x, y),
            xytext=(_NODE * x, _NODE * y),
            textcoords="offset points",
            fontsize=canvas.FONT,
            ha="left" if x > 0.3 else "right" if x < -0.3 else "center",
            va="bottom" if y > 0.5 else "top" if y < -0.5 else "center",
        )


def _node_style(inside: bool, starts: bool) -> dict[str, Any]:
    return {
        "linestyle": "none",
        "marker": "s" if starts else "o",
        "markerfacecolor": _INSIDE if inside else canvas.IDLE,
        "markeredgecolor": canvas.ALERT if inside else canvas.SETUP,
    }


def _key(graph: _Graph) -> dict[str, Artist]:
    key: dict[str, Artist] = {"starts the period": Line2D([], [], **_node_style(False, True))}
    if graph.inside.any():
        key["in the set S"] = Line2D([], [], **_node_style(True, False))
        key["enters S"] = Line2D([], [], color=canvas.ALERT)
    return key


def _finding(graph: _Graph) -> str:
    if not graph.inside.any():
        return "no subtour cut is violated"
    inside = graph.inside
    reach = abs(round(graph.arcs[np.ix_(~inside, inside)].sum() + graph.start[inside].sum(), 7))
    return f"{reach:.3g} enters or starts in S, but the cut needs {reach + graph.violation:.3g}"
