"""Compiled tightening of column bounds."""

import numpy as np

from bandc.engine.matrix import ColumnArrays, RowArrays
from separators._compiler.jit import leaf, light_kernel
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import INTEGRALITY, LP_FEASIBILITY, ROUNDING, VIOLATION

LOWER, UPPER, IMPLIED_LOWER, IMPLIED_UPPER = range(4)
"""The rows of an array of bounds: those that an LP gets, and those that propagation reached."""
EMPTY = -1

_LEAST_STEP = 1e-3
_LEAST_SHARE = 0.05
"""A continuous column's bound moves only by this share of its range, or else it could creep."""
_LARGEST = 1e15
"""Past this, floats no longer tell whole numbers apart, and no bound is derived."""
_VISITS = 3
"""One propagation looks at each row so often at most, on average: unbounded columns can push each
other's bounds up for ever."""


@light_kernel
def propagate_changes(
    rows: RowArrays, columns: ColumnArrays, integer: Bools, bounds: Floats
) -> bool:
    """Follow up the bounds that are tighter than the implied ones. False if no point is left.

    An integer column takes its implied bounds, and a continuous one only if they fix it.
    """
    lower, upper, height = bounds[IMPLIED_LOWER], bounds[IMPLIED_UPPER], len(rows.lower)
    queue, queued = np.empty(height + 1, np.int64), np.zeros(height, np.bool_)
    moved, done, added = np.empty(2 * len(rows.column), np.int64), 0, 0
    for j in range(len(integer)):
        if bounds[LOWER, j] > lower[j] or bounds[UPPER, j] < upper[j]:
            lower[j], upper[j] = max(lower[j], bounds[LOWER, j]), min(upper[j], bounds[UPPER, j])
            added = enqueue(columns, j, queue, queued, added)
        if lower[j] > upper[j]:
            return False
    while done < min(added, _VISITS * height):
        row = queue[done % len(queue)]
        count = tighten(rows, row, integer, lower, upper, moved)
        if count == EMPTY:
            return False
        for j in moved[:count]:
            added = enqueue(columns, j, queue, queued, added)
            if integer[j] or lower[j] == upper[j]:
                bounds[LOWER, j], bounds[UPPER, j] = lower[j], upper[j]
        queued[row] = False
        done += 1
    return True


@leaf
def enqueue(columns: ColumnArrays, j: int, queue: Ints, queued: Bools, added: int) -> int:
    """Put a column's rows into a ring of rows, and return how many have entered it in all."""
    start, owner = columns.start, columns.row
    for e in range(start[j], start[j + 1]):
        if not queued[owner[e]]:
            queue[added % len(queue)], queued[owner[e]] = owner[e], True
            added += 1
    return added


@leaf
def tighten(
    rows: RowArrays, row: int, integer: Bools, lower: Floats, upper: Floats, moved: Ints
) -> int:
    """Tighten the columns of a row, and list them in ``moved``. Return their number or ``EMPTY``.

    The row is relaxed by the feasibility tolerance and by the rounding error of its sum, so no
    solution is ever lost. A sum of zeros needs neither, so a lot without its setup is exactly 0.
    """
    start, index, value = rows.start, rows.column, rows.value
    count = 0
    for sign, side in ((1.0, rows.upper[row]), (-1.0, -rows.lower[row])):
        if side == np.inf:
            continue
        least, unbounded, widest, gross = 0.0, 0, 0.0, abs(side)
        for e in range(start[row], start[row + 1]):
            a, j = sign * value[e], index[e]
            term = a * (lower[j] if a > 0 else upper[j])
            if term == -np.inf:
                unbounded += 1
            else:
                least += term
                gross += abs(term)
            widest = max(widest, abs(a) * (upper[j] - lower[j]))
        room = side - least + (VIOLATION + ROUNDING * gross if gross else 0.0)
        if unbounded == 0 and room < 0:
            return EMPTY
        if unbounded > 1 or (unbounded == 0 and room >= widest):
            continue
        for e in range(start[row], start[row + 1]):
            a, j = sign * value[e], index[e]
            base = lower[j] if a > 0 else upper[j]
            if unbounded == 1 and np.isfinite(base):
                continue
            if _limit(j, room / a + (0.0 if unbounded else base), a > 0, integer[j], lower, upper):
                if lower[j] > upper[j]:
                    return EMPTY
                moved[count] = j
                count += 1
    return count


@leaf
def _limit(j: int, limit: float, above: bool, whole: bool, lower: Floats, upper: Floats) -> bool:
    """Bound a column from above or from below, if that is worth it. Return whether it was."""
    width = upper[j] - lower[j]
    step = _LEAST_STEP + (0.0 if whole or width == np.inf else _LEAST_SHARE * width)
    if not abs(limit) < _LARGEST:
        return False
    if above:
        limit = np.floor(limit + INTEGRALITY) if whole else limit
        if limit < upper[j] - step:
            upper[j] = limit
            return True
    else:
        limit = np.ceil(limit - INTEGRALITY) if whole else limit
        if limit > lower[j] + step:
            lower[j] = limit
            return True
    return False


@light_kernel
def fix_by_reduced_cost(
    reduced_cost: Floats, x: Floats, room: float, integers: Ints, lower: Floats, upper: Floats
) -> None:
    """Keep each integer column so near its LP value that the bound rises by at most ``room``.

    Each price is first lowered by the LP's tolerance, and each limit widened by its rounding error.
    """
    for j in integers:
        price = abs(reduced_cost[j]) - LP_FEASIBILITY
        if price > VIOLATION:
            reach = room / price
            reach += INTEGRALITY + ROUNDING * (reach + abs(x[j]))
            if reduced_cost[j] > 0:
                upper[j] = min(upper[j], np.floor(x[j] + reach))
            else:
                lower[j] = max(lower[j], np.ceil(x[j] - reach))
