"""Compiled changes to a setup pattern, which is group x period."""

import math

import numpy as np

from separators._compiler.jit import kernel, leaf
from separators.arrays import Bools, Floats, Ints

FLIP, SHIFT, REPLACE, CROSS = range(4)
"""Moves of a group: add or drop a setup; move it by a period; give it to a rival; and exchange a
stretch of periods with a rival."""
ROTATE, COPY_ALL, COPY_SOME = range(4, 7)
"""Moves of periods: rotate a stretch; and repeat another period's setups, of all groups or of one's
kin or rivals."""
GROUP, PERIOD, OTHER, LENGTH, SIDE, FOLLOWING, AGREEMENT, LUCK = range(DRAWS := 8)
"""What each of a move's uniform random numbers decides."""
NO_CHANGE = -1

_MEAN_LENGTH = 2.0
"""A stretch has two periods, and about so many more."""
_FOLLOWED = 0.6
"""The share of the moves in which kin follow."""
_LEAST_AGREEMENT = 0.55
"""Kin follow if they agree in more than a random share of the periods, which is at least this."""
_DOUBT = 1.5
"""The chance of a try falls with this power of the failures."""
_HASH_BASE, _HASH_MASK = 1_000_003, (1 << 40) - 1


@leaf
def _cell(pattern: Bools, draws: Floats) -> tuple[int, int]:
    """The group and the period at which a move begins."""
    groups, periods = pattern.shape
    return int(draws[GROUP] * groups), int(draws[PERIOD] * periods)


@leaf
def _end(first: int, periods: int, draws: Floats) -> int:
    """Of a stretch that begins in a period."""
    return min(first + 2 + int(-_MEAN_LENGTH * math.log(1 - draws[LENGTH])), periods)


@leaf
def _exchange(pattern: Bools, trial: Bools, one: int, other: int, first: int, end: int) -> None:
    for t in range(first, end):
        trial[one, t], trial[other, t] = pattern[other, t], pattern[one, t]


@leaf
def _rotate(pattern: Bools, trial: Bools, group: int, first: int, end: int, later: bool) -> None:
    for t in range(first, end):
        trial[group, t] = pattern[group, first + (t - first + 1 - 2 * later) % (end - first)]


@leaf
def _pick(candidates: Bools, draw: float) -> int:
    count = 0
    for marked in candidates:
        count += marked
    left = int(draw * count)
    for k in range(len(candidates)):
        left -= candidates[k]
        if left < 0:
            return k
    return 0


@leaf
def _follow(
    pattern: Bools, trial: Bools, kin: Bools, leader: int, rival: int, least: float
) -> None:
    """Let the leader's kin that mostly are in step with it take its changes over."""
    groups, periods = pattern.shape
    for group in range(groups):
        if kin[leader, group] and group != leader and group != rival:
            agreeing = 0
            for t in range(periods):
                agreeing += pattern[group, t] == pattern[leader, t]
            for t in range(periods if agreeing > least * periods else 0):
                if trial[leader, t] != pattern[leader, t]:
                    trial[group, t] = trial[leader, t]


@leaf
def _likeness(pattern: Bools, trial: Bools) -> int:
    """A hash of the changed groups' setups around the change, before and after it."""
    groups, periods = pattern.shape
    first, last = periods, NO_CHANGE
    for group in range(groups):
        for t in range(periods):
            if trial[group, t] != pattern[group, t]:
                first, last = min(first, t), max(last, t)
    if last == NO_CHANGE:
        return NO_CHANGE
    key = int(first == 0)
    for group in range(groups):
        own, changed = key * _HASH_BASE + group & _HASH_MASK, False
        for t in range(max(first - 1, 0), min(last + 2, periods)):
            own = own * _HASH_BASE + 1 + pattern[group, t] + 2 * trial[group, t] & _HASH_MASK
            changed |= trial[group, t] != pattern[group, t]
        key = own if changed else key
    return key


@leaf
def _change_periods(
    pattern: Bools, trial: Bools, kin: Bools, rivals: Bools, kind: int, draws: Floats
) -> None:
    """Make a move of many groups at once."""
    groups, periods = pattern.shape
    group, t = _cell(pattern, draws)
    source, side = int(draws[OTHER] * periods), draws[SIDE] < 0.5
    end, related = _end(t, periods, draws), kin if side else rivals
    for each in range(groups):
        if kind == ROTATE:
            _rotate(pattern, trial, each, t, end, side)
        elif kind == COPY_ALL or related[group, each]:
            trial[each, t] = pattern[each, source]


@leaf
def _change_group(
    pattern: Bools, trial: Bools, kin: Bools, rivals: Bools, kind: int, draws: Floats
) -> None:
    """Make a move of one group or two, which their kin may follow."""
    group, t = _cell(pattern, draws)
    periods, rival = pattern.shape[1], group
    if kind == FLIP:
        trial[group, t] = not pattern[group, t]
    elif kind == SHIFT:
        _rotate(pattern, trial, group, t, min(t + 2, periods), True)
    else:
        rival = _pick(rivals[group], draws[OTHER])
        end = t + 1 if kind == REPLACE else _end(t, periods, draws)
        _exchange(pattern, trial, group, rival, t, end)
    if draws[FOLLOWING] < _FOLLOWED:
        least = _LEAST_AGREEMENT + (1 - _LEAST_AGREEMENT) * draws[AGREEMENT]
        _follow(pattern, trial, kin, group, rival, least)
        if rival != group:
            _follow(pattern, trial, kin, rival, group, least)


@kernel
def draw(
    pattern: Bools,
    kin: Bools,
    rivals: Bools,
    failures: Floats,
    kinds: Ints,
    draws: Floats,
    first: int,
) -> tuple[Bools, int, int]:
    """Go through the moves from ``first`` on, until one is worth a try.

    Return the changed pattern, the place of its like in ``failures``, and the next move. The place
    is ``NO_CHANGE`` if the moves ran out.
    """
    trial = np.empty_like(pattern)
    for move in range(first, len(kinds)):
        for group in range(len(pattern)):
            for t in range(pattern.shape[1]):
                trial[group, t] = pattern[group, t]
        if kinds[move] < ROTATE:
            _change_group(pattern, trial, kin, rivals, kinds[move], draws[move])
        else:
            _change_periods(pattern, trial, kin, rivals, kinds[move], draws[move])
        key = _likeness(pattern, trial)
        place = key % len(failures)
        if key != NO_CHANGE and draws[move, LUCK] * (1 + failures[place] / 2) ** _DOUBT < 1:
            return trial, place, move + 1
    return trial, NO_CHANGE, len(kinds)
