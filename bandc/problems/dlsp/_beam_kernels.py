"""The two compiled halves of a step of the backward dynamic program."""

from typing import Any, NamedTuple

import numpy as np

from bandc.problems.dlsp.machine import MAKING
from bandc.problems.dlsp.network import Indices
from separators._compiler.jit import inner, kernel
from separators.arrays import Floats


class Layer(NamedTuple):
    """The states of a period."""

    slots: Indices
    """Rows of a slot per item, which the states share."""
    row: Indices
    node: Indices
    parent: Indices
    cost: Floats


class Groups(NamedTuple):
    """States with their production undone, grouped by the slots that this leaves.

    State ``s`` has the entries ``2 s`` (a needed unit, or nothing) and ``2 s + 1`` (a surplus one).
    """

    slots: Indices
    head: Indices
    """Each group's first entry."""
    link: Indices
    """Each entry's next one, or -1."""
    cost: Floats
    """Per entry."""


class Period(NamedTuple):
    """The part of the network that a step goes back through."""

    item: Indices
    mode: Indices
    """These two are per node of the machine."""
    first_slot: Indices
    unit_cost: Floats
    """Per slot."""
    first_arc: Indices
    """Into each node."""
    source: Indices
    arc_cost: Floats
    distance: Floats
    """Of the nodes of the period before: first the machine's, then three for each slot."""
    most: int
    """Slots that add up to more need more periods than there are."""


FOUND = np.dtype(
    [
        ("group", np.int32),
        ("node", np.int32),
        ("parent", np.int32),
        ("cost", np.float64),
        ("estimate", np.float64),
    ],
)
"""A state of the period before."""


@inner
def _look_up(table: Indices, salt: Indices, slots: Indices, new: int) -> int:
    """Return the first row of ``slots`` that equals row ``new``, by a hash table of the rows."""
    code, mask = 0, len(table) - 1
    for i in range(slots.shape[1]):
        code ^= salt[slots[new, i]]
    place = code & mask
    while table[place] >= 0:
        differ = 0
        for i in range(slots.shape[1]):
            differ |= slots[table[place], i] ^ slots[new, i]
        if not differ:
            return table[place]
        place = (place + 1) & mask
    table[place] = new
    return new


@kernel
def take_back(layer: Layer, period: Period, table: Indices, salt: Indices, groups: Groups) -> int:
    """Fill ``groups`` from the states of a period, and return the number of groups."""
    slots, row, node, first_slot = layer.slots, layer.row, layer.node, period.first_slot
    earlier, head = groups.slots, groups.head
    count = 0
    for entry in range(2 * len(row)):
        s, surplus = entry // 2, entry % 2
        made, price = -1, 0.0
        if period.mode[node[s]] == MAKING:
            made = period.item[node[s]]
            slot = slots[row[s], made] - 1 + surplus
            if slot < first_slot[made] or (surplus and slot + 1 < first_slot[made + 1]):
                continue
            price = period.unit_cost[slot]
        if price == np.inf or (surplus and made < 0):
            continue
        for i in range(slots.shape[1]):
            earlier[count, i] = slots[row[s], i] - (i == made and not surplus)
        group = _look_up(table, salt, earlier, count)
        if group == count:
            head[group] = -1
            count += 1
        groups.link[entry], groups.cost[entry] = head[group], layer.cost[s] + price
        head[group] = entry
    return count


@kernel
def step_back(
    layer: Layer,
    period: Period,
    groups: Groups,
    group: int,
    end: int,
    limit: float,
    found: Any,
    count: int,
) -> tuple[int, int]:
    """Add the predecessors of some groups to ``found``, if their estimate is under ``limit``.

    It goes from ``group`` up to ``end``, but stops early if ``found``, which has ``count`` entries
    so far, is full. It returns the next group and the new count.
    """
    earlier, first_arc, distance = groups.slots, period.first_arc, period.distance
    size = len(period.item)
    best = np.full(size, np.inf)
    parent, touched = np.empty(size, np.int64), np.empty(size, np.int64)
    while group < end and count + size <= len(found):
        # `rest` sums the items' distances while off; one that cannot be off forces the node.
        rest, forced, impossible, room = 0.0, -1, 0, period.most
        for i in range(earlier.shape[1]):
            room -= earlier[group, i]
            off = distance[size + 3 * earlier[group, i]]
            if off == np.inf:
                forced, impossible = i, impossible + 1
            else:
                rest += off
        entry, reached = groups.head[group] if impossible < 2 and room >= 0 else -1, 0
        while entry >= 0:
            at = layer.node[entry // 2]
            for a in range(first_arc[at], first_arc[at + 1]):
                before, cost = period.source[a], groups.cost[entry] + period.arc_cost[a]
                if best[before] == np.inf:
                    touched[reached] = before
                    reached += 1
                if cost < best[before]:
                    best[before], parent[before] = cost, entry // 2
            entry = groups.link[entry]
        for k in range(reached):
            before = touched[k]
            cost, i = best[before], period.item[before]
            best[before] = np.inf
            if impossible and i != forced:
                continue
            estimate = cost + rest + distance[before]
            if i >= 0:
                place = size + 3 * earlier[group, i]
                counted = 0.0 if impossible else distance[place]
                estimate += distance[place + period.mode[before]] - counted
            if estimate < limit:
                state = found[count]
                state.group, state.node, state.parent = group, before, parent[before]
                state.cost, state.estimate = cost, estimate
                count += 1
        group += 1
    return group, count
