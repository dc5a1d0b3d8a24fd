"""Compiled reading of a model's rows as knapsacks whose items exclude each other.

A literal says that a binary column is at one of its bounds: ``2 j`` that column ``j`` is at the
lower, and ``2 j + 1`` at the upper. Two literals of a knapsack conflict if their sizes together
exceed its room. So a row's conflicts take no more memory than the row.
"""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import inner, leaf, light_kernel
from separators._compiler.rows import Found, Packed, end, new_rows, packed, put
from separators._relaxation import Relaxation, Sum, add, clear, is_binary, new_sum
from separators.arrays import Floats, Ints
from separators.tolerances import INTEGRALITY, SEPARATION


class Implied(NamedTuple):
    """By bound, numbered like the literals: the literal that moves it furthest, and how far."""

    literal: Ints
    shift: Floats


class Groups(NamedTuple):
    """Sets of binary columns of which at most one is at its upper bound."""

    of: Ints
    """By column; -1 for none."""
    size: Ints
    """By column, of its group."""
    least: Floats
    """By group, its least weight in the row at hand."""


@leaf
def _add_literal(row: Sum, literal: int, size: float) -> float:
    """Add a multiple of a literal to a sum of columns that count from 0. Return the constant."""
    add(row, literal // 2, size if literal % 2 else -size)
    return 0.0 if literal % 2 else size


@leaf
def _read(lp: Relaxation, side: int, implied: Implied, row: Sum) -> float:
    """Relax side ``2 k`` or ``2 k + 1`` of row ``k`` to ``row <= rhs`` on binaries. Return the rhs.

    Each other column stands at its most favourable bound, as far as a literal does not move that.
    """
    k, sign = side // 2, 1.0 if side % 2 else -1.0
    rhs = lp.upper[len(lp.unit) + k] if side % 2 else -lp.lower[len(lp.unit) + k]
    gross = abs(rhs)
    clear(row)
    for e in range(lp.start[k], lp.start[k + 1]):
        j, weight = lp.index[e], sign * lp.value[e]
        if weight == 0.0 or rhs == np.inf:
            continue
        binary, bound = is_binary(lp, j), 2 * j + (0 if weight > 0 else 1)
        term = weight * (lp.lower[j] if binary or weight > 0 else lp.upper[j])
        size = abs(weight) * (1.0 if binary else implied.shift[bound])
        rhs, gross = rhs - term, gross + abs(term) + size
        if binary:
            add(row, j, weight)
        elif size > 0.0:
            rhs -= _add_literal(row, implied.literal[bound], size)
    # A little more room keeps every pair that fits but for rounding.
    return rhs + SEPARATION * gross


@leaf
def _room(row: Sum, rhs: float) -> tuple[float, int, float]:
    """Return the room of the row as a knapsack, its largest literal, and the size of that."""
    literal, largest = -1, 0.0
    for m in range(row.members[-1]):
        j = row.members[m]
        rhs -= min(row.weight[j], 0.0)
        if abs(row.weight[j]) > largest:
            literal, largest = 2 * j + (1 if row.weight[j] > 0 else 0), abs(row.weight[j])
    return rhs, literal, largest


@leaf
def _imply(lp: Relaxation, side: int, room: float, literal: int, implied: Implied) -> None:
    """Note the bounds of a side's other columns, if a literal leaves them only this room."""
    for e in range(lp.start[side // 2], lp.start[side // 2 + 1]):
        j, weight = lp.index[e], lp.value[e] if side % 2 else -lp.value[e]
        if weight != 0.0 and not is_binary(lp, j):
            reach, bound = max(room, 0.0) / abs(weight), 2 * j + (1 if weight > 0 else 0)
            reach = np.floor(reach + INTEGRALITY) if lp.integer[j] else reach
            shift = lp.upper[j] - lp.lower[j] - reach
            if implied.shift[bound] < shift < np.inf:
                implied.literal[bound], implied.shift[bound] = literal, shift


@leaf
def _group(row: Sum, room: float, side: int, groups: Groups) -> None:
    """Make a group of the columns that take over half the room, unless they have a larger one."""
    count = 0
    for m in range(row.members[-1]):
        count += 1 if 2 * row.weight[row.members[m]] > room else 0
    for m in range(row.members[-1]):
        j = row.members[m]
        if 2 * row.weight[j] > room and count > groups.size[j]:
            groups.of[j], groups.size[j] = side, count


@leaf
def _add_groups(row: Sum, groups: Groups) -> float:
    """Add multiples of ``group <= 1`` until no member's weight is negative. Return their rhs."""
    rhs = 0.0
    for m in range(row.members[-1]):
        j = row.members[m]
        if groups.of[j] >= 0:
            groups.least[groups.of[j]] = min(groups.least[groups.of[j]], row.weight[j])
    for m in range(row.members[-1]):
        j = row.members[m]
        if groups.of[j] >= 0:
            row.weight[j] -= groups.least[groups.of[j]]
    for m in range(row.members[-1]):
        group = groups.of[row.members[m]]
        if group >= 0:
            rhs, groups.least[group] = rhs - groups.least[group], 0.0
    return rhs


@inner
def _write(found: Found, row: Sum, rhs: float) -> None:
    """Add the knapsack of those literals that conflict with another, or cannot hold at all."""
    room, first, largest = _room(row, rhs)
    if first < 0 or room < 0:
        return
    for m in range(row.members[-1]):
        j, weight = row.members[m], row.weight[row.members[m]]
        if j != first // 2 and abs(weight) + largest > room:
            put(found, 2 * j + (1 if weight > 0 else 0), abs(weight))
    if largest > room or len(found.column) > found.start[-1]:
        put(found, first, largest)
        end(found, room)


@light_kernel
def knapsacks(lp: Relaxation) -> Packed:
    """Return the start of each knapsack, the literals, their sizes, and the rooms."""
    columns, sides = len(lp.unit), 2 * len(lp.row_scale)
    found, row = new_rows(), new_sum(lp)
    plain = Implied(np.zeros(2 * columns, np.int64), np.zeros(2 * columns))
    implied = Implied(np.zeros(2 * columns, np.int64), np.zeros(2 * columns))
    groups = Groups(np.zeros(columns, np.int64), np.zeros(columns, np.int64), np.zeros(sides))
    for j in range(columns):
        groups.of[j], groups.size[j] = -1, 1
    for side in range(sides):
        room, literal, size = _room(row, _read(lp, side, plain, row))
        if literal >= 0 and 0 <= room < np.inf:
            _imply(lp, side, room - size, literal, implied)
            _group(row, room, side, groups)
    for side in range(sides):
        rhs = _read(lp, side, implied, row)
        if rhs < np.inf:
            _write(found, row, rhs)
            more = _add_groups(row, groups)
            if more > 0.0:
                _write(found, row, rhs + more)
    return packed(found)
