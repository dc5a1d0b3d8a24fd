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

from bandc.structure.reading.balances import Balances
from bandc.structure.reading.normal import Normal
from bandc.structure.reading.setups import Setups, find_startups
from bandc.structure.terms import NOISE, Terms, firsts, ones
from separators import tolerances
from separators.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Items:
    """The cells of all items, one item after another. Each sum is owned by its cell.

    In a scenario tree, each way from the root to a leaf counts as an item here.
    """

    item: Ints
    tree: Ints
    """Per cell: the same number for all scenarios of an item, and a formulation's own for it."""
    row: Ints
    """Per cell: its balance."""
    demand: Floats
    stock: Terms
    backlog: Terms
    inflow: Terms
    outflow: Terms
    setup: Terms
    """At least 1 if any lot of the cell is made."""
    startup: Terms
    """At least 1 if the cell's setup is, and that of the cell before is 0."""
    startup_rows: Terms
    """The rows that say so."""
    lot_cell: Ints
    lot: Terms
    """Owned by the lot's number, as ``lot_setup`` is. A lot is all that one setup allows."""
    lot_setup: Terms
    leak: Terms
    """Owned likewise: the most that the lot can be without its setup. ``inflow`` includes it."""
    echelon: Bools
    """Per item: whether its stock counts what its parents hold."""

    @property
    def count(self) -> int:
        return len(self.echelon)

    @property
    def follows(self) -> Bools:
        """Whether a cell has one before it."""
        return np.diff(self.item, prepend=-1) == 0

    @property
    def carried(self) -> Terms:
        """The setup less the start-up."""
        return (self.setup + self.startup.times(-1)).merged()

    @property
    def made(self) -> Terms:
        """The lots, by their cells."""
        return self.lot.owned_by(self.lot_cell[self.lot.owner])

    def having(self, terms: Terms) -> Bools:
        """Per item: whether any of its cells has such a sum."""
        return np.bincount(self.item[terms.owner], minlength=self.count) > 0


def read_items(
    model: Normal, setups: Setups, balances: Balances, echelon: Bools, least_made: Floats | None
) -> Items:
    """Return the paths that have a lot.

    Stated paths come with ``least_made``: per cell, what is known to have entered by then. Others
    count only if they have some demand.
    """
    path, loose = balances.path, balances.loose()
    lots = loose[(loose.weight > 0) & (setups.of[loose.column] >= 0)]
    useful = np.bincount(path[lots.owner], minlength=balances.paths) > 0
    if least_made is None:
        useful &= np.bincount(path, balances.demand > 0, balances.paths) > 0
        least_made = np.zeros(len(path))
    kept = np.flatnonzero(useful[path])
    item = (np.cumsum(useful) - 1)[path[kept]]
    balances = balances.taken(kept, item, balances.tree[kept], np.ones(len(kept)))
    flows, cells = balances.flows, len(balances.path)
    taken, handed = balances.carried
    left = flows.weight + taken - handed
    rest, entering = Terms(flows.owner, flows.column, np.abs(left)), left > 0
    remains = np.abs(left) > NOISE * np.maximum(np.abs(flows.weight), np.abs(taken))
    last = np.append(~balances.follows[1:], True)[flows.owner]
    remains &= ~model.fixed[flows.column] | (last & ~entering)
    is_lot = remains & entering & (setups.of[flows.column] >= 0) & (taken == 0) & (handed == 0)
    carried = Terms(flows.owner, flows.column, np.abs(handed))
    stock, backlog = carried[handed < 0] + rest[remains & ~entering & last], carried[handed > 0]
    # In the last cell, what covers demand without a setup is backlog if the item may have any.
    owing = last & np.isin(balances.path[flows.owner], balances.path[backlog.owner])
    owing |= last & ~balances.follows[flows.owner]
    extra = remains & entering & ~is_lot
    backlog, inflow = backlog + rest[extra & owing], rest[extra & ~owing]
    outflow = rest[remains & ~entering & ~last]
    owes, leaks = backlog.sizes(cells) > 0, outflow.sizes(cells) > 0
    demand, leftover = _netted(balances, owes, leaks, least_made[kept])
    everywhere = ones(np.arange(cells), model.one)
    stock += everywhere.times(-leftover)[leftover > 0]
    inflow += everywhere.times(-demand)[demand < 0]
    lots = rest[is_lot]
    keys, lot = np.unique(lots.owner * 2**32 + setups.of[lots.column], return_inverse=True)
    lot_cell, sums = np.divmod(keys, 2**32)
    lot_setup = ones(np.arange(len(keys)), sums).through(setups.sums)
    setup = lot_setup.owned_by(lot_cell[lot_setup.owner]).merged().marks()
    leak = lots.owned_by(lot).through(setups.leaks)
    inflow += leak.owned_by(lot_cell[leak.owner])
    startup, startup_rows = find_startups(model, setup, balances.follows)
    return Items(
        balances.path,
        balances.tree,
        balances.row,
        np.maximum(demand, 0.0),
        stock.merged(),
        backlog.merged(),
        inflow.merged(),
        outflow.merged(),
        setup,
        startup,
        startup_rows,
        lot_cell,
        lots.owned_by(lot).merged(),
        lot_setup,
        leak,
        echelon[useful],
    )


def _netted(balances: Balances, owes: Bools, leaks: Bools, made: Floats) -> tuple[Floats, Floats]:
    """Return the demand net of negative demand before it, and the stock that this must leave.

    The second is a lower bound on the stock, so the stock less it is still never negative. Demand
    stays negative only where backlog or an outflow may take the supply away. What is
    known to be ``made`` beyond the demand so far is stock too, until an outflow may have taken it.
    """
    demand, leftover = balances.demand.copy(), np.zeros(len(balances.demand))
    starts = np.append(firsts(balances.path), len(demand))
    for item in np.unique(balances.path[(demand < 0) | (made > 0)]).tolist():
        least = held = gross = gone = 0.0
        for cell in range(starts[item], starts[item + 1]):
            due = float(demand[cell])
            gross = (gross if least else 0.0) + abs(due)
            least = -math.inf if leaks[cell] else least - due
            if abs(least) <= NOISE * gross or (least < 0 and not owes[cell]):
                least = 0.0
            gone = math.inf if leaks[cell] else gone + due
            if made[cell] - gone > max(least, 0.0) + tolerances.ROUNDING * made[cell] > 0:
                least = made[cell] - gone
            net = due + max(least, 0.0) - held
            demand[cell] = net if abs(net) > NOISE * (held + abs(due) + made[cell]) else 0.0
            leftover[cell] = held = max(least, 0.0)
    return demand, leftover
