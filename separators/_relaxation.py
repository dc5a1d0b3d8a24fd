"""The scaled LP on which the general cuts work, and the way from a sum of its rows to a safe cut.

Each row ``k`` is an equation ``a x - activity == 0``, whose activity is the column ``n + k`` and
has the row's sides as its bounds. So any weights on the rows give a true equation.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from separators._compiler.jit import inner, leaf, light_kernel
from separators._compiler.rows import Found, end, put, take_back
from separators._selection import merit
from separators.arrays import Bools, Floats, Ints
from separators.node import LpRows
from separators.tolerances import INTEGRALITY, ROUNDING

NOISE = 1e-2 * ROUNDING
"""The rounding error of a sum, as a share of the sum of its terms' sizes."""
TIGHT = 1e-6
"""A column this close to a bound is at it."""
_FAR = 1e15
"""A bound this far out is none."""
_PASSES = 20
"""Of bound propagation."""
_GAIN = 0.05
"""A bound is replaced by one that takes this share off the column's range."""
_LARGEST_WHOLE = 1e4
"""A row counts as whole only if its coefficients are at most this many times their divisor."""
_DYNAMISM = 1e5
"""The largest ratio between two coefficients of a cut."""
_LARGEST_RHS = 1e7
"""Of a cut whose largest coefficient is 1."""
_LEAST_EFFICACY = 1e-4
"""The distance by which a cut must remove the point."""
_DENSE, _DENSE_SHARE = 50, 0.1
"""A cut has at most so many entries, plus this share of the columns."""


class Relaxation(NamedTuple):
    """The first three fields are the rows. The next four cover columns and then activities."""

    start: Ints
    index: Ints  # type: ignore[assignment]
    value: Floats
    lower: Floats
    upper: Floats
    point: Floats
    integer: Bools
    unit: Floats
    row_scale: Floats
    """What each row was divided by."""


class Columns(NamedTuple):
    """What is known of a model's columns, in its own units."""

    lower: Floats
    upper: Floats
    integer: Bools
    unit: Floats


class Sum(NamedTuple):
    """A sparse vector over columns and activities. The last of ``members`` is their number."""

    weight: Floats
    gross: Floats
    """The sizes of all that was added to a weight; zero exactly where there is no member."""
    members: Ints


@leaf
def _least_activity(
    index: Ints, value: Floats, sign: float, lower: Floats, upper: Floats
) -> tuple[float, float, int]:
    """The finite part of a row's least value, the size of its terms, and how many are infinite."""
    least, gross, infinite = 0.0, 0.0, 0
    for e in range(len(index)):
        weight = sign * value[e]
        term = weight * (lower[index[e]] if weight > 0 else upper[index[e]]) if weight else 0.0
        if term == -np.inf:
            infinite += 1
        else:
            least, gross = least + term, gross + abs(term)
    return least, gross, infinite


@leaf
def _tighten(
    index: Ints, value: Floats, sign: float, rhs: float, lower: Floats, upper: Floats, whole: Bools
) -> bool:
    """Tighten bounds by ``sign * row <= rhs``. Return whether any moved."""
    least, gross, infinite = _least_activity(index, value, sign, lower, upper)
    room, moved = rhs - least + ROUNDING * (gross + abs(rhs)), False
    for e in range(len(index) if infinite < 2 else 0):
        j, weight = index[e], sign * value[e]
        # In terms of the column times the sign of its weight, the row gives an upper bound.
        low, high = (lower[j], upper[j]) if weight > 0 else (-upper[j], -lower[j])
        if weight == 0 or (infinite and low > -np.inf):
            continue
        bound = room / abs(weight) + (0.0 if infinite else low)
        bound = max(np.floor(bound + INTEGRALITY) if whole[j] else bound, low)
        if abs(bound) < _FAR and (high == np.inf or high - bound > _GAIN * (high - low)):
            lower[j], upper[j] = (low, bound) if weight > 0 else (-bound, -low)
            moved = True
    return moved


