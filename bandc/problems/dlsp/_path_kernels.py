"""Compiled shortest paths over arcs that are in the order of their targets."""

import math
from typing import NamedTuple

import numpy as np

from bandc.problems.dlsp.network import Indices
from separators._compiler.jit import kernel
from separators.arrays import Floats

_NEGLIGIBLE = 14.0
"""An arc this many temperatures worse than the best into its node carries no weight."""


class Graph(NamedTuple):
    """The first ``paths`` nodes are the sources, and the last the sinks."""

    first_arc: Indices
    """Into each node."""
    source: Indices
    cost: Floats
    event: Indices
    paths: int


@kernel
def distances(
    source: Indices, target: Indices, length: Floats, backward: bool, distance: Floats
) -> None:
    """Complete the distances from, or ``backward`` to, the nodes that start with a finite one."""
    if backward:
        for a in range(len(source) - 1, -1, -1):
            distance[source[a]] = min(distance[source[a]], distance[target[a]] + length[a])
    else:
        for a in range(len(source)):
            distance[target[a]] = min(distance[target[a]], distance[source[a]] + length[a])


@kernel
def soft_paths(
    graph: Graph, price: Floats, temperature: float, weight: Floats, usage: Floats
) -> float:
    """Return the summed soft minima of the paths' lengths, and add each event's ``usage``.

    ``weight`` is work space.
    """
    first_arc, source, event, paths = graph.first_arc, graph.source, graph.event, graph.paths
    nodes = len(first_arc) - 1
    value, total, mass = np.zeros(nodes), np.ones(nodes), np.zeros(nodes)
    reach, cold = _NEGLIGIBLE * temperature, 1.0 / temperature
    for node in range(paths, nodes):
        least, summed = np.inf, 0.0
        for a in range(first_arc[node], first_arc[node + 1]):
            weight[a] = value[source[a]] + graph.cost[a] + price[event[a]]
            least = min(least, weight[a])
        for a in range(first_arc[node], first_arc[node + 1]):
            excess = weight[a] - least
            weight[a] = 0.0 if excess > reach else 1.0 if excess == 0 else math.exp(-excess * cold)
            summed += weight[a]
        value[node] = least if summed == 1.0 else least - temperature * math.log(summed)
        total[node] = summed
    result = 0.0
    for node in range(nodes - paths, nodes):
        mass[node] = 1.0
        result += value[node]
    for node in range(nodes - 1, paths - 1, -1):
        if mass[node] > 1e-9:
            share = mass[node] / total[node]
            for a in range(first_arc[node], first_arc[node + 1]):
                mass[source[a]] += share * weight[a]
                usage[event[a]] += share * weight[a]
    return result
