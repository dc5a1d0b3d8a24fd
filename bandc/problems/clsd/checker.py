"""Verifies a plan of ``clsd`` or ``clsd-parallel``, without a solver."""

from collections import Counter
from dataclasses import replace

import numpy as np

from bandc.modelling.ledger import Check, Ledger
from bandc.modelling.plan import Plan, Step
from bandc.problems.clsd.instance import ClsdInstance, Machines, machines_of
from bandc.problems.clsd.plan import claimed_start, first_states
from separators import tolerances


def check(instance: ClsdInstance, plan: Plan) -> Check:
    """Walk through a plan, keeping each machine's setup and the time used in each period."""
    machines = machines_of(instance)
    ledger = Ledger(instance, plan, "changeover", lanes=machines.names)
    states = first_states(instance, plan)
    _check_starts(instance, plan, ledger, states)
    walks = [_Walk(instance, machines, ledger, m, state) for m, state in enumerate(states)]
    for t in range(len(instance.periods)):
        for walk, steps in zip(walks, _by_machine(ledger, t), strict=True):
            walk.period(t, steps)
    for m, walk in enumerate(walks):
        ledger.check_lot_sizes(walk.lots, instance.min_lot, instance.max_lot, m)
    return ledger.close(instance.capacity, instance.backlog_cost, instance.final_backlog)


def _check_starts(instance: ClsdInstance, plan: Plan, ledger: Ledger, states: list[int]) -> None:
    for name in plan.initial_setups:
        if name not in ledger.lanes:
            ledger.violate("setup", f"there is no machine {name!r}")
    for machine, state in zip(ledger.lanes or [None], states, strict=True):
        if (claimed := claimed_start(plan, machine)) not in (None, instance.items[state]):
            ledger.violate("setup", f"{machine or 'the machine'} cannot start on {claimed!r}")


def _by_machine(ledger: Ledger, t: int) -> list[list[tuple[Step, int]]]:
    """A period's steps, with their items' positions, for each machine."""
    found: list[list[tuple[Step, int]]] = [[] for _ in ledger.lanes or [None]]
    for step, item in ledger.steps(t):
        if step.machine is not None:
            found[ledger.lanes.index(step.machine)].append((step, item))
        elif len(found) == 1:
            found[0].append((step, item))
        else:
            ledger.violate("step", "the step does not name its machine", item, t)
    return found


class _Walk:
    """One machine's way through the periods."""

    def __init__(
        self, instance: ClsdInstance, machines: Machines, ledger: Ledger, machine: int, state: int
    ) -> None:
        self.lots = np.zeros(instance.demand.shape)
        self._instance, self._machines, self._ledger = instance, machines, ledger
        self._machine, self._state = machine, state
        self._rest = 0.0
        """The time that a changeover begun in the period before still needs."""

    def period(self, t: int, steps: list[tuple[Step, int]]) -> None:
        m, ledger, time = self._machine, self._ledger, 0.0
        if self._rest:
            unfinished = Step("setup", self._instance.items[self._state])
            time, self._rest = ledger.occupy(unfinished, t, 0.0, self._rest, m), 0.0
        sequence = [self._state]
        for step, item in steps:
            if step.kind == "lot":
                time = self._make(step, item, t, time)
            else:
                time = self._change_over(step, item, t, time)
                sequence.append(item)
        for word, changed in (("to", sequence[1:]), ("from", sequence[:-1])):
            for item in (item for item, count in Counter(changed).items() if count > 1):
                ledger.violate("sequence", f"changed {word} more than once", item, t, lane=m)
        may_cross = self._instance.crossover and t + 1 < len(self._instance.periods)
        if may_cross and steps and steps[-1][0].kind == "setup":
            time = self._cross_over(t)
        ledger.check_load(t, time, self._machines.capacity[m, t], m)

    def _make(self, step: Step, item: int, t: int, time: float) -> float:
        m = self._machine
        if item != self._state:
            cause = "made while the machine is not set up for it"
            self._ledger.violate("setup", cause, item, t, lane=m)
        if step.quantity and not self._machines.eligible[m, item]:
            self._ledger.violate("machine", "the machine cannot make the item", item, t, lane=m)
        self.lots[item, t] += step.quantity
        duration = step.quantity * self._machines.unit_time[m, item]
        return self._ledger.record(step, t, time, duration, m)

    def _change_over(self, step: Step, item: int, t: int, time: float) -> float:
        m, ledger = self._machine, self._ledger
        if item == self._state:
            ledger.violate("setup", "a changeover to the item already set up", item, t, lane=m)
        pair, self._state = (m, self._state, item), item
        ledger.costs["changeover"] += self._machines.changeover_cost[pair]
        return ledger.record(step, t, time, self._machines.changeover_time[pair], m)

    def _cross_over(self, t: int) -> float:
        """Leave what does not fit of the last changeover to the next period. Return the load.

        To leave more could only overload the next period, so a plan need not say how much.
        """
        timeline, capacity = self._ledger.timeline, self._machines.capacity[self._machine, t]
        last = timeline[-1]
        if last.end > capacity * (1 + tolerances.OVERLOAD):
            timeline[-1] = replace(last, end=float(max(capacity, last.start)))
            self._rest = last.end - timeline[-1].end
        return timeline[-1].end
