"""A first plan for ``clspl``: plan without carry-over, then link the lots."""

import numpy as np

from bandc.engine.clock import Clock
from bandc.problems.clsp.dynamic_program import uncapacitated
from bandc.problems.clsp.instance import ClspInstance
from bandc.problems.clsp.smoothing import smoothed
from bandc.problems.linked.instance import NOTHING, LinkedInstance
from bandc.problems.linked.schedule import Schedule


def linked_lots(instance: LinkedInstance, clock: Clock) -> Schedule:
    """End each period on the item whose next setup is dearest. The result may not fit."""
    shared = instance._fields().keys() & ClspInstance._fields().keys()
    classic = ClspInstance._from_fields({name: getattr(instance, name) for name in shared})
    lots = smoothed(classic, uncapacitated(classic, clock)[0], clock)
    setups, last, state = lots > 0, np.full(lots.shape[1], NOTHING), instance.first_state
    saving = np.roll(np.where(setups, instance.setup_cost, -1.0), -1, axis=1)
    for t in range(len(last)):
        if state != NOTHING:
            setups[state, t] = False
        if setups[:, t].any():
            state = int(np.where(setups[:, t], saving[:, t], -np.inf).argmax())
        last[t] = state
    return Schedule(setups, lots, last)
