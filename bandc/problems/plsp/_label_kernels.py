"""One bucket of the backward search over the sequence of setups."""

from typing import NamedTuple

import numpy as np

from bandc.problems.plsp._price_kernels import OFF, ON
from bandc.problems.plsp.machine import Machine
from bandc.problems.plsp.prices import Estimates
from separators._compiler.jit import kernel, leaf
from separators.arrays import Floats, Ints

_RIVALS = 1500
"""A label is compared with so many of the kept ones, those nearest in cost."""


class Labels(NamedTuple):
    """Partial plans, from a border to the end."""

    work: Floats
    """Label x state: the work that is left for the buckets before."""
    state: Ints
    """The machine's state at the border."""
    cost: Floats
    """Of the buckets after the border."""
    bound: Floats
    """On the cost of any whole plan that ends so."""
    parent: Ints
    """The label of the next border that it extends."""


class Rules(NamedTuple):
    threshold: float
    """No label's bound reaches this."""
    piece: float
    """Time that two items both want is shared out in pieces of at most this share of a bucket."""
    relaxed: bool
    """Whether one of those pieces goes to both."""


class _Arc(NamedTuple):
    """A label, and the states at the start and at the end of the bucket that is put before it."""

    parent: int
    before: int
    after: int


@kernel
def extend(
    machine: Machine, estimates: Estimates, rules: Rules, b: int, labels: Labels, new: Labels
) -> int:
    """Put bucket ``b`` before each label in every way. Return the count; -1 if ``new`` is full.

    Work is done as late as it can be, since stock never saves anything.
    """
    count, states = 0, len(machine.setup_time)
    for k in range(len(labels.state)):
        work, after, cost = labels.work[k], labels.state[k], labels.cost[k]
        for i in range(states):
            cost += machine.holding[i, b] * max(work[i] - machine.due[i, b + 1] - machine.dust, 0.0)
        for before in range(states):
            if count >= 0 and machine.allowed[b, before, after]:
                arc = _Arc(k, before, after)
                count = _bucket(machine, estimates, rules, b, work, cost, arc, new, count)
    return count


@leaf
def _estimate(estimates: Estimates, i: int, b: int, on: int, work: float) -> float:
    return estimates.least[i, b, on, int(work / estimates.step[i])]


@leaf
def _bucket(
    machine: Machine,
    estimates: Estimates,
    rules: Rules,
    b: int,
    work: Floats,
    cost: float,
    arc: _Arc,
    new: Labels,
    count: int,
) -> int:
    """Add the labels of one change of state, or of none: one for each way to share the time."""
    before, after = arc.before, arc.after
    room, others = machine.capacity[b], -estimates.refund[b]
    for i in range(len(work)):
        if i != before and i != after:
            others += _estimate(estimates, i, b, OFF, work[i])
    if before != after:
        room, cost = room - machine.setup_time[after], cost + machine.setup_cost[after, b]
    if room < 0:
        return count
    left_before = max(work[before] - room, machine.due[before, b])
    left_after = max(work[after] - room, machine.due[after, b])
    contested = work[before] - left_before + work[after] - left_after - room
    contested = max(contested, 0.0) if before != after else 0.0
    pieces = int(np.ceil(contested / machine.capacity[b] / rules.piece)) if contested > 0 else 0
    given = pieces - 1 if rules.relaxed and pieces else pieces
    for share in range(given + 1):
        early = min(left_before + contested * share / max(pieces, 1), work[before])
        late = min(left_after + contested * (given - share) / max(pieces, 1), work[after])
        bound = cost + others + _estimate(estimates, before, b, ON, early)
        bound += _estimate(estimates, after, b, OFF, late) if before != after else 0.0
        if bound < rules.threshold:
            if count == len(new.state):
                return -1
            for i in range(len(work)):
                new.work[count, i] = work[i]
            new.work[count, after], new.work[count, before] = late, early
            new.state[count], new.cost[count] = before, cost
            new.bound[count], new.parent[count] = bound, arc.parent
            count += 1
    return count


@kernel
def find_dominant(
    work: Floats, first: int, last: int, kept: Ints, count: int, stands_for: Ints
) -> int:
    """Go through a slice of labels of one state, cheapest first. Return the new count of ``kept``.

    A label is kept unless a kept one has no more work left of any item. ``stands_for`` receives
    the place in ``kept`` of that one, or its own.
    """
    for k in range(first, last):
        stands_for[k] = count
        for place in range(count - 1, max(count - _RIVALS, 0) - 1, -1):
            if _no_more(work, kept[place], k):
                stands_for[k] = place
                break
        if stands_for[k] == count:
            kept[count] = k
            count += 1
    return count


@leaf
def _no_more(work: Floats, one: int, other: int) -> bool:
    i = 0
    while i < work.shape[1] and work[one, i] <= work[other, i]:
        i += 1
    return i == work.shape[1]
