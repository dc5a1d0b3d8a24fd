"""The no-wait schedule of a sequence, which lists the item of each job of one period."""

from collections.abc import Iterable

import numpy as np

from bandc.modelling.plan import Plan, Step
from bandc.problems.flowshop.instance import FlowshopInstance
from separators.arrays import Floats, Ints

EMPTY = -1
"""The empty shop, as a row or column of the instance's ``delay``."""


def starts(instance: FlowshopInstance, sequence: Ints) -> Floats:
    """The earliest start of each job on machine 1."""
    return np.cumsum(instance.delay[np.append(EMPTY, sequence)[:-1], sequence])


def completions(instance: FlowshopInstance, sequence: Ints) -> Floats:
    """The earliest time at which each job leaves machine 2."""
    return starts(instance, sequence) + instance.delay[sequence, EMPTY]


def plan_of(instance: FlowshopInstance, sequences: Iterable[Ints]) -> Plan:
    """Return the plan that starts every job as early as it can."""
    periods = []
    for sequence in sequences:
        start = starts(instance, sequence)
        handover = start + instance.machine_unit_time[sequence, 0]
        end = handover + instance.machine_unit_time[sequence, 1]
        times = np.stack([start, handover, handover, end], axis=1).tolist()
        jobs = zip(sequence.tolist(), times, strict=True)
        periods.append([Step("lot", instance.items[i], 1.0, times=tuple(t)) for i, t in jobs])
    return Plan(periods)


def sequences_of(instance: FlowshopInstance, plan: Plan, *, lean: bool = True) -> list[Ints]:
    """Return the sequences of a valid plan; ``lean`` ones lack the jobs that no demand needs."""
    position = {name: i for i, name in enumerate(instance.items)}
    left, sequences = instance.jobs_needed.tolist(), []
    for steps in plan.periods:
        sequence = []
        for step in sorted(steps, key=start_of):
            item = position[str(step.item)]
            left[item] -= 1
            if left[item] >= 0 or not lean:
                sequence.append(item)
        sequences.append(np.array(sequence, dtype=np.int64))
    return sequences


def start_of(job: Step) -> float:
    """The key that puts a period's jobs in order."""
    return job.times[0] if job.times else 0.0


def counts_of(sequence: Ints, nodes: int) -> Ints:
    """From x to: how often each succession occurs, the empty shop being the last node."""
    counts = np.zeros((nodes, nodes), dtype=np.int64)
    np.add.at(counts, (np.append(EMPTY, sequence), np.append(sequence, EMPTY)), 1)
    return counts


def walk(successions: Ints) -> Ints:
    """Return a sequence with the given counts of successions.

    The counts must be balanced; a loop that the empty shop does not reach is left out.
    """
    # Exits are taken from the end of each list, so an item's repeats run back to back.
    orders = (np.roll(np.arange(len(successions)), -node - 1) for node in range(len(successions)))
    exits = [np.repeat(to, row[to]).tolist() for to, row in zip(orders, successions, strict=True)]
    stack, tour = [len(successions) - 1], []
    while stack:
        if exits[stack[-1]]:
            stack.append(exits[stack[-1]].pop())
        else:
            tour.append(stack.pop())
    return np.array(tour[-2:0:-1], dtype=np.int64)
