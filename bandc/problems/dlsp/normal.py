"""An instance in normal form: demand counted in periods of production, idleness as a state."""

from dataclasses import dataclass

import numpy as np

from bandc.modelling.ledger import shortage_allowance
from bandc.modelling.stock import unavoidable_holding_cost
from bandc.problems.dlsp.instance import DLSP
from separators.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Normal:
    """A *unit* is what one period of production makes. *States* are the items, then idleness.

    Idleness is a state only under ``idle = "state"``.
    """

    demand: Ints
    """Item x period, 0 or 1. A 2 in the first period marks an item that cannot be made in time."""
    holding_cost: Floats
    """Item x period, per unit."""
    constant: float
    """The holding cost if every unit were made in the period in which it is due."""
    changeover_cost: Floats
    """State x state."""
    changeover_time: Ints
    """State x state, at most the horizon."""
    initial: int | None
    keeps_setup: bool

    @property
    def items(self) -> int:
        return self.demand.shape[0]

    @property
    def periods(self) -> int:
        return self.demand.shape[1]

    @property
    def states(self) -> int:
        return len(self.changeover_cost)

    @property
    def first_unit(self) -> Ints:
        """Units are numbered by item, then due period: each item's first, and their count."""
        return np.concatenate([[0], np.cumsum(self.demand.sum(axis=1))])

    @property
    def due(self) -> Ints:
        """The period in which each unit is due."""
        return np.repeat(np.tile(np.arange(self.periods), self.items), self.demand.ravel())

    @property
    def overloaded(self) -> bool:
        """Whether the units do not fit even without changeovers."""
        return bool((np.cumsum(self.demand.sum(axis=0) - 1) > 0).any())

    @property
    def typical_cost(self) -> float:
        """What a small change of a plan costs; above zero. A few prohibitive costs do not count."""
        changeover, holding = (
            float(np.quantile(costs[costs > 0], 0.4)) if costs.any() else 0.0
            for costs in (self.changeover_cost, self.holding_cost)
        )
        return max(changeover, 3 * holding) or 1.0

    @property
    def cost_step(self) -> float | None:
        """The largest whole number that divides every cost, if they are all whole."""
        costs = np.concatenate([self.holding_cost.ravel(), self.changeover_cost.ravel()])
        if (costs != np.round(costs)).any() or costs.max() >= 2**53:
            return None
        return float(np.gcd.reduce(costs.astype(np.int64))) or None


def units_needed(instance: DLSP) -> Floats:
    """Item x period: the periods of production that the net demand up to each period needs."""
    cumulative = np.cumsum(instance.net_demand, axis=1) - shortage_allowance(instance)[:, None]
    with np.errstate(over="ignore"):
        return np.clip(np.ceil(cumulative / instance.rate[:, None]), 0.0, 2.0**53)


def load(instance: DLSP) -> tuple[Floats, Floats]:
    """Per period: the periods of production that fall due, and the one that there is."""
    needed = np.diff(units_needed(instance).sum(axis=0), prepend=0.0)
    return needed, np.ones(len(needed))


def normalise(instance: DLSP) -> Normal:
    """Return the normal form. Units due together are due one period after another instead."""
    periods = len(instance.periods)
    ramp = np.arange(periods)
    needed = np.minimum(units_needed(instance), periods + 1)
    needed = np.maximum.accumulate((needed - ramp)[:, ::-1], axis=1)[:, ::-1] + ramp
    rate = instance.rate[:, None]
    early = np.maximum(needed * rate - np.cumsum(instance.net_demand, axis=1), 0.0)
    cost, time = instance.changeover_cost, instance.changeover_time
    if instance.idle == "state":
        cost = _with_idle(cost, instance.to_idle_cost, instance.from_idle_cost)
        time = _with_idle(time, instance.to_idle_time, instance.from_idle_time)
    first = instance.initial_setup
    return Normal(
        demand=np.minimum(np.diff(needed, axis=1, prepend=0.0), 2).astype(np.int64),
        holding_cost=instance.holding_cost * rate,
        constant=unavoidable_holding_cost(instance) + float((instance.holding_cost * early).sum()),
        changeover_cost=np.array(cost),
        changeover_time=np.minimum(time, periods).astype(np.int64),
        initial=None if first is None else instance.items.index(first),
        keeps_setup=instance.idle == "keeps-setup",
    )


def _with_idle(matrix: Floats, to_idle: Floats, from_idle: Floats) -> Floats:
    return np.block([[matrix, to_idle[:, None]], [from_idle[None, :], np.zeros((1, 1))]])
