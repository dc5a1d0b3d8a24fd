"""The Lagrangian bound: the items share only each bucket's time, and the one state at its end."""

from typing import NamedTuple

import numpy as np

from bandc.modelling.by_item.ascent import Priced, Relaxation, prove_by_prices
from bandc.modelling.problem import Context
from bandc.problems.plsp._price_kernels import Rows, Tables, cheapest_schedules
from bandc.problems.plsp.machine import Machine
from separators import tolerances
from separators.arrays import Floats

_COARSE, _FINE = 100_000, 1_000_000
"""Items times buckets times levels of work: while prices are sought, and for the search."""
_USUAL_SIZE = 150
"""Items times buckets below which the levels get no finer."""
_STEPS = 200
_TYPICAL = 0.2
"""A price that matters, as a share of the cost of a setup and of holding a bucket's work."""


class Estimates(NamedTuple):
    """Lower bounds on the cost of the buckets before a border.

    That of a partial plan is the sum of its items' ``least``, less ``refund``.
    """

    least: Floats
    """Item x border x (off, on) x level: if at least that many steps of work are done by then."""
    step: Floats
    refund: Floats
    """Per border."""


def estimates(machine: Machine, constant: float, context: Context) -> Estimates:
    """Find prices, prove their bound, and return their tables. Every plan costs ``constant``."""
    limit = np.stack(Rows(state=np.ones(len(machine.capacity)), time=machine.capacity))
    prices = prove_by_prices(_relaxation(machine, limit, constant), context).reshape(limit.shape)
    tables = _tables(machine, _FINE)
    cheapest_schedules(machine, Rows(*prices), tables, Rows(*np.zeros(limit.shape)))
    least = np.minimum.accumulate(tables.least[..., ::-1], axis=-1)[..., ::-1]
    noise = tolerances.ROUNDING * len(machine.due) * np.abs(prices * limit).sum()
    refund = np.append(0.0, np.cumsum((prices * limit).sum(axis=0))) + noise
    return Estimates(np.ascontiguousarray(least), tables.step, refund)


def _tables(machine: Machine, cells: int) -> Tables:
    states, borders = machine.due.shape
    levels, work = max(cells // max(machine.due.size, _USUAL_SIZE), 2), machine.due[:, -1]
    step = np.where(work > 0, work / (levels - 0.5), 1.0)
    return Tables(np.empty((states, borders, 2, levels)), step)


def _relaxation(machine: Machine, limit: Floats, constant: float) -> Relaxation:
    tables = _tables(machine, _COARSE)

    def solve(prices: Floats, weight: float) -> Priced:
        holding, setup_cost = weight * machine.holding, weight * machine.setup_cost
        weighted = machine._replace(holding=holding, setup_cost=setup_cost)
        use = np.zeros(limit.shape)
        cost = cheapest_schedules(weighted, Rows(*prices.reshape(limit.shape)), tables, Rows(*use))
        return Priced(cost + weight * constant, use.ravel())

    length = float(np.median(machine.capacity)) or 1.0
    money = float(np.median(machine.setup_cost) + length * np.median(machine.holding.mean(axis=1)))
    of_time = np.repeat([row == "time" for row in Rows._fields], len(machine.capacity))
    return Relaxation(
        solve=solve,
        limit=limit.ravel(),
        typical=_TYPICAL * (money or 1.0) / np.where(of_time, length, 1.0),
        lowest=np.where(of_time, 0.0, -np.inf),
        steps=_STEPS,
        work=4 * tables.least.size,
    )
