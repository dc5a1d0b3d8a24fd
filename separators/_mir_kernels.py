"""Compiled mixed-integer rounding of sums of rows, and the search for sums worth rounding."""

import math
from typing import NamedTuple

import numpy as np

from separators._compiler.jit import inner, leaf, light_kernel
from separators._compiler.rows import Found, Packed, new_rows, packed
from separators._relaxation import (
    NOISE,
    TIGHT,
    Relaxation,
    Sum,
    add,
    add_row,
    clear,
    gap,
    keep,
    keep_bounds,
    longest,
    new_sum,
)
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import INTEGRALITY, ROUNDING

_LEAST_FRACTION = 1e-4
"""How far a right-hand side must be from a whole number. A demand over a big M is not far."""
_TRUSTED = 1e-7
"""It must also be this share of the size of its terms, so that rounding errors play no part."""
_LARGEST_QUOTIENT = 1e6
"""Of a term and the divisor."""
_DIVISORS = 8
"""So many different weights of fractional columns are tried as the divisor."""
_SHARES = (0.5, 0.25, 0.125)
"""Then these parts of the best."""
_FLIPS = 20
"""Then so many fractional columns are measured from their other bound."""
_LEAST_SCORE = 1e-3
_WIDE = 10
"""An integer column with a wider range counts as continuous where a binary column bounds it."""
_LONGEST_BOUND = 5
"""The most entries of a row that serves as a column's variable bound."""
_LONGEST_SUM = 500
_LONGEST_TABLEAU = 5
"""A sum of so many times the entries that a cut may have is not rounded."""
_LARGEST_FACTOR = 1e4
"""Of a row in a sum, against the first."""
_INEQUALITY, _PER_ENTRY = 0.9, 0.01
"""An equation removes a column better than an inequality, and a short row than a long one."""
_SMALLEST_MULTIPLIER = 1e-10
"""Of a row in a tableau row, against the largest."""


class Bounds(NamedTuple):
    """Per column, its nearest variable bound: from below in row 0, and from above in row 1."""

    row: Ints
    weight: Floats
    distance: Floats
    opened: Floats
    """For the bound from above: the sum of the integer columns that raise it."""
    whole: Bools
    """The columns and activities that are rounded as integers."""


class Knapsack(NamedTuple):
    """``weight @ y - slack <= rhs``, with each integer ``y`` measured from one of its bounds."""

    column: Ints
    weight: Floats
    value: Floats
    size: Floats
    """The distance between its bounds."""
    flipped: Bools
    """Whether it is measured from the upper one."""
    totals: Floats


_COUNT, _RHS, _SLACK, _GROSS = range(4)
"""The places in ``totals``: the number of columns, the right-hand side, the slack's value, and the
size of the terms of the right-hand side."""


@inner
def _variable_bounds(lp: Relaxation) -> Bounds:
    columns, whole = len(lp.unit), lp.integer.copy()
    for k in range(len(lp.row_scale)):
        e = lp.start[k]
        if lp.start[k + 1] == e + 2:
            for j, other in ((lp.index[e], lp.index[e + 1]), (lp.index[e + 1], lp.index[e])):
                switch = lp.integer[other] and lp.upper[other] - lp.lower[other] == 1
                if switch and lp.upper[j] - lp.lower[j] > _WIDE:
                    whole[j] = False
    row, weight = np.full((2, columns), -1), np.zeros((2, columns))
    distance, opened = np.full((2, columns), np.inf), np.full(columns, np.inf)
    for k in range(len(lp.row_scale)):
        entry, loose = -1, 0
        for e in range(lp.start[k], lp.start[k + 1]):
            if not whole[lp.index[e]] and lp.value[e] != 0.0:
                entry, loose = e, loose + 1
        whole[columns + k] &= loose == 0
        if loose != 1 or not 1 < lp.start[k + 1] - lp.start[k] <= _LONGEST_BOUND:
            continue
        j, own, activity = lp.index[entry], lp.value[entry], columns + k
        rooms = (lp.point[activity] - lp.lower[activity], lp.upper[activity] - lp.point[activity])
        for side in range(2):
            way = side if own > 0 else 1 - side
            away = rooms[side] / abs(own) if rooms[side] > TIGHT * abs(own) else 0.0
            if away < distance[way, j]:
                row[way, j], weight[way, j], distance[way, j] = k, own, away
        if row[1, j] == k:
            opened[j] = _opened(lp, k, j, own)
    return Bounds(row, weight, distance, opened, whole)


@leaf
def _opened(lp: Relaxation, row: int, bounded: int, own: float) -> float:
    total = 0.0
    for e in range(lp.start[row], lp.start[row + 1]):
        j = lp.index[e]
        if j != bounded and lp.value[e] * own < 0:
            total += lp.point[j] - lp.lower[j]
    return total


