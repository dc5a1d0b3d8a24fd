"""Compiled search for heavy cliques among literals, as ``_conflict_kernels`` numbers them."""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import inner, leaf, light_kernel
from separators._compiler.rows import Found, Packed, end, new_rows, packed, put
from separators.arrays import Bools, Floats, Ints

_LEAST_VIOLATION = 1e-3
_BACKTRACKS = 30
"""Of the search from one literal, whose first descent is the greedy one."""
_WORK, _WORK_PER_ENTRY = 20_000, 50
"""A round begins no search after so many steps, plus so many per entry of the knapsacks."""


class Conflicts(NamedTuple):
    """Knapsacks in compressed rows, each with its largest literal first, and where literals are."""

    start: Ints
    literal: Ints
    size: Floats
    room: Floats
    owner: Ints
    """The knapsack of each entry."""
    first: Ints
    entry: Ints
    """Literal ``a`` has the entries ``entry[first[a]:first[a + 1]]``."""


class Search(NamedTuple):
    """Room for the search among the neighbours of one literal."""

    near: Ints
    level: Ints
    """How many of the path's first members each neighbour conflicts with."""
    path: Ints


@leaf
def _connect(graph: Conflicts, place: Ints, adjacent: Bools, present: Ints) -> None:
    """Mark the conflicts between the literals that have a place in ``adjacent``."""
    for k in range(len(graph.room)):
        count = 0
        for e in range(graph.start[k], graph.start[k + 1]):
            if place[graph.literal[e]] >= 0:
                for m in range(count):
                    if graph.size[present[m]] + graph.size[e] <= graph.room[k]:
                        break
                    a, b = place[graph.literal[present[m]]], place[graph.literal[e]]
                    adjacent[a, b] = adjacent[b, a] = True
                present[count], count = e, count + 1


@leaf
def _heaviest(
    seed: int, adjacent: Bools, value: Floats, search: Search, clique: Ints
) -> tuple[int, int]:
    """Branch and bound for a violated clique with the seed. Return its size or 0, and the work."""
    near, level, path = search
    count = 0
    for a in range(len(value)):
        if adjacent[seed, a]:
            near[count], level[count], count = a, 0, count + 1
    best, weight, clique[0] = 1.0 + _LEAST_VIOLATION, value[seed], seed
    size = depth = begin = backtracks = work = 0
    while True:
        chosen, rest, work = -1, 0.0, work + count - begin
        for m in range(count - 1, begin - 1, -1):
            if level[m] == depth:
                chosen, rest = m, rest + value[near[m]]
        if chosen < 0 and weight > best:
            best, size = weight, depth + 1
            for m in range(depth):
                clique[m + 1] = near[path[m]]
        if chosen >= 0 and weight + rest > best:
            for m in range(chosen + 1, count):
                level[m] += 1 if level[m] == depth and adjacent[near[chosen], near[m]] else 0
            path[depth], depth, weight = chosen, depth + 1, weight + value[near[chosen]]
        elif depth and backtracks < _BACKTRACKS:
            depth, backtracks, chosen = depth - 1, backtracks + 1, path[depth - 1]
            weight -= value[near[chosen]]
            for m in range(chosen + 1, count):
                level[m] = min(level[m], depth)
        else:
            return size, work
        begin = chosen + 1


@leaf
def _count_conflicts(graph: Conflicts, literal: int, hits: Ints, before: int) -> int:
    """Raise the hits of the literal's neighbours that have ``before``. Return the work."""
    work = 1
    hits[literal] = -1
    hits[literal ^ 1] += 1 if hits[literal ^ 1] == before else 0
    for own in graph.entry[graph.first[literal] : graph.first[literal + 1]]:
        k = graph.owner[own]
        for e in range(graph.start[k], graph.start[k + 1]):
            if graph.size[own] + graph.size[e] <= graph.room[k]:
                break
            hits[graph.literal[e]] += 1 if hits[graph.literal[e]] == before else 0
            work += 1
    return work


@leaf
def _extend(graph: Conflicts, clique: Ints, size: int, most: int, hits: Ints) -> tuple[int, int]:
    """Add literals that conflict with all of the clique. Return its new size, and the work."""
    work = 0
    for a in range(len(hits)):
        hits[a] = 0
    for m in range(size):
        work += _count_conflicts(graph, clique[m], hits, m)
    for a in range(len(hits)):
        if hits[a] == size and size < most:
            work += _count_conflicts(graph, a, hits, size)
            clique[size], size = a, size + 1
    return size, work


@inner
def _write(found: Found, literals: Ints, rhs: float, lower: Floats, weight: Floats) -> None:
    """Add ``sum of the literals <= rhs``. A column's two literals cancel in ``weight``."""
    for a in literals:
        weight[a // 2] += 1.0 if a % 2 else -1.0
        rhs += lower[a // 2] if a % 2 else -lower[a // 2] - 1.0
    for a in literals:
        put(found, a // 2, -weight[a // 2])
        weight[a // 2] = 0.0
    end(found, -rhs)


@light_kernel
def separate_cliques(
    graph: Conflicts, support: Ints, value: Floats, lower: Floats, most: int
) -> Packed:
    """``support`` has literals by falling ``value``. No clique is extended beyond ``most``."""
    count, literals = len(support), 2 * len(lower)
    found, weight, adjacent = new_rows(), np.zeros(len(lower)), np.zeros((count, count), np.bool_)
    numbers = np.zeros((7, literals), np.int64)
    search = Search(numbers[0], numbers[1], numbers[2])
    place, clique, hits, used = numbers[3], numbers[4], numbers[5], numbers[6]
    for a in range(literals):
        place[a] = -1
    for m in range(count):
        place[support[m]], other = m, place[support[m] ^ 1]
        if other >= 0:
            adjacent[m, other] = adjacent[other, m] = True
    _connect(graph, place, adjacent, search.near)
    for e in range(len(graph.literal)):
        a = graph.literal[e]
        if graph.size[e] > graph.room[graph.owner[e]] and place[a] >= 0 and not used[a]:
            used[a] = 1
            _write(found, graph.literal[e : e + 1], 0.0, lower, weight)
    budget = _WORK + _WORK_PER_ENTRY * len(graph.literal)
    for seed in range(count):
        if budget < 0 or used[support[seed]]:
            continue
        size, work = _heaviest(seed, adjacent, value, search, clique)
        budget -= work
        for m in range(size):
            clique[m] = support[clique[m]]
            used[clique[m]] = 1
        if size:
            size, work = _extend(graph, clique, size, most, hits)
            budget -= work
            _write(found, clique[:size], 1.0, lower, weight)
    return packed(found)
