"""Verifies a flow shop plan from the times of its jobs, without a solver."""

import math
from collections.abc import Iterator

from bandc.modelling.ledger import Activity, Check, Ledger
from bandc.modelling.plan import Plan, Step
from bandc.problems.flowshop.instance import FlowshopInstance
from bandc.problems.flowshop.schedule import start_of
from separators import tolerances


def check(instance: FlowshopInstance, plan: Plan) -> Check:
    """Return the plan's cost and the rules that it breaks."""
    ledger = Ledger(instance, plan, "production", "setup", "backlog")
    if plan.initial_setup is not None:
        ledger.violate("setup", "every period starts with an empty shop, so no initial_setup")
    for t in range(len(instance.periods)):
        _check_period(instance, ledger, t)
    ledger.costs["production"] = (instance.unit_cost * ledger.production).sum()
    ledger.costs["setup"] = instance.setup_cost[ledger.production > 0].sum()
    return ledger.close(instance.capacity, instance.backlog_cost, final_backlog=True)


def _check_period(instance: FlowshopInstance, ledger: Ledger, t: int) -> None:
    unit_time = instance.machine_unit_time.tolist()
    setup_time = instance.machine_setup_time.tolist()
    free, previous = [0.0, 0.0], None
    for job, item, times in sorted(_jobs(ledger, t), key=lambda each: start_of(each[0])):
        slack = tolerances.OVERLOAD * abs(times[3])
        ledger.production[item, t] += 1
        if abs(wait := times[2] - times[1]) > slack:
            cause = f"a job leaves machine 1 at {times[1]:.10g} but starts on 2 at {times[2]:.10g}"
            ledger.violate("no-wait", cause, item, t, abs(wait))
        for machine in (0, 1):
            start, end = times[2 * machine : 2 * machine + 2]
            setup = 0.0 if item == previous else setup_time[item][machine]
            if abs(error := end - start - unit_time[item][machine]) > slack:
                cause = f"a job takes {unit_time[item][machine]:.10g}, not {end - start:.10g}"
                ledger.violate("duration", f"on machine {machine + 1} {cause}", item, t, abs(error))
            if (early := free[machine] + setup - start) > slack:
                kind = "overlap" if start < free[machine] - slack else "setup"
                until = "is not free" if kind == "overlap" else "cannot be set up"
                cause = f"machine {machine + 1} {until} by {start:.10g}, when a job starts on it"
                ledger.violate(kind, cause, item, t, early)
            if setup:
                activity = Activity("setup", job.item, t, start - setup, start, 0.0, machine)
                ledger.timeline.append(activity)
            ledger.timeline.append(Activity("lot", job.item, t, start, end, 1.0, machine))
            free[machine] = max(free[machine], end)
        previous = item
    ledger.check_load(t, max(free), instance.capacity[t])


def _jobs(ledger: Ledger, t: int) -> Iterator[tuple[Step, int, tuple[float, ...]]]:
    for step, item in ledger.steps(t):
        times = step.times or ()
        if step.kind != "lot" or step.quantity != 1:
            cause = "each step must be a job, a lot of 1 unit; setups follow from the jobs' times"
            ledger.violate("step", cause, item, t)
        elif len(times) != 4 or not all(map(math.isfinite, times)):
            ledger.violate("step", "a job needs four times: start and end on each machine", item, t)
        else:
            yield step, item, times
