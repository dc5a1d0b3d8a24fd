"""Compiled separation of lifted knapsack covers."""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import leaf, light_kernel
from separators._compiler.rows import Packed, new_rows, packed
from separators._relaxation import Relaxation, Sum, add, clear, is_binary, keep, new_sum
from separators.arrays import Floats, Ints
from separators.tolerances import INTEGRALITY, SEPARATION

_LEVELS = 1000
"""Lifting gives up on a cut whose right-hand side would reach this."""
_LONGEST = 1000
"""Rows with more entries are skipped."""
_OUTSIDE, _FIXED, _LIFTED = range(3)
"""An item is held at 0, held at 1, or has its coefficient."""


class Knapsack(NamedTuple):
    """``size @ z <= room``, with the fullest item first. ``z`` is a binary or its complement."""

    column: Ints
    sign: Floats
    size: Floats
    value: Floats
    state: Ints
    coefficient: Ints


@leaf
def _read(lp: Relaxation, row: int, sign: float, rhs: float, items: Knapsack) -> tuple[int, float]:
    """Return the number of items, or 0 if none is fractional, and the room."""
    count, gross, fractional = 0, abs(rhs), False
    for e in range(lp.start[row], lp.start[row + 1]):
        j, weight = lp.index[e], sign * lp.value[e]
        if weight == 0.0:
            continue
        origin = lp.lower[j] if weight > 0 else lp.upper[j]
        rhs, gross = rhs - weight * origin, gross + abs(weight * origin)
        if is_binary(lp, j):
            value, k = abs(lp.point[j] - origin), count
            while k > 0 and (items.value[k - 1], items.size[k - 1]) < (value, abs(weight)):
                items.column[k], items.sign[k] = items.column[k - 1], items.sign[k - 1]
                items.size[k], items.value[k], k = items.size[k - 1], items.value[k - 1], k - 1
            items.column[k], items.sign[k] = j, 1.0 if weight > 0 else -1.0
            items.size[k], items.value[k] = abs(weight), value
            count, fractional = count + 1, fractional or INTEGRALITY < value < 1 - INTEGRALITY
    # A little more room keeps every set that fits but for rounding.
    return (count if fractional and 0 <= rhs < np.inf else 0), rhs + SEPARATION * gross


@leaf
def _cover(items: Knapsack, count: int, room: float) -> bool:
    """Take the fullest items until they do not fit, then drop those that are not needed."""
    total = 0.0
    for k in range(count):
        taken = total <= room and items.value[k] > INTEGRALITY
        items.state[k], items.coefficient[k] = _LIFTED if taken else _OUTSIDE, 0
        total += items.size[k] if taken else 0.0
    if total <= room:
        return False
    for k in range(count - 1, -1, -1):
        if items.state[k] == _LIFTED and items.value[k] > 1 - INTEGRALITY:
            items.state[k] = _FIXED
        elif items.state[k] == _LIFTED and total - items.size[k] > room:
            items.state[k], total = _OUTSIDE, total - items.size[k]
    return True


@leaf
def _include(lightest: Floats, top: int, coefficient: int, size: float) -> int:
    """``lightest[v]`` is the least size of items worth ``v <= top`` or more. Add an item."""
    new_top = min(top + coefficient, _LEVELS)
    for v in range(new_top, 0, -1):
        without = lightest[v] if v <= top else np.inf
        lightest[v] = min(without, lightest[max(v - coefficient, 0)] + size)
    return new_top


@leaf
def _most(lightest: Floats, top: int, room: float) -> int:
    while top > 0 and lightest[top] > room:
        top -= 1
    return top


@leaf
def _lift(items: Knapsack, count: int, room: float, lightest: Floats) -> int:
    """Lift the fractional items up, the full ones down, then the rest up. Return the rhs, or -1."""
    top = 0
    for k in range(count):
        room -= items.size[k] if items.state[k] == _FIXED else 0.0
        if items.state[k] == _LIFTED:
            items.coefficient[k], top = 1, _include(lightest, top, 1, items.size[k])
    rhs = _most(lightest, top, room)
    for stage in range(3):
        if room < 0 or rhs >= _LEVELS:
            return -1
        for k in range(count):
            size, early = items.size[k], items.value[k] > INTEGRALITY and items.size[k] <= room
            if stage == 1 and items.state[k] == _FIXED:
                room += size
                most = _most(lightest, top, room)
                items.coefficient[k], rhs = most - rhs, most
                if most >= _LEVELS:
                    return -1
            elif items.state[k] == _OUTSIDE and (stage == 2 or (stage == 0 and early)):
                items.coefficient[k] = rhs - _most(lightest, min(top, rhs), room - size)
            else:
                continue
            items.state[k] = _LIFTED
            if items.coefficient[k] > 0:
                top = _include(lightest, top, items.coefficient[k], size)
    return rhs


@leaf
def _write(items: Knapsack, count: int, rhs: float, lp: Relaxation, cut: Sum) -> float:
    clear(cut)
    for k in range(count):
        j, weight = items.column[k], items.sign[k] * items.coefficient[k]
        add(cut, j, weight)
        rhs += weight * (lp.lower[j] if weight > 0 else lp.upper[j])
    return rhs


@light_kernel
def separate_knapsack_covers(lp: Relaxation) -> Packed:
    found, cut, columns = new_rows(), new_sum(lp), len(lp.unit)
    numbers, reals = np.zeros((3, _LONGEST), np.int64), np.zeros((3, _LONGEST))
    items = Knapsack(numbers[0], reals[0], reals[1], reals[2], numbers[1], numbers[2])
    lightest = np.zeros(_LEVELS + 1)
    for k in range(len(lp.row_scale)):
        for sign, side in ((1.0, lp.upper[columns + k]), (-1.0, -lp.lower[columns + k])):
            if side == np.inf or lp.start[k + 1] - lp.start[k] > _LONGEST:
                continue
            count, room = _read(lp, k, sign, side, items)
            rhs = _lift(items, count, room, lightest) if _cover(items, count, room) else -1
            if rhs >= 0:
                keep(found, cut, lp, _write(items, count, float(rhs), lp, cut), 0.0)
    return packed(found)
