"""Compiled separation of subtour cuts across periods. Node ``t * items + i`` is item i in t."""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import inner, light_kernel
from separators._compiler.rows import Found, Packed, end, new_rows, packed, put
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import ROUNDING


class _Graph(NamedTuple):
    """The arcs of ``_support`` with the flow that they can still take, and each node's supply."""

    first: Ints
    following: Ints
    tail: Ints
    residual: Floats
    supply: Floats


@light_kernel
def separate(
    x: Floats,
    demand: Floats,
    stock: Ints,
    state: Ints,
    entered: Ints,
    changeover: Ints,
    window: Ints,
    tolerance: float,
) -> Packed:
    rows = new_rows()
    items, periods = demand.shape
    first, following, tail, capacity = _support(x, state, changeover)
    widest = 0
    for i in range(items):
        widest = max(widest, window[i, 0])
    sets, residual = np.zeros((widest, items * periods), np.bool_), capacity.copy()
    supply, scratch = np.zeros(items * periods), np.empty((2, items * periods), np.int64)
    for t in range(periods):
        for i in range(items):
            for j in range(items):
                supply[t * items + j] = x[state[j, t]]
            violation = -x[stock[i, t - 1]] if t > 0 else 0.0
            reached, due, last, k = 0.0, 0.0, -1, t
            for k in range(t, min(t + window[i, t], periods)):
                if demand[i, k] <= 0:
                    continue
                graph = _Graph(first, following, tail, residual, supply)
                reached += _augment(
                    graph, items, i, t, k, 1 - tolerance - reached, sets[k - t], scratch
                )
                if reached >= 1 - tolerance:
                    break
                violation += demand[i, k] * (1 - reached)
                due, last = due + demand[i, k], k
            for node in range(t * items, (k + 1) * items):
                arc = first[node]
                while arc >= 0:
                    residual[arc], arc = capacity[arc], following[arc]
            if last < 0 or violation <= tolerance * due:
                continue
            if t > 0:
                put(rows, stock[i, t - 1], 1.0)
            for k in range(t, last + 1):
                if demand[i, k] > 0:
                    _put_inflow(rows, sets[k - t], state, entered, changeover, t, k, demand[i, k])
            end(rows, due)
    return packed(rows)


@inner
def _support(x: Floats, state: Ints, changeover: Ints) -> tuple[Ints, Ints, Ints, Floats]:
    """The arcs with flow, as linked lists by head. Arc ``a ^ 1`` is the reverse of arc ``a``."""
    items, _, periods = changeover.shape
    first = np.full(items * periods, -1, np.int64)
    room = 2 * items * items * periods
    following, tail, capacity = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room)
    count = 0
    for i in range(items):
        for j in range(items):
            for t in range(int(i == j), periods):
                column = state[j, t] if i == j else changeover[i, j, t]
                if column < 0 or x[column] <= ROUNDING:
                    continue
                source, target, flow = (t - int(i == j)) * items + i, t * items + j, x[column]
                for _ in range(2):
                    tail[count], capacity[count] = source, flow
                    following[count], first[target] = first[target], count
                    source, target, flow = target, source, 0.0
                    count += 1
    return first, following, tail, capacity[:count]


@inner
def _augment(
    graph: _Graph,
    items: int,
    item: int,
    t: int,
    k: int,
    enough: float,
    inside: Bools,
    scratch: Ints,
) -> float:
    """Send more flow to the item's nodes of ``t..k``. Short of ``enough``, mark the sink side."""
    first, following, tail = graph.first, graph.following, graph.tail
    residual, supply = graph.residual, graph.supply
    queue, used = scratch[0], scratch[1]
    low, high, total = t * items, (k + 1) * items, 0.0
    while total < enough:
        for node in range(low, high):
            inside[node] = False
        size, position, origin = 0, 0, -1
        for node in range(low + item, high, items):
            inside[node], used[node], queue[size] = True, -1, node
            size += 1
        while position < size:
            node = queue[position]
            position += 1
            if node < low + items and supply[node] > ROUNDING:
                origin = node
                break
            arc = first[node]
            while arc >= 0:
                other = tail[arc]
                if residual[arc] > ROUNDING and low <= other < high and not inside[other]:
                    inside[other], used[other], queue[size] = True, arc, other
                    size += 1
                arc = following[arc]
        if origin < 0:
            break
        amount, node = supply[origin], origin
        while used[node] >= 0:
            amount, node = min(amount, residual[used[node]]), tail[used[node] ^ 1]
        supply[origin] -= amount
        node = origin
        while used[node] >= 0:
            residual[used[node]] -= amount
            residual[used[node] ^ 1] += amount
            node = tail[used[node] ^ 1]
        total += amount
    return total


@inner
def _put_inflow(
    rows: Found,
    inside: Bools,
    state: Ints,
    entered: Ints,
    changeover: Ints,
    first: int,
    last: int,
    weight: float,
) -> None:
    """The flow into a set: per period the arcs from outside, or all arcs less those from inside."""
    items = len(state)
    for t in range(first, last + 1):
        size = 0
        for j in range(items):
            size += inside[t * items + j]
        small = 2 * size <= items
        for j in range(items):
            if not inside[t * items + j]:
                continue
            if t == first or not inside[(t - 1) * items + j]:
                put(rows, state[j, t], weight)
            if small:
                put(rows, entered[j, t], weight)
            for i in range(items):
                if inside[t * items + i] == small:
                    put(rows, changeover[i, j, t], -weight if small else weight)