@leaf
def _demand(total: Sum, sign: float, lp: Relaxation) -> float:
    """By how much ``sign * total <= 0`` fails with all columns at their lower bounds."""
    demand = 0.0
    for m in range(total.members[-1]):
        j = total.members[m]
        demand += sign * total.weight[j] * lp.lower[j] if total.weight[j] else 0.0
    return demand


@leaf
def _substitute(
    total: Sum, sign: float, demand: float, lp: Relaxation, bounds: Bounds, base: Sum
) -> None:
    """Copy a sum, with each continuous column replaced by a variable bound if that is nearest.

    Rounding cuts a big M down to the ``demand``, so a bound that is near by this measure counts.
    """
    clear(base)
    for m in range(total.members[-1]):
        j = total.members[m]
        weight = sign * total.weight[j]
        add(base, j, weight)
        if j >= len(lp.unit) or bounds.whole[j] or weight == 0.0:
            continue
        # From this side, the distance from the bound has a positive weight and is dropped.
        easy = 0 if weight > 0 else 1
        way = easy if bounds.distance[easy, j] <= bounds.distance[1 - easy, j] else 1 - easy
        simple = gap(lp, j)
        row, away = bounds.row[way, j], bounds.distance[way, j]
        nearest = row >= 0 and (away < simple or (away == simple and way == easy))
        if 0 < demand * (bounds.opened[j] + TIGHT) < -weight * (lp.point[j] - lp.lower[j]):
            way, row, nearest = 1, bounds.row[1, j], True
        # A row cannot bound a column of a sum that it is part of: all would cancel.
        if nearest and total.weight[len(lp.unit) + row] == 0.0:
            add_row(base, lp, row, -weight / bounds.weight[way, j])


@leaf
def _from_upper(lp: Relaxation, j: int) -> bool:
    return lp.upper[j] - lp.point[j] < lp.point[j] - lp.lower[j]


@leaf
def _read(base: Sum, lp: Relaxation, whole: Bools, upwards: bool, knapsack: Knapsack) -> bool:
    """Relax ``base <= 0`` to a knapsack. Return whether it has a fractional column.

    With ``upwards``, all integer columns are measured from their lower bounds.
    """
    count, rhs, slack, gross, fractional = 0, 0.0, 0.0, 0.0, False
    for m in range(base.members[-1]):
        j = base.members[m]
        if base.weight[j] == 0.0:
            continue
        flipped = _from_upper(lp, j) and not (upwards and whole[j])
        bound = lp.upper[j] if flipped else lp.lower[j]
        if abs(bound) == np.inf:
            return False
        weight = -base.weight[j] if flipped else base.weight[j]
        value = bound - lp.point[j] if flipped else lp.point[j] - bound
        rhs, gross = rhs - base.weight[j] * bound, gross + abs(base.gross[j] * bound)
        if lp.lower[j] == lp.upper[j]:
            continue
        if whole[j]:
            knapsack.column[count], knapsack.weight[count], knapsack.value[count] = j, weight, value
            knapsack.size[count], knapsack.flipped[count] = lp.upper[j] - lp.lower[j], flipped
            count, fractional = count + 1, fractional or abs(value - np.rint(value)) > INTEGRALITY
        elif weight < 0:
            slack -= weight * value
    totals = knapsack.totals
    totals[_COUNT], totals[_RHS], totals[_GROSS] = count, rhs + NOISE * gross, gross
    totals[_SLACK] = slack
    return fractional


@leaf
def _rounded(quotient: float, fraction: float) -> float:
    whole = np.floor(quotient)
    return whole + max(quotient - whole - fraction, 0.0) / (1.0 - fraction)


@leaf
def _score(knapsack: Knapsack, divisor: float) -> float:
    """The violation of the rounded knapsack, over the norm of its integer part."""
    totals = knapsack.totals
    quotient = totals[_RHS] / divisor
    fraction = quotient - np.floor(quotient)
    least = _LEAST_FRACTION + _TRUSTED * totals[_GROSS] / divisor
    if not least <= fraction <= 1.0 - least:
        return 0.0
    price = 1.0 / (divisor * (1.0 - fraction))
    violation, square = -np.floor(quotient) - price * totals[_SLACK], 1.0
    for k in range(int(totals[_COUNT])):
        rounded = _rounded(knapsack.weight[k] / divisor, fraction)
        violation += rounded * knapsack.value[k]
        square += rounded * rounded
    return violation / math.sqrt(square)


