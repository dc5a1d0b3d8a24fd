"""An iteration of the dual simplex, with steepest-edge pricing and a bound-flipping ratio test."""

import math

from bandc.engine.lp.simplex._triangular import (
    backward_lower,
    backward_upper,
    draft,
    factor_size,
    forward_lower,
    forward_upper,
    outside,
    replace_column,
    solve_backward,
    start_unit,
)
from bandc.engine.lp.simplex.native import BLOCK, LANES, list_products, rank, tail
from bandc.engine.lp.simplex.state import (
    COLUMN,
    CUT_OFF,
    EDGE,
    FAILED,
    FLIPS,
    INFEASIBLE,
    LIMIT,
    MAX_UPDATES,
    NONE,
    OPTIMAL,
    TINY,
    WORK_SLICE,
    Factor,
    Working,
)
from separators._compiler.jit import leaf

_PIVOT = 1e-8
"""A smaller entry of the pivot row is no candidate."""
_GOOD_PIVOT, _PIVOT_LOSS = 1e-2, 0.1
"""A longer step is taken if its pivot is this large, or this share of the shorter step's."""
_AGREEMENT = 1e-6
"""The pivot is computed twice, by row and by column, and may differ by this share."""
_LEAST_WEIGHT = 1e-4
_TRUST = 0.5
"""If a row's weight proves to be below this share of the true one, the row is chosen anew."""
_POSITION_MASK = (1 << 24) - 1
"""The last bits of a score give way to its position, so that one maximum finds both."""


@leaf
def iterate(lp: Working, lu: Factor, cutoff: float, pivots: int, wear: float) -> int:
    """Pivot until the basis is optimal or something stops it. The outcome is not yet certified.

    The limits are on ``lp.pivots``, on ``lp.work``, and on the number of updates times their
    entries. After ``INFEASIBLE``, the slacks' part of the pivot row is the ray.
    """
    m, inverse_row = lp.rows, tail(lp.pivot_row, lp.columns)
    while lp.objective < cutoff:
        r, updates = _choose_row(lp), lu.etas.count
        if r == NONE:
            return OPTIMAL
        entries = lu.etas.start[updates] + lu.spikes.start[updates]
        full = updates + 1 >= MAX_UPDATES or entries + m >= lu.room
        if full or updates * entries > wear or lp.pivots >= pivots or lp.work > WORK_SLICE:
            return LIMIT
        sign, bound = (1.0, lp.high[r]) if lp.x[r] > lp.high[r] else (-1.0, lp.low[r])

        _solve_for_row(lp, lu, r)
        norm = times_matrix(lp)
        lp.work += factor_size(lu) + m + lp.columns
        if lp.weight[r] < _TRUST * norm:
            lp.weight[r] = norm
            continue

        entering, flips = _choose_column(lp, sign, abs(lp.x[r] - bound))
        if entering == NONE:
            for i in range(m):
                inverse_row[i] *= sign
            return INFEASIBLE

        _solve_for_column(lp, lu, entering, flips)
        pivot = lp.lanes[LANES * r + COLUMN] * lu.inverse_diagonal[r]
        if not abs(pivot - lp.pivot_row[entering]) <= _AGREEMENT * abs(pivot):
            return FAILED

        step = (lp.x[r] - lp.lanes[LANES * r + FLIPS] * lu.inverse_diagonal[r] - bound) / pivot
        _update_duals(lp, entering, step)
        _update_values(lp, lu, step, pivot, norm)
        _exchange(lp, r, entering, sign, step, norm / (pivot * pivot))
        _update_factors(lp, lu, r, pivot)
        lp.work += factor_size(lu) + lu.slack_rows.start[lu.slack_rows.count] + 3 * m
    return CUT_OFF if lp.objective >= cutoff else FAILED


@leaf
def _choose_row(lp: Working) -> int:
    """Return the position whose value is farthest beyond a bound, in the steepest-edge norm."""
    x, low, high, weight, tolerance, best = lp.x, lp.low, lp.high, lp.weight, lp.primal_tolerance, 0
    for i in range(lp.rows):
        excess = max(low[i] - x[i], x[i] - high[i])
        score = rank(excess * excess / weight[i]) | _POSITION_MASK
        best = max(best, score - i if excess > tolerance else 0)
    return _POSITION_MASK - (best & _POSITION_MASK) if best else NONE


