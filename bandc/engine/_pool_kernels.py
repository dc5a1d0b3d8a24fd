"""Compiled inner loops of the cut pool."""

import numpy as np

from separators.arrays import Bools, Floats, Ints
from separators.jit import inner, kernel
from separators.tolerances import ROUNDING


@kernel
def normalise(
    start: Ints, index: Ints, value: Floats, rhs: Floats, unit: Floats, x: Floats
) -> tuple[int, Ints, Ints, Floats, Floats, Floats, Floats, Ints]:
    """Merge repeated columns, scale each cut like a row of the model, and measure it at ``x``.

    Returns the first malformed cut or -1; the cuts; their violations, efficacies (distances from
    ``x``) and fingerprints.
    """
    count = len(rhs)
    new_start, new_index = np.zeros(count + 1, np.int64), np.empty(len(index), np.int64)
    new_value, new_rhs = np.empty(len(index)), np.empty(count)
    violation, efficacy, key = np.empty(count), np.empty(count), np.zeros(count, np.int64)
    total, gross = np.zeros(len(x)), np.zeros(len(x))
    filled, malformed = 0, -1
    for k in range(count):
        if not np.isfinite(rhs[k]):
            malformed = k
        for e in range(start[k], start[k + 1]):
            if not (0 <= index[e] < len(x) and np.isfinite(value[e])):
                malformed = k
                break
            total[index[e]] += value[e]
            gross[index[e]] += abs(value[e])
        if malformed >= 0:
            break
        smallest, largest = np.inf, 0.0
        for e in range(start[k], start[k + 1]):
            j = index[e]
            if abs(total[j]) > 1e-3 * ROUNDING * gross[j]:
                weight = total[j] * unit[j]
                new_index[filled], new_value[filled] = j, weight
                smallest, largest = min(smallest, abs(weight)), max(largest, abs(weight))
                filled += 1
            total[j], gross[j] = 0.0, 0.0
        new_start[k + 1] = filled
        if largest > 0.0:
            size = max(np.sqrt(smallest * largest), 1e-5 * largest)
        else:
            size = abs(rhs[k]) if rhs[k] != 0.0 else 1.0
        new_rhs[k] = rhs[k] / size
        excess, square = new_rhs[k], 0.0
        key[k] = _mix(-1, new_rhs[k])
        for e in range(new_start[k], filled):
            new_value[e] /= size
            excess -= new_value[e] * x[new_index[e]]
            square += new_value[e] ** 2
            key[k] += _mix(new_index[e], new_value[e])
        violation[k], efficacy[k] = excess, excess / max(np.sqrt(square), ROUNDING)
    return malformed, new_start, new_index, new_value, new_rhs, violation, efficacy, key


@inner
def _mix(column: int, weight: float) -> int:
    """A hash of one entry; the sum over a cut does not depend on their order."""
    bits = (int(np.floor(min(max(weight, -1e9), 1e9) * 1e9 + 0.5)) * 1000003) ^ (column * 7919)
    bits = (bits ^ (bits >> 31)) * 0x2545F4914F6CDD1D
    return (bits ^ (bits >> 29)) * 0x1B03738712FAD5C9 + column


@kernel
def violated(
    start: Ints,
    index: Ints,
    value: Floats,
    lower: Floats,
    age: Ints,
    candidates: Ints,
    present: Ints,
    x: Floats,
    least: float,
) -> tuple[Ints, Floats]:
    """Return the candidates outside ``present`` that ``x`` violates, and age the others."""
    for row in present:
        age[row] = -1
    found, efficacy, count = np.empty(len(candidates), np.int64), np.empty(len(candidates)), 0
    for row in candidates:
        if age[row] < 0:
            continue
        excess = lower[row]
        for e in range(start[row], start[row + 1]):
            excess -= value[e] * x[index[e]]
        age[row] += 1
        if excess > least:
            square = ROUNDING
            for e in range(start[row], start[row + 1]):
                square += value[e] ** 2
            found[count], efficacy[count], age[row] = row, excess / np.sqrt(square), 0
            count += 1
    for row in present:
        age[row] = 0
    return found[:count], efficacy[:count]


@kernel
def dissimilar(
    start: Ints, index: Ints, value: Floats, order: Ints, columns: int, most: int, cosine: float
) -> Bools:
    """Go through the rows in ``order``, and keep those not almost parallel to a kept one."""
    keep, dense = np.zeros(len(order), np.bool_), np.zeros(columns)
    kept, norms, count = np.empty(len(order), np.int64), np.empty(len(order)), 0
    for position in range(len(order)):
        if count == most:
            break
        row, square = order[position], 0.0
        for e in range(start[row], start[row + 1]):
            dense[index[e]] = value[e]
            square += value[e] ** 2
        keep[position] = True
        for k in range(max(count - 200, 0), count):
            product = 0.0
            for e in range(start[kept[k]], start[kept[k] + 1]):
                product += value[e] * dense[index[e]]
            if product > cosine * norms[k] * np.sqrt(square):
                keep[position] = False
                break
        for e in range(start[row], start[row + 1]):
            dense[index[e]] = 0.0
        if keep[position]:
            kept[count], norms[count] = row, np.sqrt(square)
            count += 1
    return keep