@leaf
def _flip(knapsack: Knapsack, k: int) -> None:
    shift = knapsack.weight[k] * knapsack.size[k]
    knapsack.totals[_RHS] -= shift
    knapsack.totals[_GROSS] += abs(shift)
    knapsack.weight[k], knapsack.flipped[k] = -knapsack.weight[k], not knapsack.flipped[k]
    knapsack.value[k] = knapsack.size[k] - knapsack.value[k]


@leaf
def _best_divisor(knapsack: Knapsack, tried: Floats) -> float:
    """Choose the divisor and the bounds to measure from. Return zero if no cut is violated."""
    count, best, divisor, tries, largest = int(knapsack.totals[_COUNT]), 0.0, 0.0, 0, 0.0
    for k in range(count):
        weight = abs(knapsack.weight[k])
        new = knapsack.value[k] > INTEGRALITY and tries < _DIVISORS
        for earlier in range(tries):
            new = new and abs(tried[earlier] - weight) > INTEGRALITY * weight
        if new:
            tried[tries], tries, largest = weight, tries + 1, max(largest, weight)
            score = _score(knapsack, weight)
            if score > best + ROUNDING:
                best, divisor = score, weight
    if best == 0.0:
        return 0.0
    whole, flips = divisor, 0
    for share in _SHARES:
        score = _score(knapsack, whole * share)
        if score > best + ROUNDING:
            best, divisor = score, whole * share
    for k in range(count):
        near = abs(knapsack.weight[k]) * knapsack.size[k] < _LARGEST_QUOTIENT * divisor
        if knapsack.value[k] > INTEGRALITY and near and flips < _FLIPS:
            rhs, gross, flips = knapsack.totals[_RHS], knapsack.totals[_GROSS], flips + 1
            _flip(knapsack, k)
            score = _score(knapsack, divisor)
            if score > best + ROUNDING:
                best = score
            else:
                _flip(knapsack, k)
                knapsack.totals[_RHS], knapsack.totals[_GROSS] = rhs, gross
    return divisor if best >= _LEAST_SCORE else 0.0


@leaf
def _write(
    base: Sum, lp: Relaxation, whole: Bools, knapsack: Knapsack, divisor: float, cut: Sum
) -> float:
    """Write the rounded knapsack as ``cut <= rhs`` on columns and activities; return the rhs."""
    quotient = knapsack.totals[_RHS] / divisor
    rhs = np.floor(quotient)
    fraction = quotient - rhs
    clear(cut)
    for k in range(int(knapsack.totals[_COUNT])):
        j, rounded = knapsack.column[k], _rounded(knapsack.weight[k] / divisor, fraction)
        add(cut, j, -rounded if knapsack.flipped[k] else rounded)
        rhs += rounded * (-lp.upper[j] if knapsack.flipped[k] else lp.lower[j])
    for m in range(base.members[-1]):
        j = base.members[m]
        weight, flipped = base.weight[j] / (divisor * (1.0 - fraction)), _from_upper(lp, j)
        if not whole[j] and lp.lower[j] < lp.upper[j] and (weight > 0 if flipped else weight < 0):
            add(cut, j, weight)
            rhs += weight * (lp.upper[j] if flipped else lp.lower[j])
    return rhs


class _Tools(NamedTuple):
    """What every rounding of one call works with."""

    bounds: Bounds
    base: Sum
    cut: Sum
    knapsack: Knapsack
    tried: Floats


class _Removers(NamedTuple):
    """Column ``j`` has the entries ``start[j]:start[j + 1]`` of ``row`` and ``value``."""

    start: Ints
    row: Ints
    value: Floats
    distance: Floats


@inner
def _tools(lp: Relaxation) -> _Tools:
    size = len(lp.point)
    vectors = (np.zeros(size), np.zeros(size), np.zeros(size))
    knapsack = Knapsack(np.zeros(size, np.int64), *vectors, np.zeros(size, np.bool_), np.zeros(4))
    return _Tools(_variable_bounds(lp), new_sum(lp), new_sum(lp), knapsack, np.zeros(_DIVISORS))


@inner
def _round(
    found: Found, total: Sum, side: tuple[float, float], lp: Relaxation, tools: _Tools, rival: float
) -> float:
    """Round ``sign * total <= 0``. The rival and the result are those of ``keep``."""
    sign, demand = side
    bounds, base, cut, knapsack = tools.bounds, tools.base, tools.cut, tools.knapsack
    _substitute(total, sign, demand, lp, bounds, base)
    usable = _read(base, lp, bounds.whole, demand > 0, knapsack)
    divisor = _best_divisor(knapsack, tools.tried) if usable else 0.0
    if divisor == 0.0:
        return rival
    return keep(found, cut, lp, _write(base, lp, bounds.whole, knapsack, divisor, cut), rival)


