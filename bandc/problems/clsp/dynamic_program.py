"""The dynamic program of Wagner and Whitin (1958), with Zangwill's (1969) extension to backlog."""

from bandc.engine.clock import Clock
from bandc.errors import InputError
from bandc.modelling.by_item.lots import Items
from bandc.modelling.causes import in_force
from bandc.modelling.problem import Context
from bandc.problems.clsp.instance import ClspInstance, has_fractions, lot_demand
from bandc.problems.clsp.plan import to_plan
from separators.arrays import Floats


def wagner_whitin(instance: ClspInstance, context: Context) -> None:
    """Solve an instance without capacity and lot limits exactly, item by item."""
    for name in in_force(instance, "capacity", "max_lot", "min_lot"):
        raise InputError(
            f"method 'wagner-whitin' is exact only without the field {name!r}; "
            "use the method 'exact'"
        )
    if has_fractions(instance):
        raise InputError(
            "method 'wagner-whitin' cannot honour 'integer_lots' when the net demand is "
            "fractional; use the method 'exact'"
        )
    lots, cost = uncapacitated(instance, context.clock)
    context.offer(to_plan(instance, lots))
    context.prove(cost)


def uncapacitated(instance: ClspInstance, clock: Clock) -> tuple[Floats, float]:
    """Return the cheapest lots for the lot demand when nothing limits them, and their cost."""
    items = Items(instance, instance.backlog_cost, instance.final_backlog, lot_demand(instance))
    setup, unit = instance.setup_cost[..., None], instance.unit_cost[..., None]
    cost, lots = items.cheapest_once(setup, unit, clock)
    return lots[..., 0], cost
