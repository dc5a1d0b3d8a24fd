"""The order of whole batches with the least makespan, by the algorithm of Gilmore and Gomory.

Apart from terms that no order changes, item ``v`` after ``u`` costs ``max(0, leaves[u] -
needs[v])``: ``leaves`` is the time on machine 2 after machine 1 is free, and ``needs`` is how long
machine 2 may stay busy without holding up machine 1. For such costs the shortest tour is an
assignment in sorted order, whose loops are joined by exchanges between neighbours in that order.
"""

import numpy as np

from bandc.problems.flowshop.instance import FlowshopInstance
from separators.arrays import Floats, Ints


def best_batch_order(instance: FlowshopInstance, items: Ints) -> Ints:
    """Return distinct ``items`` in the best order for one batch of each, whatever their sizes."""
    unit, setup = instance.machine_unit_time[items], instance.machine_setup_time[items]
    leaves = np.append(unit[:, 1], 0.0)
    needs = np.append(unit[:, 0] + setup[:, 0] - setup[:, 1], 0.0)
    successor = _shortest_tour(leaves, needs)
    order = [successor[len(items)]]
    while order[-1] != len(items):
        order.append(successor[order[-1]])
    return items[order[:-1]]


def _shortest_tour(leaves: Floats, needs: Floats) -> Ints:
    tails, heads = np.argsort(leaves, kind="stable"), np.argsort(needs, kind="stable")
    loop = np.arange(len(tails))
    for tail, head in zip(tails, heads, strict=True):
        loop[loop == loop[tail]] = loop[head]
    low, high = np.minimum(leaves[tails], needs[heads]), np.maximum(leaves[tails], needs[heads])
    joints = []
    for k in np.argsort(np.maximum(low[1:] - high[:-1], 0.0), kind="stable").tolist():
        if loop[tails[k]] != loop[tails[k + 1]]:
            loop[loop == loop[tails[k]]] = loop[tails[k + 1]]
            joints.append(k)
    # Only in this order do the exchanges cost no more than each would alone.
    rising = needs[heads] >= leaves[tails]
    for k in sorted(joints, key=lambda k: (0, -k) if rising[k] else (1, k)):
        heads[[k, k + 1]] = heads[[k + 1, k]]
    return heads[np.argsort(tails)]
