"""The iterations of the dual simplex: steepest-edge pricing and a bound-flipping ratio test."""

from typing import Any

import numpy as np

from bandc.engine.lp import AT_LOWER, AT_UPPER, BASIC
from bandc.engine.simplex._factor import factorise
from bandc.engine.simplex._triangular import backward, forward, forward_updates
from bandc.engine.simplex.work import (
    COLUMNS,
    CUT_OFF,
    ETAS,
    FAILED,
    INFEASIBLE,
    LIMIT,
    OPTIMAL,
    PIVOTS,
    ROWS,
    TINY,
    Compact,
    Factor,
)
from separators.arrays import Floats
from separators.jit import leaf
from separators.tolerances import LP_FEASIBILITY

_HARRIS = LP_FEASIBILITY / 10
_PIVOT = 1e-8
_NOISE = 1e-14
"""The relative rounding error allowed for in a certificate."""


@leaf
def times_matrix(lp: Compact, y: Floats, product: Floats) -> None:
    """Set ``product`` to ``y' [A I]``."""
    m, n = lp.size[ROWS], lp.size[COLUMNS]
    start, index, value = lp.by_row
    for j in range(n):
        product[j] = 0.0
    for i in range(m):
        entry = y[i]
        if abs(entry) > TINY:
            product[n + i] = entry
            for e in range(start[i], start[i + 1]):
                product[index[e]] += entry * value[e]
        else:
            product[n + i] = 0.0


@leaf
def add_column(lp: Compact, variable: int, times: float, x: Floats) -> None:
    n = lp.size[COLUMNS]
    if variable >= n:
        x[variable - n] += times
        return
    start, index, value = lp.by_column
    for e in range(start[variable], start[variable + 1]):
        x[index[e]] += times * value[e]


@leaf
def least(lp: Compact, weights: Floats, sign: float) -> float:
    """A safe lower bound on ``sign * weights @ z`` over the bounds of all variables."""
    total, gross, lower, upper = 0.0, 0.0, lp.lower, lp.upper
    for v in range(lp.size[ROWS] + lp.size[COLUMNS]):
        term = min(sign * weights[v] * lower[v], sign * weights[v] * upper[v])
        total += term
        gross += abs(term)
    return total - _NOISE * gross


@leaf
def certify(lp: Compact, lu: Factor, cost: Floats, dual: Floats) -> float:
    """Fill ``dual`` with the basis's reduced costs, and return the bound that they prove."""
    m, n = lp.size[ROWS], lp.size[COLUMNS]
    y, nonzero, count = lp.reals[0], lp.listed, np.int64(0)
    for i in range(m):
        y[i], nonzero[count] = cost[lp.head[i]], i
        count += y[i] != 0.0
    backward(lu, m, y, nonzero, count)
    times_matrix(lp, y, dual)
    for v in range(n + m):
        dual[v] = cost[v] - dual[v]
    return lp.objective[1] + least(lp, dual, 1.0)


@leaf
def rebuild(lp: Compact, lu: Factor, weight: Floats, shift: float) -> bool:
    """Factorise, and compute duals and values afresh. ``weight`` is by variable.

    A dual of the wrong sign is mended by a shift of the cost if it is below ``shift``, and by
    moving the variable to its other bound otherwise.
    """
    if not factorise(lp, lu):
        return False
    m, n = lp.size[ROWS], lp.size[COLUMNS]
    status, move, dual, shifted, basic = lp.status, lp.move, lp.dual, lp.shifted, lp.basic
    lower, upper = lp.lower, lp.upper
    certify(lp, lu, shifted, dual)
    x, objective = lp.reals[0], lp.objective[1]
    for i in range(m):
        x[i] = 0.0
    for v in range(n + m):
        move[v] = 0.0
        if status[v] == BASIC:
            dual[v] = 0.0
            continue
        if lower[v] < upper[v]:
            move[v] = 1.0 if status[v] == AT_LOWER else -1.0
            if move[v] * dual[v] < -shift:
                status[v], move[v] = AT_LOWER + AT_UPPER - status[v], -move[v]
            elif move[v] * dual[v] < 0.0:
                shifted[v] -= dual[v]
                dual[v] = 0.0
        value = lower[v] if status[v] == AT_LOWER else upper[v]
        if value != 0.0:
            add_column(lp, v, -value, x)
            objective += shifted[v] * value
    forward(lu, m, x)
    for i in range(m):
        v = lp.head[i]
        basic[0, i], basic[1, i], basic[2, i], basic[3, i] = x[i], lower[v], upper[v], weight[v]
        objective += shifted[v] * x[i]
    lp.objective[0] = objective
    return True


