"""A population of setup patterns, whose children take early and late periods from two parents.

With backlog, one long walk settles on a rhythm of setups early, and keeps it where it is bad. Short
walks find different rhythms, each good for a part of the horizon.
"""

import math
from collections.abc import Iterator

import numpy as np

from bandc.structure.effort import Effort
from bandc.structure.patterns.walk import PatternWalk, PricedPattern
from separators.arrays import Bools

_PIVOTS_PER_CELL = 300
"""The least work for each founder. With less, there are fewer of them."""
_FEWEST, _MOST = 12, 16
"""Founders. An effort that cannot pay for the fewest goes into one walk."""
_FOUNDING = 0.4
"""Their share of the effort."""
_CHILDREN = 4
"""Per founder."""
_SPLICES = 30
"""A child starts as the cheapest of so many."""
_SHIFT = 2
"""The most periods by which the second parent's part is moved."""
_DISTINCT = 3
"""A splice differs from both parents in more cells than this."""
_HOT, _WARM, _COLD = 1.0, 0.35, 0.2
"""The first temperature of a founder, that of a child, and the last of both."""
_LONE = 1.4
"""The first temperature of a single walk."""


def search(walk: PatternWalk, effort: Effort) -> Iterator[bool]:
    """Improve a walk's best pattern, and pause where the walk does."""
    first = walk.best
    if not _founders(effort.work, first):
        yield from walk.run(effort, _LONE, _COLD)
        return
    walk.begin(effort)
    population = [(yield from walk.anneal(first, _FOUNDING / _MOST, _HOT, _COLD))]
    size = _founders(effort.affordable(walk.done), first)
    if not size:
        yield from walk.anneal(walk.best, 1.0, _LONE, _COLD)
        return
    for k in range(2, size + 1):
        population.append((yield from walk.anneal(first, _FOUNDING * k / size, _HOT, _COLD)))
    yield from _breed(walk, population)


def _founders(work: float, first: PricedPattern) -> int:
    """How many some work pays for; 0 if too few."""
    size = int(_FOUNDING * work / (_PIVOTS_PER_CELL * max(first.pattern.size, 1)))
    return min(size, _MOST) if size >= _FEWEST else 0


def _breed(walk: PatternWalk, population: list[PricedPattern]) -> Iterator[bool]:
    """Spend the rest of the effort on children, while the population shrinks to its best two."""
    size = len(population)
    children = _CHILDREN * size
    for k in range(children):
        population.sort(key=lambda member: member.cost)
        del population[max(2, round(size * math.sqrt(1 - k / children))) :]
        places = walk.random.choice(len(population), 2, replace=False).tolist()
        one, other = (population[place] for place in places)
        child = yield from walk.cheapest(splices(one.pattern, other.pattern, walk.random))
        until = 1 - (1 - _FOUNDING) * (children - 1 - k) / children
        child = yield from walk.anneal(child or one, until, _WARM, _COLD)
        _admit(population, child, places)


def splices(one: Bools, other: Bools, random: np.random.Generator) -> list[Bools]:
    """Return patterns that have one parent's setups up to a period, and then the other's."""
    periods, found = one.shape[1], []
    for _ in range(_SPLICES):
        early = np.arange(periods) < random.integers(periods // 4, 3 * periods // 4 + 1)
        moved = np.roll(other, random.integers(-_SHIFT, _SHIFT + 1), axis=1)
        splice = np.where(early == (random.random() < 0.5), one, moved)
        if min(_distance(splice, one), _distance(splice, other)) > _DISTINCT:
            found.append(splice)
    return found


def _admit(population: list[PricedPattern], child: PricedPattern, parents: list[int]) -> None:
    """Let a child replace the parent that it is more like, which keeps the population varied."""
    nearer = min(parents, key=lambda place: _distance(population[place].pattern, child.pattern))
    known = any(math.isclose(member.cost, child.cost) for member in population)
    if child.cost < population[nearer].cost and not known:
        population[nearer] = child


def _distance(one: Bools, other: Bools) -> int:
    return int(np.count_nonzero(one != other))
