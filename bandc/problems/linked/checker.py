"""The checker of ``clspl`` and ``plsp``."""

from bandc.modelling.ledger import Check, Ledger
from bandc.modelling.plan import Plan, Step
from bandc.problems.linked.instance import LinkedInstance


def check(instance: LinkedInstance, plan: Plan) -> Check:
    """Walk through a plan bucket by bucket, keeping the machine's setup."""
    ledger, state = Ledger(instance, plan, "setup"), instance.first_state
    if plan.initial_setup not in (None, instance.initial_setup):
        ledger.violate("setup", f"the machine cannot start on {plan.initial_setup!r}")
    for t in range(len(instance.periods)):
        for part, steps in _buckets(instance, ledger, t).items():
            state = _walk(instance, ledger, t, part, steps, state)
    return ledger.close(instance.capacity)


def _buckets(instance: LinkedInstance, ledger: Ledger, t: int) -> dict[int, list[tuple[Step, int]]]:
    """A period's steps by their micro-period, from 0."""
    count, latest = instance.parts, 1
    buckets: dict[int, list[tuple[Step, int]]] = {}
    for step, item in ledger.steps(t):
        part = 1 if step.micro_period is None and count == 1 else step.micro_period
        if part is None or not 1 <= part <= count:
            ledger.violate("step", f"micro_period must be from 1 to {count}, not {part}", item, t)
        elif part < latest:
            ledger.violate("step", f"micro-period {part} comes after {latest}", item, t)
        else:
            latest = part
        buckets.setdefault(latest - 1, []).append((step, item))
    return buckets


def _walk(
    instance: LinkedInstance,
    ledger: Ledger,
    t: int,
    part: int,
    steps: list[tuple[Step, int]],
    state: int,
) -> int:
    """Book one bucket, and return the item that it ends on."""
    length = instance.capacity[t] / instance.parts
    time, setups, seen = 0.0, 0, set[int]()
    for step, item in steps:
        if step.kind == "lot":
            if item != state:
                ledger.violate("setup", "made while the machine is not set up for it", item, t)
            duration = step.quantity * instance.unit_time[item]
        else:
            if instance.single_setup and setups:
                ledger.violate("sequence", f"a second setup in micro-period {part + 1}", item, t)
            elif not instance.single_setup and item in seen:
                ledger.violate("sequence", "set up although the period has had it already", item, t)
            ledger.costs["setup"] += instance.setup_cost[item, t]
            state, setups, duration = item, setups + 1, instance.setup_time[item]
        ledger.record(step, t, part * length + time, duration)
        time += duration
        seen.add(item)
    ledger.check_load(t, time, length)
    return state
