"""Compiled separation of complemented mixed-integer rounding cuts.

Every row and every bound of a continuous column is an equation with a slack that is not negative.
A *sum* of such equations is kept as ``(weights, members, marks, totals)``: a dense vector over the
columns and then the slacks, the list of its entries with their count last, which of them are
listed, and the right-hand side. No choice depends on the units of a row or column.
"""

import math
from typing import Any

import numpy as np

from separators._rows import Packed, end, new_rows, packed, put
from separators.arrays import Bools, Floats, Ints
from separators.jit import inner, kernel
from separators.tolerances import INTEGRALITY, ROUNDING

Sparse = tuple[Ints, Ints, Floats]
Sum = tuple[Floats, Ints, Bools, Floats]
Knapsack = tuple[Floats, Floats, Floats, Floats, Bools]
"""Of each integer column in a sum: weight, value, two bounds, and whether it is complemented."""

_LEAST_FRACTION = 0.02
"""A right-hand side closer to a whole number gives a weak or unsafe cut."""
_LARGEST_QUOTIENT = 1e5
_DIVISORS = 6
_LEAST_SCORE = 1e-3


@inner
def _new_sum(size: int) -> Sum:
    return np.zeros(size), np.zeros(size + 1, np.int64), np.zeros(size, np.bool_), np.zeros(1)


@inner
def _clear(total: Sum) -> None:
    weights, members, marks, rhs = total
    for k in range(members[-1]):
        weights[members[k]], marks[members[k]] = 0.0, False
    members[-1], rhs[0] = 0, 0.0


@inner
def _add_entry(total: Sum, j: int, weight: float) -> None:
    weights, members, marks, _ = total
    if not marks[j]:
        members[members[-1]], marks[j] = j, True
        members[-1] += 1
    cancels = abs(weights[j] + weight) <= 1e-2 * ROUNDING * abs(weight)
    weights[j] = 0.0 if cancels else weights[j] + weight


@inner
def _add_row(total: Sum, rows: Sparse, rhs: Floats, row: int, factor: float) -> None:
    start, index, value = rows
    for k in range(start[row], start[row + 1]):
        _add_entry(total, index[k], factor * value[k])
    total[3][0] += factor * rhs[row]


@inner
def _rounded(quotient: float, fraction: float) -> float:
    whole = math.floor(quotient)
    return whole + max(quotient - whole - fraction, 0.0) / (1.0 - fraction)


@inner
def _score(knapsack: Knapsack, count: int, rhs: float, slack: float, divisor: float) -> float:
    """Round ``weights @ y - slack <= rhs``. Return the violation over the integer part's norm."""
    weight, value, lower, upper, flipped = knapsack
    for k in range(count):
        rhs -= weight[k] * (upper[k] if flipped[k] else lower[k])
    quotient = rhs / divisor
    if abs(quotient) > _LARGEST_QUOTIENT:
        return 0.0
    fraction = quotient - math.floor(quotient)
    if not _LEAST_FRACTION <= fraction <= 1.0 - _LEAST_FRACTION:
        return 0.0
    violation, norm = -math.floor(quotient) - slack / (divisor * (1.0 - fraction)), 1.0
    for k in range(count):
        rounded = _rounded((-weight[k] if flipped[k] else weight[k]) / divisor, fraction)
        violation += rounded * (upper[k] - value[k] if flipped[k] else value[k] - lower[k])
        norm += rounded * rounded
    return violation / math.sqrt(norm)


@inner
def _best_divisor(knapsack: Knapsack, count: int, rhs: float, slack: float) -> tuple[float, float]:
    """Try the weights of fractional columns and their halves, then complement those columns."""
    weight, value, lower, upper, flipped = knapsack
    best, divisor, tried, previous = 0.0, 0.0, 0, 0.0
    for k in range(count):
        inside = lower[k] + INTEGRALITY < value[k] < upper[k] - INTEGRALITY
        if inside and tried < _DIVISORS and abs(weight[k]) != previous:
            tried, previous = tried + 1, abs(weight[k])
            score = _score(knapsack, count, rhs, slack, previous)
            if score > best + ROUNDING:
                best, divisor = score, previous
    if best == 0.0:
        return best, divisor
    whole = divisor
    for share in (0.5, 0.25, 0.125):
        score = _score(knapsack, count, rhs, slack, whole * share)
        if score > best + ROUNDING:
            best, divisor = score, whole * share
    for k in range(count):
        if lower[k] + INTEGRALITY < value[k] < upper[k] - INTEGRALITY and upper[k] < np.inf:
            flipped[k] = not flipped[k]
            score = _score(knapsack, count, rhs, slack, divisor)
            if score > best + ROUNDING:
                best = score
            else:
                flipped[k] = not flipped[k]
    return best, divisor