@leaf
def _solve_for_row(lp: Working, lu: Factor, r: int) -> None:
    """Put a row of the basis inverse into the slacks' part of the pivot row (BTRAN).

    Its state halfway is the row operation that the update of the factors will need.
    """
    inverse_row = tail(lp.pivot_row, lp.columns)
    start_unit(lu, lp.rows, r, inverse_row)
    backward_upper(lu, inverse_row)
    draft(lu.etas, inverse_row, lp.rows, r, -1.0 / lu.inverse_diagonal[r], lp.listed)
    backward_lower(lu, inverse_row)


@leaf
def times_matrix(lp: Working) -> float:
    """Fill the columns' part of the pivot row from the slacks'. Return that one's squared norm."""
    product, y, norm = lp.pivot_row, tail(lp.pivot_row, lp.columns), 0.0
    start, index, value, listed = lp.start, lp.index, lp.value, lp.listed
    for j in range(lp.columns):
        product[j] = 0.0
    work = 0
    for k in range(outside(y, lp.rows, -TINY, TINY, listed)):
        i = listed[k]
        entry = y[i]
        work += start[i + 1] - start[i]
        norm += entry * entry
        for e in range(start[i], start[i + 1]):
            product[index[e]] += entry * value[e]
    lp.work += work
    return norm


@leaf
def exact_weight(lp: Working, lu: Factor, position: int) -> float:
    """Return the squared norm of a row of the basis inverse."""
    y, norm = tail(lp.pivot_row, lp.columns), 0.0
    start_unit(lu, lp.rows, position, y)
    solve_backward(lu, y)
    for k in range(outside(y, lp.rows, -TINY, TINY, lp.listed)):
        norm += y[lp.listed[k]] * y[lp.listed[k]]
    lp.work += factor_size(lu) + lp.rows
    return max(norm, _LEAST_WEIGHT)


