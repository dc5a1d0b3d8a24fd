"""The two compiled halves of a step of the backward dynamic program."""

import numpy as np

from bandc.problems.dlsp.machine import MAKING
from bandc.problems.dlsp.network import Indices
from separators._compiler.jit import inner, kernel
from separators.arrays import Floats

Groups = tuple[Indices, Indices, Indices, Floats]
"""States with their production undone, grouped by the slots that this leaves.

State ``s`` has the entries ``2 s`` (a needed unit, or nothing) and ``2 s + 1`` (a surplus unit).
The arrays are each group's slots, its first entry, each entry's next one or -1, and its cost.
"""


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
def take_back(
    states: tuple[Indices, Indices, Indices, Floats],
    nodes: tuple[Indices, Indices],
    first_slot: Indices,
    unit_cost: Floats,
    hashing: tuple[Indices, Indices],
    groups: Groups,
) -> int:
    """Fill ``groups`` from the states of a period, and return the number of groups."""
    (slots, row, node, cost), (item, mode), (table, salt) = states, nodes, hashing
    earlier, head, link, total = groups
    count = 0
    for entry in range(2 * len(row)):
        s, surplus = entry // 2, entry % 2
        made, price = -1, 0.0
        if mode[node[s]] == MAKING:
            made = item[node[s]]
            slot = slots[row[s], made] - 1 + surplus
            if slot < first_slot[made] or (surplus and slot + 1 < first_slot[made + 1]):
                continue
            price = unit_cost[slot]
        if price == np.inf or (surplus and made < 0):
            continue
        for i in range(slots.shape[1]):
            earlier[count, i] = slots[row[s], i] - (i == made and not surplus)
        group = _look_up(table, salt, earlier, count)
        if group == count:
            head[group] = -1
            count += 1
        link[entry], total[entry], head[group] = head[group], cost[s] + price, entry
    return count


@kernel
def step_back(
    span: tuple[int, int],
    groups: Groups,
    node: Indices,
    nodes: tuple[Indices, Indices],
    arcs: tuple[Indices, Indices, Floats],
    distance: Floats,
    most: int,
    limit: float,
    found: tuple[Indices, Floats, int],
) -> tuple[int, int]:
    """Add the predecessors of a span of groups to ``found``, if their estimate is under ``limit``.

    ``found`` has rows of group, node and parent, rows of cost and estimate, and their count. Slots
    that add up to more than ``most`` need more periods than there are. It stops early if ``found``
    is full, and returns the next group and the new count.
    """
    (group, end), (earlier, head, link, total), (item, mode) = span, groups, nodes
    (first_arc, source, arc_cost), (states, values, count) = arcs, found
    size = len(item)
    best, parent, touched = (
        np.full(size, np.inf),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
    )
    while group < end and count + size <= len(states):
        # `rest` sums the items' distances while off; one that cannot be off forces the node.
        rest, forced, impossible, room = 0.0, -1, 0, most
        for i in range(earlier.shape[1]):
            room -= earlier[group, i]
            off = distance[size + 3 * earlier[group, i]]
            if off == np.inf:
                forced, impossible = i, impossible + 1
            else:
                rest += off
        entry, reached = head[group] if impossible < 2 and room >= 0 else -1, 0
        while entry >= 0:
            at = node[entry // 2]
            for a in range(first_arc[at], first_arc[at + 1]):
                before, cost = source[a], total[entry] + arc_cost[a]
                if best[before] == np.inf:
                    touched[reached] = before
                    reached += 1
                if cost < best[before]:
                    best[before], parent[before] = cost, entry // 2
            entry = link[entry]
        for k in range(reached):
            before = touched[k]
            cost, i = best[before], item[before]
            best[before] = np.inf
            if impossible and i != forced:
                continue
            estimate = cost + rest + distance[before]
            if i >= 0:
                place = size + 3 * earlier[group, i]
                counted = 0.0 if impossible else distance[place]
                estimate += distance[place + mode[before]] - counted
            if estimate < limit:
                states[count, 0], states[count, 1], states[count, 2] = group, before, parent[before]
                values[count, 0], values[count, 1] = cost, estimate
                count += 1
        group += 1
    return group, count
