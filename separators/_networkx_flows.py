"""The search for subtours by the maximum flows of networkx."""

import networkx as nx
import numpy as np
from networkx.algorithms.flow import edmonds_karp

from separators.arrays import Bools, Floats, Ints
from separators.tolerances import ROUNDING

_GRAIN = ROUNDING / 10
"""Capacities are counted in this unit, as networkx's flows are exact only on whole numbers."""
_SOURCE = -1


def short_sets(
    flow: Floats, supply: Floats, need: Floats, order: Ints, tolerance: float
) -> tuple[Ints, Bools]:
    """Return what the kernel of this name does. ``flow`` has the values of the arcs."""
    nodes = need.shape[1]
    found: list[int] = []
    sets = np.zeros((need.size, nodes), bool)
    for g, (capacity, enough) in enumerate(zip(flow, need - tolerance, strict=True)):
        given, residual = supply[g].clip(0, enough.max() + 1), None
        inflow = given.copy()
        """What each node gets straight from the supply."""
        for k in order[g, : np.count_nonzero(enough > 0)].tolist():
            if inflow[k] < enough[k]:
                residual = residual or _residual(capacity, given, enough.max() + 1)
                if inside := _short_set(residual, k, enough[k]):
                    sets[len(found), inside] = True
                    found.append(g * nodes + k)
            given[k], inflow = enough[k] + 1, inflow + capacity[k].clip(min=0)
            if residual is not None:
                _supply(residual, k, given[k])
    return np.array(found, np.int64), sets[: len(found)]


def _residual(capacity: Floats, supply: Floats, most: float) -> nx.DiGraph:
    """One residual network serves all flows of a graph. It has each arc in both directions."""
    carries = capacity > ROUNDING
    tails, heads = np.nonzero(carries | carries.T)
    whole = map(round, ((capacity * carries)[tails, heads] / _GRAIN).tolist())
    residual = nx.DiGraph(inf=round(3 * (most + 1) / _GRAIN))
    residual.add_nodes_from(range(_SOURCE, len(supply)))
    arcs = zip(tails.tolist(), heads.tolist(), whole, strict=True)
    residual.add_weighted_edges_from(arcs, "capacity")
    for node in np.flatnonzero(supply > ROUNDING).tolist():
        _supply(residual, node, supply[node])
    return residual


def _supply(residual: nx.DiGraph, node: int, amount: float) -> None:
    residual.add_edge(_SOURCE, node, capacity=round(amount / _GRAIN))
    residual.add_edge(node, _SOURCE, capacity=0)


def _short_set(residual: nx.DiGraph, sink: int, enough: float) -> list[int]:
    """Return the nodes that still reach the sink, if its maximum flow is not enough."""
    edmonds_karp(residual, _SOURCE, sink, residual=residual, cutoff=enough / _GRAIN)
    inside = [sink] if residual.graph["flow_value"] < enough / _GRAIN else []
    for node in inside:
        arcs = residual.pred[node].items()
        inside += [i for i, arc in arcs if arc["flow"] < arc["capacity"] and i not in inside]
    return inside
