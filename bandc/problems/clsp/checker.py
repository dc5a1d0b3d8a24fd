"""Verifies a ``clsp`` plan, without a solver."""

import numpy as np

from bandc.modelling.ledger import Check, Ledger
from bandc.modelling.plan import Plan
from bandc.problems.clsp.instance import ClspInstance
from separators import tolerances


def check(instance: ClspInstance, plan: Plan) -> Check:
    """Walk through a plan; every period starts with the machine set up for nothing."""
    ledger = Ledger(instance, plan, "setup", "production")
    if plan.initial_setup is not None:
        ledger.violate("setup", f"the machine cannot start on {plan.initial_setup!r}")
    times = np.array([_walk(instance, ledger, t) for t in range(len(instance.periods))])
    if instance.capacity is not None and instance.overtime_cost is not None:
        overtime = times - instance.capacity
        overtime[overtime <= tolerances.ROUNDING * instance.capacity] = 0.0
        ledger.costs["overtime"] = instance.overtime_cost @ overtime
    elif instance.capacity is not None:
        for t, capacity in enumerate(instance.capacity):
            ledger.check_load(t, times[t], capacity)
    ledger.costs["production"] = (instance.unit_cost * ledger.production).sum()
    _check_lot_sizes(instance, ledger)
    return ledger.close(instance.capacity, instance.backlog_cost, instance.final_backlog)


def _walk(instance: ClspInstance, ledger: Ledger, t: int) -> float:
    """Book a period's steps, and return the time that they take."""
    time, state = 0.0, None
    for step, item in ledger.steps(t):
        if step.kind == "setup":
            time, state = ledger.record(step, t, time, instance.setup_time[item]), item
            ledger.costs["setup"] += instance.setup_cost[item, t]
            continue
        if item != state:
            ledger.violate("setup", "made while the machine is not set up for it", item, t)
        time = ledger.record(step, t, time, step.quantity * instance.unit_time[item])
    return time


def _check_lot_sizes(instance: ClspInstance, ledger: Ledger) -> None:
    lots = ledger.production
    if instance.integer_lots:
        for t, i in np.argwhere(np.abs(lots - np.rint(lots)).T > tolerances.ROUNDING):
            ledger.violate("quantity", f"the lot {lots[i, t]:.10g} is not whole", i, t)
    ledger.check_lot_sizes(lots, instance.min_lot, instance.max_lot)