@inner
def _round(
    base: Sum,
    sign: float,
    point: Floats,
    bounds: tuple[Floats, Floats],
    knapsack: Knapsack,
    cut: Sum,
) -> bool:
    """Put into ``cut`` a violated ``<=`` rounding of a sum of integer columns and slacks."""
    weights, members, _, total = base
    weight, value, lower, upper, flipped = knapsack
    columns, count, slack, rhs = len(bounds[0]), 0, 0.0, sign * total[0]
    for m in range(members[-1]):
        j = members[m]
        if j >= columns:
            slack += max(-sign * weights[j], 0.0) * point[j]
        elif weights[j] != 0.0:
            weight[count], value[count] = sign * weights[j], point[j]
            lower[count], upper[count] = bounds[0][j], bounds[1][j]
            flipped[count] = point[j] - lower[count] > upper[count] - point[j]
            count += 1
    score, divisor = _best_divisor(knapsack, count, rhs, slack)
    if score < _LEAST_SCORE:
        return False
    for k in range(count):
        rhs -= weight[k] * (upper[k] if flipped[k] else lower[k])
    fraction = rhs / divisor - math.floor(rhs / divisor)
    _clear(cut)
    cut[3][0], k = math.floor(rhs / divisor), 0
    for m in range(members[-1]):
        j = members[m]
        if j >= columns and sign * weights[j] < 0:
            _add_entry(cut, j, sign * weights[j] / (divisor * (1.0 - fraction)))
        elif j < columns and weights[j] != 0.0:
            side = -1.0 if flipped[k] else 1.0
            rounded = side * _rounded(side * weight[k] / divisor, fraction)
            _add_entry(cut, j, rounded)
            cut[3][0] += rounded * (upper[k] if flipped[k] else lower[k])
            k += 1
    return True


@inner
def _nearest_bound(
    by_column: Sparse, bounding: Bools, slack: Floats, j: int, other_than: int
) -> tuple[int, float, float]:
    """The nearest row that bounds a column, the column's weight there, and the distance."""
    start, index, value = by_column
    row, weight, distance = -1, 0.0, np.inf
    for k in range(start[j], start[j + 1]):
        away = slack[index[k]] / abs(value[k])
        if bounding[index[k]] and index[k] != other_than and away < distance:
            row, weight, distance = index[k], value[k], away
    return row, weight, distance


@inner
def _next_row(
    total: Sum, by_column: Sparse, distance: Floats, slack: Floats, usable: Bools
) -> tuple[int, float]:
    """The tightest row that removes the continuous column farthest from its bounds."""
    weights, members, _, _ = total
    start, index, value = by_column
    most, row, factor = 0.0, -1, 0.0
    for m in range(members[-1]):
        j = members[m]
        if j >= len(distance) or weights[j] == 0.0:
            continue
        for k in range(start[j], start[j + 1]):
            if usable[index[k]]:
                gain = abs(weights[j]) * (distance[j] - slack[index[k]] / abs(value[k]))
                if gain > most * (1.0 + INTEGRALITY):
                    most, row, factor = gain, index[k], -weights[j] / value[k]
    return row, factor


@inner
def _put_without_slacks(found: Any, cut: Sum, rows: Sparse, rhs: Floats, columns: int) -> None:
    weights, members, _, total = cut
    for m in range(members[-1]):
        if members[m] >= columns:
            _add_row(cut, rows, rhs, members[m] - columns, -weights[members[m]])
    for m in range(members[-1]):
        put(found, members[m], -weights[members[m]])
    end(found, -total[0])


@kernel
def separate_mir(
    point: Floats,
    rows: Sparse,
    rhs: Floats,
    by_column: Sparse,
    bounds: tuple[Floats, Floats],
    kinds: tuple[Bools, Bools, Bools],
    starts: Ints,
    depth: int,
) -> Packed:
    """``point`` holds the columns, then each row's slack. ``by_column`` lists continuous ones."""
    integer, bounding, usable = kinds
    columns, found = len(integer), new_rows()
    slack = point[columns:]
    distance = np.zeros(columns)
    for j in range(columns):
        distance[j] = _nearest_bound(by_column, bounding, slack, j, len(rhs))[2]
    total, base, cut = _new_sum(len(point)), _new_sum(len(point)), _new_sum(len(point))
    vectors = np.zeros((4, columns))
    knapsack = (vectors[0], vectors[1], vectors[2], vectors[3], np.zeros(columns, np.bool_))
    used = np.zeros(depth, np.int64)
    for first in starts:
        _clear(total)
        row, factor, count = first, 1.0, 0
        while row >= 0 and count < depth:
            _add_row(total, rows, rhs, row, factor)
            usable[row], used[count], count = False, row, count + 1
            _clear(base)
            base[3][0], bounded = total[3][0], True
            for m in range(total[1][-1]):
                j = total[1][m]
                _add_entry(base, j, total[0][j])
                if j < columns and not integer[j] and total[0][j] != 0.0:
                    bound, weight, _ = _nearest_bound(by_column, bounding, slack, j, first)
                    bounded = bounded and bound >= 0
                    if bounded:
                        _add_row(base, rows, rhs, bound, -total[0][j] / weight)
            for sign in (1.0, -1.0):
                if bounded and _round(base, sign, point, bounds, knapsack, cut):
                    _put_without_slacks(found, cut, rows, rhs, columns)
            row, factor = _next_row(total, by_column, distance, slack, usable)
        for k in range(count):
            usable[used[k]] = not bounding[used[k]]
    return packed(found)
