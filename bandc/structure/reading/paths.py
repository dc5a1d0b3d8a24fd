"""Finding the rows that form stock balances, their order in time, and their signs.

Nothing here bears on validity. Whatever rows are chosen, ``items.py`` reads them as they are.
"""

from dataclasses import replace

import numpy as np

from bandc.engine.clock import Clock
from bandc.structure.reading.balances import Balances, signs
from bandc.structure.reading.forks import Forks, find_forks, scenarios
from bandc.structure.reading.normal import Normal
from bandc.structure.reading.setups import Setups
from bandc.structure.terms import Terms, firsts, ones, ranks
from separators.arrays import Bools, Floats, Ints

_LARGEST_GAIN = 1e9
"""A path ends where its losses or gains have scaled a row by this much."""
_ALIGNING_ROUNDS = 4
_CLOCK_STEP = 4096


def find_paths(model: Normal, setups: Setups, clock: Clock) -> Balances:
    """Return the paths of two or more rows, with production positive and time running forward."""
    terms = _candidates(model, setups)
    forks = find_forks(model, setups, terms)
    links = _links(model, setups, *_best_two(model, setups, forks.without(terms)))
    row, path, factor = _walk(links, np.flatnonzero(forks.side), clock)
    factor *= np.sign(factor[firsts(path, model.rank[row])])[path]
    chains = Balances.of_paths(model, row, path, factor)
    clock.check()
    vote = np.sign(np.bincount(path, forks.side[row] * np.sign(factor)))
    sign = np.where(vote, vote, signs(chains, setups, model.count))[path]
    chains = replace(chains, flows=chains.flows.times(sign[chains.flows.owner]))
    chains = replace(chains, demand=chains.demand * sign)
    clock.check()
    chains = _reversed(chains, _directions(chains, model, forks) < 0)
    return scenarios(model, chains, forks) if len(forks.child) else chains


def _candidates(model: Normal, setups: Setups) -> Terms:
    """The entries of the rows that may be balances."""
    terms = model.terms
    binary, has_lot = model.binary[terms.column], model.per_row(setups.like_lots[terms.column]) > 0
    supplied = model.per_row(terms.weight < 0) > 0
    covering = has_lot & supplied & (model.per_row(binary) == 0) & ~model.mirror
    return terms[(model.equation | covering)[terms.owner] & ~binary]


def _best_two(model: Normal, setups: Setups, terms: Terms) -> tuple[Terms, Bools]:
    """Keep at most two entries for each quantity, and mark the rows of a lot that had more.

    A stock also stands in rows that limit storage or add up costs. Its balances are the rows that
    are equations, hold a lot and are short, in that order.
    """
    rows, lot = len(model.rhs), setups.like_lots[terms.column]
    has_lot = model.per_row(setups.like_lots[model.terms.column]) > 0
    preference = np.array([model.rank, model.terms.sizes(rows), ~has_lot, ~model.equation])
    order = np.lexsort((*preference[:, terms.owner], terms.column))
    kept = np.ones(len(terms), dtype=bool)
    for _ in range(2):
        entries, best = order[kept[order]], np.zeros(len(terms), dtype=bool)
        best[entries[ranks(terms.column[entries]) < 2]] = True
        outranked = terms[kept & ~lot & ~best].sizes(rows) > terms[best & ~lot].sizes(rows)
        kept &= ~outranked[terms.owner]
    widely_used = np.isin(terms.column, terms.column[kept & lot & ~best])
    return terms[kept & best], terms[widely_used].sizes(rows) > 0


def _links(model: Normal, setups: Setups, terms: Terms, crowded: Bools) -> tuple[list, ...]:
    """Pairs of rows that share quantities, the likeliest neighbours in time first.

    Returns both rows, the weights of one shared quantity in them, and whether quantities flow
    both ways. A lot may be a stock with a fixed charge, if both rows have another lot and
    neither has further neighbours.
    """
    terms = terms[np.lexsort((terms.owner, terms.column))]
    second = np.flatnonzero(ranks(terms.column) == 1)
    here, there = terms[second - 1], terms[second]
    lot, rows = setups.like_lots[here.column], len(model.rhs)
    _, pair = np.unique(here.owner * rows + there.owner, return_inverse=True)
    sides = (way * each.weight > 0 for each in (here, there) for way in (1, -1))
    both_ways = np.min([np.bincount(pair, side) for side in sides], axis=0) > 0
    size = np.sqrt(np.abs(here.weight * there.weight))
    price = np.abs(model.cost[here.column]) / size
    chosen = firsts(pair, lot, price, size, here.weight * there.weight)
    here, there, lot, price = here[chosen], there[chosen], lot[chosen], price[chosen]
    fits = ((here + there).sizes(rows) <= 2) & ~crowded
    fits &= model.per_row(setups.like_lots[model.terms.column]) > 1
    usable = ~lot | (fits[here.owner] & fits[there.owner])
    inexact = 2 - model.equation[here.owner].astype(int) - model.equation[there.owner]
    ties = np.sort([model.rank[here.owner], model.rank[there.owner]], axis=0)
    order = np.lexsort((*ties, price == 0, ~both_ways, inexact, lot))
    order = order[usable[order]]
    fields = (here.owner, there.owner, here.weight, there.weight, both_ways)
    return tuple(each[order].tolist() for each in fields)


