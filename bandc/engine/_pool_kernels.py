"""Compiled inner loops of the cut pool."""

from typing import NamedTuple

import numpy as np

from bandc.engine.matrix import RowArrays
from separators._compiler.jit import leaf, light_kernel
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import ROUNDING

KEY, NUMBER = 0, 1
"""What a place of the hash table holds: a cut's fingerprint, and its number."""
VACANT = -1
"""A place of the hash table that holds no cut."""
_HALF = 31
_MASK = 2**_HALF - 1
"""A fingerprint has two halves of this many bits, so that no product overflows."""
_MIXERS = (0x2C1B3C6D, 0x297A2D39)
_GRID = 1e9
"""Weights that round to the same multiple of its inverse have the same fingerprint."""
_RANGE = 1e-5
"""A cut is divided by at least this share of its largest weight."""
_COMPARED = 200
"""A cut is compared with so many of those kept before it."""


class CutArrays(NamedTuple):
    """``Cuts`` as the kernels take them."""

    start: Ints
    column: Ints
    value: Floats
    rhs: Floats


@light_kernel
def normalise(
    cuts: CutArrays, unit: Floats, x: Floats, rows: RowArrays, size: Floats, first: int
) -> tuple[int, Floats, Floats]:
    """Write cuts into the ``rows`` from ``first`` on: merged, and each divided by its ``size``.

    Returns the first malformed cut or -1, the violations at ``x``, and the distances from it.
    """
    start, index, value, lower, rhs = rows.start, rows.column, rows.value, rows.lower, cuts.rhs
    violation, efficacy = np.zeros(len(rhs)), np.zeros(len(rhs))
    total, gross = np.zeros(len(x)), np.zeros(len(x))
    for k in range(len(rhs)):
        row = first + k
        filled, smallest, largest = start[row], np.inf, 0.0
        if not np.isfinite(rhs[k]):
            return k, violation, efficacy
        for e in range(cuts.start[k], cuts.start[k + 1]):
            j = cuts.column[e]
            if not (0 <= j < len(x) and np.isfinite(cuts.value[e])):
                return k, violation, efficacy
            total[j] += cuts.value[e]
            gross[j] += abs(cuts.value[e])
        for e in range(cuts.start[k], cuts.start[k + 1]):
            j = cuts.column[e]
            if abs(total[j]) > 1e-3 * ROUNDING * gross[j]:
                weight = total[j] * unit[j]
                index[filled], value[filled] = j, weight
                smallest, largest = min(smallest, abs(weight)), max(largest, abs(weight))
                filled += 1
            total[j], gross[j] = 0.0, 0.0
        if largest > 0.0:
            divisor = max(np.sqrt(smallest * largest), _RANGE * largest)
        else:
            divisor = abs(rhs[k]) if rhs[k] != 0.0 else 1.0
        start[row + 1], size[row] = filled, divisor
        lower[row], rows.upper[row] = rhs[k] / divisor, np.inf
        excess, square = lower[row], 0.0
        for e in range(start[row], filled):
            value[e] /= divisor
            excess -= value[e] * x[index[e]]
            square += value[e] * value[e]
        violation[k], efficacy[k] = excess, excess / max(np.sqrt(square), ROUNDING)
    return -1, violation, efficacy


@light_kernel
def store(
    rows: RowArrays,
    size: Floats,
    local: Bools,
    age: Ints,
    max_age: int,
    first: int,
    chosen: Ints,
    table: Ints,
) -> tuple[Ints, Ints, Ints]:
    """Close up those of the rows ``first + chosen``, ascending, that the hash ``table`` lacks.

    Returns the numbers that they have from now on; which of ``chosen`` are new; and the numbers of
    those that join the scan.
    """
    start, index, value, lower = rows.start, rows.column, rows.value, rows.lower
    numbers, fresh, woken = np.empty_like(chosen), np.empty_like(chosen), np.empty_like(chosen)
    count, waking = first, 0
    for k in range(len(chosen)):
        row = first + chosen[k]
        key = _fingerprint(rows, row) ^ (1 if local[row] else 0)
        place = _find(table, key)
        if table[place, NUMBER] == VACANT:
            table[place, KEY], table[place, NUMBER], filled = key, count, start[count]
            for e in range(start[row], start[row + 1]):
                index[filled], value[filled] = index[e], value[e]
                filled += 1
            start[count + 1], lower[count], size[count] = filled, lower[row], size[row]
            local[count], age[count], fresh[count - first] = local[row], max_age + 1, chosen[k]
            count += 1
        numbers[k] = number = table[place, NUMBER]
        if age[number] > max_age and not local[number]:
            woken[waking] = number
            waking += 1
        age[number] = 0
    return numbers, fresh[: count - first], woken[:waking]


