"""Reading any sequence of equations as the stock balance of an item.

This is what makes the cuts valid. Each term of each equation goes into one of a few sums of
quantities, none of them ever negative, so that in every cell::

    stock[t-1] - backlog[t-1] + lots[t] + inflow[t]
        == demand[t] + outflow[t] + stock[t] - backlog[t]

with no stock or backlog before the first cell, and no negative demand. What a lot makes without its
setup counts as an inflow. Only an upper bound on that is known, which is all that a cut needs.
"""

import math
from dataclasses import dataclass

import numpy as np

from bandc.structure.reading.normal import Normal
from bandc.structure.reading.paths import Balances
from bandc.structure.reading.setups import Setups, find_startups
from bandc.structure.terms import NOISE, Terms, firsts, ones
from separators.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Items:
    """The cells of all items, one item after another. Each sum is owned by its cell."""

    item: Ints
    demand: Floats
    stock: Terms
    backlog: Terms
    inflow: Terms
    outflow: Terms
    setup: Terms
    """At least 1 if any lot of the cell is made."""
    startup: Terms
    """At least 1 if the cell's setup is, and that of the cell before is 0."""
    lot_cell: Ints
    lot: Terms
    """Owned by the lot's number, as ``lot_setup`` is. A lot is all that one setup allows."""
    lot_setup: Terms
    leak: Terms
    """Owned likewise: the most that the lot can be without its setup. ``inflow`` includes it."""
    started: Bools
    """Per item: whether its start-ups differ from its setups."""
    echelon: Bools
    """Per item: whether its stock counts what its parents hold."""

    @property
    def count(self) -> int:
        return len(self.echelon)

    def having(self, terms: Terms) -> Bools:
        """Per item: whether any of its cells has such a sum."""
        return np.bincount(self.item[terms.owner], minlength=self.count) > 0


def read_items(model: Normal, setups: Setups, balances: Balances, echelon: Bools) -> Items:
    """Return the paths that have a lot and some demand."""
    balances, echelon = _useful(balances, setups, echelon)
    flows, cells = balances.flows, len(balances.path)
    onward, back = balances.shared(1), balances.shared(-1)
    # A quantity in three cells in a row must not be counted for both of its neighbours.
    if ((onward > 0) & (back > 0)).any():
        twice = np.isin(flows.column, flows.column[(onward > 0) & (back > 0)])
        onward, back = np.where(twice, 0.0, onward), np.where(twice, 0.0, back)
    left = np.abs(flows.weight) - onward - back
    rest = Terms(flows.owner, flows.column, left)
    remains, entering = left > NOISE * np.abs(flows.weight), flows.weight > 0
    is_lot = remains & entering & (setups.of[flows.column] >= 0) & (onward + back == 0)
    last = np.append(~balances.follows[1:], True)[flows.owner]
    carried = Terms(flows.owner, flows.column, onward)
    stock = carried[(onward > 0) & ~entering] + rest[remains & ~entering & last]
    backlog = carried[(onward > 0) & entering]
    # In the last cell, what covers demand without a setup is backlog if the item has any.
    owing = np.isin(balances.path[flows.owner], balances.path[backlog.owner]) & last
    extra = remains & entering & ~is_lot
    backlog, inflow = backlog + rest[extra & owing], rest[extra & ~owing]
    outflow = rest[remains & ~entering & ~last]
    demand, leftover = _netted(balances, backlog.sizes(cells) > 0, outflow.sizes(cells) > 0)
    everywhere = ones(np.arange(cells), model.one)
    stock += everywhere.times(-leftover)[leftover > 0]
    inflow += everywhere.times(-demand)[demand < 0]
    lots = rest[is_lot]
    keys, lot = np.unique(lots.owner * model.count + setups.of[lots.column], return_inverse=True)
    lot_cell, sums = np.divmod(keys, model.count)
    lot_setup = ones(np.arange(len(keys)), sums).through(setups.sums)
    setup = lot_setup.owned_by(lot_cell[lot_setup.owner]).merged()
    setup = ones(setup.owner, setup.column)
    leak = lots.owned_by(lot).through(setups.leaks)
    inflow += leak.owned_by(lot_cell[leak.owner])
    startup, started = find_startups(model, setup, balances.follows)
    return Items(
        balances.path,
        np.maximum(demand, 0.0),
        stock.merged(),
        backlog.merged(),
        inflow.merged(),
        outflow.merged(),
        setup,
        startup,
        lot_cell,
        lots.owned_by(lot).merged(),
        lot_setup,
        leak,
        np.bincount(balances.path, started, len(echelon)) > 0,
        echelon,
    )


def _useful(balances: Balances, setups: Setups, echelon: Bools) -> tuple[Balances, Bools]:
    loose, path = balances.loose(), balances.path
    lots = loose[(loose.weight > 0) & (setups.of[loose.column] >= 0)]
    useful = np.bincount(path[lots.owner], minlength=balances.paths) > 0
    useful &= np.bincount(path, balances.demand > 0, balances.paths) > 0
    kept = useful[path]
    cell = np.where(kept, np.cumsum(kept) - 1, -1)
    flows = balances.flows.owned_by(cell[balances.flows.owner])
    item = (np.cumsum(useful) - 1)[path[kept]]
    return Balances(flows, balances.demand[kept], item), echelon[useful]


def _netted(balances: Balances, owes: Bools, leaks: Bools) -> tuple[Floats, Floats]:
    """Return the demand net of negative demand before it, and the stock that this must leave.

    The second is a lower bound on the stock, so the stock less it is still never negative. Demand
    stays negative only where backlog or an outflow may take the supply away.
    """
    demand, leftover = balances.demand.copy(), np.zeros(len(balances.demand))
    starts = np.append(firsts(balances.path), len(demand))
    for item in np.unique(balances.path[demand < 0]).tolist():
        least = held = gross = 0.0
        for cell in range(starts[item], starts[item + 1]):
            due = float(demand[cell])
            gross = (gross if least else 0.0) + abs(due)
            least = -math.inf if leaks[cell] else least - due
            if abs(least) <= NOISE * gross or (least < 0 and not owes[cell]):
                least = 0.0
            net = due + max(least, 0.0) - held
            demand[cell] = net if abs(net) > NOISE * (held + abs(due)) else 0.0
            leftover[cell] = held = max(least, 0.0)
    return demand, leftover
