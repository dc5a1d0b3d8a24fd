"""Equations in order of time, and on which side of them production stands."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bandc.structure.reading.normal import Normal
from bandc.structure.reading.setups import Setups
from bandc.structure.terms import NOISE, Terms, ranks
from separators.arrays import Bools, Floats, Ints

_CLEAR_VOTE = 2
"""So many more rows with demand than with supply settle a path's sign."""
_HELD = 50
"""The most periods for which one quantity counts as a stock."""
_DEEPEST = 100
"""The levels that a sign is handed down. A longer chain is no bill of materials, but time."""


@dataclass(frozen=True, eq=False)
class Balances:
    """Equations ``flows == demand``, each a *cell*: one period of one path, in order of time."""

    flows: Terms
    demand: Floats
    path: Ints
    row: Ints
    """The row that a cell comes from. In a scenario tree, several cells come from one."""
    tree: Ints
    """The same for all cells of one item, whichever scenario they belong to."""

    @staticmethod
    def of_rows(terms: Terms, rhs: Floats) -> "Balances":
        """Return each row as a path of its own."""
        rows = np.arange(len(rhs))
        return Balances(terms, rhs, rows, rows, rows)

    @staticmethod
    def of_paths(model: Normal, row: Ints, path: Ints, factor: Floats) -> "Balances":
        """Return multiples of the model's rows. An inequality gets its slack."""
        loose = np.flatnonzero(~model.equation)
        slacks = Terms(loose, model.columns + loose, np.ones(len(loose)))
        flows = Terms(np.arange(len(row)), row, factor)
        flows = (flows.through(model.terms) + flows.through(slacks)).merged()
        return Balances(flows, model.rhs[row] * factor, path, row, path)

    def taken(self, cells: Ints, path: Ints, tree: Ints, factor: Floats) -> "Balances":
        """Return multiples of some cells, in new paths."""
        flows = Terms(np.arange(len(cells)), cells, factor).through(self.flows)
        return Balances(flows, self.demand[cells] * factor, path, self.row[cells], tree)

    @property
    def period(self) -> Ints:
        return ranks(self.path)

    @property
    def follows(self) -> Bools:
        """Whether a cell has one before it."""
        return np.diff(self.path, prepend=-1) == 0

    @property
    def paths(self) -> int:
        return int(self.path.max(initial=-1)) + 1

    @cached_property
    def carried(self) -> tuple[Floats, Floats]:
        """Per flow: how much of its quantity the cell takes from the one before, and hands on.

        Each is negative for a stock, and positive for a backlog. With lead times, an echelon can
        hold one quantity over several periods.
        """
        order = np.lexsort((self.flows.owner, self.flows.column))
        flows = self.flows[order]
        goes_on = (np.diff(flows.column, prepend=-1) == 0) & (np.diff(flows.owner, prepend=-1) == 1)
        goes_on &= self.follows[flows.owner]
        run = np.cumsum(~goes_on) - 1
        so_far, to_come, place = flows.weight.copy(), np.zeros(len(flows)), ranks(run)
        steps = [np.flatnonzero(place == k) for k in range(1, min(place.max(initial=0), _HELD) + 1)]
        for later in steps:
            so_far[later] += so_far[later - 1]
        for later in steps[::-1]:
            to_come[later - 1] = to_come[later] + flows.weight[later]
        least = np.minimum(np.abs(so_far), np.abs(to_come))
        linked = (so_far * to_come < 0) & (least > NOISE * np.abs(flows.weight))
        onward = np.where(linked, np.sign(so_far) * least, 0.0)
        back = np.argsort(order)
        return np.where(goes_on, np.roll(onward, 1), 0.0)[back], onward[back]

    def loose(self) -> Terms:
        """The flows that link no two periods."""
        taken, handed = self.carried
        return self.flows[(taken == 0) & (handed == 0)]


def signs(balances: Balances, setups: Setups, count: int) -> Floats:
    """Per path: 1 if production is positive in its rows, or else -1.

    Demand is mostly positive. Failing that, what one path makes, another uses. Failing that too,
    a lot that stands in one path alone is made there.
    """
    paths, loose = balances.paths, balances.loose()
    path, side = balances.path[loose.owner], np.sign(loose.weight)
    demand = np.bincount(balances.path, np.sign(balances.demand), paths)
    alone = np.bincount(loose.column, minlength=count)[loose.column] == 1
    own_lots = np.bincount(path, side * (alone & (setups.of[loose.column] >= 0)), paths)
    sign = np.zeros(paths)
    for vote in (demand * (np.abs(demand) >= _CLEAR_VOTE), own_lots, demand):
        news = np.sign(vote) * (sign == 0)
        for _ in range(_DEEPEST):
            if not news.any():
                break
            sign += news
            made = np.zeros(count, dtype=bool)
            made[loose.column[side * sign[path] > 0]] = True
            news = -np.sign(np.bincount(path, side * made[loose.column], paths)) * (sign == 0)
    return np.where(sign == 0, 1.0, sign)
