"""Plans as arrays over the buckets."""

from dataclasses import dataclass

import numpy as np

from bandc.modelling.plan import Plan, Step
from bandc.problems.linked.instance import NOTHING, LinkedInstance
from separators.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Schedule:
    """``setups`` and ``lots`` are item x bucket; ``last`` is the item that each bucket ends on.

    An item that has a lot but no setup in a bucket is the one carried into it.
    """

    setups: Bools
    lots: Floats
    last: Ints


def to_plan(instance: LinkedInstance, schedule: Schedule) -> Plan:
    """Order each bucket: the carried item first, the item to carry on last."""
    count, names = instance.parts, instance.items
    periods: list[list[Step]] = [[] for _ in instance.periods]
    for bucket, last in enumerate(schedule.last):
        setups, lots = schedule.setups[:, bucket], schedule.lots[:, bucket]
        steps, part = periods[bucket // count], bucket % count + 1 if count > 1 else None
        present = np.flatnonzero(setups | (lots > 0))
        for i in present[np.lexsort((present == last, setups[present]))]:
            if setups[i]:
                steps.append(Step("setup", names[i], micro_period=part))
            if lots[i] > 0:
                steps.append(Step("lot", names[i], float(lots[i]), part))
    return Plan(periods, instance.initial_setup)


def from_plan(instance: LinkedInstance, plan: Plan, *, lean: bool = True) -> Schedule:
    """Return the schedule of a valid plan; a ``lean`` one of ``plsp`` drops idle setups."""
    count, position = instance.parts, {name: i for i, name in enumerate(instance.items)}
    shape = (len(position), len(plan.periods) * count)
    setups, lots, last = np.zeros(shape, bool), np.zeros(shape), np.full(shape[1], NOTHING)
    state, done = instance.first_state, 0
    for t, steps in enumerate(plan.periods):
        for step in steps:
            item, bucket = position[str(step.item)], t * count + (step.micro_period or 1) - 1
            if step.kind == "lot":
                lots[item, bucket] += step.quantity
            elif item != state or not (lean and instance.single_setup):
                last[done:bucket], setups[item, bucket] = state, True
                state, done = item, bucket
    last[done:] = state
    return Schedule(setups, lots, last)
