"""The echelon stock that every plan carries, because the capacity falls short later on.

Cuts on the plain echelon stock let a component skip a share of its setup for each unit that is held
for a later peak, though that unit is spoken for. Netting it out, like a safety stock, ends that.
"""

import numpy as np

from bandc.problems.mlclsp.bill import explosion
from bandc.problems.mlclsp.echelon import (
    Requirements,
    certain_stock,
    external_demand,
    firm_requirements,
)
from bandc.problems.mlclsp.instance import MlclspInstance, top_down
from separators import tolerances
from separators.arrays import Floats

_PASSES = 5
"""What one resource forces may overload another, which the next pass sees."""


def least_made(instance: MlclspInstance) -> Floats:
    """Item x period: how much every plan has made by then."""
    needed = firm_requirements(instance)
    required = np.cumsum(needed.made, axis=1)
    least = required.copy()
    if instance.overtime_cost is not None or instance.may_owe.any():
        return least
    shares = _shares(instance, needed)
    for _ in range(_PASSES):
        before = least.copy()
        for share, ahead in zip(shares, _work_ahead(instance, least, required), strict=True):
            least = np.maximum(least, required + share * ahead)
        least = _exploded(instance, np.maximum.accumulate(least, axis=1))
        if np.array_equal(least, before):
            break
    return np.where(least - required > tolerances.ROUNDING * required[:, -1:], least, required)


def _work_ahead(instance: MlclspInstance, least: Floats, required: Floats) -> Floats:
    """Resource x period: the time by which production must be ahead of the requirements."""
    capacity = np.cumsum(instance.capacity, axis=1)
    short = instance.unit_time.T @ least - capacity
    ahead = np.maximum.accumulate(short[:, ::-1], axis=1)[:, ::-1]
    ahead += capacity - instance.unit_time.T @ required
    return np.where(ahead > tolerances.OVERLOAD * capacity[:, -1:], ahead, 0.0)


def _shares(instance: MlclspInstance, needed: Requirements) -> list[Floats]:
    """Per resource, item x period: the least units of the item in a unit of time worked ahead.

    Work that is ahead lies in the stock of some item that holds it. With lead times, or while a
    component's initial stock lasts, that is followed only for a resource with a single item.
    """
    needs = explosion(instance.bill_of_materials, top_down(instance))
    netted = (needed.leftover == certain_stock(instance, needed)).all(axis=0)
    plain = netted & (not instance.lead_time.any())
    shares = []
    for pace in instance.unit_time.T:
        work = pace @ needs
        least = (needs[:, work > 0] / work[work > 0]).min(axis=1) if work.any() else 0 * pace
        share = least[:, None] * plain
        if np.count_nonzero(pace) == 1:
            share[pace > 0] = 1 / pace.max()
        shares.append(share)
    return shares


def _exploded(instance: MlclspInstance, least: Floats) -> Floats:
    """Raise what is made of each component by each period to what its parents take."""
    demand, last = np.cumsum(external_demand(instance), axis=1), least.shape[1] - 1
    leads = instance.lead_periods
    for item in top_down(instance):
        parents = np.flatnonzero(instance.bill_of_materials[item])
        gross = demand[item] + instance.bill_of_materials[item, parents] @ least[parents]
        arrival = np.minimum(np.arange(last + 1) + leads[item], last)
        net = gross[arrival] - instance.initial_stock[item]
        least[item] = np.where(
            net > least[item] + tolerances.ROUNDING * gross[-1], net, least[item]
        )
    return least
