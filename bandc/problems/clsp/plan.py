"""Plans as lot sizes, and their checker."""

import numpy as np

from bandc.problems.checking import Check, Ledger
from bandc.problems.clsp.instance import ClspInstance
from bandc.problems.plan import Plan, Step
from separators import tolerances
from separators.arrays import Bools, Floats


def to_plan(instance: ClspInstance, lots: Floats) -> Plan:
    """Return the plan that sets up for every positive lot, in the order of the items."""
    return Plan(
        [
            step
            for name, lot in zip(instance.items, period, strict=True)
            if lot > 0
            for step in (Step("setup", name), Step("lot", name, lot))
        ]
        for period in lots.T.tolist()
    )


def from_plan(instance: ClspInstance, plan: Plan) -> tuple[Bools, Floats]:
    """Return the setups and lot sizes of a valid plan, item x period."""
    position = {name: i for i, name in enumerate(instance.items)}
    setups, lots = np.zeros(instance.demand.shape, bool), np.zeros(instance.demand.shape)
    for t, steps in enumerate(plan.periods):
        for step in steps:
            setups[position[str(step.item)], t] = True
            lots[position[str(step.item)], t] += step.quantity * (step.kind == "lot")
    return setups, lots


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
    if (limit := instance.max_lot) is not None:
        for t, i in np.argwhere((lots > limit * (1 + tolerances.OVERLOAD)).T):
            cause = f"the lot {lots[i, t]:.10g} exceeds max_lot {limit[i, t]:.10g}"
            ledger.violate("quantity", cause, i, t, lots[i, t] - limit[i, t])
