"""Simulated annealing on the counts of successions: period x from x to, the empty shop last.

A move is a list of *changes*, each a row (period, from, to, +1 or -1), that keeps the counts
balanced. Overtime is allowed during the search, at a price that adapts to each period.
"""

import math

import numpy as np

from separators._compiler.jit import inner, kernel
from separators.arrays import Floats, Ints

STAGE = 256
"""Moves at one temperature and one price of overtime."""


@inner
def _below(bound: int) -> int:
    return int(np.random.random() * bound)


@inner
def _successor(counts: Ints, t: int, node: int) -> int:
    """A random node that follows ``node``; -1 if there is none."""
    nodes = counts.shape[1]
    following = _below(nodes)
    for _ in range(nodes):
        if counts[t, node, following] > 0:
            return following
        following = following + 1 if following + 1 < nodes else 0
    return -1


@inner
def _change(counts: Ints, move: Ints, size: int, t: int, tail: int, head: int, sign: int) -> int:
    counts[t, tail, head] += sign
    move[size, 0], move[size, 1], move[size, 2], move[size, 3] = t, tail, head, sign
    return size + 1


@inner
def _visited(lots: Ints, t: int) -> int:
    """A random node of the period's sequence."""
    node = _below(len(lots))
    while lots[node, t] == 0:
        node = _below(len(lots))
    return node


@inner
def _replace_jobs(counts: Ints, lots: Ints, move: Ints, size: int, t: int) -> int:
    """Replace up to two jobs in a row by up to two others."""
    shop, tail = counts.shape[1] - 1, _visited(lots, t)
    head = tail
    for _ in range(1 + _below(3)):
        following = _successor(counts, t, head)
        if following < 0:
            return size
        size, head = _change(counts, move, size, t, head, following, -1), following
        if head == shop:
            break
    for _ in range(_below(3)):
        item = _successor(counts, t, tail) if _below(2) else -1
        item = item if 0 <= item < shop else _below(shop)
        size, tail = _change(counts, move, size, t, tail, item, 1), item
    return _change(counts, move, size, t, tail, head, 1)


@inner
def _exchange_successors(counts: Ints, lots: Ints, move: Ints, size: int, t: int) -> int:
    """Let two or three jobs pass their successors round."""
    first = size
    for _ in range(2 + _below(2)):
        tail = _visited(lots, t)
        head = _successor(counts, t, tail)
        if head >= 0:
            size = _change(counts, move, size, t, tail, head, -1)
    last = size
    for k in range(first, last):
        head = move[k + 1 if k + 1 < last else first, 2]
        size = _change(counts, move, size, t, move[k, 1], head, 1)
    return size


@inner
def _connected(counts: Ints, lots: Ints, t: int) -> bool:
    reached, stack = np.zeros(len(lots), np.bool_), [len(lots) - 1]
    reached[-1] = True
    while stack:
        tail = stack.pop()
        for head in range(len(lots)):
            if counts[t, tail, head] > 0 and not reached[head]:
                reached[head] = True
                stack.append(head)
    missed = 0
    for node in range(len(lots)):
        missed += lots[node, t] > 0 and not reached[node]
    return missed == 0


@inner
def _item_cost(lots: Ints, item: int, demand: Floats, costs: Floats) -> float:
    """``costs`` holds the unit, setup, holding and backlog costs."""
    total, stock = 0.0, 0.0
    for t in range(demand.shape[1]):
        stock += lots[item, t] - demand[item, t]
        total += costs[0, item, t] * lots[item, t] + costs[1, item, t] * (lots[item, t] > 0)
        total += costs[2, item, t] * stock if stock > 0 else -costs[3, item, t] * stock
    return total


@inner
def _penalty(overtime: float, price: float, stiffness: float) -> float:
    """The augmented Lagrangian term of a capacity."""
    return max(price + stiffness * overtime, 0.0) ** 2 / (2 * stiffness)


@kernel
def anneal(
    counts: Ints,
    best: Ints,
    lots: Ints,
    overtime: Floats,
    price: Floats,
    delay: Floats,
    demand: Floats,
    costs: Floats,
    first: int,
    periods: int,
    temperatures: Floats,
    stiffness: float,
    moves: int,
    seed: int,
) -> float:
    """Cool once within some periods. Put the best counts without overtime into ``best``.

    ``lots`` (node x period) and ``overtime`` must match ``counts``; all three are left changed.
    Return by how much the cost of ``best`` exceeds that of the start; infinity if there is none.
    """
    np.random.seed(seed)
    shop, move = len(delay) - 1, np.empty((16, 4), np.int64)
    item_cost = np.array([_item_cost(lots, i, demand, costs) for i in range(shop)])
    new_cost, extra = item_cost.copy(), np.zeros(len(price))
    total, lowest, temperature = 0.0, math.inf, 0.0
    for step in range(moves):
        if step % STAGE == 0:
            temperature = temperatures[step // STAGE]
            for t in range(first, first + periods):
                price[t] = max(price[t] + 0.05 * stiffness * overtime[t], 0.0)
        size = 0
        for _ in range(min(step, 1 + _below(2))):
            t = first + _below(periods)
            if _below(3):
                size = _replace_jobs(counts, lots, move, size, t)
            else:
                size = _exchange_successors(counts, lots, move, size, t)
        rise = 0.0
        for k in range(size):
            t, tail, head, sign = move[k, 0], move[k, 1], move[k, 2], move[k, 3]
            lots[head, t] += sign
            extra[t] += sign * delay[tail, head]
        for k in range(size):
            item = move[k, 2]
            if item < shop:
                cost = _item_cost(lots, item, demand, costs)
                rise, new_cost[item] = rise + cost - new_cost[item], cost
        energy = rise
        for t in range(first, first + periods):
            energy += _penalty(overtime[t] + extra[t], price[t], stiffness)
            energy -= _penalty(overtime[t], price[t], stiffness)
        accepted = energy < 20 * temperature and (
            energy <= -temperature * math.log(1.0 - np.random.random())
        )
        for k in range(size):
            t, tail, head, sign = move[k, 0], move[k, 1], move[k, 2], move[k, 3]
            if accepted and sign < 0 and counts[t, tail, head] == 0:
                accepted = _connected(counts, lots, t)
        for k in range(size):
            t, tail, head, sign = move[k, 0], move[k, 1], move[k, 2], move[k, 3]
            if not accepted:
                counts[t, tail, head] -= sign
                lots[head, t] -= sign
            if head < shop:
                item_cost[head] = new_cost[head] = new_cost[head] if accepted else item_cost[head]
        fits = True
        for t in range(first, first + periods):
            overtime[t], extra[t] = overtime[t] + accepted * extra[t], 0.0
            fits = fits and overtime[t] <= 0
        total += accepted * rise
        if accepted and fits and total < lowest:
            lowest = total
            for t in range(first, first + periods):
                for tail in range(shop + 1):
                    for head in range(shop + 1):
                        best[t, tail, head] = counts[t, tail, head]
    return lowest