def _walk(links: tuple[list, ...], alone: Ints, clock: Clock) -> tuple[Ints, Ints, Floats]:
    """Join rows into paths. Return the rows, their paths, and factors by which the links cancel.

    The rows ``alone`` make a path even without a link.
    """
    neighbours: dict[int, list[tuple[int, float]]] = {row: [] for row in alone.tolist()}
    far_end: dict[int, int] = {}
    taken: set[tuple[int, bool]] = set()
    for k, (a, b, in_a, in_b, both_ways) in enumerate(zip(*links, strict=True)):
        if k % _CLOCK_STEP == 0:
            clock.check()
        # A stock comes in on one side of a row and leaves on the other.
        sides = () if both_ways else ((a, in_a > 0), (b, in_b > 0))
        full = len(neighbours.get(a, ())) == 2 or len(neighbours.get(b, ())) == 2
        if full or far_end.get(a) == b or not taken.isdisjoint(sides):
            continue
        taken.update(sides)
        neighbours.setdefault(a, []).append((b, -in_a / in_b))
        neighbours.setdefault(b, []).append((a, -in_b / in_a))
        first, last = far_end.get(a, a), far_end.get(b, b)
        far_end[first], far_end[last] = last, first
    order, starts, factors = [], [], []
    for row in sorted(neighbours):
        if len(neighbours[row]) == 2 or far_end.get(row, row) < row:
            continue
        before, factor, steps = -1, np.inf, [(row, 1.0)]
        while steps:
            row, gain = steps[0]
            starts.append(not 1 / _LARGEST_GAIN < abs(factor * gain) < _LARGEST_GAIN)
            factor = 1.0 if starts[-1] else factor * gain
            order.append(row)
            factors.append(factor)
            steps, before = [step for step in neighbours[row] if step[0] != before], row
    return np.array(order, np.int64), np.cumsum(starts, dtype=np.int64) - 1, np.array(factors)


def _directions(balances: Balances, model: Normal, forks: Forks) -> Floats:
    """Per path: 1 if time runs along it, or else -1.

    Stock flows forward, also at a fork. With backlog a path looks the same from both ends, so it
    follows the paths with which it shares rows, or else takes the cheaper flow as its stock.
    """
    flows, paths = balances.flows, balances.paths
    path, forward = balances.path[flows.owner], -np.sign(balances.carried[1])
    direction = np.sign(np.bincount(path, forward, paths)).astype(np.float64)
    middle = (np.bincount(balances.path) - 1) / 2
    place = balances.period - middle[balances.path]
    ahead = np.isin(balances.row, forks.parent) * 1.0 - np.isin(balances.row, forks.child)
    at_forks = np.sign(np.bincount(balances.path, ahead * place, paths))
    direction = np.where(at_forks, at_forks, np.where(middle, direction, 1.0))
    if direction.all():
        return direction
    price = np.abs(model.cost[flows.column] / flows.weight)
    rank = model.rank[balances.row]
    dearer = Terms(path, np.zeros(len(path), np.int64), forward * price).merged()
    by_price = np.where(np.bincount(balances.path, rank * place, paths) > 0, -1.0, 1.0)
    by_price[dearer.owner] = -np.sign(dearer.weight)
    precedence = rank[firsts(balances.path, rank)]
    made = balances.loose()
    made = made[made.weight > 0]
    made = made[firsts(made.column, rank[made.owner])]
    cells = Terms(model.terms.owner, model.terms.column, np.ones(len(model.terms)))
    cells = cells.through(ones(made.column, made.owner))
    path, place = balances.path[cells.column], place[cells.column]
    for _ in range(_ALIGNING_ROUNDS):
        time = np.bincount(cells.owner, place * direction[path], len(model.rhs))
        news = np.sign(np.bincount(path, place * time[cells.owner], paths)) * (direction == 0)
        if not news.any():
            first = np.lexsort((precedence, np.abs(direction)))[0]
            news[first] = by_price[first] * (direction[first] == 0)
        direction += news
    return np.where(direction == 0, by_price, direction)


def _reversed(balances: Balances, turned: Bools) -> Balances:
    path, period = balances.path, balances.period
    mirrored = np.bincount(path)[path] - 1 - 2 * period
    cell = np.arange(len(path)) + np.where(turned[path], mirrored, 0)
    return balances.taken(cell, path, balances.tree, np.ones(len(cell)))
