"""The first bound of a large instance, from prices on machine time."""

import numpy as np

from bandc.modelling.by_item.ascent import prove_by_prices
from bandc.modelling.by_item.lots import Items
from bandc.modelling.by_item.resources import Resources
from bandc.modelling.problem import Context, FirstBound
from bandc.problems.clsp.dynamic_program import uncapacitated
from bandc.problems.clsp.heuristics import offer_smoothed
from bandc.problems.clsp.instance import ClspInstance, has_fractions, lot_limit

_LARGE = 1000
"""Items times periods from which the root's LPs take much longer than this bound."""


def _prove(instance: ClspInstance, context: Context) -> None:
    """Prove the bound of the items alone, and then a better one."""
    if not has_fractions(instance):
        context.prove(uncapacitated(instance, context.clock)[1])
    if not context.closed:
        priced = resources(instance)
        prices = prove_by_prices(priced.relaxation(), context)
        if not context.closed and context.plan is not None and not instance.integer_lots:
            offer_smoothed(instance, context, priced.lots(prices)[1])


def resources(instance: ClspInstance) -> Resources:
    """The items ignore the limits on a lot's size, unless these leave no size at all."""
    capacity = instance.capacity
    used = slice(capacity is not None)
    return Resources(
        instance=instance,
        items=Items(instance, instance.backlog_cost, instance.final_backlog),
        setup_cost=instance.setup_cost,
        unit_cost=instance.unit_cost,
        possible=lot_limit(instance) > 0,
        setup_time=instance.setup_time[None][used],
        unit_time=instance.unit_time[None][used],
        capacity=np.zeros((0, len(instance.periods))) if capacity is None else capacity[None],
        overtime_cost=np.inf if instance.overtime_cost is None else instance.overtime_cost,
    )


FIRST_BOUND = FirstBound(_prove, lambda instance: instance.demand.size >= _LARGE)
