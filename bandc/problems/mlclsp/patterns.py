"""Setup patterns, and the LP that finds the best lots for one.

A *group* is what one decision sets up: an item with a setup of its own, or else all the items of a
family that have none. A *pattern* says, group x period, which are set up.
"""

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.lp.choice import make_lp
from bandc.engine.lp.protocol import Outcome
from bandc.engine.matrix import scaled
from bandc.engine.pool import Pool
from bandc.modelling.builder import Builder
from bandc.problems.mlclsp.bill import explosion
from bandc.problems.mlclsp.formulations import build_flows, costly_families, costly_items
from bandc.problems.mlclsp.instance import MlclspInstance, family_of, top_down, uses
from bandc.problems.mlclsp.screen import Screen, can_screen
from separators import tolerances
from separators.arrays import ABSENT, Bools, Floats, Ints, values

_SOLVE_WORK = 25
"""What a solve costs beside its pivots, in pivots."""


def groups(instance: MlclspInstance) -> Bools:
    """Group x item: whether the item belongs to it. An item that needs no setup is in none."""
    own = costly_items(instance)
    shared = family_of(instance) == np.flatnonzero(costly_families(instance))[:, None]
    members = np.vstack([np.eye(len(own), dtype=bool)[own], shared & ~own])
    return members[members.any(axis=1)]


def between(members: Bools, related: Bools) -> Bools:
    """Group x group: whether an item of the one is ``related`` to an item of the other."""
    return np.asarray(members.astype(float) @ related @ members.T > 0)


def kinship(instance: MlclspInstance, members: Bools) -> Bools:
    """Group x group: whether one goes into the other, over any number of levels."""
    goes_into = explosion(instance.bill_of_materials, top_down(instance)) > 0
    return between(members, goes_into | goes_into.T)


def rivalry(instance: MlclspInstance, members: Bools) -> Bools:
    """Group x group: whether they share a resource."""
    shares = members.astype(float) @ uses(instance)
    return np.asarray(shares @ shares.T > 0)


def pattern_of(members: Bools, setups: Bools) -> Bools:
    """Return the pattern that allows these setups of the items."""
    return np.asarray(members.astype(float) @ setups > 0)


class PatternLp:
    """Prices patterns, each from the basis of the last one that was not too dear."""

    def __init__(self, instance: MlclspInstance, clock: Clock) -> None:
        self.members, self.instance, self._solves = groups(instance), instance, 0
        builder = Builder(clock)
        build_flows(instance, builder)
        self._matrix, self._scaling = scaled(builder.matrix(), builder.hint("unit"), False)
        self._lp = make_lp(self._matrix, Pool(self._matrix.rows, len(self._matrix.cost)), clock)
        self._lot, setup, family = (builder.families[k] for k in ("lot", "setup", "family_setup"))
        cell = np.arange(len(self.members) * len(instance.periods)).reshape(
            -1, len(instance.periods)
        )
        group, item = np.nonzero(self.members)
        none = np.full(len(instance.periods), ABSENT)
        paid = np.vstack([setup[item], np.vstack([family, none])[family_of(instance)[item]]])
        self._lots = _pairs(self._lot[item], cell[group])
        self._setups = _pairs(paid, cell[np.tile(group, 2)])
        self._x, self._basis = np.zeros(len(self._matrix.cost)), self._lp.basis()
        self._strayed = False
        self._screen = Screen(instance, self.members) if can_screen(instance) else None
        self._prices = np.zeros(instance.capacity.size)

    @property
    def work(self) -> float:
        """In pivots."""
        screening = 0.0 if self._screen is None else self._screen.work
        return self._lp.pivots + _SOLVE_WORK * self._solves + screening

    def cost(self, pattern: Bools, cutoff: float = np.inf, *, exact: bool = False) -> float:
        """Return the least cost with these setups; infinity if that is not below ``cutoff``."""
        screen = self._screen if cutoff < np.inf else None
        if screen is not None and screen.bound(pattern, self._prices, cutoff) >= cutoff:
            return np.inf
        lower, upper, on = self._matrix.lower.copy(), self._matrix.upper.copy(), pattern.ravel()
        (lots, lot_cells), (setups, setup_cells) = self._lots, self._setups
        upper[lots[~on[lot_cells]]] = upper[setups] = 0.0
        paid = setups[on[setup_cells]]
        lower[paid] = upper[paid] = 1.0
        if self._strayed:
            self._lp.restore(self._basis)
        solution = self._lp.solve(lower, upper, cutoff / self._scaling.money, exact)
        self._solves += 1
        self._strayed = solution.outcome is not Outcome.OPTIMAL
        if self._strayed:
            return np.inf
        self._x, self._basis = solution.x, self._lp.basis()
        capacities = np.s_[-len(self._prices) :]
        prices = solution.duals[capacities] / self._scaling.size[capacities]
        self._prices = -prices * self._scaling.money
        return solution.bound * self._scaling.money

    def lots(self) -> Floats:
        """The lots of the last pattern that had a cost."""
        x = np.where(self._x > tolerances.ROUNDING, self._x, 0.0)
        return values(x * self._scaling.unit, self._lot)


def _pairs(columns: Ints, cells: Ints) -> tuple[Ints, Ints]:
    """The columns that exist, and for each the cell of the pattern that governs it."""
    present = columns != ABSENT
    return columns[present], cells[present]