@light_kernel
def implied_bounds(
    start: Ints,
    index: Ints,
    value: Floats,
    row_lower: Floats,
    row_upper: Floats,
    lower: Floats,
    upper: Floats,
    integer: Bools,
) -> tuple[Floats, Floats]:
    """Return the bounds, tightened by the rows and whole for the integer columns."""
    lower, upper = lower.copy(), upper.copy()
    for j in range(len(lower)):
        lower[j] = lower[j] if lower[j] > -_FAR else -np.inf
        upper[j] = upper[j] if upper[j] < _FAR else np.inf
        if integer[j]:
            lower[j], upper[j] = np.ceil(lower[j] - INTEGRALITY), np.floor(upper[j] + INTEGRALITY)
    for _ in range(_PASSES):
        moved = False
        for k in range(len(row_lower)):
            columns, weights = index[start[k] : start[k + 1]], value[start[k] : start[k + 1]]
            for sign, rhs in ((1.0, row_upper[k]), (-1.0, -row_lower[k])):
                if rhs < _FAR:
                    moved |= _tighten(columns, weights, sign, rhs, lower, upper, integer)
        if not moved:
            break
    return lower, upper


@leaf
def _is_whole(number: float) -> bool:
    return abs(number) == np.inf or abs(number - np.rint(number)) <= NOISE * abs(number)


@leaf
def common_divisor(value: Floats, largest: float) -> float:
    """The greatest common divisor of some numbers; zero if it is too small to be of use."""
    divisor, least = largest, largest / _LARGEST_WHOLE
    for e in range(len(value)):
        rest = abs(value[e])
        while rest >= least and rest != divisor:
            divisor, rest = rest, abs(divisor - rest * np.rint(divisor / rest))
    divisor = largest / np.rint(largest / divisor)
    for e in range(len(value)):
        if abs(value[e]) != divisor and not _is_whole(value[e] / divisor):
            return 0.0
    return divisor


@light_kernel
def scaled(x: Floats, rows: LpRows, columns: Columns) -> Any:
    """Return the fields of a ``Relaxation``. A local row gets no sides, so no cut can use it."""
    start, index, given, row_lower, row_upper, local = rows
    unit, count, size = columns.unit, len(x), len(x) + len(row_lower)
    lower, upper, point = np.empty(size), np.empty(size), np.empty(size)
    integer, value, scale = np.zeros(size, np.bool_), given.copy(), np.ones(len(row_lower))
    for j in range(count):
        lower[j], upper[j] = columns.lower[j] / unit[j], columns.upper[j] / unit[j]
        point[j], integer[j] = x[j] / unit[j], columns.integer[j]
    for k in range(len(row_lower)):
        largest, whole, activity = 0.0, True, 0.0
        for e in range(start[k], start[k + 1]):
            value[e] *= unit[index[e]]
            largest, whole = max(largest, abs(value[e])), whole and integer[index[e]]
            activity += value[e] * point[index[e]]
        step = common_divisor(value[start[k] : start[k + 1]], largest) if whole and largest else 0.0
        whole = step > 0 and _is_whole(row_lower[k] / step) and _is_whole(row_upper[k] / step)
        scale[k] = step if whole else largest if largest else 1.0
        for e in range(start[k], start[k + 1]):
            value[e] /= scale[k]
        low = row_lower[k] / scale[k] if row_lower[k] > -_FAR and not local[k] else -np.inf
        high = row_upper[k] / scale[k] if row_upper[k] < _FAR and not local[k] else np.inf
        lower[count + k], upper[count + k] = (np.rint(low), np.rint(high)) if whole else (low, high)
        point[count + k], integer[count + k] = activity / scale[k], whole and low < high
    return start, index, value, lower, upper, point, integer, unit, scale


@inner
def new_sum(lp: Relaxation) -> Sum:
    size = len(lp.point)
    return Sum(np.zeros(size), np.zeros(size), np.zeros(size + 1, np.int64))


@leaf
def clear(total: Sum) -> None:
    for m in range(total.members[-1]):
        total.weight[total.members[m]] = total.gross[total.members[m]] = 0.0
    total.members[-1] = 0


@leaf
def add(total: Sum, j: int, weight: float) -> None:
    if weight != 0.0:
        if total.gross[j] == 0.0:
            total.members[total.members[-1]] = j
            total.members[-1] += 1
        total.gross[j] += abs(weight)
        total.weight[j] += weight
        if abs(total.weight[j]) <= NOISE * total.gross[j]:
            total.weight[j] = 0.0


