"""The entry points of the compiled simplex: compact an LP, solve it, probe it."""

from typing import Any

import numpy as np

from bandc.engine.lp import AT_LOWER, BASIC
from bandc.engine.simplex._dual import certify, iterate, rebuild
from bandc.engine.simplex._factor import transpose
from bandc.engine.simplex.work import (
    COLUMNS,
    CUT_OFF,
    ETAS,
    FAILED,
    INFEASIBLE,
    LIMIT,
    OPTIMAL,
    PIVOTS,
    REFACTOR,
    ROWS,
    Compact,
    Factor,
)
from separators.arrays import Floats, Ints
from separators.jit import kernel, leaf
from separators.tolerances import LP_FEASIBILITY

_SHIFT = 1e-5


@kernel
def compact(
    lp: Compact,
    pool: tuple[Ints, Ints, Floats, Floats, Floats],
    rows: Ints,
    costs: Floats,
    offset: float,
    lower: Floats,
    upper: Floats,
    status: Any,
) -> bool:
    """Load rows of the pool. ``costs`` are the true and the perturbed ones. False if no room.

    Nonbasic fixed columns move into the bounds of the rows. A row whose slack is basic and that
    the column bounds imply is left out. An infinite side becomes one that no point reaches.
    """
    start, index, value, row_lower, row_upper = pool
    new_start, new_index, new_value = lp.by_row
    columns, n, m, filled = len(lower), 0, 0, 0
    position = lp.counts[0]
    for j in range(columns):
        if lower[j] == upper[j] and status[j] != BASIC:
            position[j] = -1
            offset += costs[0, j] * lower[j]
            continue
        position[j], lp.origin[n], lp.status[n] = n, j, status[j]
        lp.lower[n], lp.upper[n] = lower[j], upper[j]
        lp.cost[n], lp.shifted[n] = costs[0, j], costs[1, j]
        n += 1
    for k in range(len(rows)):
        row, fixed, least, most = rows[k], 0.0, 0.0, 0.0
        if filled + start[row + 1] - start[row] >= len(new_index) or m >= len(lp.head):
            return False
        for e in range(start[row], start[row + 1]):
            j, a = np.uint64(index[e]), value[e]
            if position[j] < 0:
                fixed += a * lower[j]
            else:
                new_index[filled], new_value[filled] = position[j], a
                filled += 1
                least += min(a * lower[j], a * upper[j])
                most += max(a * lower[j], a * upper[j])
        low, high = row_lower[row] - fixed, row_upper[row] - fixed
        if status[columns + k] == BASIC and low <= least + 1e-9 and most - 1e-9 <= high:
            filled = np.int64(new_start[m])
            continue
        v = n + m
        lp.origin[v], lp.status[v] = columns + k, status[columns + k]
        lp.lower[v] = -high if high < np.inf else -max(most, low) - 1.0
        lp.upper[v] = -low if low > -np.inf else -min(least, high) + 1.0
        lp.cost[v], lp.shifted[v] = 0.0, 0.0
        m += 1
        new_start[m] = filled
    lp.size[ROWS], lp.size[COLUMNS], lp.objective[1] = m, n, offset
    owner = lp.listed
    for i in range(m):
        owner[i] = i
    transpose(lp.by_row, m, owner, lp.by_column, n)
    return True


