"""Compiled separation of {0, 1/2}-cuts.

Add up whole rows ``a x <= b``, and for each column whose weight is then odd one of its bounds. If
the right-hand side is odd, halve the sum and round it down. The point violates that cut if the
slacks of all that was added, the sum's *cost*, are less than 1.

A sum is a set of bits: the first says whether it is odd, then come the columns that are odd and
off their bounds, and from a new word on the rows in it.
"""

from typing import Any, NamedTuple

import numpy as np

from separators._compiler.jit import inlined, leaf, light_kernel
from separators._compiler.rows import Packed, new_rows, packed
from separators._relaxation import (
    Relaxation,
    Sum,
    add,
    clear,
    common_divisor,
    gap,
    keep,
    keep_bounds,
    new_sum,
)
from separators.arrays import Floats, Ints
from separators.tolerances import INTEGRALITY, SEPARATION

BITS = 62
"""Of a word, which thus stays positive."""
_MODULUS = 67
"""The powers of two in a word all differ modulo this."""
_BIT = np.zeros(_MODULUS, np.int64)
_BIT[[2**bit % _MODULUS for bit in range(BITS)]] = np.arange(BITS)
MOST_COST = 0.98
"""A dearer sum gives a cut that is hardly violated."""
_PER_ENTRY = 1e-6
"""What each entry of a row adds to its cost, so that the shorter of two equal sums wins."""
_EXACT = 2.0**50
"""Sums of whole numbers whose sizes add up to less have no rounding error."""


class WholeRows(NamedTuple):
    """Rows times ``factor``, relaxed to ``a x <= rhs`` with whole numbers on integer columns."""

    row: Ints
    factor: Floats
    rhs: Floats
    cost: Floats


class Costs(NamedTuple):
    """What each bit of a sum costs."""

    bit: Floats
    flip: Floats
    """For a column, the further cost of taking its other bound, if that changes the parity."""
    split: int
    """The first word of the rows."""


@inlined
def _counts(lp: Relaxation, j: int) -> bool:
    return lp.integer[j] and lp.lower[j] < lp.upper[j]


@inlined
def _is_odd(number: float) -> bool:
    return bool(number != 2.0 * np.floor(0.5 * number))


@inlined
def _is_nearer_lower(lp: Relaxation, j: int) -> bool:
    return bool(lp.point[j] - lp.lower[j] <= lp.upper[j] - lp.point[j])


@inlined
def _flip_cost(lp: Relaxation, j: int) -> float:
    return 1.0 - 2.0 * gap(lp, j) if lp.upper[j] == lp.lower[j] + 1 else np.inf


@inlined
def _whole_side(lp: Relaxation, k: int, weights: Floats) -> tuple[float, float, float]:
    """Return the factor, rhs and slack of a row's tighter side. A slack of 1 says it has no use.

    The continuous and the fixed columns stand at their most favourable bounds.
    """
    high, low = lp.upper[len(lp.unit) + k], lp.lower[len(lp.unit) + k]
    count, lean, activity, gross, largest = 0, 0, 0.0, 0.0, 0.0
    for e in range(lp.start[k], lp.start[k + 1]):
        j, weight = lp.index[e], lp.value[e]
        if _counts(lp, j):
            weights[count], count, lean = weight, count + 1, lean + (1 if weight > 0 else -1)
            activity, largest = activity + weight * lp.point[j], max(largest, abs(weight))
        elif weight != 0.0:
            high -= weight * (lp.lower[j] if weight > 0 else lp.upper[j])
            low -= weight * (lp.upper[j] if weight > 0 else lp.lower[j])
        gross += abs(weight * lp.point[j])
    # Of an equation, take the side with more positive weights: halving rounds their ones away.
    sign = 1.0 if high - activity < activity - low + lean * INTEGRALITY else -1.0
    rhs = high if sign > 0 else -low
    if count < 2 or not rhs - sign * activity < 2 * largest or largest == 0.0:
        return 0.0, 0.0, 1.0
    step = common_divisor(weights[:count], largest)
    # The side is rounded down only where it is short of a whole number by far more than noise.
    margin = INTEGRALITY * max(largest, 1.0) + SEPARATION * (gross + abs(rhs))
    if 2 * margin >= step:
        return 0.0, 0.0, 1.0
    rhs = np.floor((rhs + margin) / step)
    return sign / step, rhs, max(rhs - sign * activity / step, 0.0)


