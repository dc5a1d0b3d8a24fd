"""A description's setups as a table, group x period. A *pattern* says which of them are made."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bandc.structure.description import Description
from bandc.structure.reading.normal import Normal
from bandc.structure.terms import Terms, firsts, ones, ranks
from separators.arrays import ABSENT, Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Grid:
    """A *group* is the items that share their setups. Its first setup is in period 0."""

    setup: Ints
    """Columns, group x period; -1 where a lead time leaves none."""
    opens: Terms
    """Per integer column: the places of the flat pattern, any of which makes it 1."""
    otherwise: Floats
    """Per column: its value if none does; NaN for a continuous one."""
    complete: bool
    """Whether a pattern leaves no decision open. Otherwise the other integer columns are 0."""
    kin: Bools
    """Group x group: whether one goes into the other, over any number of levels."""
    rivals: Bools
    """Group x group: whether they share a capacity."""

    @cached_property
    def placed(self) -> Bools:
        """Group x period: whether there is a setup to make."""
        return self.setup != ABSENT

    def point(self, pattern: Bools) -> Floats:
        """Return the integer columns of a pattern, and NaN for the others."""
        x = self.otherwise.copy()
        x[self.opens.owner[pattern.ravel()[self.opens.column]]] = 1.0
        return x


def rounded_pattern(setups: Floats) -> Bools:
    """Return a pattern that has had, by each period, about as many setups as a relaxation."""
    return np.diff(np.floor(np.cumsum(setups, axis=1) + 0.5), axis=1, prepend=0.0) > 0


def find_grid(description: Description) -> Grid | None:
    """Return the grid; None unless each setup is one binary column of its own."""
    matrix, model, items = description.matrix, description.normal, description.items
    own, binary = items.setup, matrix.integer & (matrix.lower >= 0) & (matrix.upper == 1)
    if (own.sizes(len(items.item)) > 1).any() or not binary[own.column].all():
        return None
    item, period = items.item[own.owner], ranks(items.item)
    first = firsts(item)
    heads, group = np.unique(own.column[first], return_inverse=True)
    place = group[item], period[own.owner] - period[own.owner[first]][item]
    setup = np.full((len(heads), description.periods), ABSENT)
    setup[place] = own.column
    flat = np.flatnonzero(setup != ABSENT)
    if (setup[place] != own.column).any() or len(np.unique(setup.flat[flat])) < len(flat):
        return None
    opens = _followers(description, ones(setup.flat[flat], flat).merged())
    always = description.setups.leader[: model.columns] == model.one
    always[opens.owner] = False
    decided = always | (opens.sizes(model.columns) > 0)
    otherwise = np.where(matrix.integer, always, np.nan)
    complete = bool((decided & binary)[matrix.integer].all())
    return Grid(setup, opens, otherwise, complete, *_relations(description, group[items.item]))


def _followers(description: Description, opens: Terms) -> Terms:
    """Add the family above each setup, and the costless setups below it."""
    model, leader = description.normal, description.setups.leader
    led = np.flatnonzero(leader != np.arange(model.count))
    led = np.setdiff1d(led, opens.owner)
    above, below = implications(model)[1], ones(led, leader[led])
    return (opens + (above + below).through(opens)).merged()


def implications(model: Normal) -> tuple[Ints, Terms]:
    """Return the rows ``y <= w`` of two binary quantities, and for each ``w`` its ``y``."""
    pairs = (model.terms.sizes(len(model.rhs)) == 2) & (model.rhs == 0)
    pairs &= model.per_row(model.binary[model.terms.column]) == 2
    terms = model.terms[pairs[model.terms.owner]]
    one, other = terms[::2], terms[1::2]
    rising = one.weight > 0
    low, high = np.where(rising, [one.column, other.column], [other.column, one.column])
    opposite = one.weight == -other.weight
    return one.owner[opposite], ones(high, low)[opposite]


def _relations(description: Description, group: Ints) -> tuple[Bools, Bools]:
    """An item's echelon holds the stock of each item that it goes into. ``group`` is per cell."""
    items, capacity = description.items, description.capacity
    held = ones(group[items.stock.owner], items.stock.column)
    own = ones(group, items.row).through(description.normal.terms.marks())
    used = ones(group[capacity.cell], capacity.row)
    groups = int(group.max(initial=-1)) + 1
    return _meeting(held, own, groups), _meeting(used, used, groups)


def _meeting(one: Terms, other: Terms, groups: int) -> Bools:
    """Group x group: whether they are the same, or either's ``one`` meets the other's ``other``."""
    pairs, met = one.merged().through(other.transposed()), np.eye(groups, dtype=bool)
    met[pairs.owner, pairs.column] = True
    return met | met.T
