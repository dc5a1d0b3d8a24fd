"""Capacity rows: those that limit the lots of several items together."""

from dataclasses import dataclass

import numpy as np

from bandc.structure.reading.items import Items
from bandc.structure.reading.normal import Normal
from bandc.structure.reading.proofs import at_most_one
from bandc.structure.terms import Terms, firsts, ones
from separators.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Capacity:
    """Rows ``sum of (unit_time * lot + setup_time * setup) <= capacity + overtime``.

    The first four fields are per member, sorted by row. A member is a cell with at most one lot,
    whose setup is 0 or 1.
    """

    row: Ints
    cell: Ints
    unit_time: Floats
    setup_time: Floats
    capacity: Floats
    overtime: Terms
    source: Ints
    """Per row: its number in the normal form."""

    def __len__(self) -> int:
        return len(self.capacity)


def find_capacity(model: Normal, items: Items, stated: Bools | None = None) -> Capacity:
    """Relax the ``stated`` rows, or else each with the lots of two or more cells, to capacities.

    Other positive terms are left out, as they only take room. All negative terms are overtime.
    """
    terms, cells, lots = model.terms, len(items.item), items.made
    using = terms[(terms.weight > 0) & (model.rhs > 0 if stated is None else stated)[terms.owner]]
    single = (lots.sizes(cells) <= 1) & (items.setup.sizes(cells) > 0)
    lots = lots[single[lots.owner] & (np.isin(lots.column, using.column) | (stated is not None))]
    asked = single if stated is not None else lots.sizes(cells) > 0
    asked &= at_most_one(model, items.setup[asked[items.setup.owner]], cells)
    # A column that fills several stocks takes its time once.
    lots, rank = lots[asked[lots.owner]], model.rank[items.row]
    lots = lots[firsts(lots.column, rank[lots.owner])]
    pace = using.through(Terms(lots.column, lots.owner, 1 / lots.weight))
    if stated is None:
        members = pace[pace.sizes(len(model.rhs))[pace.owner] > 1]
    else:
        members = (
            pace + using.through(items.setup[asked[items.setup.owner]].transposed())
        ).merged()
    source, row = np.unique(members.owner, return_inverse=True)
    # A setup that is itself a lot has had its time counted.
    times = using[~np.isin(using.column, lots.column)]
    setup_time, saved = _setup_times(model, items, members, times)
    spare = ones(np.arange(len(source)), source).through(terms[terms.weight < 0].times(-1))
    overtime = (spare + saved.owned_by(row[saved.owner])).merged()
    unit_time = pace.at(members.owner, members.column)
    return Capacity(row, members.column, unit_time, setup_time, model.rhs[source], overtime, source)


def _setup_times(model: Normal, items: Items, members: Terms, times: Terms) -> tuple[Floats, Terms]:
    """Return each member's setup time, and what the parts of its setup that take less save.

    A setup that is carried in takes no time, so it counts as one that brings its time as overtime.
    """
    parts = ones(np.arange(len(members)), members.column).through(items.setup)
    row, rank = members.owner[parts.owner], model.rank[items.row[members.column[parts.owner]]]
    # A setup of several members takes its time once.
    first = firsts(row * model.count + parts.column, rank)
    time, longest = np.zeros(len(parts)), np.zeros(len(members))
    time[first] = times.at(row[first], parts.column[first])
    np.maximum.at(longest, parts.owner, time)
    return longest, Terms(parts.owner, parts.column, longest[parts.owner] - time)
