"""The first bound of a large instance, from prices on the time of each machine by itself."""

from bandc.modelling.by_item.ascent import Relaxation, prove_by_prices
from bandc.modelling.by_item.lots import Items
from bandc.modelling.by_item.resources import Resources
from bandc.modelling.problem import FirstBound
from bandc.problems.flowshop.instance import FlowshopInstance

_LARGE = 2000
"""Succession columns from which the root's LPs take much longer than this bound."""


def relaxation(instance: FlowshopInstance) -> Relaxation:
    """Each machine needs its setups and its jobs; that jobs cannot wait is left out."""
    return Resources(
        instance=instance,
        items=Items(instance, instance.backlog_cost, final_backlog=True),
        setup_cost=instance.setup_cost,
        unit_cost=instance.unit_cost,
        possible=instance.largest_lot > 0,
        setup_time=instance.machine_setup_time.T,
        unit_time=instance.machine_unit_time.T,
        capacity=instance.time_allowed[None].repeat(2, axis=0),
    ).relaxation()


FIRST_BOUND = FirstBound(
    lambda instance, context: prove_by_prices(relaxation(instance), context),
    lambda instance: len(instance.items) * instance.demand.size >= _LARGE,
)