@inlined
def _mod_two(
    lp: Relaxation, k: int, factor: float, rhs: float, distance: Floats, odd: Ints
) -> tuple[bool, int]:
    """List a row's odd columns that are off their bounds. Return its parity, and their number."""
    count = 0
    for e in range(lp.start[k], lp.start[k + 1]):
        j = lp.index[e]
        if _counts(lp, j) and _is_odd(np.rint(factor * lp.value[e])):
            if distance[j] < 1.0:
                rhs += lp.lower[j] if _is_nearer_lower(lp, j) else lp.upper[j]
            if distance[j] > 0.0:
                odd[count], count = j, count + 1
    return _is_odd(rhs), count


@light_kernel
def whole_rows(lp: Relaxation) -> Any:
    """Return the fields of the useful ``WholeRows``, each column's cost, and which are in them."""
    columns, rows = len(lp.unit), len(lp.row_scale)
    row, reals, count = np.zeros(rows, np.int64), np.zeros((3, rows)), 0
    distance, present = np.zeros(columns), np.zeros(columns, np.bool_)
    weights, odd = np.empty(len(lp.index)), np.empty(len(lp.index), np.int64)
    for j in range(columns):
        distance[j] = min(gap(lp, j), 1.0) if _counts(lp, j) else 0.0
    for k in range(rows):
        e = lp.start[k]
        while e < lp.start[k + 1] and distance[lp.index[e]] == 0.0:
            e += 1
        if e == lp.start[k + 1]:
            continue
        factor, rhs, slack = _whole_side(lp, k, weights)
        if slack >= MOST_COST:
            continue
        is_odd, size = _mod_two(lp, k, factor, rhs, distance, odd)
        bounds = 0.0
        for m in range(size):
            bounds += distance[odd[m]]
        # A row is of no use if the bounds of its odd columns do the same at no more cost.
        if slack < bounds - INTEGRALITY or (is_odd and slack + bounds < MOST_COST):
            cost = slack + _PER_ENTRY * (lp.start[k + 1] - lp.start[k])
            row[count], reals[0, count], reals[1, count], reals[2, count] = k, factor, rhs, cost
            count += 1
            for m in range(size):
                present[odd[m]] = True
    return (row[:count], reals[0, :count], reals[1, :count], reals[2, :count]), distance, present


@inlined
def _lowest(word: int) -> int:
    return int(_BIT[(word & -word) % _MODULUS])


@inlined
def _cost(bits: Ints, costs: Costs, limit: float) -> float:
    """The cost of a sum with the bounds that make it a cut. The count stops at the limit."""
    total, flip = 0.0, 0.0 if bits[0] & 1 else np.inf
    for w in range(len(bits)):
        if w == costs.split:
            total += flip
        word = bits[w]
        while word and total < limit:
            bit, word = w * BITS + _lowest(word), word & (word - 1)
            total, flip = total + costs.bit[bit], min(flip, costs.flip[bit])
    return total


@inlined
def _note(bits: Ints, r: int, costs: Costs, best: Ints, least: Floats) -> None:
    """Keep a sum in place ``r``, if it is cheaper than the one there."""
    cost = _cost(bits, costs, least[r])
    if cost < least[r]:
        least[r] = cost
        for w in range(len(bits)):
            best[r, w] = bits[w]


@leaf
def _eliminate(
    sums: Ints, costs: Costs, best: Ints, least: Floats, slack: Floats, having: Ints
) -> None:
    """Remove each column, the dearest first, from all sums but the cheapest that has it.

    ``slack`` bounds the cost of each sum's rows from above.
    """
    for r in range(len(sums)):
        _note(sums[r], r, costs, best, least)
    for bit in range(1, costs.split * BITS):
        word, mask, count, pivot, cheapest = bit // BITS, 1 << bit % BITS, 0, -1, costs.bit[bit]
        for r in range(len(sums) if cheapest else 0):
            if sums[r, word] & mask:
                having[count], count = r, count + 1
                if slack[r] < cheapest:
                    pivot, cheapest = r, slack[r]
        if pivot < 0:
            continue
        slack[pivot] = np.inf  # A sum is the pivot only once.
        for r in having[:count]:
            if r != pivot:
                for w in range(sums.shape[1]):
                    sums[r, w] ^= sums[pivot, w]
                slack[r] += cheapest
                _note(sums[r], r, costs, best, least)


