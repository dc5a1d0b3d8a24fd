"""How large a lot can be.

Making more than the demand needs can pay: a parent that is cheaper to hold than its components
uses up their initial stock. So a lot is bounded by the remaining echelon demand plus that surplus.
"""

import numpy as np

from bandc.problems.mlclsp.bill import explosion
from bandc.problems.mlclsp.echelon import Requirements, firm_requirements
from bandc.problems.mlclsp.instance import MlclspInstance, top_down
from separators import tolerances
from separators.arrays import Bools, Floats

_GENEROUS = 1000
"""Where nothing bounds a lot under a user's rules, it may be so many times the total need."""


def fitting_lot(instance: MlclspInstance) -> Floats:
    """Item x period: no lot of a valid plan is larger. Infinite where the capacity is no limit."""
    largest = np.where(instance.can_start, np.inf, 0.0)
    if instance.overtime_cost is None:
        setup_times = instance.whole_setup_time.T
        for capacity, setup, pace in zip(
            instance.capacity, setup_times, instance.unit_time.T, strict=True
        ):
            left = capacity - setup[:, None]
            fits = np.divide(left, pace[:, None], out=largest.copy(), where=pace[:, None] > 0)
            too_long = left < -tolerances.ROUNDING * capacity
            largest = np.where(too_long, 0.0, np.clip(fits, 0.0, largest))
    return largest


def useful_lot(instance: MlclspInstance, needed: Requirements) -> Floats:
    """Item x period: no lot is larger in the optimal plan that makes the least in all."""
    firm = firm_requirements(instance).made if instance.may_owe.any() else needed.made
    largest = np.cumsum(firm[:, ::-1], axis=1)[:, ::-1]
    total = needed.made.sum(axis=1, keepdims=True)
    deferred = total - firm.sum(axis=1, keepdims=True)
    largest = largest + np.where(deferred > 0, deferred + tolerances.ROUNDING * total, 0.0)
    return np.minimum(largest + _useful_surplus(instance)[:, None], fitting_lot(instance))


def any_lot(instance: MlclspInstance, needed: Requirements) -> tuple[Floats, float]:
    """Return bounds for every valid plan, and the least cost of a plan that passes them anyway."""
    largest, bill = fitting_lot(instance), instance.bill_of_materials
    for item in top_down(instance)[::-1]:
        components = np.flatnonzero(bill[:, item])
        supply = instance.initial_stock[components, None] + np.cumsum(largest[components], axis=1)
        allowed = (supply / bill[components, item, None]).min(axis=0, initial=np.inf)
        largest[item] = np.minimum(largest[item], allowed)
    unbounded = np.isinf(largest)
    needs = explosion(bill, top_down(instance))
    total = needed.made.sum(axis=1)
    typical = total + _useful_surplus(instance) + needs @ np.full(len(bill), total.max() or 1.0)
    generous = _GENEROUS * typical
    ceiling = _least_cost_beyond(instance, needs, generous, total)[unbounded.any(axis=1)]
    return np.where(unbounded, generous[:, None], largest), float(ceiling.min(initial=np.inf))


def _least_cost_beyond(
    instance: MlclspInstance, needs: Floats, lot: Floats, total: Floats
) -> Floats:
    """Per item: what a lot of this size costs at least. Its surplus ends in some item's stock."""
    last = np.broadcast_to(instance.holding_cost[:, -1], needs.shape)
    holding = np.divide(last, needs, out=np.full(needs.shape, np.inf), where=needs > 0).min(axis=1)
    cost = (lot - total) * holding + lot * instance.unit_cost.min(axis=1)
    if instance.overtime_cost is not None:
        beyond = lot[:, None] * instance.unit_time - instance.capacity.max(axis=1)
        cost += np.maximum(beyond, 0.0) @ instance.overtime_cost
    return np.asarray(cost)


def _useful_surplus(instance: MlclspInstance) -> Floats:
    """Per item: how much beyond its requirement it can pay to make.

    A surplus unit pays only if its item absorbs, and if some initial stock went into it.
    """
    bill, order = instance.bill_of_materials, top_down(instance)
    from_stock = np.zeros(len(bill))
    for item in order[::-1]:
        components = np.flatnonzero(bill[:, item])
        supply = instance.initial_stock[components] + from_stock[components]
        from_stock[item] = (supply / bill[components, item]).sum()
    surplus = from_stock * _absorbs(instance)
    for item in order:
        surplus[item] += bill[item] @ surplus
    return surplus


def _absorbs(instance: MlclspInstance) -> Bools:
    """Per item: whether making a unit and keeping it ever costs less than keeping its parts."""
    periods = len(instance.periods)
    to_the_end = np.cumsum(instance.holding_cost[:, ::-1], axis=1)[:, ::-1]
    arrival = np.minimum(np.arange(periods) + instance.lead_periods[:, None], periods - 1)
    made = instance.unit_cost + np.take_along_axis(to_the_end, arrival, axis=1)
    parts = instance.bill_of_materials.T @ to_the_end
    return np.asarray(((made < parts) & instance.can_start).any(axis=1))
