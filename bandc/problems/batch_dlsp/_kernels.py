"""The compiled inner loop of the annealing.

A *pure* schedule lists the item of each run, and -1 for an idle period, with the setups left out.
A single -1 between two runs of one item only splits the batch, and takes no time.
"""

import math
from typing import NamedTuple

import numpy as np

from separators._compiler.jit import kernel, leaf
from separators.arrays import Floats, Ints


class Terms(NamedTuple):
    """What makes the value of a schedule. Arrays are per item, or item x period."""

    setup_time: Ints
    runs_before: Ints
    setup_cost: Floats
    held_from: Floats
    priced: bool
    """Whether the cost counts."""
    penalty: float
    """For each lacking run."""
    noise: float
    """So small a change of value is rounding error."""


class Stage(NamedTuple):
    """Exchanges at one temperature, until either count is reached."""

    temperature: float
    trials: int
    acceptances: int
    seed: int


@leaf
def _value(pure: Ints, terms: Terms, made: Ints, missing: Ints) -> float:
    """Expand a pure schedule, and return its value.

    That is infinite if the schedule overruns the horizon. ``missing`` gets the lacking runs.
    """
    runs_before, held_from, penalty = terms.runs_before, terms.held_from, terms.penalty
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
        setups += terms.setup_time[item]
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
        if terms.priced:
            value += terms.setup_cost[item, first] + held_from[item, first] - held_from[item, after]
        made[item] += position - begin
    return value


@leaf
def _new_batches(item: int, before: int, after: int) -> int:
    """How many batches of an item one run adds between these neighbours: 1, 0 or -1."""
    return 1 - (before == item) - (after == item) if item >= 0 else 0


@kernel
def exchange(pure: Ints, best: Ints, terms: Terms, stage: Stage) -> tuple[int, float]:
    """Try exchanges of two periods, in place, and keep the best schedule.

    Where the cost counts, only one that lacks no stock can be the best.
    Return how many accepted ones changed the value by more than noise, and the best value.
    """
    np.random.seed(stage.seed)
    setup_time, priced, noise = terms.setup_time, terms.priced, terms.noise
    made, missing = np.empty(len(setup_time), np.int64), np.empty(len(setup_time), np.int64)
    lowest = _value(best, terms, made, missing)
    if priced and missing.any():
        lowest = math.inf
    current = _value(pure, terms, made, missing)
    spare, accepted = terms.runs_before.shape[1] - 1, 0
    for position in range(len(pure)):
        item, before = pure[position], pure[position - 1] if position else -1
        spare -= (item >= 0) + setup_time[item] * _new_batches(item, before, -1)
    for _ in range(stage.trials):
        if accepted >= stage.acceptances or (lowest == 0 and not priced):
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
        value = _value(pure, terms, made, missing)
        rise = value - current
        if rise <= noise or (
            value < math.inf and rise < -stage.temperature * math.log(1.0 - np.random.random())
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