@leaf
def add_row(total: Sum, lp: Relaxation, row: int, factor: float) -> None:
    for e in range(lp.start[row], lp.start[row + 1]):
        add(total, lp.index[e], factor * lp.value[e])
    add(total, len(lp.unit) + row, -factor)


@leaf
def gap(lp: Relaxation, j: int) -> float:
    """The distance of a column or activity from its nearer bound."""
    distance = min(lp.point[j] - lp.lower[j], lp.upper[j] - lp.point[j])
    return distance if distance > TIGHT else 0.0


@leaf
def longest(lp: Relaxation) -> float:
    return _DENSE + _DENSE_SHARE * len(lp.unit)


@leaf
def is_binary(lp: Relaxation, j: int) -> bool:
    return lp.integer[j] and lp.upper[j] == lp.lower[j] + 1


@leaf
def _cleaned(cut: Sum, lp: Relaxation, rhs: float) -> float:
    """Remove activities and tiny weights from ``cut <= rhs``. Return the rhs; NaN to give up."""
    columns, weight = len(lp.unit), cut.weight
    for m in range(cut.members[-1]):
        if cut.members[m] >= columns:
            add_row(cut, lp, cut.members[m] - columns, weight[cut.members[m]])
    largest, gross = 0.0, abs(rhs)
    for m in range(cut.members[-1]):
        j = cut.members[m]
        largest = max(largest, abs(weight[j]) if lp.lower[j] < lp.upper[j] else 0.0)
    least = largest / _DYNAMISM
    for m in range(cut.members[-1]):
        j = cut.members[m]
        gross += cut.gross[j] * max(abs(lp.point[j]), 1.0)
        if weight[j] == 0.0 or (abs(weight[j]) >= least and lp.lower[j] < lp.upper[j]):
            continue
        # A tiny weight goes to zero or else to the least allowed, each by way of one bound.
        near, far = (lp.lower[j], lp.upper[j]) if weight[j] > 0 else (lp.upper[j], lp.lower[j])
        raised = math.copysign(least, weight[j])
        if abs(weight[j] * (lp.point[j] - near)) <= abs(least * (lp.point[j] - far)) + least:
            rhs, weight[j] = rhs - weight[j] * near, 0.0
        else:
            rhs, weight[j] = rhs + (raised - weight[j]) * far, raised
    return rhs + NOISE * gross if abs(rhs) <= _LARGEST_RHS * largest else np.nan


@inner
def keep_bounds(found: Found, lp: Relaxation) -> None:
    """Add the integer columns' implied bounds that the point breaks: other cuts assume them."""
    for j in range(len(lp.unit)):
        for sign, bound in ((1.0, lp.lower[j]), (-1.0, lp.upper[j])):
            if lp.integer[j] and sign * (bound - lp.point[j]) > INTEGRALITY:
                put(found, j, sign)
                end(found, sign * bound)


@inner
def keep(found: Found, cut: Sum, lp: Relaxation, rhs: float, rival: float) -> float:
    """Add ``cut <= rhs`` to those found, in the user's units, if it is safe, sparse and deep.

    A positive ``rival`` is the merit of the last cut found, which this one must beat and then
    replaces. Returns the better merit.
    """
    rhs = _cleaned(cut, lp, rhs)
    violation, square, size = -rhs, ROUNDING**2, 0
    for m in range(cut.members[-1]):
        weight = cut.weight[cut.members[m]]
        violation += weight * lp.point[cut.members[m]]
        square, size = square + weight * weight, size + (weight != 0.0)
    efficacy = violation / math.sqrt(square)
    worth = merit(efficacy, size)
    if not (efficacy > _LEAST_EFFICACY and worth > rival) or size > longest(lp):
        return rival
    if rival > 0.0:
        take_back(found)
    for m in range(cut.members[-1]):
        j = cut.members[m]
        if j < len(lp.unit):
            put(found, j, -cut.weight[j] / lp.unit[j])
    end(found, -rhs)
    return worth
