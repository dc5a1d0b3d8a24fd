"""Between plans and their sequences and lot sizes.

A *sequence* lists the items that a machine is set up for in a period, starting with the carried
one. Sequences are indexed by machine and period, and lots by machine, item and period.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from bandc.modelling.plan import Plan, Step
from bandc.problems.clsd.instance import ClsdInstance, machines_of
from separators.arrays import Floats


def to_plan(
    instance: ClsdInstance, sequences: Sequence[Sequence[Sequence[int]]], lots: Floats
) -> Plan:
    """Return the plan that follows the sequences, and makes each lot at its item's first visit."""
    items, names = instance.items, machines_of(instance).names
    periods: list[list[Step]] = [[] for _ in instance.periods]
    for name, of_machine, sizes in zip(names or [None], sequences, lots, strict=True):
        for t, sequence in enumerate(of_machine):
            periods[t] += _steps(items, sequence, sizes[:, t], name)
    starts = [items[of_machine[0][0]] for of_machine in sequences]
    if names:
        return Plan(periods, initial_setups=dict(zip(names, starts, strict=True)))
    return Plan(periods, starts[0])


def from_plan(instance: ClsdInstance, plan: Plan) -> tuple[list[list[list[int]]], Floats]:
    """Return the sequences and lot sizes of a valid plan."""
    names, states = machines_of(instance).names, first_states(instance, plan)
    position = {name: i for i, name in enumerate(instance.items)}
    sequences: list[list[list[int]]] = [[] for _ in states]
    lots = np.zeros((len(states), *instance.demand.shape))
    for t, steps in enumerate(plan.periods):
        for of_machine, state in zip(sequences, states, strict=True):
            of_machine.append([state])
        for step in steps:
            m = 0 if step.machine is None else names.index(step.machine)
            if step.kind == "setup":
                states[m] = position[str(step.item)]
                sequences[m][t].append(states[m])
            else:
                lots[m, states[m], t] += step.quantity
    return sequences, lots


def claimed_start(plan: Plan, machine: str | None) -> str | None:
    """The item that a plan says a machine starts on."""
    return plan.initial_setups.get(str(machine), plan.initial_setup)


def first_states(instance: ClsdInstance, plan: Plan) -> list[int]:
    """Per machine: the instance's initial setup, else the plan's, else its first step's item."""
    machines, items = machines_of(instance), instance.items

    def chosen(machine: str | None) -> int:
        own = (s.item for steps in plan.periods for s in steps if s.machine in (None, machine))
        names = (claimed_start(plan, machine), *own)
        return next((items.index(name) for name in names if name in items), 0)

    return [
        chosen(name) if given is None else given
        for name, given in zip(machines.names or [None], machines.first, strict=True)
    ]


def _steps(
    items: Sequence[str], sequence: Sequence[int], lots: Floats, machine: str | None
) -> Iterator[Step]:
    for position, item in enumerate(sequence):
        if position:
            yield Step("setup", items[item], machine=machine)
        if lots[item] > 0 and item not in sequence[:position]:
            yield Step("lot", items[item], float(lots[item]), machine=machine)
