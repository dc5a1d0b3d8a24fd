"""Turning down a setup pattern without its LP.

If the resources' time has prices in place of limits, every unit of demand takes its cheapest path
through the pattern's setups. That bounds the LP from below at any prices, and takes microseconds.
A few steps from the prices of a similar pattern usually show that a pattern is too dear.
"""

import numpy as np

from bandc.problems.mlclsp._kernels import links_of
from bandc.problems.mlclsp._screen_kernels import Plant, ascend
from bandc.problems.mlclsp.echelon import certain_stock, external_demand, requirements
from bandc.problems.mlclsp.formulations import costly_items
from bandc.problems.mlclsp.instance import MlclspInstance, top_down
from separators.arrays import ABSENT, Bools, Floats

_STEPS = 50
"""A pattern that has stood so many goes to the LP."""
_STEP_WORK = 0.5
"""What a step costs, in pivots."""
_CALL_WORK = 1.0
"""What a bound costs beside its steps."""


def can_screen(instance: MlclspInstance) -> bool:
    """A component's initial stock is a limited supply, for which the paths have no price."""
    return not instance.initial_stock[~instance.is_end_item].any()


class Screen:
    """Lower bounds on the LPs of patterns, of whose groups ``members`` has the items."""

    def __init__(self, instance: MlclspInstance, members: Bools) -> None:
        self.work = 0.0
        """In pivots."""
        self._plant = _plant(instance, members)
        capacity = self._plant.capacity
        self._scale = np.where(capacity > 0, capacity, capacity.max() or 1.0) ** -2.0

    def bound(self, pattern: Bools, prices: Floats, cutoff: float) -> float:
        """Return a bound on a pattern's cost, raised from some prices towards a finite cutoff."""
        bound, steps = ascend(self._plant, pattern, prices, self._scale, cutoff, _STEPS)
        self.work += _CALL_WORK + _STEP_WORK * steps
        return bound


def _plant(instance: MlclspInstance, members: Bools) -> Plant:
    order, periods, leads = top_down(instance), len(instance.periods), instance.lead_periods
    needed, own = requirements(instance), np.flatnonzero(costly_items(instance))
    due = np.where(instance.is_end_item[:, None], needed.due, external_demand(instance))
    kept = certain_stock(instance, needed)
    kept[:, -1] += instance.final_stock
    backlog_cost = np.full(due.shape, np.inf)
    if instance.backlog_cost is not None:
        owes = np.s_[instance.may_owe, : periods - (not instance.final_backlog)]
        backlog_cost[owes] = instance.backlog_cost[owes]
    families = len(instance.families)
    in_family = instance.family_index == np.arange(families)[:, None]
    openers = np.vstack([members.T[own], in_family @ members.T])
    bill, unit_time = instance.bill_of_materials[np.ix_(order, order)].T, instance.unit_time[order]
    overtime_cost = np.inf if instance.overtime_cost is None else instance.overtime_cost[:, None]
    return Plant(
        due=due[order],
        unit_cost=instance.unit_cost[order],
        holding_cost=instance.holding_cost[order],
        backlog_cost=backlog_cost[order],
        lead=leads[order],
        group=np.where(members.any(axis=0), np.arange(len(members)) @ members, ABSENT)[order],
        components=links_of(bill > 0, bill),
        resources=links_of(unit_time > 0, unit_time),
        openers=links_of(openers, openers),
        setup_cost=np.vstack(
            [instance.setup_cost[own], np.outer(instance.family_setup_cost, np.ones(periods))]
        ),
        setup_time=np.vstack([instance.setup_time[own], instance.family_setup_time]),
        last_setup=np.append(periods - leads[own], np.full(families, periods)),
        capacity=instance.capacity.flatten(),
        overtime_cost=np.broadcast_to(overtime_cost, instance.capacity.shape).flatten(),
        constant=float((instance.holding_cost * kept).sum()),
    )
