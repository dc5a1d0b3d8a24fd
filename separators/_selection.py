"""Keeping the best of a round's cuts, where all of them together would only slow the LP."""

import math

import numpy as np

from separators._compiler.jit import leaf, light_kernel
from separators._compiler.rows import Packed
from separators.arrays import Floats
from separators.tolerances import ROUNDING

_SHORT = 30
"""A cut's merit is its distance from the point, discounted by half at so many entries."""


@leaf
def merit(distance: float, entries: int) -> float:
    return distance / (1.0 + entries / _SHORT)


def best(found: Packed, x: Floats, unit: Floats, cuts: float, entries: float) -> Packed:
    """Return the cuts of most merit at ``x``, until there are so many cuts or entries."""
    start, index, value, rhs = found
    if len(rhs) <= cuts and len(index) <= entries:
        return found
    order, sizes = np.argsort(-_merits(found, x, unit), kind="stable"), np.diff(start)
    before = np.cumsum(sizes[order]) - sizes[order]
    chosen = np.zeros(len(rhs), bool)
    chosen[order] = (np.arange(len(rhs)) < cuts) & (before < entries)
    kept = np.repeat(chosen, sizes)
    return np.append(0, np.cumsum(sizes[chosen])), index[kept], value[kept], rhs[chosen]


@light_kernel
def _merits(found: Packed, x: Floats, unit: Floats) -> Floats:
    start, index, value, rhs = found
    merits = np.empty(len(rhs))
    for k in range(len(rhs)):
        violation, square = rhs[k], ROUNDING**2
        for e in range(start[k], start[k + 1]):
            weight = value[e] * unit[index[e]]
            violation, square = violation - value[e] * x[index[e]], square + weight * weight
        merits[k] = merit(violation / math.sqrt(square), start[k + 1] - start[k])
    return merits
