"""Compiled probing, and the lifting of weights.

To lift a weight is to add a multiple of a column's distance from one of its bounds to a row, as far
as the row has room wherever the column leaves that bound. The new row implies
the old one, so it can take its place, whatever bounds showed that there is room. It allows for
rounding errors, which a prohibitive cost would magnify.
"""

from typing import NamedTuple

import numpy as np

from bandc.engine._bound_kernels import (
    EMPTY,
    IMPLIED_LOWER,
    IMPLIED_UPPER,
    LOWER,
    UPPER,
    enqueue,
    tighten,
)
from bandc.engine.lp.certificate import NOISE
from bandc.engine.matrix import ColumnArrays, RowArrays
from separators._compiler.jit import leaf, light_kernel
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import ROUNDING, VIOLATION

_LEAST_LIFT = 1e-2
"""A weight changes only by more than this share of itself."""
_LEAST_WEIGHT = 1e-3
"""No new weight is smaller than this share of the others in its row, unless it is zero."""
_VISITS = 300
"""The most rows that one probe follows up."""
_WORK, _TOUCHED = range(2)


class _Probe(NamedTuple):
    """Bounds under an assumption, and the room that it takes to find them."""

    lower: Floats
    upper: Floats
    touched: Ints
    """The columns whose bounds differ from the model's."""
    is_touched: Bools
    queue: Ints
    queued: Bools
    moved: Ints
    counts: Ints


@light_kernel
def lift_by_bounds(rows: RowArrays, integer: Bools, bounds: Floats, lifted: Bools) -> None:
    """Cut each integer column's weight down to the most by which its row can be broken."""
    lower, upper = bounds[IMPLIED_LOWER], bounds[IMPLIED_UPPER]
    for row in range(len(rows.lower)):
        sign = _sign(rows, row)
        if sign == 0:
            continue
        side = rows.upper[row] if sign > 0 else -rows.lower[row]
        most, gross, smallest = _most(rows, row, sign, -1, lower, upper)
        noise = NOISE * (gross + abs(side))
        excess = most - side + noise
        if not _LEAST_WEIGHT * smallest < excess < np.inf:
            continue
        changed = False
        for e in range(rows.start[row], rows.start[row + 1]):
            j, a = rows.column[e], sign * rows.value[e]
            if integer[j] and lower[j] < upper[j] and excess < (1 - _LEAST_LIFT) * abs(a):
                side -= (abs(a) - excess) * (upper[j] if a > 0 else -lower[j])
                rows.value[e], changed = sign * (excess if a > 0 else -excess), True
        if changed:
            _set_side(rows, row, sign, side + noise)
            lifted[row] = True


@light_kernel
def probe(
    rows: RowArrays,
    columns: ColumnArrays,
    integer: Bools,
    bounds: Floats,
    lifted: Bools,
    binaries: Ints,
    budget: int,
) -> tuple[int, int, int]:
    """Try both values of some binary columns, until a budget of entries is spent.

    A value that leaves no point is ruled out, a bound that both values imply is kept, and the
    column's weights are lifted. Returns how many columns were done, or ``EMPTY``; the work; and how
    many of the columns led to something.
    """
    width, height = len(integer), len(rows.lower)
    lower, upper = bounds[IMPLIED_LOWER], bounds[IMPLIED_UPPER]
    queue, queued = np.empty(height + 1, np.int64), np.zeros(height, np.bool_)
    moved, counts = np.empty(2 * width + 2, np.int64), np.zeros(2, np.int64)
    touched, is_touched = np.empty(width, np.int64), np.zeros(width, np.bool_)
    at = _Probe(lower.copy(), upper.copy(), touched, is_touched, queue, queued, moved, counts)
    at_zero, seen_by = np.empty((2, width)), np.full(width, -1)
    done = useful = 0
    while done < len(binaries) and counts[_WORK] < budget:
        j, found = binaries[done], False
        done += 1
        for value in range(2 if lower[j] < upper[j] else 0):
            if not _assume(rows, columns, integer, at, j, value):
                _take_back(at, lower, upper)
                if not _assume(rows, columns, integer, at, j, 1 - value):
                    return EMPTY, 0, 0
                for k in touched[: counts[_TOUCHED]]:
                    _narrow(bounds, integer, k, at.lower[k], at.upper[k])
                _take_back(at, lower, upper)
                found = True
                break
            found |= _lift(rows, columns, at, j, value, lifted)
            for k in touched[: counts[_TOUCHED]]:
                if value == 0:
                    at_zero[0, k], at_zero[1, k], seen_by[k] = at.lower[k], at.upper[k], j
                elif seen_by[k] == j:
                    least, most = min(at_zero[0, k], at.lower[k]), max(at_zero[1, k], at.upper[k])
                    found |= _narrow(bounds, integer, k, least, most)
            _take_back(at, lower, upper)
        useful += found
    return done, counts[_WORK], useful


@leaf
def _assume(
    rows: RowArrays, columns: ColumnArrays, integer: Bools, at: _Probe, j: int, value: int
) -> bool:
    """Fix a column, and follow that up. Return whether any point is left."""
    queue, queued, counts = at.queue, at.queued, at.counts
    at.lower[j] = at.upper[j] = value
    _touch(at, j)
    done, added, holds = 0, enqueue(columns, j, queue, queued, 0), True
    while done < added:
        row = queue[done % len(queue)]
        if holds and done < _VISITS:
            counts[_WORK] += rows.start[row + 1] - rows.start[row]
            count = tighten(rows, row, integer, at.lower, at.upper, at.moved)
            if count == EMPTY:
                holds = False
                for e in range(rows.start[row], rows.start[row + 1]):
                    _touch(at, rows.column[e])
            for k in range(count):
                column = at.moved[k]
                _touch(at, column)
                counts[_WORK] += columns.start[column + 1] - columns.start[column]
                added = enqueue(columns, column, queue, queued, added)
        queued[row] = False
        done += 1
    return holds


