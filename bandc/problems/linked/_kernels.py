"""Compiled annealing over the setups of ``clspl`` and ``plsp``.

A solution is ``last``, the item that each bucket ends on, and ``extra``, bucket x item, which marks
further items that a bucket makes. Quantities are in machine time.
"""

import numpy as np
from numpy.random import randint

from separators._compiler.jit import inner, kernel
from separators.arrays import Bools, Floats, Ints

Data = tuple[Floats, Floats, Floats, Floats, Floats, int]
"""Demand, holding cost up to the bucket, and setup cost, all bucket x item; then the setup times,
the capacities and the initial setup."""
Work = tuple[Bools, Floats, Floats, Floats, Floats, Ints]
"""Setups, lots and urgency, bucket x item; then three vectors with an entry per item."""


@inner
def _place_setups(data: Data, last: Ints, extra: Bools, work: Work) -> float:
    """Derive the setups, and what a unit costs that must move to its item's previous bucket."""
    _, held, setup_cost, _, _, carried = data
    setups, _, urgency, before, _, _ = work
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
                cost += setup_cost[b, i] if setups[b, i] else 0.0
                urgency[b, i], before[i] = held[b, i] - before[i], held[b, i]
        carried = last[b]
    return cost


@inner
def _price(data: Data, last: Ints, extra: Bools, work: Work) -> tuple[float, float]:
    """Make everything as late as possible, the most urgent first. Return cost and missing time."""
    demand, held, _, setup_time, capacity, _ = data
    setups, lots, urgency, _, due, queue = work
    cost, missing = _place_setups(data, last, extra, work), 0.0
    due[:] = 0.0
    for b in range(len(last) - 1, -1, -1):
        time, count = capacity[b], 0
        for i in range(len(due)):
            due[i] += demand[b, i]
            lots[b, i] = 0.0
            time -= setup_time[i] if setups[b, i] else 0.0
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
                cost += due[i] * (held[b, i] - held[b - 1, i])
    for i in range(len(due)):
        missing += due[i]
    return cost, missing


@inner
def _move(last: Ints, extra: Bools, single: bool, reach: int) -> None:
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
def anneal(
    data: Data,
    last: Ints,
    extra: Bools,
    work: Work,
    best: tuple[Bools, Floats, Ints],
    record: float,
    shape: tuple[bool, int],
    heat: tuple[float, float, float],
    moves: int,
    seed: int,
) -> tuple[float, bool]:
    """Try moves at one temperature. Return the record, and whether the walk ends feasible.

    ``best`` receives the setups, lots and last items of every feasible solution below ``record``.
    """
    np.random.seed(seed)
    temperature, penalty, noise = heat
    trial, marks, current, feasible = last.copy(), extra.copy(), np.inf, False
    for step in range(moves):
        if step:
            _move(trial, marks, shape[0], shape[1])
        cost, missing = _price(data, trial, marks, work)
        if missing <= noise and cost < record:
            record = cost
            _copy(work[0].ravel(), best[0].ravel())
            _copy(work[1].ravel(), best[1].ravel())
            _copy(trial, best[2])
        cost += penalty * missing
        if cost <= current - temperature * np.log(1.0 - np.random.random()):
            current, feasible = cost, missing <= noise
            _copy(trial, last)
            _copy(marks.ravel(), extra.ravel())
        else:
            _copy(last, trial)
            _copy(extra.ravel(), marks.ravel())
    return record, feasible


@inner
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    """Compiles much sooner than an assignment to a slice."""
    for k in range(len(source)):
        target[k] = source[k]
