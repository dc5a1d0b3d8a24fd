"""A compiled maximum flow, and the subtour separation built on it."""

import numpy as np

from separators._compiler.jit import inner, light_kernel
from separators._compiler.rows import Packed, end, new_rows, packed, put
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import ROUNDING


@inner
def minimum_cut(capacity: Floats, supply: Floats, sink: int, enough: float, inside: Bools) -> float:
    """Return the maximum flow from the supplies to ``sink``, but stop at ``enough``.

    If it is less, ``inside`` marks the smallest sink side of a minimum cut. Paths are searched
    breadth first, backwards from the sink.
    """
    nodes = len(supply)
    residual, left = capacity.copy(), supply.copy()
    queue, toward = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    total = 0.0
    while total < enough:
        inside[:] = False
        inside[sink], queue[0] = True, sink
        head, tail, origin = 0, 1, -1
        while head < tail:
            j = queue[head]
            head += 1
            if left[j] > ROUNDING:
                origin = j
                break
            for i in range(nodes):
                if residual[i, j] > ROUNDING and not inside[i]:
                    inside[i], toward[i], queue[tail] = True, j, i
                    tail += 1
        if origin < 0:
            break
        amount, i = left[origin], origin
        while i != sink:
            amount = min(amount, residual[i, toward[i]])
            i = toward[i]
        left[origin] -= amount
        i = origin
        while i != sink:
            residual[i, toward[i]] -= amount
            residual[toward[i], i] += amount
            i = toward[i]
        total += amount
    return total


@light_kernel
def separate_subtours(
    flow: Floats,
    supply: Floats,
    need: Floats,
    arcs: Ints,
    start: Ints,
    visit: Ints,
    degree: float,
    rhs: float,
    tolerance: float,
) -> Packed:
    rows = new_rows()
    graphs, nodes = need.shape
    sets, short = np.zeros((nodes, nodes), np.bool_), np.zeros(nodes, np.bool_)
    for g in range(graphs):
        for k in range(nodes):
            enough = need[g, k] - tolerance
            short[k] = minimum_cut(flow[g], supply[g], k, enough, sets[k]) < enough
        for k in range(nodes):
            if not short[k] or _has_stronger_twin(sets, short, need[g], k):
                continue
            for i in range(nodes):
                if sets[k, i]:
                    put(rows, start[g, i], degree)
                    continue
                for j in range(nodes):
                    if sets[k, j]:
                        put(rows, arcs[g, i, j], 1.0)
            put(rows, visit[g, k], -degree)
            end(rows, rhs)
    return packed(rows)


@inner
def _has_stronger_twin(sets: Bools, short: Bools, need: Floats, k: int) -> bool:
    """Whether another node has the same set and needs more; ties go to the first."""
    for other in range(len(need)):
        if short[other] and (need[other] > need[k] or (need[other] == need[k] and other < k)):
            same = True
            for i in range(len(need)):
                same = same and sets[other, i] == sets[k, i]
            if same:
                return True
    return False