@light_kernel
def round_sums(lp: Relaxation, multipliers: Floats) -> Packed:
    """Round the sum of the rows by each row of ``multipliers``."""
    found, total, tools = new_rows(), new_sum(lp), _tools(lp)
    for j in range(len(lp.unit)):
        tools.bounds.whole[j] = lp.integer[j]
    for weights in multipliers:
        largest = 0.0
        for weight in weights:
            largest = max(largest, abs(weight))
        clear(total)
        for row in range(len(weights)):
            usable = gap(lp, len(lp.unit) + row) < np.inf
            if usable and abs(weights[row]) > _SMALLEST_MULTIPLIER * largest:
                add_row(total, lp, row, weights[row])
        if total.members[-1] <= _LONGEST_TABLEAU * longest(lp):
            merit = 0.0
            for sign in (1.0, -1.0):
                merit = _round(found, total, (sign, 0.0), lp, tools, merit)
    keep_bounds(found, lp)
    return packed(found)


@inner
def _removers(lp: Relaxation, bounds: Bounds) -> _Removers:
    """Per continuous column between its bounds: the rows that can remove it, and its distance."""
    columns = len(lp.unit)
    distance, start = np.zeros(columns), np.zeros(columns + 2, np.int64)
    for j in range(columns):
        if not bounds.whole[j]:
            distance[j] = min(
                gap(lp, j), bounds.distance[0, j], bounds.distance[1, j], _LARGEST_QUOTIENT
            )
    for j in lp.index[: lp.start[-1]]:
        start[j + 2] += distance[j] > 0
    for j in range(columns):
        start[j + 2] += start[j + 1]
    row, value = np.empty(start[-1], np.int64), np.empty(start[-1])
    for k in range(len(lp.row_scale)):
        for e in range(lp.start[k], lp.start[k + 1]):
            j = lp.index[e]
            if distance[j] > 0:
                row[start[j + 1]], value[start[j + 1]] = k, lp.value[e]
                start[j + 1] += 1
    return _Removers(start, row, value, distance)


@leaf
def _next_row(
    total: Sum, supply: float, lp: Relaxation, removers: _Removers, liking: Floats
) -> tuple[int, float]:
    """The row that best removes a continuous column far from its bounds, and its factor.

    A column whose weight has the sign of ``supply`` stays, as rounding drops it at no loss.
    """
    start, rows, value, distance = removers.start, removers.row, removers.value, removers.distance
    columns, most, best, factor = len(lp.unit), 0.0, -1, 0.0
    for m in range(total.members[-1]):
        j = total.members[m]
        weight = total.weight[j]
        if j >= columns or abs(weight) * distance[j] <= most or weight * supply > 0:
            continue
        for e in range(start[j], start[j + 1]):
            activity, ratio = columns + rows[e], abs(weight / value[e])
            if total.gross[activity] == 0.0 and 1 / _LARGEST_FACTOR < ratio < _LARGEST_FACTOR:
                gain = (abs(weight) * distance[j] - ratio * gap(lp, activity)) * liking[rows[e]]
                if gain > most:
                    most, best, factor = gain, rows[e], -weight / value[e]
    return best, factor


@light_kernel
def separate_mir(lp: Relaxation, depth: int) -> Packed:
    """From each tight row: the best cut among the sums that start with it.

    From an equation, also the best along the equations that supply it, in either direction.
    """
    found, total, tools = new_rows(), new_sum(lp), _tools(lp)
    removers, rows, columns = _removers(lp, tools.bounds), len(lp.row_scale), len(lp.unit)
    liking, equations = np.empty(rows), np.zeros(rows)
    for k in range(rows):
        shortness = 1.0 / (1.0 + _PER_ENTRY * (lp.start[k + 1] - lp.start[k]))
        equations[k] = shortness if lp.lower[columns + k] == lp.upper[columns + k] else 0.0
        liking[k] = max(equations[k], _INEQUALITY * shortness)
    for first in range(rows):
        if gap(lp, columns + first) > 0.0 or lp.start[first + 1] - lp.start[first] < 2:
            continue
        for way in range(3 if equations[first] else 1):
            clear(total)
            row, factor, merit, supply = first, 1.0, 0.0, (0.0, 1.0, -1.0)[way]
            for _ in range(depth):
                add_row(total, lp, row, factor)
                if total.members[-1] > _LONGEST_SUM and row != first:
                    break
                for sign in (1.0, -1.0):
                    demand = _demand(total, sign, lp) if sign == supply else 0.0
                    if not supply or 0 < demand < np.inf:
                        merit = _round(found, total, (sign, demand), lp, tools, merit)
                row, factor = _next_row(total, supply, lp, removers, equations if way else liking)
                if row < 0:
                    break
    keep_bounds(found, lp)
    return packed(found)
