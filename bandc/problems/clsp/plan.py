"""Between plans and arrays of lot sizes."""

import numpy as np

from bandc.modelling.instance import Instance
from bandc.modelling.plan import Plan, Step
from bandc.problems.clsp.instance import ClspInstance
from separators.arrays import Bools, Floats


def to_plan(instance: ClspInstance, lots: Floats, setups: Bools | None = None) -> Plan:
    """Return the plan with these lots, in the order of the items. By default each has a setup."""
    periods: list[list[Step]] = [[] for _ in instance.periods]
    sizes = lots.T.tolist()
    for t, i in np.argwhere((lots > 0 if setups is None else setups).T).tolist():
        periods[t].append(Step("setup", instance.items[i]))
        if sizes[t][i] > 0:
            periods[t].append(Step("lot", instance.items[i], sizes[t][i]))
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
