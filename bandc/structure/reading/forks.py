"""Scenario trees: a stock that leaves one balance and enters several.

The chains between such forks are found like any other path. They are then joined into *scenarios*,
one path from the root to each leaf, so that all that follows sees paths alone.
"""

from dataclasses import dataclass

import numpy as np

from bandc.structure.reading.balances import Balances, signs
from bandc.structure.reading.normal import Normal
from bandc.structure.reading.setups import Setups
from bandc.structure.terms import Terms, firsts, spans
from separators.arrays import Bools, Floats, Ints

_MOST_LINKS = 4
_MOST_CELLS = 1_000_000
"""Of all scenarios together. Past that, each chain stays by itself."""


@dataclass(frozen=True, eq=False)
class Forks:
    """Each ``stock`` leaves the row ``parent`` and enters the row ``child``."""

    parent: Ints
    child: Ints
    stock: Ints
    side: Floats
    """Per row: 1 if production is positive in it, or else -1; 0 if it is at no fork."""
    shared: Bools
    """Per quantity: whether it is such a stock, or the backlog beside one."""

    def without(self, terms: Terms) -> Terms:
        """Leave those quantities out, and the other rows that hold them, which are no balances."""
        at_fork = self.shared[terms.column]
        stray = terms.owner[at_fork & (self.side[terms.owner] == 0)]
        return terms[~at_fork & ~np.isin(terms.owner, stray)]


def find_forks(model: Normal, setups: Setups, terms: Terms) -> Forks:
    """Find the forks among the entries of the rows that may be balances."""
    rows, links = len(model.rhs), terms[~setups.like_lots[terms.column]]
    lots = model.terms[setups.like_lots[model.terms.column]]
    lots = lots[((links.sizes(rows) > 0) & ~_adds_up(model, links))[lots.owner]]
    links = links[lots.sizes(rows)[links.owner] > 0]
    links = links[np.bincount(links.column)[links.column] > 2]
    side = np.zeros(rows)
    if len(links):
        side = signs(Balances.of_rows(lots, model.rhs), setups, model.count)
    enters = links.weight * side[links.owner] > 0
    entering, leaving = (np.bincount(links.column, each, model.count) for each in (enters, ~enters))
    forking = ((leaving == 1) & (entering > 1))[links.column]
    source = np.zeros(model.count, np.int64)
    source[links.column[forking & ~enters]] = links.owner[forking & ~enters]
    into = links[forking & enters]
    into = into[firsts(into.owner, model.rank[source[into.column]], np.abs(into.weight))]
    at_fork = np.isin(np.arange(rows), [into.owner, source[into.column]])
    shared = np.bincount(links.column, at_fork[links.owner], model.count) > 2
    return Forks(source[into.column], into.owner, into.column, side * at_fork, shared)


def _adds_up(model: Normal, links: Terms) -> Bools:
    """Per row: whether it prices stocks, as a row that defines the objective does.

    A balance has a stock and a backlog at each end. Such a row has more, or holds setups.
    """
    rows, terms = len(model.rhs), model.terms
    shared = links[np.bincount(links.column)[links.column] > 1]
    setups = model.per_row(model.binary[terms.column])
    return (shared.sizes(rows) > _MOST_LINKS) | (setups > 1)


def scenarios(model: Normal, chains: Balances, forks: Forks) -> Balances:
    """Put before each chain that leads to no fork all the chains that lead to it."""
    cell = np.full(len(model.rhs), -1)
    cell[chains.row] = np.arange(len(chains.row))
    parent, child = cell[forks.parent], cell[forks.child]
    out, into = (chains.flows.at(each, forks.stock) for each in (parent, child))
    fits = (out < 0) & (into > 0) & np.append(~chains.follows[1:], True)[parent]
    fits &= ~chains.follows[child]
    branches: dict[int, list[tuple[int, float]]] = {}
    for k in np.flatnonzero(fits)[np.argsort(model.rank[forks.child[fits]])].tolist():
        branch = int(chains.path[child[k]]), float(-out[k] / into[k])
        branches.setdefault(int(chains.path[parent[k]]), []).append(branch)
    lengths, cells = np.bincount(chains.path), 0
    roots = np.setdiff1d(np.arange(chains.paths), chains.path[child[fits]])
    found, waiting = [], [[(root, 1.0)] for root in roots[::-1].tolist()]
    while waiting and cells <= _MOST_CELLS + len(chains.row):
        way = waiting.pop()
        chain, factor = way[-1]
        waiting += [[*way, (each, factor * gain)] for each, gain in branches.get(chain, ())]
        if chain not in branches:
            found.append(way)
            cells += sum(lengths[each] for each, _ in way)
    if waiting or not found:
        return chains
    parts, factors = (
        np.array(each) for each in zip(*(s for way in found for s in way), strict=True)
    )
    path = np.repeat(np.arange(len(found)), [len(way) for way in found])
    tree = np.array([way[0][0] for way in found])[path]
    sizes = lengths[parts]
    taken = spans(firsts(chains.path)[parts], sizes)
    return chains.taken(taken, *(np.repeat(each, sizes) for each in (path, tree, factors)))
