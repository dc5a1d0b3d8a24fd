"""First plans for ``clsp``."""

from bandc.problems.clsp.dynamic_program import uncapacitated
from bandc.problems.clsp.instance import ClspInstance, lot_demand
from bandc.problems.clsp.plan import to_plan
from bandc.problems.clsp.smoothing import smoothed
from bandc.problems.problem import Context


def start(instance: ClspInstance, context: Context) -> None:
    """Offer lot-for-lot and the uncapacitated optimum, both smoothed to fit."""
    context.offer(to_plan(instance, smoothed(instance, lot_demand(instance), context.clock)))
    lots, _ = uncapacitated(instance, context.clock)
    context.offer(to_plan(instance, smoothed(instance, lots, context.clock)))
