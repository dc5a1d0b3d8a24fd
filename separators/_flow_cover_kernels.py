"""Compiled separation of lifted flow covers.

A row is relaxed to ``inflows - outflows <= rhs + slack``, with ``0 <= flow <= size * open`` for
each arc. Putting the sizes in for some flows gives a knapsack with one continuous term, over
``open`` of the inflows and ``1 - open`` of the outflows. Its covers are lifted as by Marchand and
Wolsey (1999).
"""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import inner, leaf, light_kernel
from separators._compiler.rows import Packed, new_rows, packed
from separators._cover_kernels import LIFTED, lifted, rank_large
from separators._relaxation import (
    NOISE,
    Relaxation,
    Sum,
    add,
    clear,
    gap,
    is_binary,
    keep,
    keep_bounds,
    new_sum,
)
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import INTEGRALITY

_MOST_SLACK = 0.5
"""A row with more room, against its largest coefficient, is skipped."""
_LEAST_EXCESS = 1e-6
"""Of a cover, as a share of the sizes that it is computed from."""
_MOVES = 20
"""The most arcs that one pass of the search tries to move in or out of the cover."""
_PASSES = 3


class Switches(NamedTuple):
    """Per column ``x``: the binary ``column`` and the ``size`` of a row ``x <= size * binary``."""

    column: Ints
    size: Floats


class Arcs(NamedTuple):
    """An arc's signed flow is ``weight * (column - origin) + fixed * open``."""

    column: Ints
    weight: Floats
    origin: Floats
    switch: Ints
    """The binary column that opens it; -1 if it is always open."""
    fixed: Floats
    size: Floats
    flow: Floats
    open: Floats
    inward: Bools
    inside: Bools
    """Whether it is in the knapsack's cover: an open inflow, or a closed outflow."""


@inner
def _switches(lp: Relaxation) -> Switches:
    """Per column: the binary of its tightest row ``column - lower <= size * binary``; the size."""
    columns = len(lp.unit)
    switch, size = np.full(columns, -1), np.full(columns, np.inf)
    for k in range(len(lp.row_scale)):
        first = lp.start[k]
        for e in range(2 if lp.start[k + 1] == first + 2 else 0):
            j, own = lp.index[first + e], lp.value[first + e]
            y, other = lp.index[first + 1 - e], lp.value[first + 1 - e]
            if own * other >= 0 or is_binary(lp, j) or not is_binary(lp, y):
                continue
            side = lp.upper[columns + k] if own > 0 else lp.lower[columns + k]
            limit = min(-other / own, lp.upper[j] - lp.lower[j])
            tighter = switch[j] < 0 or limit * _open(lp, y) < size[j] * _open(lp, switch[j])
            if (side - other * lp.lower[y]) / own <= lp.lower[j] and tighter:
                switch[j], size[j] = y, limit
    return Switches(switch, size)


@leaf
def _open(lp: Relaxation, y: int) -> float:
    return min(max(lp.point[y] - lp.lower[y], 0.0), 1.0) if y >= 0 else 1.0


@leaf
def _read(
    row: Sum, lp: Relaxation, rhs: float, switches: Switches, arcs: Arcs
) -> tuple[int, float]:
    """Write the arcs of ``row <= rhs``. Return their number (0 if of no use) and the rhs."""
    count, fractional, gross = 0, False, abs(rhs)
    for binaries in (False, True):
        for m in range(row.members[-1]):
            j = row.members[m]
            weight = row.weight[j]
            if weight == 0.0 or is_binary(lp, j) != binaries:
                continue
            y, size = (j, 1.0) if binaries else (switches.column[j], switches.size[j])
            down = y < 0 and lp.upper[j] - lp.point[j] < lp.point[j] - lp.lower[j]
            origin = lp.upper[j] if down else lp.lower[j]
            if abs(origin) == np.inf:
                return 0, rhs
            rhs, gross = rhs - weight * origin, gross + abs(weight * origin)
            size, fixed = size if y >= 0 else lp.upper[j] - lp.lower[j], 0.0
            if not binaries and y >= 0 and row.weight[y] * weight > 0:
                fixed, row.weight[y] = row.weight[y], 0.0
                rhs, gross = rhs - fixed * lp.lower[y], gross + abs(fixed * lp.lower[y])
            if size == 0.0 and fixed == 0.0:
                continue
            k, ready = count, _open(lp, y)
            arcs.column[k], arcs.weight[k], arcs.origin[k], arcs.switch[k] = j, weight, origin, y
            arcs.fixed[k], arcs.size[k] = fixed, abs(weight) * size + abs(fixed)
            arcs.flow[k] = abs(weight * (lp.point[j] - origin)) + abs(fixed) * ready
            arcs.open[k], arcs.inward[k] = ready, (weight > 0) != down
            count, fractional = count + 1, fractional or INTEGRALITY < ready < 1 - INTEGRALITY
    return (count if fractional else 0), rhs + NOISE * gross


@leaf
def _terms(
    arcs: Arcs, k: int, excess: float, large: Floats, count: int
) -> tuple[float, float, float]:
    """An arc's part of ``sum of parts <= -excess``: weights on its flow and switch, a constant."""
    size, flow, ready = arcs.size[k], arcs.flow[k], arcs.open[k]
    if arcs.inward[k] and arcs.inside[k]:
        return 1.0, min(size, excess) - size, -min(size, excess)
    if arcs.inside[k]:
        return (0.0, -excess, 0.0) if _closes(arcs, k, excess) else (-1.0, 0.0, 0.0)
    if size == np.inf or arcs.switch[k] < 0:
        return 0.0, 0.0, 0.0
    weight = lifted(size, large, count, excess)
    if not arcs.inward[k]:
        return 0.0, -weight, weight
    return (1.0, weight - size, 0.0) if flow > (size - weight) * ready else (0.0, 0.0, 0.0)


