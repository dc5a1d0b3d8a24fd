"""Capacity rows: those that limit the lots of several items together."""

from dataclasses import dataclass

import numpy as np

from bandc.structure.reading.items import Items
from bandc.structure.reading.normal import Normal
from bandc.structure.terms import Terms, firsts
from separators.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Capacity:
    """Rows ``sum of (unit_time * lot + setup_time * setup) <= capacity + overtime``.

    The first four fields are per member, sorted by row. A member is the only lot of its cell, and
    has one binary setup.
    """

    row: Ints
    lot: Ints
    unit_time: Floats
    setup_time: Floats
    capacity: Floats
    overtime: Terms

    def __len__(self) -> int:
        return len(self.capacity)


def find_capacity(model: Normal, items: Items) -> Capacity:
    """Relax each row with two or more members to a capacity row.

    Other positive terms are left out, as they only take room. All negative terms are overtime.
    """
    terms, lots = model.terms, len(items.lot_cell)
    alone = np.bincount(items.lot_cell, minlength=len(items.item))[items.lot_cell] == 1
    setup = np.zeros(lots, np.int64)
    setup[items.lot_setup.owner] = items.lot_setup.column
    simple = alone & (items.lot.sizes(lots) == 1) & (items.lot_setup.sizes(lots) == 1)
    made = items.lot[(simple & model.binary[setup])[items.lot.owner]]
    # A column that fills several stocks takes its time once.
    made = made[firsts(made.column)]
    using = terms[(terms.weight > 0) & (model.rhs > 0)[terms.owner]]
    members = using.through(Terms(made.column, made.owner, 1 / made.weight))
    kept = members.sizes(len(model.rhs)) > 1
    members = members[kept[members.owner]]
    switch = setup[members.column]
    first = firsts(members.owner * model.count + switch)
    setup_time = np.zeros(len(members))
    setup_time[first] = using.at(members.owner[first], switch[first])
    # A setup that is itself a lot has had its time counted.
    setup_time[np.isin(switch, made.column)] = 0.0
    number = np.where(kept, np.cumsum(kept) - 1, -1)
    spare = terms[terms.weight < 0].times(-1)
    overtime = spare.owned_by(number[spare.owner])
    return Capacity(
        number[members.owner], members.column, members.weight, setup_time, model.rhs[kept], overtime
    )
