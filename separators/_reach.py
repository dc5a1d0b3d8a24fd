"""How far each cut reaches on a long horizon.

A family has a cut for each period, and each may span the horizon, so all of them together grow with
its square. Their violations can be had in O(T log T) without writing them. So the most violated are
written whole until an item's budget is spent, and the others over a few periods only.
"""

from collections.abc import Callable, Iterable

import numpy as np

from separators._compiler.jit import light_kernel
from separators.arrays import Bools, Floats, Ints, values
from separators.cut import Cuts, TooManyError
from separators.deadline import check_deadline

NEAR = 16
"""The periods that any cut may span. An item's budget is as many again for each of its periods."""
LEAST_BUDGET = 100_000
"""Enough for all cuts of 446 periods."""
_MOST_LISTED = 20_000_000
"""The periods that the cuts of a whole family may span together."""

Survey = tuple[Ints, Floats]
"""For each period of an item: the periods that its most violated cut spans, and the violation."""


def is_long(periods: int) -> bool:
    """Whether all cuts of an item together can be beyond its budget."""
    return periods * (periods + 1) > 2 * LEAST_BUDGET


def reaches(window: Ints, survey: Callable[[int], Survey]) -> Ints:
    """Return the periods to search, item x period: ``window``, where the budget allows that."""
    if not is_long(window.shape[1]):
        return window
    reach = window.copy()
    for item in np.flatnonzero(window.max(axis=1) > NEAR):
        check_deadline()
        span, violation = survey(int(item))
        span = np.clip(span, 0, window[item])
        reach[item] = np.where(affordable(span, violation, len(span)), span, np.minimum(span, NEAR))
    return reach


def affordable(span: Ints, violation: Floats, size: int) -> Bools:
    """Return which of an item's cuts the budget for its ``size`` pays for, the worst first."""
    order, paid = np.argsort(-violation, kind="stable"), np.empty(len(span), bool)
    paid[order] = np.cumsum(span[order]) - span[order] < max(LEAST_BUDGET, NEAR * size)
    return paid


def widening(search: Callable[[int], Cuts], widths: Iterable[int]) -> Cuts:
    """Return the cuts of the first of some widths that has any."""
    for width in widths:
        check_deadline()
        if len(cuts := search(width)):
            break
    return cuts


def listable(window: Ints) -> Ints:
    """Return ``window``, unless all the inequalities within it would exhaust the memory."""
    width = np.minimum(window, np.arange(window.shape[1], 0, -1)).astype(float)
    if (width * (width + 1)).sum() > 2 * _MOST_LISTED:
        raise TooManyError("there are too many inequalities to list them up front; lower p_max")
    return window


def summed(x: Floats, columns: Ints) -> Floats:
    """Return the sum of each period's columns, which is taken to be no less than zero."""
    return np.maximum(values(x, columns).reshape(len(columns), -1).sum(axis=1), 0.0)


def uncovered(startup: Floats, state: Floats | float) -> tuple[Floats, Floats, Ints]:
    """Return ``need``, ``given`` and the periods from each ``t`` until ``given`` reaches its need.

    ``need[t] - given[k]`` is ``1 - state[t] - startup[t] - ... - startup[k]``.
    """
    given = np.cumsum(startup)
    need = 1 - state + np.append(0.0, given[:-1])
    return need, given, np.searchsorted(given, need) - np.arange(len(given))


def positive_sums(level: Floats, period: Ints, gain: Floats, weight: Floats, window: int) -> Floats:
    """For each ``t``, sum ``max(gain + weight * level[t], 0)`` over the terms of its window.

    Those have ``t <= period < t + window``. Periods ascend, and no weight is negative.
    """
    with np.errstate(all="ignore"):
        threshold = np.where(weight > 0, -gain / weight, np.where(gain > 0, -np.inf, np.inf))
    levels = np.sort(level)
    ranks = np.searchsorted(levels, level, "right"), np.searchsorted(levels, threshold, "right")
    terms = np.ascontiguousarray(period), ranks[1], gain.copy(), weight.copy()
    return _positive_sums(level.copy(), ranks[0], terms, int(window))


@light_kernel
def _positive_sums(
    level: Floats, rank: Ints, terms: tuple[Ints, Ints, Floats, Floats], window: int
) -> Floats:
    """The window's terms stand in a Fenwick tree, at the least level that makes them positive."""
    period, least, gain, weight = terms
    size, entered, left = len(level), 0, 0
    gains, weights, sums = np.zeros(size + 1), np.zeros(size + 1), np.zeros(size)
    for t in range(size):
        while left < len(period):
            if entered < len(period) and period[entered] < t + window:
                term, sign, entered = entered, 1.0, entered + 1
            elif period[left] < t:
                term, sign, left = left, -1.0, left + 1
            else:
                break
            node = least[term] + 1
            while node <= size:
                gains[node] += sign * gain[term]
                weights[node] += sign * weight[term]
                node += node & -node
        node = rank[t]
        while node > 0:
            sums[t] += gains[node] + weights[node] * level[t]
            node -= node & -node
    return sums


@light_kernel
def best_prefixes(level: Floats, gains: Floats, weights: Floats, span: Ints) -> Floats:
    """For each ``t``, the largest sum of ``gain + weight * level[t]`` over a ``t..l`` in its span.

    ``gains`` and ``weights`` are running sums from zero. As ``level``, ``weights`` and ``t + span``
    ascend, so does the best ``l``: that of the middle period halves the search for all others.
    """
    size, step = len(level), 1
    sums, best = np.zeros(size), np.zeros(size, np.int64)
    while 2 * step <= size:
        step *= 2
    while step:
        for t in range(step - 1, size, 2 * step):
            low = max(best[t - step], t) if t >= step else t
            high = best[t + step] if t + step < size else size
            sums[t] = -np.inf
            for end in range(low, min(high, t + span[t]) + 1):
                total = gains[end] - gains[t] + (weights[end] - weights[t]) * level[t]
                if total > sums[t]:
                    sums[t], best[t] = total, end
        step //= 2
    return sums