@leaf
def _closes(arcs: Arcs, k: int, excess: float) -> bool:
    """Whether a closed outflow is better counted by its switch than by its flow."""
    limited = arcs.switch[k] >= 0 and excess < arcs.size[k] < np.inf
    return limited and excess * arcs.open[k] <= arcs.flow[k]


@leaf
def _excess(arcs: Arcs, count: int, rhs: float, large: Floats) -> tuple[float, int]:
    """Return the cover's excess, and rank its members that are larger. Without any it is no use."""
    excess, gross, ranked = -rhs, abs(rhs), 0
    for k in range(count):
        if arcs.inside[k] == arcs.inward[k]:
            excess += arcs.size[k] if arcs.inward[k] else -arcs.size[k]
            gross += arcs.size[k]
    if not _LEAST_EXCESS * gross < excess < np.inf:
        return 0.0, 0
    for k in range(count):
        if arcs.inside[k] and (
            arcs.size[k] > excess if arcs.inward[k] else _closes(arcs, k, excess)
        ):
            ranked = rank_large(arcs.size[k], large, ranked)
    return excess, ranked


@leaf
def _score(arcs: Arcs, count: int, rhs: float, large: Floats) -> float:
    """The cut's violation, over the cover's excess."""
    excess, ranked = _excess(arcs, count, rhs, large)
    if not ranked:
        return -np.inf
    violation = excess
    for k in range(count):
        on_flow, on_switch, constant = _terms(arcs, k, excess, large, ranked)
        violation += on_flow * arcs.flow[k] + on_switch * arcs.open[k] + constant
    return violation / excess


@leaf
def _search(arcs: Arcs, count: int, rhs: float, large: Floats) -> float:
    """Take the arcs that are mostly full, open more until they cover, then move single arcs."""
    excess = -rhs
    for k in range(count):
        full = arcs.flow[k] > 0.5 * arcs.size[k]
        arcs.inside[k] = full == arcs.inward[k]
        excess += (arcs.size[k] if arcs.inward[k] else -arcs.size[k]) if full else 0.0
    while excess <= _LEAST_EXCESS * abs(rhs):
        best, most = -1, INTEGRALITY
        for k in range(count):
            share = arcs.flow[k] / arcs.size[k] if arcs.inward[k] else 1.0 - arcs.open[k]
            if not arcs.inside[k] and share > most:
                best, most = k, share
        if best < 0:
            return -np.inf
        arcs.inside[best], excess = True, excess + arcs.size[best]
    score = _score(arcs, count, rhs, large)
    for _ in range(_PASSES):
        before, moves = score, 0
        for k in range(count):
            if moves < _MOVES and INTEGRALITY < arcs.flow[k] / arcs.size[k] < 1 - INTEGRALITY:
                arcs.inside[k], moves = not arcs.inside[k], moves + 1
                other = _score(arcs, count, rhs, large)
                if other > score + INTEGRALITY:
                    score = other
                else:
                    arcs.inside[k] = not arcs.inside[k]
        if score == before:
            break
    return score


@leaf
def _write(arcs: Arcs, count: int, rhs: float, large: Floats, lp: Relaxation, cut: Sum) -> float:
    excess, ranked = _excess(arcs, count, rhs, large)
    clear(cut)
    rhs = -excess
    for k in range(count):
        on_flow, on_switch, constant = _terms(arcs, k, excess, large, ranked)
        signed, y = on_flow if arcs.inward[k] else -on_flow, arcs.switch[k]
        add(cut, arcs.column[k], signed * arcs.weight[k])
        rhs += signed * arcs.weight[k] * arcs.origin[k] - constant
        on_switch += signed * arcs.fixed[k]
        if y >= 0:
            add(cut, y, on_switch)
        rhs += on_switch * (lp.lower[y] if y >= 0 else -1.0)
    return rhs


@light_kernel
def separate_flow_covers(lp: Relaxation) -> Packed:
    found, row, cut, switches = new_rows(), new_sum(lp), new_sum(lp), _switches(lp)
    columns, large = len(lp.unit), np.zeros(LIFTED + 1)
    numbers, reals = np.zeros((2, columns), np.int64), np.zeros((6, columns))
    flags = np.zeros((2, columns), np.bool_)
    described = (numbers[0], reals[0], reals[1], numbers[1], reals[2], reals[3])
    arcs = Arcs(*described, reals[4], reals[5], flags[0], flags[1])
    for k in range(len(lp.row_scale)):
        if gap(lp, columns + k) > _MOST_SLACK or lp.start[k + 1] - lp.start[k] < 2:
            continue
        for sign, side in ((1.0, lp.upper[columns + k]), (-1.0, -lp.lower[columns + k])):
            if side == np.inf:
                continue
            clear(row)
            for e in range(lp.start[k], lp.start[k + 1]):
                add(row, lp.index[e], sign * lp.value[e])
            count, rhs = _read(row, lp, side, switches, arcs)
            if count and _search(arcs, count, rhs, large) > INTEGRALITY:
                keep(found, cut, lp, _write(arcs, count, rhs, large, lp, cut), 0.0)
    keep_bounds(found, lp)
    return packed(found)
