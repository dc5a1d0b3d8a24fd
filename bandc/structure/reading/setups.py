"""Setup bounds and start-up rows."""

from dataclasses import dataclass

import numpy as np

from bandc.structure.reading.normal import Normal
from bandc.structure.terms import Terms, firsts, ones
from separators.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Setups:
    """A *lot* is a quantity that is zero unless a sum of integer quantities is at least 1."""

    of: Ints
    """Per quantity: the number of its sum, or -1 if it is no lot."""
    row: Ints
    """Per quantity: the row that says so, or -1."""
    sums: Terms
    """Number ``j`` is quantity ``j`` alone. A longer sum has the number of its row's slack."""
    like_lots: Bools
    """Quantities that a row bounds by integer ones, if only together with others."""
    leaks: Terms
    """Per lot: the most that it can be without a setup. Most lots have no such sum."""
    leader: Ints
    """Per quantity: itself, unless it is a binary that may as well equal another, or else 1."""


def find_setups(model: Normal) -> Setups:
    """Read each row ``a x <= M y``, with integer ``y``, as a bound.

    A row that bounds one lot may have a continuous *leak* beside ``M y``, such as overtime. Of
    several bounds on a lot, one without a leak is taken, then the one with the fewest setups, and
    then the one that bounds the fewest other lots. A binary quantity is its own setup.
    """
    terms = model.terms
    negative, integer = terms.weight < 0, model.integer[terms.column]
    setups, bounded = model.per_row(negative & integer), model.per_row(~negative)
    switched = (setups > 0) & ~model.equation & ~model.mirror
    like_lots = model.binary.copy()
    like_lots[terms.column[~negative & (switched & (bounded == 1))[terms.owner]]] = True
    leaking = model.per_row(negative & ~integer)
    bounding = (setups > 0) & (model.rhs <= 0) & ((leaking == 0) | (switched & (bounded == 1)))
    leader = _leaders(model)
    bounding &= model.per_row(negative & (leader[terms.column] == model.one)) == 0
    members = terms[negative & integer & bounding[terms.owner]]
    members = Terms(members.owner, leader[members.column], members.weight)
    number = model.columns + np.arange(len(model.rhs))
    single = setups[members.owner] == 1
    number[members.owner[single]] = members.column[single]
    lots = terms[~negative & bounding[terms.owner]]
    shared = np.bincount(number[lots.owner], minlength=model.count)[number[lots.owner]]
    preference = leaking[lots.owner], setups[lots.owner], shared, model.rank[lots.owner]
    lots = lots[firsts(lots.column, *preference)]
    lots = lots[~model.binary[lots.column]]
    of, row = np.full((2, model.count), -1)
    of[lots.column], row[lots.column] = number[lots.owner], lots.owner
    of[model.binary] = np.flatnonzero(model.binary)
    whole, longer = np.flatnonzero(model.integer), members[~single]
    sums = ones(whole, whole) + ones(model.columns + longer.owner, longer.column)
    leaks = Terms(lots.column, lots.owner, -1 / lots.weight).through(terms[negative & ~integer])
    return Setups(of, row, sums, like_lots | (of >= 0), leaks, leader)


def _leaders(model: Normal) -> Ints:
    """A binary that costs nothing can rise to 1, unless a row holds it back.

    If that is one row ``y <= w``, as from an item's setup to its family's, ``w`` is the setup that
    counts. Cuts on ``y`` would be met by raising it, at no gain.
    """
    terms, leader = model.terms, np.arange(model.count)
    rising, falling = terms[terms.weight > 0], terms[terms.weight < 0]
    locks = np.bincount(rising.column, minlength=model.count)
    costless = model.binary & (model.cost == 0)
    leader[costless & (locks == 0)] = model.one
    pairs = (terms.sizes(len(model.rhs)) == 2) & (model.rhs == 0)
    held = rising[(costless & (locks == 1))[rising.column] & pairs[rising.owner]]
    links = Terms(held.column, held.owner, -1 / held.weight).through(falling)
    links = links[model.binary[links.column] & np.isclose(links.weight, 1)]
    leader[links.owner] = np.where(leader[links.column] == model.one, model.one, links.column)
    return leader


def find_startups(model: Normal, setup: Terms, follows: Bools) -> tuple[Terms, Terms]:
    """Return per cell a sum that is at least 1 if the cell has a setup and the one before has none.

    ``setup`` holds each cell's setups, and ``follows`` says whether it has a cell before it. A
    setup of both cells needs no term. A row ``y <= setups before + z`` puts ``z`` in the place of
    ``y``. The second result has those rows, by cell.
    """
    terms, cell = model.terms, setup.owner
    held = follows[cell] & (setup.at(cell - 1, setup.column) > 0)
    simple = (model.per_row(terms.weight > 0) == 1) & (model.rhs <= 0)
    heads = terms[simple[terms.owner] & (terms.weight > 0)]
    bounds = Terms(heads.column, heads.owner, 1 / heads.weight).merged()
    asking = np.flatnonzero(follows[cell] & ~held)
    tries = ones(asking, setup.column[asking]).through(bounds)
    sides = Terms(np.arange(len(tries)), tries.column, -tries.weight).through(terms)
    sides = sides[sides.weight > 0]
    before = setup.at(cell[tries.owner[sides.owner]] - 1, sides.column) > 0
    others = sides[~before]
    fitting = np.unique(sides.owner[before])
    preference = others.sizes(len(tries))[fitting], model.rank[tries.column[fitting]]
    chosen = fitting[firsts(tries.owner[fitting], *preference)]
    place = np.full(len(tries), -1)
    place[chosen] = cell[tries.owner[chosen]]
    held[tries.owner[chosen]] = True
    startup = setup[~held] + others.owned_by(place[others.owner])
    return startup.merged(), ones(place[chosen], tries.column[chosen])
