"""Compiled annealing over the setups of ``clspl`` and ``plsp``.

Arrays are bucket x item, and quantities are in machine time.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import randint

from bandc.modelling.annealing import Batch
from separators._compiler.jit import kernel, leaf
from separators.arrays import Bools, Floats, Ints


class Data(NamedTuple):
    """An instance."""

    demand: Floats
    held: Floats
    """The cost of holding a unit from the first bucket up to this one."""
    setup_cost: Floats
    setup_time: Floats
    """Per item."""
    capacity: Floats
    """Per bucket."""
    first: int
    """The initial setup."""
    single: bool
    """Whether a bucket has one setup at most."""
    reach: int
    """About the buckets that a move spans."""
    noise: float
    """So much missing time is rounding error."""


class Choice(NamedTuple):
    """What moves change."""

    last: Ints
    """The item that each bucket ends on."""
    extra: Bools
    """The further items that a bucket makes."""


class Solution(NamedTuple):
    """What follows from a choice."""

    setups: Bools
    lots: Floats
    last: Ints


class Work(NamedTuple):
    """Room for pricing a choice. The last three have an entry per item."""

    setups: Bools
    lots: Floats
    urgency: Floats
    before: Floats
    due: Floats
    queue: Ints


@leaf
def _place_setups(data: Data, choice: Choice, work: Work) -> float:
    """Derive the setups, and what a unit costs that must move to its item's previous bucket."""
    last, extra, held, carried = choice.last, choice.extra, data.held, data.first
    setups, urgency, before = work.setups, work.urgency, work.before
    before[:] = -np.inf
    cost = 0.0
    for b in range(len(last)):
        others = False
        for i in range(len(before)):
            setups[b, i] = (extra[b, i] or i == last[b]) and i != carried
            others = others or setups[b, i]
        if others and last[b] == carried and carried >= 0:
            setups[b, carried] = True
        for i in range(len(before)):
            urgency[b, i] = -1.0
            if setups[b, i] or i == carried:
                cost += data.setup_cost[b, i] if setups[b, i] else 0.0
                urgency[b, i], before[i] = held[b, i] - before[i], held[b, i]
        carried = last[b]
    return cost


@leaf
def _price(data: Data, choice: Choice, work: Work) -> tuple[float, float]:
    """Make everything as late as possible, the most urgent first. Return cost and missing time."""
    lots, urgency, due, queue = work.lots, work.urgency, work.due, work.queue
    cost, missing = _place_setups(data, choice, work), 0.0
    due[:] = 0.0
    for b in range(len(lots) - 1, -1, -1):
        time, count = data.capacity[b], 0
        for i in range(len(due)):
            due[i] += data.demand[b, i]
            lots[b, i] = 0.0
            time -= data.setup_time[i] if work.setups[b, i] else 0.0
            if urgency[b, i] >= 0 and due[i] > 0:
                k = count
                while k > 0 and urgency[b, queue[k - 1]] < urgency[b, i]:
                    queue[k], k = queue[k - 1], k - 1
                queue[k], count = i, count + 1
        if time < 0:
            missing, time = missing - time, 0.0
        for k in range(count):
            i = queue[k]
            lots[b, i] = min(due[i], time)
            due[i], time = due[i] - lots[b, i], time - lots[b, i]
        if b > 0:
            for i in range(len(due)):
                cost += due[i] * (data.held[b, i] - data.held[b - 1, i])
    for i in range(len(due)):
        missing += due[i]
    return cost, missing


@leaf
def _move(choice: Choice, single: bool, reach: int) -> None:
    last, extra = choice.last, choice.extra
    buckets, items = extra.shape
    a, item, kind = randint(buckets), randint(items), randint(5 if single else 12)
    b = min(a + randint(1 + randint(2 * reach)), buckets - 1)
    near = min(max(a + 2 * randint(2) - 1, 0), buckets - 1)
    if kind <= 1:  # A stretch goes to one item, often its neighbour's.
        item = item if kind == 0 else last[max(a - 1, 0) if near < a else min(b + 1, buckets - 1)]
        for k in range(a, b + 1):
            last[k] = item if item >= 0 else last[k]
    elif kind <= 3:  # A stretch is rotated.
        b = min(b + 1 + randint(reach), buckets - 1)
        for _ in range(1 + randint(max(b - a, 1)) if kind == 2 else 1 if near < a else b - a):
            for k in range(a, b):
                last[k], last[k + 1] = last[k + 1], last[k]
    elif kind == 4:  # Two items trade places in a stretch.
        one, b = last[a], min(b + randint(4 * reach), buckets - 1)
        for k in range(a, b + 1):
            last[k] = item if last[k] == one else one if last[k] == item else last[k]
    elif kind == 5:  # Another item ends the bucket.
        extra[a, last[a]], last[a] = True, item
    elif kind <= 7:
        extra[a, item] = not extra[a, item]
    else:  # One or two items move to the next or previous bucket.
        for _ in range(1 + kind // 11):
            extra[a, item], extra[near, item] = extra[near, item], extra[a, item]
            item = randint(items)


@kernel
def try_moves(
    data: Data, kept: Choice, trial: Choice, work: Work, best: Solution, step: Batch
) -> tuple[float, bool]:
    """Try moves at one temperature. Return the record, and whether the walk ends feasible.

    The walk starts and ends at ``kept``. ``best`` receives every feasible record.
    """
    np.random.seed(step.seed)
    record, current, feasible = step.record, np.inf, False
    _take(kept, trial)
    for move in range(step.moves):
        if move:
            _move(trial, data.single, data.reach)
        cost, missing = _price(data, trial, work)
        if missing <= data.noise and cost < record:
            record = cost
            _copy(work.setups, best.setups)
            _copy(work.lots, best.lots)
            _copy(trial.last, best.last)
        cost += step.penalty * missing
        if cost <= current - step.temperature * np.log(1.0 - np.random.random()):
            current, feasible = cost, missing <= data.noise
            _take(trial, kept)
        else:
            _take(kept, trial)
    return record, feasible


@leaf
def _take(source: Choice, target: Choice) -> None:
    _copy(source.last, target.last)
    _copy(source.extra, target.extra)


@leaf
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    """Compiles much sooner than an assignment to a slice."""
    for k in range(source.size):
        target.flat[k] = source.flat[k]
