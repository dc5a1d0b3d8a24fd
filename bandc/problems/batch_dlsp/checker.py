"""Walks through a batch plan, period by period, without a solver."""

import math

import numpy as np

from bandc.modelling.ledger import Check, Ledger, shortage_allowance
from bandc.modelling.plan import Plan, Step
from bandc.problems.batch_dlsp.instance import BatchInstance
from separators import tolerances


def check(instance: BatchInstance, plan: Plan) -> Check:
    """Return the plan's cost and the rules that it breaks."""
    ledger = Ledger(instance, plan, "setup")
    if plan.initial_setup is not None:
        ledger.violate("setup", "the machine starts without a setup, so initial_setup must be null")
    prepared, ready = -1, 0.0
    previous = None
    for t in range(len(instance.periods)):
        steps = list(ledger.steps(t))
        ledger.check_load(t, len(steps), 1)
        if not steps:
            prepared, previous = -1, None
        for position, (step, item) in enumerate(steps):
            ledger.record(step, t, position, 1.0)
            if step.kind == "setup":
                ledger.costs["setup"] += instance.setup_period_cost[item, t]
                ready = ready + 1 if previous == ("setup", item) else 1
                prepared = item
            elif previous != ("lot", item):
                _check_setup(instance, ledger, item, t, ready if prepared == item else 0)
                prepared = -1
            _check_quantity(instance, ledger, step, item, t)
            previous = (step.kind, item)
    _check_availability(instance, ledger)
    return ledger.close(np.ones(len(instance.periods)))


def _check_setup(instance: BatchInstance, ledger: Ledger, item: int, t: int, ready: float) -> None:
    needed = instance.setup_time[item]
    if ready < needed:
        cause = f"a batch starts after {ready:g} of its {needed:g} setup periods"
        ledger.violate("setup", cause, item, t, needed - ready)


def _check_quantity(instance: BatchInstance, ledger: Ledger, step: Step, item: int, t: int) -> None:
    rate = instance.rate[item]
    if step.kind == "lot" and not math.isclose(step.quantity, rate, rel_tol=tolerances.OVERLOAD):
        cause = f"a period of production makes {rate:.10g} units, not {step.quantity:.10g}"
        ledger.violate("quantity", cause, item, t, abs(step.quantity - rate))


def _check_availability(instance: BatchInstance, ledger: Ledger) -> None:
    """Record demand that only the units of an unfinished batch could meet."""
    made = np.cumsum(ledger.production, axis=1)
    unfinished = np.pad(ledger.production[:, 1:] > 0, ((0, 0), (0, 1))) & (ledger.production > 0)
    finished = np.maximum.accumulate(np.where(unfinished, 0.0, made), axis=1)
    owed = np.cumsum(instance.net_demand, axis=1)
    waiting = np.minimum(owed, made) - finished
    late = (waiting > shortage_allowance(instance)[:, None]) & (instance.net_demand > 0)
    for t, i in np.argwhere(late.T):
        cause = f"{waiting[i, t]:.10g} units are due, but their batch is not complete"
        ledger.violate("availability", cause, i, t, waiting[i, t])