@light_kernel
def rehash(old: Ints, new: Ints) -> None:
    for k in range(len(old)):
        if old[k, NUMBER] != VACANT:
            place = _find(new, old[k, KEY])
            new[place, KEY], new[place, NUMBER] = old[k, KEY], old[k, NUMBER]


@leaf
def _find(table: Ints, key: int) -> int:
    """Return the place of a key, or the vacant one where it belongs."""
    place = key % len(table)
    while table[place, NUMBER] != VACANT and table[place, KEY] != key:
        place = (place + 1) % len(table)
    return place


@leaf
def _fingerprint(rows: RowArrays, row: int) -> int:
    """A sum over the entries, so it does not depend on their order."""
    start, index, value, lower = rows.start, rows.column, rows.value, rows.lower
    key = 0
    for mixer in _MIXERS:
        half = _mix(0, lower[row], mixer)
        for e in range(start[row], start[row + 1]):
            half += _mix(index[e] + 1, value[e], mixer)
        key = key << _HALF | half & _MASK
    return key


@leaf
def _mix(column: int, weight: float, mixer: int) -> int:
    bits, mixed = int(np.floor(min(max(weight, -_GRID), _GRID) * _GRID + 0.5)), mixer
    for part in (int(column), bits, bits >> _HALF, int(column)):
        mixed = ((mixed ^ part) & _MASK) * mixer
        mixed ^= mixed >> _HALF
    return mixed & _MASK


@light_kernel
def unmarked(rows: Ints, present: Ints, marked: Bools) -> Ints:
    """Return the rows outside ``present``, once each. ``marked`` is all false, and left so."""
    kept, count = np.empty_like(rows), 0
    for row in present:
        marked[row] = True
    for row in rows:
        if not marked[row]:
            kept[count], marked[row] = row, True
            count += 1
    for row in present:
        marked[row] = False
    for row in rows:
        marked[row] = False
    return kept[:count]


@light_kernel
def violated(
    rows: RowArrays, age: Ints, candidates: Ints, present: Ints, x: Floats, least: float
) -> tuple[Ints, Floats]:
    """Return the candidates outside ``present`` that ``x`` violates, and age the others."""
    start, index, value, lower = rows.start, rows.column, rows.value, rows.lower
    for row in present:
        age[row] = -1
    found, efficacy, count = np.empty(len(candidates), np.int64), np.empty(len(candidates)), 0
    for row in candidates:
        if age[row] < 0:
            continue
        excess = lower[row]
        # Unsigned positions spare the loop its tests for negative ones.
        for e in range(np.uint64(start[row]), np.uint64(start[row + 1])):
            excess -= value[e] * x[np.uint64(index[e])]
        age[row] += 1
        if excess > least:
            square = ROUNDING
            for e in range(start[row], start[row + 1]):
                square += value[e] * value[e]
            found[count], efficacy[count], age[row] = row, excess / np.sqrt(square), 0
            count += 1
    for row in present:
        age[row] = 0
    return found[:count], efficacy[:count]


@light_kernel
def dissimilar(rows: RowArrays, order: Ints, columns: int, most: int, cosine: float) -> Ints:
    """Go through the rows in ``order``, and return those not almost parallel to an earlier one."""
    start, index, value = rows.start, rows.column, rows.value
    dense, count = np.zeros(columns), 0
    kept, norms = np.empty(len(order), np.int64), np.empty(len(order))
    for row in order:
        if count == most:
            break
        square, keep = 0.0, True
        for e in range(start[row], start[row + 1]):
            dense[index[e]] = value[e]
            square += value[e] * value[e]
        norm = np.sqrt(square)
        for k in range(max(count - _COMPARED, 0), count):
            product = 0.0
            for entry in range(np.uint64(start[kept[k]]), np.uint64(start[kept[k] + 1])):
                product += value[entry] * dense[np.uint64(index[entry])]
            if product > cosine * norms[k] * norm:
                keep = False
                break
        for e in range(start[row], start[row + 1]):
            dense[index[e]] = 0.0
        if keep:
            kept[count], norms[count] = row, norm
            count += 1
    return kept[:count]
