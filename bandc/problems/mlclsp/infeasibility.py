"""Why an instance has no plan."""

import numpy as np

from bandc.modelling.causes import Feasible
from bandc.problems.mlclsp.echelon import firm_requirements
from bandc.problems.mlclsp.instance import MlclspInstance
from separators.arrays import Floats


def load(instance: MlclspInstance) -> tuple[Floats, Floats] | None:
    """Resource x period: the production time that falls due, and the capacity."""
    if instance.overtime_cost is not None:
        return None
    return instance.unit_time.T @ firm_requirements(instance).made, instance.capacity


def cause(instance: MlclspInstance, feasible: Feasible) -> tuple[str, str]:
    """Name what rules out every plan, given that no single resource is overloaded."""
    early = np.arange(len(instance.periods)) < instance.lead_periods[:, None]
    due = firm_requirements(instance).due * early
    for t, item in np.argwhere(due.T)[:1]:
        return "lead time", (
            f"{due[item, t]:.10g} units of {instance.items[item]} are needed in period "
            f"{instance.periods[t]} beyond its initial stock, but with its lead time of "
            f"{instance.lead_time[item]:g} no lot enters stock by then"
        )
    fits = feasible(instance.replace(setup_time=0, family_setup_time=0))
    if fits:
        return "setups", "the production time alone fits the capacity, but not with the setups"
    alone = "each resource alone has time for its production"
    if fits is None:
        return "rules", f"{alone}, but no plan fits them all"
    return "levels", f"{alone}, but they cannot supply each other in time, even without setups"
