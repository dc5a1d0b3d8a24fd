"""Compiled tightening of column bounds."""

import numpy as np

from separators.arrays import Bools, Floats, Ints
from separators.jit import kernel
from separators.tolerances import INTEGRALITY, ROUNDING, VIOLATION


@kernel
def propagate(
    start: Ints,
    index: Ints,
    value: Floats,
    row_lower: Floats,
    row_upper: Floats,
    integer: Bools,
    lower: Floats,
    upper: Floats,
    passes: int,
) -> bool:
    """Tighten the bounds by what each row implies. Return False if no point is left.

    Every row is relaxed by the feasibility tolerance first, so no solution is ever lost.
    """
    for _ in range(passes):
        moved = False
        for row in range(len(row_lower)):
            for sign, side in ((1.0, row_upper[row]), (-1.0, -row_lower[row])):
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
                room = side - least + VIOLATION + ROUNDING * gross
                if unbounded == 0 and room < 0:
                    return False
                if unbounded > 1 or (unbounded == 0 and room >= widest):
                    continue
                for e in range(start[row], start[row + 1]):
                    a, j = sign * value[e], index[e]
                    base = lower[j] if a > 0 else upper[j]
                    if unbounded == 1 and np.isfinite(base):
                        continue
                    limit = room / a + (base if unbounded == 0 else 0.0)
                    if a > 0:
                        limit = np.floor(limit + INTEGRALITY) if integer[j] else limit
                        if limit < upper[j] - 1e-3:
                            upper[j], moved = limit, True
                    else:
                        limit = np.ceil(limit - INTEGRALITY) if integer[j] else limit
                        if limit > lower[j] + 1e-3:
                            lower[j], moved = limit, True
                    if lower[j] > upper[j]:
                        return False
        if not moved:
            break
    return True


@kernel
def fix_by_reduced_cost(
    reduced_cost: Floats, x: Floats, room: float, integers: Ints, lower: Floats, upper: Floats
) -> None:
    """Keep each integer column so near its LP value that the bound rises by at most ``room``."""
    for j in integers:
        price = reduced_cost[j]
        if price > VIOLATION:
            upper[j] = min(upper[j], np.floor(x[j] + room / price + INTEGRALITY))
        elif price < -VIOLATION:
            lower[j] = max(lower[j], np.ceil(x[j] + room / price - INTEGRALITY))