@leaf
def _touch(at: _Probe, j: int) -> None:
    if not at.is_touched[j]:
        at.touched[at.counts[_TOUCHED]], at.is_touched[j] = j, True
        at.counts[_TOUCHED] += 1


@leaf
def _take_back(at: _Probe, lower: Floats, upper: Floats) -> None:
    for k in range(at.counts[_TOUCHED]):
        j = at.touched[k]
        at.lower[j], at.upper[j], at.is_touched[j] = lower[j], upper[j], False
    at.counts[_TOUCHED] = 0


@leaf
def _narrow(bounds: Floats, integer: Bools, j: int, least: float, most: float) -> bool:
    """Keep implied bounds, as propagation does. Return whether an LP's bounds have moved."""
    bounds[IMPLIED_LOWER, j], bounds[IMPLIED_UPPER, j] = least, most
    if (integer[j] or least == most) and (least > bounds[LOWER, j] or most < bounds[UPPER, j]):
        bounds[LOWER, j], bounds[UPPER, j] = least, most
        return True
    return False


@leaf
def _lift(
    rows: RowArrays, columns: ColumnArrays, at: _Probe, j: int, value: int, lifted: Bools
) -> bool:
    """Take up the room that a binary's rows have at one of its values. Return whether any had."""
    found = False
    for k in range(columns.start[j], columns.start[j + 1]):
        row = columns.row[k]
        sign, e = _sign(rows, row), rows.start[row]
        if sign == 0:
            continue
        at.counts[_WORK] += rows.start[row + 1] - e
        while rows.column[e] != j:
            e += 1
        a, side = sign * rows.value[e], rows.upper[row] if sign > 0 else -rows.lower[row]
        rest, gross, smallest = _most(rows, row, sign, j, at.lower, at.upper)
        if rest == np.inf or smallest == np.inf:
            continue
        noise = NOISE * (gross + abs(side) + (0.0 if value else abs(a)))
        new = side - rest - noise if value else (a - side) + rest - noise
        side = side if value else rest + noise
        if abs(new) <= ROUNDING * smallest:
            new, side = 0.0, side + abs(new)
        room = new - a if value else a - new
        if room > _LEAST_LIFT * abs(a) + 4 * noise and not 0 < abs(new) < _LEAST_WEIGHT * smallest:
            rows.value[e], lifted[row], found = sign * new, True, True
            _set_side(rows, row, sign, side)
    return found


@leaf
def _sign(rows: RowArrays, row: int) -> float:
    """The factor that turns a row of one side into ``<=``; zero for any other row."""
    return (1.0 if rows.lower[row] == -np.inf else 0.0) - (
        1.0 if rows.upper[row] == np.inf else 0.0
    )


@leaf
def _set_side(rows: RowArrays, row: int, sign: float, side: float) -> None:
    (rows.upper if sign > 0 else rows.lower)[row] = sign * side


@leaf
def _most(
    rows: RowArrays, row: int, sign: float, without: int, lower: Floats, upper: Floats
) -> tuple[float, float, float]:
    """The most that a row's other columns add up to, the size of those terms, and the least of
    their weights."""
    most, gross, smallest = 0.0, 0.0, np.inf
    for e in range(rows.start[row], rows.start[row + 1]):
        j, a = rows.column[e], sign * rows.value[e]
        if j != without and a != 0:
            term = a * (upper[j] if a > 0 else lower[j])
            most, gross, smallest = most + term, gross + abs(term), min(smallest, abs(a))
    return most, gross, smallest


@light_kernel
def fix_dominated(
    rows: RowArrays,
    columns: ColumnArrays,
    cost: Floats,
    movable: Bools,
    bounds: Floats,
    budget: int,
) -> None:
    """Fix a binary at zero if a cheaper one can always take its place, and both cannot be one.

    Only the ``movable`` binaries are compared, until a budget of entries is spent.
    """
    lower, upper = bounds[LOWER], bounds[UPPER]
    for row in range(len(rows.lower)):
        first, end = rows.start[row], rows.start[row + 1]
        least, gross, _ = _most(rows, row, -1.0, -1, lower, upper)
        room = rows.upper[row] + least + VIOLATION + ROUNDING * gross
        for e in range(first, end if room < np.inf else first):
            k = rows.column[e]
            if not (movable[k] and upper[k] == 1 and 2 * rows.value[e] > room):
                continue
            budget -= end - first
            for f in range(first, end):
                j = rows.column[f]
                if cost[j] < cost[k] and movable[j] and rows.value[e] + rows.value[f] > room:
                    budget -= columns.start[j + 1] - columns.start[j]
                    if rows.value[f] > 0 and _can_replace(rows, columns, j, k):
                        upper[k] = 0.0
                        break
            if budget < 0:
                return


@leaf
def _can_replace(rows: RowArrays, columns: ColumnArrays, j: int, k: int) -> bool:
    """Whether no row suffers if column ``j`` rises by as much as ``k`` falls."""
    e, f, past = columns.start[j], columns.start[k], len(rows.lower)
    while e < columns.start[j + 1] or f < columns.start[k + 1]:
        own = columns.row[e] if e < columns.start[j + 1] else past
        other = columns.row[f] if f < columns.start[k + 1] else past
        row, change = min(own, other), 0.0
        if own == row:
            change, e = columns.value[e], e + 1
        if other == row:
            change, f = change - columns.value[f], f + 1
        if (change > 0 and rows.upper[row] < np.inf) or (change < 0 and rows.lower[row] > -np.inf):
            return False
    return True