@leaf
def _list_candidates(lp: Working, sign: float) -> int:
    """List the nonbasic variables that can move the leaving one towards its bound."""
    row, move, variables, count = lp.pivot_row, lp.move, lp.columns + lp.rows, 0
    for k in range(lp.free_count):
        v = lp.free[k]
        move[v] = math.copysign(move[v], sign * row[v])
    for k in range(BLOCK):
        row[variables + k] = math.nan
    low, high = (-math.inf, _PIVOT) if sign > 0 else (-_PIVOT, math.inf)
    for block in range((variables + BLOCK - 1) // BLOCK):
        count = list_products(row, move, block * BLOCK, low, high, lp.listed, count)
    return count


@leaf
def _breakpoints(lp: Working, candidates: int, slope: float) -> int:
    """Keep the candidates whose reduced costs reach zero before one that cannot flip does.

    ``ratio`` gets the length of the step at which each does, and ``size`` its pivot.
    """
    listed, ratio, tolerance, reach = lp.listed, lp.ratio, lp.dual_tolerance, math.inf
    count = 0
    for k in range(candidates):
        v = listed[k]
        size, room = abs(lp.pivot_row[v]), lp.reduced_cost[v] * lp.move[v]
        if room <= reach * size:
            room = max(room, 0.0)
            listed[count], ratio[count], lp.size[count] = v, room / size, size
            count += 1
            if size * lp.span[v] >= slope:
                reach = min(reach, (room + tolerance) / size)
    kept = 0
    for k in range(count):
        listed[kept], ratio[kept], lp.size[kept] = listed[k], ratio[k], lp.size[k]
        kept += ratio[k] <= reach
    return kept


@leaf
def _choose_column(lp: Working, sign: float, slope: float) -> tuple[int, int]:
    """The ratio test. Return the entering variable or ``NONE``, and how many of ``listed`` flip.

    Breakpoints within the dual tolerance of each other form a group, of which the largest pivot is
    taken (Harris). Groups are passed while the dual objective still rises at ``slope``.
    """
    listed, ratio, size = lp.listed, lp.ratio, lp.size
    count = _breakpoints(lp, _list_candidates(lp, sign), slope)
    passed, chosen, flips, chosen_size = 0, NONE, 0, 0.0
    while passed < count:
        before, best, best_size, limit = passed, NONE, 0.0, math.inf
        for k in range(before, count):
            limit = min(limit, ratio[k] + lp.dual_tolerance / size[k])
        for k in range(before, count):
            if ratio[k] <= limit:
                v = listed[k]
                slope -= size[k] * lp.span[v]
                if size[k] > best_size:
                    best, best_size = v, size[k]
                listed[k], ratio[k], size[k] = listed[passed], ratio[passed], size[passed]
                listed[passed] = v
                passed += 1
        if best_size >= min(_PIVOT_LOSS * chosen_size, _GOOD_PIVOT):
            chosen, chosen_size, flips = best, best_size, before
        if slope <= lp.primal_tolerance / 2:
            return chosen, flips
    return NONE, 0


@leaf
def add_column(lp: Working, variable: int, times: float, lane: int) -> None:
    """Add a multiple of a variable's column to a lane of the forward solve."""
    if variable >= lp.columns:
        lp.lanes[LANES * (variable - lp.columns) + lane] += times
        return
    e = lp.first[variable]
    while e != NONE:
        lp.lanes[LANES * lp.owner[e] + lane] += times * lp.value[e]
        e = lp.following[e]


@leaf
def _set_right_sides(lp: Working, entering: int, flips: int) -> None:
    """Fill the lanes of the forward solve, and move the flipped variables to their other bounds."""
    inverse_row, edge_lane = tail(lp.pivot_row, lp.columns), lp.edge_lane[0]
    for i in range(lp.rows):
        lp.solved[i] = inverse_row[i] * edge_lane
    add_column(lp, entering, 1.0, COLUMN)
    for k in range(flips):
        v = lp.listed[k]
        distance = lp.move[v] * lp.span[v]
        add_column(lp, v, distance, FLIPS)
        lp.objective += lp.reduced_cost[v] * distance
        lp.level[v], lp.move[v] = lp.upper[v] if distance > 0 else lp.lower[v], -lp.move[v]


@leaf
def _solve_for_column(lp: Working, lu: Factor, entering: int, flips: int) -> None:
    """Solve for the entering column, the steepest-edge vector and the flips at once (FTRAN).

    The column's state halfway is the spike that the update of the factors will need.
    """
    _set_right_sides(lp, entering, flips)
    forward_lower(lu, lp.solved)
    for i in range(lp.rows):
        lu.spike[i] = lp.lanes[LANES * i + COLUMN]
    forward_upper(lu, lp.solved)


@leaf
def _update_duals(lp: Working, entering: int, step: float) -> None:
    """Make the entering variable's reduced cost zero. One of the wrong sign is shifted away."""
    price, row = lp.reduced_cost, lp.pivot_row
    if price[entering] * lp.move[entering] < 0.0:
        price[entering] = 0.0
    lp.objective += price[entering] * step
    dual_step = price[entering] / row[entering]
    for v in range(lp.columns + lp.rows):
        price[v] -= dual_step * row[v]


@leaf
def _update_values(lp: Working, lu: Factor, step: float, pivot: float, norm: float) -> None:
    """Update the basic variables' values, and their weights (Forrest and Goldfarb 1992)."""
    lanes, x, weight = lp.lanes, lp.x, lp.weight
    square, cross = norm / (pivot * pivot), -2.0 / pivot
    for i in range(lp.rows):
        scale = lu.inverse_diagonal[i]
        column, edge = scale * lanes[LANES * i + COLUMN], scale * lanes[LANES * i + EDGE]
        x[i] -= scale * lanes[LANES * i + FLIPS] + step * column
        weight[i] = max(weight[i] + column * (square * column + cross * edge), _LEAST_WEIGHT)


@leaf
def _exchange(lp: Working, r: int, entering: int, sign: float, step: float, weight: float) -> None:
    leaving = lp.head[r]
    lp.level[leaving], lp.position[leaving] = lp.high[r] if sign > 0 else lp.low[r], NONE
    lp.move[leaving] = -sign if lp.low[r] < lp.high[r] else 0.0
    lp.x[r], lp.weight[r] = lp.level[entering] + step, max(weight, _LEAST_WEIGHT)
    lp.low[r], lp.high[r] = lp.lower[entering], lp.upper[entering]
    lp.head[r], lp.position[entering] = entering, r
    lp.move[entering] = lp.reduced_cost[entering] = 0.0
    lp.pivots += 1


@leaf
def _update_factors(lp: Working, lu: Factor, r: int, pivot: float) -> None:
    """Put the spike in place of the leaving column (Forrest and Tomlin 1972)."""
    lu.inverse_diagonal[r] /= pivot
    draft(lu.spikes, lu.spike, lp.rows, r, lu.inverse_diagonal[r], lp.listed)
    replace_column(lu, r)
