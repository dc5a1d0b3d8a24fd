"""Walking through a plan, period by period, without a solver."""

import math

import numpy as np

from bandc.modelling.ledger import Check, Ledger, shortage_allowance
from bandc.modelling.plan import Plan, Step
from bandc.problems.dlsp.instance import DLSP
from separators import tolerances

_IDLE = -1


def check(instance: DLSP, plan: Plan) -> Check:
    """Return a plan's cost and the rules that it breaks. A period has the length 1."""
    ledger = Ledger(instance, plan, "changeover")
    machine = _Machine(instance, ledger, _initial_setup(instance, plan, ledger))
    for period in range(len(instance.periods)):
        machine.run(period)
    if instance.idle == "keeps-setup":
        if machine.unused:
            cause = "the last changeover does not end in production"
            ledger.violate("changeover", cause, machine.setup, len(instance.periods) - 1)
        _check_surplus(instance, ledger)
    return ledger.close(np.ones(len(instance.periods)))


def _initial_setup(instance: DLSP, plan: Plan, ledger: Ledger) -> int:
    """The item that the machine starts on: the instance's, the plan's, or that of the first lot."""
    name = instance.initial_setup or plan.initial_setup
    if plan.initial_setup not in (None, name):
        ledger.violate("setup", f"the machine starts on {name!r}, not {plan.initial_setup!r}")
    if name is None:
        periods = plan.periods[:1] if instance.idle == "state" else plan.periods
        first = next((steps[0] for steps in periods if steps), None)
        return (
            ledger.position.get(first.item or "", _IDLE) if first and first.kind == "lot" else _IDLE
        )
    if name not in ledger.position:
        ledger.violate("item", f"there is no item {name!r} to start on")
    return ledger.position.get(name, _IDLE)


def _check_surplus(instance: DLSP, ledger: Ledger) -> None:
    made, needed = ledger.production.sum(axis=1), instance.net_demand.sum(axis=1)
    spare = made - instance.rate >= needed - shortage_allowance(instance)
    for item in np.flatnonzero(spare).tolist():
        cause = "it is made in more periods than its demand needs"
        ledger.violate("surplus", cause, item, amount=made[item] - needed[item])


class _Machine:
    def __init__(self, instance: DLSP, ledger: Ledger, setup: int) -> None:
        self._instance, self._ledger = instance, ledger
        self.setup = setup
        """The state that it is in, or changing to."""
        self.unused = False
        """Whether the last changeover still lacks a period of its target."""
        self._periods_left = 0

    def run(self, period: int) -> None:
        idle_is_state = self._instance.idle == "state"
        time = 0.0
        for step, item in self._ledger.steps(period, idle=idle_is_state):
            act = self._make if step.kind == "lot" else self._change
            time = self._ledger.record(step, period, time, act(step, item, period))
        self._ledger.check_load(period, time, 1.0)
        if time == 0:
            self._expect_ready(period)
            if idle_is_state and self.setup != _IDLE:
                self._violate("idle", "the machine stands without a changeover to idleness", period)
            self.unused &= not idle_is_state

    def _make(self, step: Step, item: int, period: int) -> float:
        self._expect_ready(period)
        if item != self.setup:
            self._ledger.violate("setup", "it is made without a changeover to it", item, period)
        rate = self._instance.rate[item]
        if not math.isclose(step.quantity, rate, rel_tol=tolerances.ROUNDING):
            cause = f"a period of production makes {rate:.12g} units, not {step.quantity:.12g}"
            self._ledger.violate("quantity", cause, item, period, abs(step.quantity - rate))
        self.setup, self.unused = item, False
        return 1.0

    def _change(self, step: Step, target: int, period: int) -> float:
        if self._periods_left and target == self.setup:
            self._periods_left -= 1
            return 1.0
        self._expect_ready(period)
        if target == self.setup:
            self._violate("changeover", "a changeover to the state that it is in", period)
            return 0.0
        if self.unused:
            self._violate("changeover", "it is changed to and left without a period of it", period)
        cost, time = self._terms(self.setup, target)
        self._ledger.costs["changeover"] += cost
        self.setup, self.unused, self._periods_left = target, True, max(int(time) - 1, 0)
        return min(time, 1.0)

    def _terms(self, source: int, target: int) -> tuple[float, float]:
        data = self._instance
        if source == _IDLE:
            return data.from_idle_cost[target], data.from_idle_time[target]
        if target == _IDLE:
            return data.to_idle_cost[source], data.to_idle_time[source]
        return data.changeover_cost[source, target], data.changeover_time[source, target]

    def _expect_ready(self, period: int) -> None:
        if self._periods_left:
            cause = f"the changeover is cut short by {self._periods_left} of its periods"
            self._violate("changeover", cause, period)
            self._periods_left = 0

    def _violate(self, kind: str, cause: str, period: int) -> None:
        self._ledger.violate(kind, cause, None if self.setup == _IDLE else self.setup, period)
