"""Echelon demand: what must be made of an item for its own demand and for all that it goes into.

Arrays are item x period. A period is the one in which a lot is made, unless it says otherwise.
"""

from dataclasses import dataclass

import numpy as np

from bandc.problems.mlclsp.instance import MlclspInstance, top_down
from separators import tolerances
from separators.arrays import Floats


@dataclass(frozen=True, eq=False)
class Requirements:
    """The plan that makes everything as late as it can and uses initial stock first.

    Every plan that meets the demand on time has made at least as much of each item by each period.
    """

    due: Floats
    """By the period in which it must enter stock."""
    made: Floats
    """The same, a lead time earlier. What would start before the horizon is in its first period."""
    leftover: Floats
    """The initial stock that is still there at the period's end."""


def external_demand(instance: MlclspInstance) -> Floats:
    """The demand, with the final stock added to the last period."""
    demand = instance.demand.copy()
    demand[:, -1] += instance.final_stock
    return demand


def requirements(instance: MlclspInstance, demand: Floats | None = None) -> Requirements:
    """Net the demand level by level, as material requirements planning does."""
    demand = external_demand(instance) if demand is None else demand
    due, made, leftover = (np.zeros(demand.shape) for _ in range(3))
    leads = instance.lead_periods
    for item in top_down(instance):
        parents, stock = np.flatnonzero(instance.bill_of_materials[item]), instance.initial_stock
        gross = demand[item] + instance.bill_of_materials[item, parents] @ made[parents]
        uncovered = np.cumsum(gross) - stock[item]
        leftover[item] = np.maximum(-uncovered, 0.0)
        uncovered[uncovered <= tolerances.ROUNDING * stock[item]] = 0.0
        due[item] = np.minimum(gross, uncovered)
        in_time = due[item, leads[item] :]
        made[item, : len(in_time)] = in_time
        made[item, 0] += due[item, : leads[item]].sum()
    return Requirements(due, made, leftover)


def firm_demand(instance: MlclspInstance) -> Floats:
    """The external demand if all that may be owed is owed for as long as it may."""
    demand, owing = external_demand(instance), instance.may_owe
    total = demand[owing].sum(axis=1)
    demand[owing] = 0.0
    if not instance.final_backlog:
        demand[owing, -1] = total
    return demand


def firm_requirements(instance: MlclspInstance) -> Requirements:
    """The requirements of the firm demand, which bind every plan."""
    return requirements(instance, firm_demand(instance))


def certain_stock(instance: MlclspInstance, needed: Requirements) -> Floats:
    """The initial stock that is left whatever the plan: that of end items, as nothing takes it."""
    return needed.leftover * instance.is_end_item[:, None]


def smallest_need(instance: MlclspInstance, needed: Requirements) -> Floats:
    """Per item: the least that one period's demand for one item takes of it; infinite if none."""
    both = np.hstack([needed.due, instance.demand * ~instance.is_end_item[:, None]])
    smallest = np.where(both > 0, both, np.inf).min(axis=1)
    for item in top_down(instance):
        parents = np.flatnonzero(instance.bill_of_materials[item])
        taken = instance.bill_of_materials[item, parents] * smallest[parents]
        smallest[item] = taken.min(initial=smallest[item])
    return np.asarray(smallest)


def item_unit(instance: MlclspInstance, needed: Requirements) -> Floats:
    """Item x 1: a typical quantity, midway on a log scale between its extreme needs."""
    smallest = smallest_need(instance, needed)
    largest = (instance.bill_of_materials @ needed.made + needed.due).max(axis=1)
    known = np.isfinite(smallest)
    smallest = np.where(known, smallest, 0.0)
    unit = np.sqrt(smallest) * np.sqrt(np.maximum(largest, smallest))
    fallback = np.where(instance.initial_stock > 0, instance.initial_stock, unit.max() or 1.0)
    return np.where(unit > 0, unit, fallback)[:, None]
