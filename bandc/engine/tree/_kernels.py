"""Compiled inner loops of a node."""

import numpy as np

from bandc.engine._bound_kernels import LOWER, UPPER
from bandc.engine.matrix import ColumnArrays, RowArrays
from separators._compiler.jit import leaf, light_kernel
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import INTEGRALITY, LP_FEASIBILITY

DOWN, UP = 0, 1
_COLUMN, _NEW_LOWER, _NEW_UPPER = range(3)
"""What a change of bounds consists of."""
_SWEEPS = 12
"""Of the search for distances, which need not be exact."""


@light_kernel
def fractional(x: Floats, integers: Ints) -> Ints:
    """Return the integer columns whose value is not whole."""
    found, count = np.empty(len(integers), np.int64), 0
    for j in integers:
        if abs(x[j] - np.rint(x[j])) > INTEGRALITY:
            found[count] = j
            count += 1
    return found[:count]


@light_kernel
def round_costless(
    rows: RowArrays, columns: ColumnArrays, costless: Bools, candidates: Ints, x: Floats
) -> Ints:
    """Round the costless candidates in ``x`` whose rows have room for it. Return the others."""
    left, count = np.empty(len(candidates), np.int64), 0
    for j in candidates:
        if costless[j] and _has_room(rows, columns, j, np.ceil(x[j]) - x[j], x):
            x[j] = np.ceil(x[j])
        elif costless[j] and _has_room(rows, columns, j, np.floor(x[j]) - x[j], x):
            x[j] = np.floor(x[j])
        else:
            left[count] = j
            count += 1
    return left[:count]


@leaf
def _has_room(rows: RowArrays, columns: ColumnArrays, j: int, move: float, x: Floats) -> bool:
    for k in range(columns.start[j], columns.start[j + 1]):
        row, change = columns.row[k], columns.value[k] * move
        side = rows.upper[row] if change > 0 else rows.lower[row]
        if np.isfinite(side):
            excess = change - side
            for e in range(rows.start[row], rows.start[row + 1]):
                excess += rows.value[e] * x[rows.column[e]]
            if (excess if change > 0 else -excess) > LP_FEASIBILITY:
                return False
    return True


@light_kernel
def score(
    x: Floats, candidates: Ints, total: Floats, count: Floats, mean: float, floor: float
) -> tuple[Floats, Floats, Floats]:
    """Return the candidates' expected gains down and up, their scores, and how often each was
    observed in its less known direction."""
    gains = np.empty((2, len(candidates)))
    scores, seen = np.empty(len(candidates)), np.empty(len(candidates))
    for k, j in enumerate(candidates):
        fraction = x[j] - np.floor(x[j])
        for way, distance in ((DOWN, fraction), (UP, 1 - fraction)):
            gains[way, k] = distance * (total[way, j] / count[way, j] if count[way, j] else mean)
        scores[k] = max(gains[DOWN, k], floor) * max(gains[UP, k], floor)
        seen[k] = min(count[DOWN, j], count[UP, j])
    return gains, scores, seen


@light_kernel
def differences(bounds: Floats, other: Floats, integers: Ints) -> Floats:
    """Return the number and the bounds of each integer column whose ``other`` bounds differ."""
    count = 0
    for j in integers:
        count += bounds[LOWER, j] != other[LOWER, j] or bounds[UPPER, j] != other[UPPER, j]
    found, count = np.empty((count, 3)), 0
    for j in integers:
        if bounds[LOWER, j] != other[LOWER, j] or bounds[UPPER, j] != other[UPPER, j]:
            found[count, _COLUMN] = j
            found[count, _NEW_LOWER], found[count, _NEW_UPPER] = bounds[LOWER, j], bounds[UPPER, j]
            count += 1
    return found


@light_kernel
def narrow(changes: Floats, lower: Floats, upper: Floats) -> None:
    """Apply what :func:`differences` returned."""
    for k in range(len(changes)):
        j = int(changes[k, _COLUMN])
        lower[j] = max(lower[j], changes[k, _NEW_LOWER])
        upper[j] = min(upper[j], changes[k, _NEW_UPPER])


@light_kernel
def spread(start: Ints, index: Ints, length: Floats, distance: Floats) -> None:
    """Lower the columns' distances along the rows. A step into or out of a row has the ``length``
    of its entry."""
    height = len(start) - 1
    for sweep in range(_SWEEPS):
        for k in range(height):
            row, nearest = (height - 1 - k if sweep % 2 else k), np.inf
            for e in range(start[row], start[row + 1]):
                nearest = min(nearest, distance[index[e]] + length[e])
            for e in range(start[row], start[row + 1]):
                distance[index[e]] = min(distance[index[e]], nearest + length[e])
