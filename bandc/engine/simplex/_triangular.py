"""Solves with the factors of a basis and their updates."""

from typing import Any

from bandc.engine.simplex.work import ETAS, LOWERS, SLACKS, TINY, Factor
from separators.arrays import Floats
from separators.jit import leaf


@leaf
def forward(lu: Factor, m: int, x: Floats) -> None:
    """Solve ``B z = x`` in place, for the basis as it was factorised."""
    start, index, value = lu.lower
    lower_row, order, diagonal = lu.lower_row, lu.order, lu.diagonal
    for k in range(lu.size[LOWERS]):
        entry = x[lower_row[k]]
        if abs(entry) > TINY:
            for e in range(start[k], start[k + 1]):
                x[index[e]] -= entry * value[e]
    start, index, value = lu.upper_by_column
    for k in range(m - 1, lu.size[SLACKS] - 1, -1):
        r = order[k]
        if abs(x[r]) > TINY:
            x[r] = entry = x[r] * diagonal[k]
            for e in range(start[r], start[r + 1]):
                x[index[e]] -= entry * value[e]


@leaf
def forward_updates(lu: Factor, m: int, x: Floats, y: Floats, z: Floats) -> None:
    """Finish three forward solves with the updates, reading each pair of updates once."""
    eta, eta_row, count = lu.eta, lu.eta_row, lu.size[ETAS]
    for k in range(0, count, 2):
        one, two = eta[k], eta[min(k + 1, count - 1)]
        r, s, paired = eta_row[k], eta_row[min(k + 1, count - 1)], k + 1 < count
        a, b, c = x[r] / one[r], y[r] / one[r], z[r] / one[r]
        cross, scale = one[s] - (r == s), paired / two[s]
        d, e, f = (x[s] - a * cross) * scale, (y[s] - b * cross) * scale, (z[s] - c * cross) * scale
        if abs(a) + abs(b) + abs(d) + abs(e) > TINY:
            for i in range(m):
                u, v = one[i], two[i]
                x[i] -= a * u + d * v
                y[i] -= b * u + e * v
            x[r], y[r] = x[r] + a, y[r] + b
            x[s], y[s] = x[s] + d, y[s] + e
        if abs(c) + abs(f) > TINY:
            for i in range(m):
                z[i] -= c * one[i] + f * two[i]
            z[r] += c
            z[s] += f


@leaf
def backward(lu: Factor, m: int, y: Floats, nonzero: Any, count: int) -> None:
    """Solve ``B' z = y`` in place. ``nonzero`` lists y's ``count`` entries, and has room."""
    eta, eta_row, order, diagonal = lu.eta, lu.eta_row, lu.order, lu.diagonal
    for k in range(lu.size[ETAS] - 1, -1, -1):
        r, total = eta_row[k], 0.0
        own = y[r]
        y[r] = 0.0
        for p in range(count):
            total += eta[k, nonzero[p]] * y[nonzero[p]]
        entry = (own - total) / eta[k, r]
        if own != 0.0:
            y[r] = entry if entry != 0.0 else 1e-100
        elif abs(entry) > TINY:
            y[r], nonzero[count] = entry, r
            count += 1
    start, index, value = lu.upper_by_row
    for k in range(m):
        r = order[k]
        if abs(y[r]) > TINY:
            y[r] = entry = y[r] * diagonal[k]
            for e in range(start[k], start[k + 1]):
                y[index[e]] -= entry * value[e]
    start, index, value = lu.lower
    lower_row = lu.lower_row
    for k in range(lu.size[LOWERS] - 1, -1, -1):
        total = 0.0
        for e in range(start[k], start[k + 1]):
            total += value[e] * y[index[e]]
        y[lower_row[k]] -= total
