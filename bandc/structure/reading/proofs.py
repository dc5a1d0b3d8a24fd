"""Two things that rows can prove of a set of quantities. Each set is the columns of one owner."""

import numpy as np

from bandc.structure.reading.normal import Normal
from bandc.structure.terms import NOISE, Terms, firsts, ones
from separators.arrays import Bools, Ints

UNPROVEN, BY_BOUNDS = -1, -2
"""In place of a row: none shows it, or none is needed."""
_DEEPEST = 2
"""The rows that a proof of ``at_most_one`` may chain."""


def vanishing(model: Normal, zero: Terms, asked: Terms) -> Ints:
    """For each asked quantity, the last row of a proof that it is zero if its owner's set is.

    A row with no positive right-hand side makes its positive terms zero once its negative ones are.
    """
    terms = model.terms[~model.fixed[model.terms.column] & (model.rhs <= 0)[model.terms.owner]]
    rising, falling = terms[terms.weight > 0].marks(), terms[terms.weight < 0].marks()
    needs, proof = falling.sizes(len(model.rhs)), np.full(model.count, UNPROVEN)
    outright = rising[needs[rising.owner] == 0]
    proof[outright.column], proof[model.fixed] = outright.owner, BY_BOUNDS
    falling = falling[proof[falling.column] == UNPROVEN]
    needs, stands_in = falling.sizes(len(model.rhs)), falling.transposed()
    zero, proof = zero.merged().marks(), proof[asked.column]
    proof[zero.at(asked.owner, asked.column) > 0] = BY_BOUNDS
    while len(zero := zero[np.isin(zero.owner, asked.owner[proof == UNPROVEN])]):
        rows = zero.through(stands_in)
        rows = rows[rows.weight == needs[rows.column]]
        follows = ones(np.arange(len(rows)), rows.column).through(rising)
        # The weights are the rows that make each quantity zero, counted from 1.
        news = ones(rows.owner[follows.owner], follows.column).times(rows.column[follows.owner] + 1)
        news = news[zero.at(news.owner, news.column) == 0]
        news = news[firsts(news.owner * model.count + news.column)]
        found = news.at(asked.owner, asked.column).astype(np.int64) - 1
        proof = np.where(proof == UNPROVEN, found, proof)
        zero = (zero[np.isin(zero.owner, news.owner)] + news.marks()).merged()
    return proof


def at_most_one(model: Normal, sets: Terms, count: int, depth: int = _DEEPEST) -> Bools:
    """For each of ``count`` sets, whether its sum is at most 1.

    That takes one binary quantity, or a row that holds the set against 1 or against another such.
    """
    terms, sets = model.terms, sets[~model.fixed[sets.column]].marks()
    sizes = sets.sizes(count)
    proven = (sizes <= 1) & (sets[~model.binary[sets.column]].sizes(count) == 0)
    if depth and len(sets := sets[~proven[sets.owner]]):
        rows = sets.through(terms[terms.weight > 0].marks().transposed())
        rows = rows[rows.weight == sizes[rows.owner]]
        others = ones(np.arange(len(rows)), rows.column).through(terms[terms.weight < 0])
        members = ones(np.arange(len(rows)), rows.owner).through(sets)
        least, room = np.full(len(rows), np.inf), np.zeros(len(rows))
        np.minimum.at(least, members.owner, terms.at(rows.column[members.owner], members.column))
        np.maximum.at(room, others.owner, -others.weight)
        fits = model.rhs[rows.column] + room <= least * (1 + NOISE)
        fits &= at_most_one(model, others[fits[others.owner]], len(rows), depth - 1)
        proven[rows.owner[fits]] = True
    return proven