@light_kernel
def shorten(sums: Ints, costs: Costs, best: Ints, least: Floats) -> None:
    """Add to the ``best`` sums those that are even throughout, where that makes them cheaper.

    In routing, this takes the smaller side of a border as the handle.
    """
    trial = np.zeros(sums.shape[1], np.int64)
    for even in range(len(sums)):
        any_odd = 0
        for w in range(costs.split):
            any_odd |= sums[even, w]
        for r in range(0 if any_odd else len(best)):
            shared = 0
            for w in range(len(trial)):
                trial[w], shared = best[r, w] ^ sums[even, w], shared | best[r, w] & sums[even, w]
            if shared:
                _note(trial, r, costs, best, least)


@light_kernel
def cheap_sums(lp: Relaxation, rows: WholeRows, columns: Ints, distance: Floats) -> Any:
    """Return the arguments of :func:`shorten`, with each row's best sum and its cost.

    The ``columns`` fall in distance.
    """
    count, split = len(rows.row), len(columns) // BITS + 1
    words = split + count // BITS + 1
    sums, best = np.zeros((count, words), np.int64), np.zeros((count, words), np.int64)
    costs, least = Costs(np.zeros(words * BITS), np.zeros(words * BITS), split), np.zeros(count)
    place, odd = np.zeros(len(distance), np.int64), np.empty(len(lp.index), np.int64)
    for m in range(len(columns)):
        j = columns[m]
        place[j], costs.bit[m + 1], costs.flip[m + 1] = m + 1, distance[j], _flip_cost(lp, j)
    for r in range(count):
        is_odd, size = _mod_two(lp, rows.row[r], rows.factor[r], rows.rhs[r], distance, odd)
        sums[r, 0], sums[r, split + r // BITS] = 1 if is_odd else 0, 1 << r % BITS
        costs.bit[split * BITS + r], least[r] = rows.cost[r], MOST_COST
        for m in range(size):
            sums[r, place[odd[m]] // BITS] ^= 1 << place[odd[m]] % BITS
    _eliminate(sums, costs, best, least, rows.cost.copy(), np.zeros(count, np.int64))
    return sums, (costs.bit, costs.flip, split), best, least


@leaf
def _add_up(lp: Relaxation, rows: WholeRows, bits: Ints, cut: Sum) -> float:
    """Add up some rows in whole numbers. Return the rhs."""
    rhs = 0.0
    clear(cut)
    for w in range(len(bits)):
        word = bits[w]
        while word:
            r, word = w * BITS + _lowest(word), word & (word - 1)
            rhs += rows.rhs[r]
            for e in range(lp.start[rows.row[r]], lp.start[rows.row[r] + 1]):
                if _counts(lp, lp.index[e]):
                    add(cut, lp.index[e], np.rint(rows.factor[r] * lp.value[e]))
    return rhs


@leaf
def _halve(lp: Relaxation, cut: Sum, rhs: float) -> float:
    """Make every weight even by a bound, and halve. Return the rhs rounded down; NaN to give up."""
    gross, flipped, cheapest = abs(rhs), -1, np.inf
    for m in range(cut.members[-1]):
        j = cut.members[m]
        if _is_odd(cut.weight[j]):
            sign, bound = (-1.0, lp.lower[j]) if _is_nearer_lower(lp, j) else (1.0, lp.upper[j])
            cut.weight[j], rhs, gross = cut.weight[j] + sign, rhs + sign * bound, gross + abs(bound)
            if _flip_cost(lp, j) < cheapest:
                flipped, cheapest = j, _flip_cost(lp, j)
        cut.weight[j] /= 2
    if flipped >= 0 and not _is_odd(rhs):
        sign = 1.0 if _is_nearer_lower(lp, flipped) else -1.0
        cut.weight[flipped] += sign
        rhs += sign * (lp.lower[flipped] + lp.upper[flipped])
    return np.floor(rhs / 2) if gross < _EXACT else np.nan


@light_kernel
def halved_sums(lp: Relaxation, rows: WholeRows, sums: Ints) -> Packed:
    """Return the cuts from sums of rows. Each is valid whatever the bits are."""
    found, cut = new_rows(), new_sum(lp)
    keep_bounds(found, lp)
    for bits in sums:
        keep(found, cut, lp, _halve(lp, cut, _add_up(lp, rows, bits, cut)), 0.0)
    return packed(found)
