"""Plans as sequences and lot sizes, and their checker."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from bandc.problems.checking import Check, Ledger
from bandc.problems.clsd.instance import ClsdInstance, first_item
from bandc.problems.plan import Plan, Step
from separators.arrays import Floats


def to_plan(instance: ClsdInstance, sequences: Sequence[Sequence[int]], lots: Floats) -> Plan:
    """Return the plan in which each period visits its sequence, starting with the carried item."""
    names, periods = instance.items, []
    for t, sequence in enumerate(sequences):
        steps = []
        for position, item in enumerate(sequence):
            if position:
                steps.append(Step("setup", names[item]))
            if lots[item, t] > 0 and item not in sequence[:position]:
                steps.append(Step("lot", names[item], float(lots[item, t])))
        periods.append(steps)
    return Plan(periods, names[sequences[0][0]])


def from_plan(instance: ClsdInstance, plan: Plan) -> tuple[list[list[int]], Floats]:
    """Return the sequences and lot sizes of a valid plan."""
    position = {name: i for i, name in enumerate(instance.items)}
    state, sequences, lots = _start(instance, plan), [], np.zeros(instance.demand.shape)
    for t, steps in enumerate(plan.periods):
        sequence = [state]
        for step in steps:
            if step.kind == "setup":
                state = position[str(step.item)]
                sequence.append(state)
            else:
                lots[state, t] += step.quantity
        sequences.append(sequence)
    return sequences, lots


def check(instance: ClsdInstance, plan: Plan) -> Check:
    """Walk through a plan, keeping the machine's setup and the time used in each period."""
    ledger = Ledger(instance, plan, "changeover")
    state = _start(instance, plan)
    if plan.initial_setup not in (None, instance.items[state]):
        ledger.violate("setup", f"the machine cannot start on {plan.initial_setup!r}")
    for t, capacity in enumerate(instance.capacity):
        time, entered, left = 0.0, Counter[int](), Counter[int]()
        for step, item in ledger.steps(t):
            if step.kind == "lot":
                if item != state:
                    ledger.violate("setup", "made while the machine is not set up for it", item, t)
                time = ledger.record(step, t, time, step.quantity * instance.unit_time[item])
                continue
            if item == state:
                ledger.violate("setup", "a changeover to the item already set up", item, t)
            time = ledger.record(step, t, time, instance.changeover_time[state, item])
            ledger.costs["changeover"] += instance.changeover_cost[state, item]
            entered[item] += 1
            left[state] += 1
            state = item
        for word, counts in (("to", entered), ("from", left)):
            for item in (item for item, count in counts.items() if count > 1):
                ledger.violate("sequence", f"changed {word} more than once", item, t)
        ledger.check_load(t, time, capacity)
    return ledger.close(instance.capacity)


def _start(instance: ClsdInstance, plan: Plan) -> int:
    """The instance's initial setup, else the plan's, else the item of the plan's first step."""
    given = first_item(instance)
    if given is not None:
        return given
    names = (plan.initial_setup, *(step.item for steps in plan.periods for step in steps))
    return next((instance.items.index(name) for name in names if name in instance.items), 0)
