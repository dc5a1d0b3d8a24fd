"""The two compiled halves of a step of the backward dynamic program."""

import numpy as np

from bandc.problems.dlsp.machine import MAKING
from separators.arrays import Floats, Ints
from separators.jit import kernel


@kernel
def take_back(
    slots: Ints,
    row: Ints,
    node: Ints,
    cost: Floats,
    item: Ints,
    mode: Ints,
    first_slot: Ints,
    unit_cost: Floats,
    salt: Ints,
    table: Ints,
    earlier: Ints,
    head: Ints,
    link: Ints,
    total: Floats,
) -> int:
    """Undo each state's production, and group the states by the slots that this leaves.

    State ``s`` has the entries ``2 s`` (a needed unit, or nothing) and ``2 s + 1`` (a surplus unit).
    Group ``g`` has the slots ``earlier[g]`` and the entries ``head[g]``, ``link[head[g]]`` and so
    on, which cost ``total``. ``table`` is an empty hash table. Returns the number of groups.
    """
    groups, items, mask = 0, slots.shape[1], len(table) - 1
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
        code = 0
        for i in range(items):
            earlier[groups, i] = slots[row[s], i] - (i == made and not surplus)
            code ^= salt[earlier[groups, i]]
        place = code & mask
        while table[place] >= 0:
            differ = 0
            for i in range(items):
                differ |= earlier[table[place], i] ^ earlier[groups, i]
            if not differ:
                break
            place = (place + 1) & mask
        if table[place] < 0:
            table[place], head[groups] = groups, -1
            groups += 1
        link[entry], total[entry] = head[table[place]], cost[s] + price
        head[table[place]] = entry
    return groups


@kernel
def step_back(
    group: int,
    end: int,
    earlier: Ints,
    head: Ints,
    link: Ints,
    total: Floats,
    node: Ints,
    item: Ints,
    mode: Ints,
    first_arc: Ints,
    source: Ints,
    arc_cost: Floats,
    distance: Floats,
    limit: float,
    count: int,
    found: Ints,
    values: Floats,
) -> tuple[int, int]:
    """Add the predecessors of groups whose estimate is under ``limit``, until ``found`` is full.

    A row of ``found`` is the group, the node and the parent; one of ``values`` the cost and the
    estimate. Returns the next group and the new ``count``.
    """
    nodes = len(item)
    best, parent, touched = (
        np.full(nodes, np.inf),
        np.empty(nodes, np.int64),
        np.empty(nodes, np.int64),
    )
    while group < end and count + nodes <= len(found):
        rest, forced, impossible = 0.0, -1, 0
        for i in range(earlier.shape[1]):
            off = distance[nodes + 3 * earlier[group, i]]
            if off == np.inf:
                forced, impossible = i, impossible + 1
            else:
                rest += off
        entry, reached = head[group] if impossible < 2 else -1, 0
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
                place = nodes + 3 * earlier[group, i]
                estimate += distance[place + mode[before]] - (
                    0.0 if impossible else distance[place]
                )
            if estimate < limit:
                found[count, 0], found[count, 1], found[count, 2] = group, before, parent[before]
                values[count, 0], values[count, 1] = cost, estimate
                count += 1
        group += 1
    return group, count
