"""A compiled maximum flow, and the searches for sets of nodes with too few arcs into them."""

from typing import Any, NamedTuple

import numpy as np

from separators._compiler.jit import inner, leaf, light_kernel
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import ROUNDING

_NONE = -1
_MIXER, _PRIME = 1_234_567_891, 2**31 - 1
"""For the fingerprint of a set. If two sets share one, a heuristic ends early."""


class Support(NamedTuple):
    """The arcs that carry something, as linked lists. Arc ``a ^ 1`` is the reverse of ``a``."""

    first: Ints
    """By node: one of the arcs into it."""
    following: Ints
    tail: Ints
    capacity: Floats


@inner
def added(x: Floats, arcs: Ints, first: int, last: int) -> Floats:
    """Return the values of the arcs, node x node, added up over the graphs ``first:last``."""
    nodes = arcs.shape[1]
    flow = np.zeros((nodes, nodes))
    for g in range(first, last):
        for i in range(nodes):
            for j in range(nodes):
                flow[i, j] += max(x[arcs[g, i, j]], 0.0) if arcs[g, i, j] >= 0 and i != j else 0.0
    return flow


@inner
def support(flow: Floats) -> Support:
    nodes, count = len(flow), 0
    first, following = np.full(nodes, _NONE), np.empty(nodes * nodes, np.int64)
    tail, capacity = np.empty(nodes * nodes, np.int64), np.empty(nodes * nodes)
    for i in range(nodes):
        for j in range(i):
            forth, back = flow[i, j], flow[j, i]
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
        graph, given = support(added(x, arcs, g, g + 1)), supply[g].copy()
        for k in order[g]:
            enough = need[g, k] - tolerance
            if maximum_flow(graph, given, k, enough, sets[count]) < enough:
                found[count] = g * nodes + k
                count += 1
            given[k] = np.inf
    return found[:count], sets[:count]


@light_kernel
def overloaded_sets(
    x: Floats, arcs: Ints, spans: Ints, load: Floats, degree: float, rounds: bool
) -> tuple[Floats, Bools]:
    """Return, for each span of graphs and each node, a set and the arcs that it lacks.

    ``load`` is span x node, in vehicles. Node 0 has the set of a minimum cut, which lacks most
    before rounding, and every other node the best of the sets that grow from it.
    """
    count, nodes = load.shape
    lack, sets = np.zeros((count, nodes)), np.zeros((count, nodes, nodes), np.bool_)
    for s in range(count):
        flow = added(x, arcs, spans[s, 0], spans[s, 1]) / degree
        reached = np.empty(nodes, np.bool_)
        maximum_flow(support(flow.T.copy()), load[s], 0, np.inf, reached)
        total = border = 0.0
        for j in range(nodes):
            sets[s, 0, j] = not reached[j]
            for i in range(0 if reached[j] else nodes):
                border += flow[i, j] if reached[i] else 0.0
            total += 0.0 if reached[j] else load[s, j]
        lack[s, 0] = vehicles(total, rounds) - border
        _grow((flow + flow.T) / 2, load[s], rounds, lack[s], sets[s])
    return lack, sets


@leaf
def vehicles(load: Any, rounds: bool) -> Any:
    """A load that is whole but for the noise of its sum needs no further vehicle."""
    return np.ceil(load * (1 - ROUNDING)) if rounds else load


@inner
def _grow(flow: Floats, load: Floats, rounds: bool, lack: Floats, sets: Bools) -> None:
    """Grow a set from each node, always by the neighbour that adds most load for its border.

    A set that has been met before ends the growth, as what follows is known.
    """
    nodes = len(load)
    around, link = np.zeros(nodes), np.empty(nodes)
    order, met = np.empty(nodes, np.int64), np.zeros((nodes, nodes), np.int64)
    for i in range(nodes):
        for j in range(nodes):
            around[i] += flow[i, j]
    for seed in range(1, nodes):
        link[:], k, key, size, best, total, border = 0.0, seed, 0, 0, 0, 0.0, 0.0
        link[0] = -np.inf
        while k != _NONE and (around[k] > ROUNDING or load[k] > ROUNDING):
            key = key + int(k * _MIXER % _PRIME) ** 2 % _PRIME
            if _is_among(key, met[size], seed):
                break
            met[size, seed], order[size], size = key, k, size + 1
            total, border = total + load[k], border + around[k] - 2 * link[k]
            if vehicles(total, rounds) - border > lack[seed] + ROUNDING:
                lack[seed], best = vehicles(total, rounds) - border, size
            link[k] = -np.inf
            k = _neighbour(flow[k], link, around, load)
        for k in order[:best]:
            sets[seed, k] = True


@leaf
def _is_among(key: int, keys: Ints, count: int) -> bool:
    found = False
    for k in range(count):
        found |= keys[k] == key
    return found


@leaf
def _neighbour(joined: Floats, link: Floats, around: Floats, load: Floats) -> int:
    """Add the arcs of the node that has ``joined`` to each ``link`` with the set, and choose."""
    best, most = _NONE, -np.inf
    for j in range(len(link)):
        link[j] += joined[j]
        if link[j] > ROUNDING and load[j] + 2 * link[j] - around[j] > most:
            best, most = j, load[j] + 2 * link[j] - around[j]
    return best


@light_kernel
def border_cuts(
    arcs: Ints, spans: Ints, sets: Bools, weight: float, others: Ints, weights: Floats
) -> tuple[Ints, Ints, Floats]:
    """Write for each set the arcs into it in a span of graphs, and then its ``others``."""
    nodes, room = arcs.shape[1], others.size + 1
    for c in range(len(sets)):
        room += (spans[c, 1] - spans[c, 0]) * (nodes * nodes // 4)
    start, filled = np.zeros(len(sets) + 1, np.int64), 0
    column, value = np.empty(room, np.int64), np.full(room, weight)
    for c in range(len(sets)):
        for g in range(spans[c, 0], spans[c, 1]):
            for i in range(nodes):
                for j in range(0 if sets[c, i] else nodes):
                    column[filled] = arcs[g, i, j]
                    filled += 1 if sets[c, j] and arcs[g, i, j] >= 0 else 0
        for k in range(len(weights)):
            if others[c, k] >= 0:
                column[filled], value[filled] = others[c, k], weights[k]
                filled += 1
        start[c + 1] = filled
    return start, column[:filled], value[:filled]
