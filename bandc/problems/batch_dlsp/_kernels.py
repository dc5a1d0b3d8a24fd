"""The compiled inner loop of the annealing.

A *pure* schedule lists the item of each run, and -1 for an idle period, with the setups left out.
A single -1 between two runs of one item only splits the batch, and takes no time.
"""

import math

import numpy as np

from separators._compiler.jit import inner, kernel
from separators.arrays import Floats, Ints


@inner
def _value(
    pure: Ints,
    setup_time: Ints,
    runs_before: Ints,
    setup_cost: Floats,
    held_from: Floats,
    priced: bool,
    penalty: float,
    made: Ints,
    missing: Ints,
) -> float:
    """Expand a pure schedule, and return its cost if ``priced``, plus ``penalty`` per lacking run.

    The value is infinite if the schedule overruns the horizon. ``missing`` gets the lacking runs.
    """
    periods = runs_before.shape[1] - 1
    for item in range(len(made)):
        made[item], missing[item] = 0, 0
    position, setups, value = 0, 0, 0.0
    while position < len(pure):
        item, begin = pure[position], position
        position += 1
        if item < 0:
            continue
        while position < len(pure) and pure[position] == item:
            position += 1
        setups += setup_time[item]
        if begin > 1 and pure[begin - 1] < 0 and pure[begin - 2] == item:
            setups -= 1
        first, after = begin + setups, position + setups
        if after > periods:
            return math.inf
        short = runs_before[item, after - 1] - made[item]
        if short > missing[item]:
            if penalty == math.inf:
                return math.inf
            value += penalty * (short - missing[item])
            missing[item] = short
        if priced:
            value += setup_cost[item, first] + held_from[item, first] - held_from[item, after]
        made[item] += position - begin
    return value


@inner
def _new_batches(item: int, before: int, after: int) -> int:
    """How many batches of an item one run adds between these neighbours: 1, 0 or -1."""
    return 1 - (before == item) - (after == item) if item >= 0 else 0


@kernel
def exchange(
    pure: Ints,
    best: Ints,
    setup_time: Ints,
    runs_before: Ints,
    setup_cost: Floats,
    held_from: Floats,
    priced: bool,
    penalty: float,
    temperature: float,
    noise: float,
    trials: int,
    acceptances: int,
    seed: int,
) -> tuple[int, float]:
    """Try exchanges of two periods at one temperature, in place, and keep the best schedule.

    If ``priced``, only one that lacks no stock can be the best.
    Return how many accepted ones changed the value by more than ``noise``, and the best value.
    """
    np.random.seed(seed)
    made, missing = np.empty(len(setup_time), np.int64), np.empty(len(setup_time), np.int64)
    terms = (setup_time, runs_before, setup_cost, held_from, priced, penalty, made, missing)
    lowest = _value(best, *terms)
    if priced and missing.any():
        lowest = math.inf
    current = _value(pure, *terms)
    spare, accepted = runs_before.shape[1] - 1, 0
    for position in range(len(pure)):
        item, before = pure[position], pure[position - 1] if position else -1
        spare -= (item >= 0) + setup_time[item] * _new_batches(item, before, -1)
    for _ in range(trials):
        if accepted >= acceptances or (lowest == 0 and not priced):
            break
        a, b = int(np.random.random() * len(pure)), int(np.random.random() * len(pure))
        if pure[a] == pure[b]:
            continue
        left = spare
        for position, item in ((a, pure[b]), (b, pure[a])):
            before = pure[position - 1] if position else -1
            after = pure[position + 1] if position + 1 < len(pure) else -1
            left += setup_time[pure[position]] * _new_batches(pure[position], before, after)
            left -= setup_time[item] * _new_batches(item, before, after)
            pure[position] = item
        if left < 0:  # the setups alone overrun the horizon, as after most exchanges
            pure[a], pure[b] = pure[b], pure[a]
            continue
        value = _value(pure, *terms)
        rise = value - current
        if rise <= noise or (
            value < math.inf and rise < -temperature * math.log(1.0 - np.random.random())
        ):
            accepted += abs(rise) > noise
            current, spare = value, left
            if value < lowest - noise and not (priced and missing.any()):
                lowest = value
                for position in range(len(pure)):
                    best[position] = pure[position]
        else:
            pure[a], pure[b] = pure[b], pure[a]
    return accepted, lowest