@leaf
def _entering(
    lp: Compact, alpha: Floats, sign: float, slope: float, listed: Any, ratio: Floats
) -> tuple[int, int]:
    """The ratio test. Returns the entering variable or -1, and how many of ``listed`` flip."""
    move, dual, lower, upper = lp.move, lp.dual, lp.lower, lp.upper
    count = 0
    for v in range(lp.size[ROWS] + lp.size[COLUMNS]):
        listed[count] = v
        count += sign * alpha[v] * move[v] > _PIVOT
    reach = np.inf
    for k in range(count):
        v = listed[k]
        inverse = 1.0 / abs(alpha[v])
        ratio[k] = dual[v] * move[v] * inverse
        reach = min(reach, ratio[k] + _HARRIS * inverse)
    passed, chosen, flips, chosen_size = 0, -1, 0, 0.0
    while passed < count:
        before, best, size, limit, reach = passed, -1, 0.0, reach, np.inf
        for k in range(before, count):
            v, own = listed[k], ratio[k]
            if own <= limit:
                listed[k], ratio[k], listed[passed] = listed[passed], ratio[passed], v
                passed += 1
                slope -= abs(alpha[v]) * (upper[v] - lower[v])
                if abs(alpha[v]) > size:
                    best, size = np.int64(v), abs(alpha[v])
            elif own < reach:
                reach = min(reach, own + _HARRIS / abs(alpha[v]))
        if passed == before:
            break
        if size >= min(0.1 * chosen_size, 1e-2):
            chosen, chosen_size, flips = best, size, before
        if slope <= LP_FEASIBILITY / 2:
            return chosen, flips
    return -1, 0


@leaf
def iterate(lp: Compact, lu: Factor, cutoff: float, pivots: int) -> int:
    """Pivot, without factorising, until the basis is optimal or something stops it.

    ``CUT_OFF`` is by the running objective and still to be certified; ``INFEASIBLE`` is certified.
    """
    m, n = lp.size[ROWS], lp.size[COLUMNS]
    status, move, dual, lower, upper = lp.status, lp.move, lp.dual, lp.lower, lp.upper
    x, low, high, weight = lp.basic[0], lp.basic[1], lp.basic[2], lp.basic[3]
    rho, change, alpha, ratio = lp.reals[0], lp.reals[1], lp.reals[2], lp.reals[3]
    listed = lp.listed
    for iteration in range(pivots + 1):
        if lp.objective[0] >= cutoff:
            return CUT_OFF
        for i in range(m):
            excess = max(low[i] - x[i], x[i] - high[i])
            change[i] = excess * excess / weight[i] if excess > LP_FEASIBILITY else 0.0
            rho[i] = 0.0
        r, score = -1, 0.0
        for i in range(m):
            if change[i] > score:
                r, score = i, change[i]
        if r < 0:
            return OPTIMAL
        if iteration == pivots:
            break
        sign, bound = (1.0, high[r]) if x[r] > high[r] else (-1.0, low[r])
        rho[r], listed[0] = 1.0, r
        backward(lu, m, rho, listed, np.int64(1))
        times_matrix(lp, rho, alpha)
        q, flips = _entering(lp, alpha, sign, abs(x[r] - bound), listed, ratio)
        if q < 0:
            return INFEASIBLE if least(lp, alpha, -sign) > LP_FEASIBILITY / 10 else FAILED
        column, norm = lu.eta[lu.size[ETAS]], 0.0
        for i in range(m):
            column[i], change[i] = 0.0, 0.0
            norm += rho[i] * rho[i]
        add_column(lp, q, 1.0, column)
        forward(lu, m, column)
        if flips:
            for k in range(flips):
                v = np.int64(listed[k])
                distance = move[v] * (upper[v] - lower[v])
                add_column(lp, v, distance, change)
                lp.objective[0] += dual[v] * distance
                status[v], move[v] = AT_LOWER + AT_UPPER - status[v], -move[v]
            forward(lu, m, change)
        forward(lu, m, rho)
        forward_updates(lu, m, column, rho, change)
        pivot = column[r]
        if not abs(pivot - alpha[q]) <= 1e-6 * abs(pivot):
            return FAILED
        if dual[q] * move[q] < 0.0:
            lp.shifted[q] -= dual[q]
            dual[q] = 0.0
        step, dual_step = (x[r] - change[r] - bound) / pivot, dual[q] / alpha[q]
        lp.objective[0] += dual[q] * step
        for v in range(n + m):
            dual[v] -= dual_step * alpha[v]
        square, cross = norm / (pivot * pivot), -2.0 / pivot
        for i in range(m):
            x[i] -= change[i] + step * column[i]
            weight[i] = max(weight[i] + column[i] * (square * column[i] + cross * rho[i]), 1e-4)
        leaving = lp.head[r]
        dual[leaving], status[leaving] = -dual_step, AT_UPPER if sign > 0 else AT_LOWER
        move[leaving] = -sign if lower[leaving] < upper[leaving] else 0.0
        x[r] = (lower[q] if status[q] == AT_LOWER else upper[q]) + step
        low[r], high[r], weight[r] = lower[q], upper[q], max(square, 1e-4)
        lp.head[r], status[q], move[q], dual[q] = q, BASIC, 0.0, 0.0
        lu.eta_row[lu.size[ETAS]] = r
        lu.size[ETAS] += 1
        lp.size[PIVOTS] += 1
    return LIMIT
