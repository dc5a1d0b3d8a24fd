"""A compiled maximum flow, and the subtour separation built on it."""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import inner, leaf, light_kernel
from separators._compiler.rows import Packed
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import ROUNDING

_NONE = -1


class Support(NamedTuple):
    """The arcs that carry something, as linked lists. Arc ``a ^ 1`` is the reverse of ``a``."""

    first: Ints
    """By node: one of the arcs into it."""
    following: Ints
    tail: Ints
    capacity: Floats


@inner
def support(x: Floats, arcs: Ints) -> Support:
    """Return the graph that a point gives the columns ``arcs``, node x node."""
    nodes, count = len(arcs), 0
    first, following = np.full(nodes, _NONE), np.empty(nodes * nodes, np.int64)
    tail, capacity = np.empty(nodes * nodes, np.int64), np.empty(nodes * nodes)
    for i in range(nodes):
        for j in range(i):
            forth = x[arcs[i, j]] if arcs[i, j] >= 0 else 0.0
            back = x[arcs[j, i]] if arcs[j, i] >= 0 else 0.0
            if forth > ROUNDING or back > ROUNDING:
                tail[count], capacity[count], following[count] = i, forth, first[j]
                tail[count + 1], capacity[count + 1], following[count + 1] = j, back, first[i]
                first[j], first[i] = count, count + 1
                count += 2
    return Support(first, following, tail, capacity[:count])


@inner
def maximum_flow(graph: Support, supply: Floats, sink: int, enough: float, inside: Bools) -> float:
    """Return the maximum flow from the supplies to ``sink``, but stop at ``enough``.

    If it is less, ``inside`` marks the smallest sink side of a minimum cut.
    """
    residual, left, tail = graph.capacity.copy(), supply.copy(), graph.tail
    queue, onward = np.empty(len(supply), np.int64), np.empty(len(supply), np.int64)
    total = 0.0
    while total < enough:
        origin = _nearest_supply(graph, residual, left, sink, inside, queue, onward)
        if origin == _NONE:
            break
        amount, i = left[origin], origin
        while i != sink:
            amount, i = min(amount, residual[onward[i]]), tail[onward[i] ^ 1]
        left[origin], i = left[origin] - amount, origin
        while i != sink:
            residual[onward[i]] -= amount
            residual[onward[i] ^ 1] += amount
            i = tail[onward[i] ^ 1]
        total += amount
    return total


@leaf
def _nearest_supply(
    graph: Support,
    residual: Floats,
    left: Floats,
    sink: int,
    seen: Bools,
    queue: Ints,
    onward: Ints,
) -> int:
    """Search backwards from the sink, breadth first. ``onward`` gets each node's arc towards it."""
    for i in range(len(seen)):
        seen[i] = i == sink
    queue[0], done, count = sink, 0, 1
    while done < count:
        j, done = queue[done], done + 1
        if left[j] > ROUNDING:
            return j
        arc = graph.first[j]
        while arc != _NONE:
            i = graph.tail[arc]
            if residual[arc] > ROUNDING and not seen[i]:
                seen[i], onward[i], queue[count] = True, arc, i
                count += 1
            arc = graph.following[arc]
    return _NONE


@light_kernel
def short_sets(
    x: Floats, arcs: Ints, supply: Floats, need: Floats, order: Ints, tolerance: float
) -> tuple[Ints, Bools]:
    """Return the nodes that get less than they need, as ``graph * nodes + node``, and their sets.

    ``order`` has each graph's nodes by falling need. One that has had its turn joins the supply.
    """
    graphs, nodes = need.shape
    found, sets = np.empty(graphs * nodes, np.int64), np.empty((graphs * nodes, nodes), np.bool_)
    count = 0
    for g in range(graphs):
        graph, given = support(x, arcs[g]), supply[g].copy()
        for k in order[g]:
            enough = need[g, k] - tolerance
            if maximum_flow(graph, given, k, enough, sets[count]) < enough:
                found[count] = g * nodes + k
                count += 1
            given[k] = np.inf
    return found[:count], sets[:count]


@light_kernel
def subtour_cuts(
    found: Ints, sets: Bools, arcs: Ints, start: Ints, visit: Ints, degree: float, rhs: float
) -> Packed:
    """Write the cuts of what :func:`short_sets` returned."""
    nodes, room = arcs.shape[1], len(found) * (arcs.shape[1] + 2) ** 2 // 4
    first, filled = np.zeros(len(found) + 1, np.int64), 0
    column, weight = np.empty(room + 1, np.int64), np.empty(room + 1)
    for c in range(len(found)):
        g, k = found[c] // nodes, found[c] % nodes
        for j in range(nodes):
            if sets[c, j]:
                for i in range(nodes):
                    column[filled], weight[filled] = arcs[g, i, j], 1.0
                    filled += 0 if sets[c, i] or arcs[g, i, j] < 0 else 1
                column[filled], weight[filled] = start[g, j], degree
                filled += 0 if start[g, j] < 0 else 1
        column[filled], weight[filled] = visit[g, k], -degree
        filled += 0 if visit[g, k] < 0 else 1
        first[c + 1] = filled
    return first, column[:filled], weight[:filled], np.full(len(found), rhs)
