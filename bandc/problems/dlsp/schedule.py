"""Between plans and schedules.

A *schedule* is an array with the state that fills each period: an item that is made, idleness where
that is a state, or ``NOTHING``. The changeovers follow from it.
"""

from typing import NamedTuple

import numpy as np

from bandc.modelling.plan import Plan, Step
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.normal import Normal
from separators.arrays import Bools, Ints

NOTHING = -1
"""A period of a changeover, or an idle period in which the setup is kept."""


class Changeover(NamedTuple):
    source: int
    target: int
    period: int
    """Its first period; that of its target if it takes no time."""


def changeovers(
    normal: Normal, schedule: Ints, start: int | None = None
) -> tuple[int, list[Changeover]]:
    """Return the state at the start and the changeovers; the cheapest where there is a choice."""
    visits = [(t, state) for t, state in enumerate(schedule.tolist()) if state != NOTHING]
    start = _start(normal, visits) if start is None else start
    found, current, free = [], start, 0
    for t, state in visits:
        if state != current:
            found.append(Changeover(current, state, t - normal.changeover_time[current, state]))
        current, free = state, t + 1
    if free < normal.periods and not normal.keeps_setup:
        overruns = normal.changeover_time[current] >= normal.periods - free
        found.append(
            Changeover(current, _cheapest(normal.changeover_cost[current], overruns), free)
        )
    return start, found


def _start(normal: Normal, visits: list[tuple[int, int]]) -> int:
    if normal.initial is not None:
        return normal.initial
    cost, time = normal.changeover_cost, normal.changeover_time
    if not visits:
        return _cheapest(cost, time >= normal.periods) // normal.states
    period, state = visits[0]
    if normal.keeps_setup or period == 0:
        return state
    return _cheapest(cost[:, state], time[:, state] == period)


def _cheapest(cost: np.ndarray, allowed: Bools) -> int:
    return int(np.where(allowed, cost, np.inf).argmin())


def to_plan(instance: DLSP, normal: Normal, schedule: Ints, start: int | None = None) -> Plan:
    """Return the plan of a schedule, from the state ``start`` or else the cheapest."""
    names = [*instance.items, None]
    steps: list[list[Step]] = [[] for _ in instance.periods]
    start, changes = changeovers(normal, schedule, start)
    for source, target, period in changes:
        for each in steps[period : period + max(normal.changeover_time[source, target], 1)]:
            each.append(Step("setup", names[target]))
    for t, state in enumerate(schedule.tolist()):
        if 0 <= state < normal.items:
            steps[t].append(Step("lot", names[state], float(instance.rate[state])))
    return Plan(steps, names[start])


def from_plan(instance: DLSP, normal: Normal, plan: Plan) -> Ints:
    """Return the schedule of a valid plan."""
    index = {name: state for state, name in enumerate([*instance.items, None])}
    schedule = np.full(normal.periods, NOTHING)
    current = index[instance.initial_setup or plan.initial_setup]
    busy_until = 0
    for t, steps in enumerate(plan.periods):
        for step in steps:
            if step.kind == "lot":
                schedule[t] = index[step.item]
            elif not normal.keeps_setup and t >= busy_until:
                busy_until = t + normal.changeover_time[current, index[step.item]]
            current = index[step.item]
        if schedule[t] == NOTHING and t >= busy_until and not normal.keeps_setup:
            schedule[t] = normal.items
    return schedule


def with_idleness(normal: Normal, lots: Ints) -> Ints:
    """Return the schedule that makes ``lots`` and passes through idleness where that is best."""
    if normal.keeps_setup:
        return lots
    idle, cost, time = normal.items, normal.changeover_cost, normal.changeover_time
    schedule = lots.copy()
    current, free = idle if normal.initial is None else normal.initial, 0
    for t in np.flatnonzero(lots != NOTHING).tolist():
        item = lots[t]
        detour = cost[current, idle] + cost[idle, item]
        if t > 0 and (t - free != time[current, item] or detour <= cost[current, item]):
            schedule[free + time[current, idle] : max(t - time[idle, item], 0)] = idle
        current, free = item, t + 1
    schedule[free + time[current, idle] :] = idle
    return schedule