@leaf
def _optimise(
    lp: Compact, lu: Factor, weight: Floats, proof: Floats, cutoff: float, exact: bool, pivots: int
) -> tuple[int, float]:
    m, n = lp.size[ROWS], lp.size[COLUMNS]
    shift, stop, troubles = _SHIFT, cutoff, 0
    while lp.size[PIVOTS] < pivots:
        if not rebuild(lp, lu, weight, shift):
            break
        while True:
            outcome = iterate(lp, lu, stop, REFACTOR - lu.size[ETAS])
            for i in range(m):
                weight[lp.head[i]] = lp.basic[3, i]
            if outcome != CUT_OFF and outcome != OPTIMAL:
                break
            bound = certify(lp, lu, lp.cost, proof)
            if bound >= cutoff:
                return CUT_OFF, bound
            if outcome == OPTIMAL:
                break
            stop = lp.objective[0] + 2 * (cutoff - bound) + 1e-9 * abs(cutoff)
        if outcome == INFEASIBLE:
            return CUT_OFF, np.inf
        if outcome == FAILED:
            troubles += 1
            if lu.size[ETAS] == 0 or troubles == 10:
                break
        if outcome == OPTIMAL:
            loose = lp.objective[0] - bound > 1e-5 * abs(bound) or lp.objective[0] >= cutoff
            if shift < _SHIFT or not (exact or loose):
                return OPTIMAL, bound
            for v in range(n + m):
                lp.shifted[v] = lp.cost[v]
            shift, stop = LP_FEASIBILITY / 100, cutoff
    return (LIMIT if lp.size[PIVOTS] >= pivots else FAILED), -np.inf


@kernel
def solve(
    lp: Compact,
    lu: Factor,
    status: Any,
    weights: Any,
    x: Floats,
    reduced_cost: Floats,
    cutoff: float,
    exact: bool,
    pivots: int,
) -> tuple[int, float]:
    """Solve the loaded LP, and write its basis, point and reduced costs by full position."""
    m, n, origin = lp.size[ROWS], lp.size[COLUMNS], lp.origin
    weight, proof = lp.reals[4], lp.reals[5]
    for v in range(n + m):
        weight[v] = weights[origin[v]]
    lp.size[PIVOTS] = 0
    outcome, bound = _optimise(lp, lu, weight, proof, cutoff, exact, pivots)
    for v in range(n + m):
        status[origin[v]], weights[origin[v]] = lp.status[v], weight[v]
    if outcome == OPTIMAL:
        for j in range(n):
            x[origin[j]] = lp.lower[j] if lp.status[j] == AT_LOWER else lp.upper[j]
            reduced_cost[origin[j]] = proof[j]
        for i in range(m):
            if lp.head[i] < n:
                x[origin[lp.head[i]]] = min(max(lp.basic[0, i], lp.basic[1, i]), lp.basic[2, i])
    return outcome, bound


@kernel
def probe(
    lp: Compact, lu: Factor, column: int, lower: float, upper: float, cutoff: float, pivots: int
) -> tuple[float, int]:
    """Return the rise of the objective with a basic column's bounds changed, and the pivots.

    Infinity is certified. The updates are dropped again, so the factors need no copy.
    """
    m, n, r = lp.size[ROWS], lp.size[COLUMNS], -1
    for i in range(m):
        if lp.origin[lp.head[i]] == column:
            r = i
    if r < 0:
        return 0.0, 0
    v, etas, objective = lp.head[r], lu.size[ETAS], lp.objective[0]
    saved, status, head = lp.reals[4:], lp.counts[0], lp.counts[1]
    reals = (lp.move, lp.dual, lp.shifted, lp.basic[0], lp.basic[1], lp.basic[2], lp.basic[3])
    for k in range(len(reals)):
        _copy(reals[k], saved[k], n + m if k < 3 else m)
    _copy(lp.status, status, n + m)
    _copy(lp.head, head, m)
    bounds = lp.lower[v], lp.upper[v]
    lp.lower[v], lp.upper[v], lp.basic[1, r], lp.basic[2, r] = lower, upper, lower, upper
    outcome = iterate(lp, lu, cutoff, pivots)
    gain, done = lp.objective[0] - objective, lu.size[ETAS] - etas
    if outcome == INFEASIBLE or (
        outcome == CUT_OFF and certify(lp, lu, lp.cost, lp.dual) >= cutoff
    ):
        gain = np.inf
    for k in range(len(reals)):
        _copy(saved[k], reals[k], n + m if k < 3 else m)
    _copy(status, lp.status, n + m)
    _copy(head, lp.head, m)
    lp.lower[v], lp.upper[v] = bounds
    lu.size[ETAS], lp.objective[0] = etas, objective
    return gain, done


@leaf
def _copy(source: Any, target: Any, count: int) -> None:
    for k in range(count):
        target[k] = source[k]
