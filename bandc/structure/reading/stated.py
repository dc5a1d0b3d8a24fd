"""What a formulation says of its rows, so that it need not be guessed.

Rows are read as they are, and setups count only as far as the rows bear them out. So a wrong
statement makes cuts weak, never invalid. The one exception is ``least_made``.
"""

from dataclasses import dataclass, replace

import numpy as np

from bandc.engine.matrix import Matrix, Rows
from bandc.errors import InputError
from bandc.structure.reading.balances import Balances
from bandc.structure.reading.items import Items
from bandc.structure.reading.normal import Normal
from bandc.structure.reading.proofs import UNPROVEN, vanishing
from bandc.structure.reading.setups import Setups
from bandc.structure.terms import Terms, ones
from separators.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Stated:
    """The arguments of ``Builder.describe``. Setups are owned by the balance of their cell."""

    balances: Ints
    """Rows, item x period."""
    setups: Terms
    carried: Terms
    capacities: Terms
    """Each is a weighted sum of rows."""
    least_made: Floats
    """Item x period."""

    def with_capacities(self, matrix: Matrix) -> Matrix:
        """Append the capacities to the rows."""
        rows, sums = matrix.rows, self.capacities
        count = int(sums.owner.max(initial=-1)) + 1
        terms = sums.through(Terms(rows.owners(), rows.index, rows.value))
        sides = np.where(sums.weight > 0, rows.upper[sums.column], rows.lower[sums.column])
        upper = np.bincount(sums.owner, sums.weight * sides, count).astype(np.float64)
        start = np.searchsorted(terms.owner, np.arange(count + 1))
        added = Rows(start, terms.column, terms.weight, np.full(count, -np.inf), upper)
        return replace(matrix, rows=rows.followed_by(added))

    def paths(self, model: Normal) -> Balances:
        rows, equations = self.balances.ravel(), np.flatnonzero(model.equation)
        for row in np.setdiff1d(rows, model.source[equations])[:1]:
            raise InputError(f"describe: row {row} is no equation, or has a column without bounds")
        path = np.repeat(np.arange(len(self.balances)), self.balances.shape[1])
        own = equations[np.searchsorted(model.source[equations], rows)]
        return Balances.of_paths(model, own, path, np.ones(len(rows)))


class StatedSetups:
    """The stated setups of each balance, and the flows into it that the rows tie to them."""

    def __init__(self, model: Normal, stated: Stated, balances: Balances) -> None:
        self._model, rows = model, ones(balances.row, model.source[balances.row])
        self._new, self._carried = (
            rows.through(each[model.integer[each.column]].merged()).marks()
            for each in (stated.setups, stated.carried)
        )
        self._ready, loose = (self._new + self._carried).merged().marks(), balances.loose()
        entering = loose[(loose.weight > 0) & ~model.fixed[loose.column]]
        asked = ones(balances.row[entering.owner], entering.column)
        asked = asked[np.isin(asked.owner, self._ready.owner)].merged()
        proof = vanishing(model, self._ready, asked)
        self._tied, self._proof = asked[proof != UNPROVEN], proof[proof != UNPROVEN]

    def for_lots(self, setups: Setups) -> Setups:
        """Give them to the lots that no single row ties to a setup."""
        count, leaks = self._model.count, setups.leaks
        lacking = (setups.of[self._tied.column] < 0) | np.isin(self._tied.column, leaks.owner)
        lots, of, row = self._tied[lacking], setups.of.copy(), setups.row.copy()
        of[lots.column], row[lots.column] = count + lots.owner, self._proof[lacking]
        sums = setups.sums + self._ready.owned_by(count + self._ready.owner)
        return replace(setups, of=of, row=row, sums=sums, leaks=leaks[of[leaks.owner] < count])

    def for_cells(self, items: Items) -> Items:
        """Give them to the cells whose lots they all cover, with the start-ups that are proven."""
        cells, lots = len(items.item), items.made
        ready, new, carried = (
            ones(np.arange(cells), items.row).through(each)
            for each in (self._ready, self._new, self._carried)
        )
        untied = lots[self._tied.at(items.row[lots.owner], lots.column) == 0]
        covered = (ready.sizes(cells) > 0) & (untied.sizes(cells) == 0)
        setup = _either(covered, ready, items.setup)
        # Nothing comes before an item's first cell, so no cut needs its start-up alone.
        carried = carried[items.follows[carried.owner]]
        proof = vanishing(self._model, setup.owned_by(setup.owner + 1), carried)
        started = covered & (carried[proof == UNPROVEN].sizes(cells) == 0)
        rows = ones(carried.owner, proof)[(proof >= 0) & started[carried.owner]]
        if not covered.any():
            return items
        return replace(items, setup=setup, startup=_either(started, new, setup), startup_rows=rows)


def _either(first: Bools, one: Terms, other: Terms) -> Terms:
    return (one[first[one.owner]] + other[~first[other.owner]]).merged()
