"""Between plans and arrays of lot sizes."""

import numpy as np

from bandc.modelling.instance import Instance
from bandc.modelling.plan import Plan, Step
from separators.arrays import Bools, Floats


def to_plan(
    instance: Instance, lots: Floats, setups: Bools | None = None, order: list[int] | None = None
) -> Plan:
    """Return the plan with these lots, each after its setup, and any further ``setups``.

    A period takes the items in ``order``, by default their own.
    """
    order = order or list(range(len(lots)))
    ready = lots > 0 if setups is None else setups | (lots > 0)
    periods: list[list[Step]] = [[] for _ in instance.periods]
    sizes = lots[order].T.tolist()
    for t, k in np.argwhere(ready[order].T).tolist():
        periods[t].append(Step("setup", instance.items[order[k]]))
        if sizes[t][k] > 0:
            periods[t].append(Step("lot", instance.items[order[k]], sizes[t][k]))
    return Plan(periods)


def from_plan(instance: Instance, plan: Plan) -> tuple[Bools, Floats]:
    """Return the setups and lot sizes of a valid plan, item x period."""
    position = {name: i for i, name in enumerate(instance.items)}
    setups, lots = np.zeros(instance.demand.shape, bool), np.zeros(instance.demand.shape)
    for t, steps in enumerate(plan.periods):
        for step in steps:
            setups[position[str(step.item)], t] = True
            lots[position[str(step.item)], t] += step.quantity * (step.kind == "lot")
    return setups, lots
