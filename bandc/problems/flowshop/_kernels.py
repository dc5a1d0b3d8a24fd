"""Simulated annealing on the counts of successions: period x from x to, the empty shop last.

A move is a list of *changes*, each of one count by +1 or -1, that keeps the counts balanced.
Overtime is allowed during the search, at a price that adapts to each period.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from separators._compiler.jit import inlined, inner, kernel, leaf
from separators.arrays import Floats, Ints

STAGE = 256
"""Moves at one temperature and one price of overtime."""
_CHANGE = np.dtype([(name, np.int64) for name in ("period", "tail", "head", "sign")])


class Data(NamedTuple):
    """An instance. All but the first are item x period."""

    delay: Floats
    demand: Floats
    unit_cost: Floats
    setup_cost: Floats
    holding_cost: Floats
    backlog_cost: Floats


class State(NamedTuple):
    """Where the walk stands. The lots and the overtime must match the counts."""

    counts: Ints
    lots: Ints
    """Node x period."""
    overtime: Floats
    price: Floats
    """Of each period's overtime."""


class Run(NamedTuple):
    """One cooling, within a window of periods."""

    first: int
    periods: int
    temperatures: Floats
    """One for each stage."""
    stiffness: float
    moves: int
    seed: int


@leaf
def _below(bound: int) -> int:
    return int(np.random.random() * bound)


@leaf
def _successor(counts: Ints, t: int, node: int) -> int:
    """A random node that follows ``node``; -1 if there is none."""
    nodes = counts.shape[1]
    following = _below(nodes)
    for _ in range(nodes):
        if counts[t, node, following] > 0:
            return following
        following = following + 1 if following + 1 < nodes else 0
    return -1


@leaf
def _change(counts: Ints, move: Any, size: int, t: int, tail: int, head: int, sign: int) -> int:
    counts[t, tail, head] += sign
    change = move[size]
    change.period, change.tail, change.head, change.sign = t, tail, head, sign
    return size + 1


@leaf
def _visited(lots: Ints, t: int) -> int:
    """A random node of the period's sequence."""
    node = _below(len(lots))
    while lots[node, t] == 0:
        node = _below(len(lots))
    return node


@leaf
def _replace_jobs(counts: Ints, lots: Ints, move: Any, size: int, t: int) -> int:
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


@leaf
def _exchange_successors(counts: Ints, lots: Ints, move: Any, size: int, t: int) -> int:
    """Let two or three jobs pass their successors round."""
    first = size
    for _ in range(2 + _below(2)):
        tail = _visited(lots, t)
        head = _successor(counts, t, tail)
        if head >= 0:
            size = _change(counts, move, size, t, tail, head, -1)
    last = size
    for k in range(first, last):
        head = move[k + 1 if k + 1 < last else first].head
        size = _change(counts, move, size, t, move[k].tail, head, 1)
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


@inlined
def _item_cost(data: Data, lots: Ints, item: int) -> float:
    total, stock = 0.0, 0.0
    for t in range(data.demand.shape[1]):
        lot = lots[item, t]
        stock += lot - data.demand[item, t]
        total += data.unit_cost[item, t] * lot + data.setup_cost[item, t] * (lot > 0)
        total += stock * (data.holding_cost[item, t] if stock > 0 else -data.backlog_cost[item, t])
    return total


@leaf
def _penalty(overtime: float, price: float, stiffness: float) -> float:
    """The augmented Lagrangian term of a capacity."""
    return max(price + stiffness * overtime, 0.0) ** 2 / (2 * stiffness)


@kernel
def anneal(data: Data, state: State, best: Ints, run: Run) -> None:
    """Cool once, which changes the state. Put the best counts without overtime into ``best``."""
    np.random.seed(run.seed)
    counts, lots, overtime, price = state.counts, state.lots, state.overtime, state.price
    first, periods, stiffness = run.first, run.periods, run.stiffness
    shop, move = len(data.delay) - 1, np.empty(16, _CHANGE)
    item_cost = np.array([_item_cost(data, lots, i) for i in range(shop)])
    new_cost, extra = item_cost.copy(), np.zeros(len(price))
    total, lowest, temperature = 0.0, math.inf, 0.0
    for step in range(run.moves):
        if step % STAGE == 0:
            temperature = run.temperatures[step // STAGE]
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
            t, tail, head, sign = move[k].period, move[k].tail, move[k].head, move[k].sign
            lots[head, t] += sign
            extra[t] += sign * data.delay[tail, head]
        for k in range(size):
            item = move[k].head
            if item < shop:
                cost = _item_cost(data, lots, item)
                rise, new_cost[item] = rise + cost - new_cost[item], cost
        energy = rise
        for t in range(first, first + periods):
            energy += _penalty(overtime[t] + extra[t], price[t], stiffness)
            energy -= _penalty(overtime[t], price[t], stiffness)
        accepted = energy < 20 * temperature and (
            energy <= -temperature * math.log(1.0 - np.random.random())
        )
        for k in range(size):
            t, tail, head, sign = move[k].period, move[k].tail, move[k].head, move[k].sign
            if accepted and sign < 0 and counts[t, tail, head] == 0:
                accepted = _connected(counts, lots, t)
        for k in range(size):
            t, tail, head, sign = move[k].period, move[k].tail, move[k].head, move[k].sign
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
