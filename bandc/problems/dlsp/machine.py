"""The machine as a graph in which every arc takes one period, whatever the idle rule."""

from dataclasses import dataclass

import numpy as np

from bandc.problems.dlsp.normal import Normal
from bandc.problems.dlsp.schedule import NOTHING
from separators.arrays import Floats, Ints

OFF, MAKING, WAITING = range(3)
"""The modes of an item: the machine is elsewhere, makes it, or is idle and keeps its setup."""


@dataclass(frozen=True, eq=False)
class Machine:
    """Nodes say what the machine does in a period. Plans are the walks from ``origin``.

    First come the states, then, where the setup is kept, a node per item for waiting on it, then
    the origin, and last the periods of changeovers, by target and by the periods still to go.
    """

    origin: int
    state: Ints
    """Per node, its entry in a schedule."""
    item: Ints
    """Per node, the item that it makes or waits on; -1 if none."""
    mode: Ints
    """Per node, the mode of that item."""
    source: Ints
    target: Ints
    cost: Floats
    changeover: Ints
    """Per arc, the pair of states that it is the changeover of, as a flat index; -1 if none."""


def machine_graph(normal: Normal) -> Machine:
    """Return the machine's graph."""
    states, items, time = normal.states, normal.items, normal.changeover_time
    origin = 2 * items if normal.keeps_setup else states
    longest = time.max(axis=0)
    last_period = origin + 1 + np.cumsum(longest) - longest
    entry = np.where(time > 0, last_period + time - 1, np.arange(states))

    def leaving(node: int, state: int) -> list[tuple[int, int, float, int]]:
        costs = normal.changeover_cost[state]
        return [(node, entry[state, j], costs[j], state * states + j) for j in range(states)]

    arcs = [arc for state in range(states) for arc in leaving(state, state)]
    for j in np.flatnonzero(longest).tolist():
        chain = [j, *range(last_period[j], last_period[j] + longest[j])]
        arcs += [(chain[k + 1], chain[k], 0.0, -1) for k in range(longest[j])]
    if normal.keeps_setup:
        arcs.append((origin, origin, 0.0, -1))
        for i in range(items):
            arcs += [(i, items + i, 0.0, -1), (items + i, items + i, 0.0, -1)]
            arcs += leaving(items + i, i)
    if normal.initial is not None:
        arcs += leaving(origin, normal.initial)
    elif normal.keeps_setup:
        arcs += [(origin, i, 0.0, -1) for i in range(items)]
    else:
        arcs += [arc for state in range(states) for arc in leaving(origin, state)]

    arcs.sort(key=lambda arc: arc[1])
    node = np.arange(origin + 1 + longest.sum())
    waiting = (states <= node) & (node < origin)
    mode = np.select([node < items, waiting], [MAKING, WAITING], OFF)
    source, target, cost, changeover = map(np.array, zip(*arcs, strict=True))
    state, item = np.where(node < states, node, NOTHING), np.where(mode == OFF, -1, node % items)
    return Machine(origin, state, item, mode, source, target, cost, changeover)
