"""Learning from the LPs that prune a node.

The multipliers that prove such an LP's bound add its rows and the objective up to one inequality.
It holds at every point below the cutoff, so it can prune other nodes, or fix their columns, before
their LPs are solved.
"""

import math
from typing import NamedTuple

import numpy as np

from bandc.engine._bound_kernels import EMPTY, IMPLIED_LOWER, IMPLIED_UPPER, LOWER, UPPER
from bandc.engine.lp.box import implied_box
from bandc.engine.lp.certificate import NOISE
from bandc.engine.lp.protocol import Solution
from bandc.engine.matrix import RowArrays
from bandc.engine.scope import Scope
from bandc.engine.tree.domain import Domain
from separators._compiler.jit import light_kernel
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import INTEGRALITY, ROUNDING, VIOLATION

_PROOFS = 200
"""So many are kept. A new one replaces that which has been idle longest."""
_LONGEST = 150
"""The most entries of a proof."""
_SHARE = 0.05
"""A column that the node has not moved stays in a proof if it can use up this share of its room."""


class _Proofs(NamedTuple):
    """Row ``k`` says that its first ``length`` terms are at most ``side + price * threshold``."""

    column: Ints
    value: Floats
    length: Ints
    side: Floats
    price: Floats
    idle: Ints
    """The nodes since it was last of use."""


class Conflicts:
    """The proofs of one worker, in the columns of its search."""

    def __init__(self, search: Scope) -> None:
        self._search, matrix = search, search.matrix
        self._model, self._box = matrix.places.number, np.array(implied_box(matrix))
        shape = _PROOFS, min(_LONGEST, len(matrix.cost))
        length, idle = np.zeros(_PROOFS, np.int64), np.full(_PROOFS, np.iinfo(np.int32).max)
        sides = np.zeros(_PROOFS), np.zeros(_PROOFS)
        self._proofs = _Proofs(np.zeros(shape, np.int64), np.zeros(shape), length, *sides, idle)
        self._learnt = False

    def learn(self, solution: Solution, domain: Domain) -> None:
        """Keep the proof of an LP that was cut off within a domain, unless it is long or local."""
        search, matrix = self._search, self._search.matrix
        if not len(solution.duals) or search.pool.local[solution.cuts].any():
            return
        numbers = np.concatenate([self._model, solution.cuts])
        share = float(solution.bound < math.inf)
        weight, side = _added_up(
            search.pool.rows.arrays, numbers, solution.duals, matrix.cost, share, self._box
        )
        room = share and search.threshold - matrix.offset
        given = weight, side, share, matrix.offset, room
        self._learnt |= _keep(self._proofs, *given, self._box, domain.bounds)

    def propagate(self, domain: Domain) -> bool:
        """Narrow a domain by the proofs, and follow that up. Return False if no point is left."""
        if not self._learnt:
            return True
        integer, threshold = domain.incidence.integer, self._search.threshold
        moved = _apply(self._proofs, threshold, integer, domain.bounds)
        return moved == 0 or (moved != EMPTY and domain.propagate())


@light_kernel
def _added_up(
    rows: RowArrays, numbers: Ints, duals: Floats, cost: Floats, share: float, box: Floats
) -> tuple[Floats, float]:
    """Return ``d`` and ``b`` with ``d @ x <= b + share * cost @ x`` at every point in the box."""
    weight, gross = share * cost, np.abs(share * cost)
    side = size = 0.0
    for k in range(len(numbers)):
        row, dual = numbers[k], duals[k]
        end = rows.lower[row] if dual > 0 else rows.upper[row]
        if dual != 0 and abs(end) < np.inf:
            side, size = side - dual * end, size + abs(dual * end)
            for e in range(rows.start[row], rows.start[row + 1]):
                weight[rows.column[e]] -= dual * rows.value[e]
                gross[rows.column[e]] += abs(dual * rows.value[e])
    for j in range(len(cost)):
        if gross[j]:  # The weight gives way towards the nearer bound by its rounding error.
            near = LOWER if abs(box[LOWER, j]) <= abs(box[UPPER, j]) else UPPER
            weight[j] -= NOISE * gross[j] * (1.0 if near == LOWER else -1.0)
            size += gross[j] * abs(box[near, j])
    return weight, side + 4 * NOISE * size


@light_kernel
def _keep(
    proofs: _Proofs,
    weight: Floats,
    side: float,
    share: float,
    offset: float,
    objective: float,
    box: Floats,
    bounds: Floats,
) -> bool:
    """Store a proof, with its columns of little account at their most lenient bounds."""
    room = side + objective
    for j in range(len(weight)):
        if weight[j]:
            room -= weight[j] * box[LOWER if weight[j] > 0 else UPPER, j]
    if not abs(room) < np.inf:
        return False
    kept, count, largest = np.empty(len(weight), np.int64), 0, 0.0
    for j in range(len(weight)):
        a, end = weight[j], LOWER if weight[j] > 0 else UPPER
        moved, most = a * (bounds[end, j] - box[end, j]), abs(a) * (box[UPPER, j] - box[LOWER, j])
        if a != 0 and (moved > ROUNDING * abs(room) or most > _SHARE * abs(room)):
            kept[count], largest = j, max(largest, abs(a))
            count += 1
        elif a != 0:
            side -= a * box[end, j]
    if not 0 < count <= proofs.column.shape[1]:
        return False
    k = np.argmax(proofs.idle)
    for e in range(count):
        proofs.column[k, e], proofs.value[k, e] = kept[e], weight[kept[e]] / largest
    proofs.side[k] = (side - share * offset + NOISE * abs(offset)) / largest
    proofs.length[k], proofs.price[k], proofs.idle[k] = count, share / largest, 0
    return True


@light_kernel
def _apply(proofs: _Proofs, threshold: float, integer: Bools, bounds: Floats) -> int:
    """Narrow the integer columns by each proof. Return how many bounds moved, or ``EMPTY``."""
    lower, upper, moved = bounds[IMPLIED_LOWER], bounds[IMPLIED_UPPER], 0
    for k in range(len(proofs.length)):
        allowed = proofs.price[k] * threshold if proofs.price[k] else 0.0
        room, gross, widest = proofs.side[k] + allowed, abs(proofs.side[k]) + abs(allowed), 0.0
        for e in range(proofs.length[k]):
            j, a = proofs.column[k, e], proofs.value[k, e]
            term = a * (
                max(lower[j], bounds[LOWER, j]) if a > 0 else min(upper[j], bounds[UPPER, j])
            )
            room, gross = room - term, gross + abs(term)
            widest = max(widest, abs(a) * (bounds[UPPER, j] - bounds[LOWER, j]))
        room += VIOLATION + ROUNDING * gross
        proofs.idle[k] += 1
        if room < 0:
            proofs.idle[k] = 0
            return EMPTY
        for e in range(proofs.length[k] if room < widest else 0):
            j, a = proofs.column[k, e], proofs.value[k, e]
            reach = np.floor(room / abs(a) + INTEGRALITY)
            if integer[j] and reach < bounds[UPPER, j] - bounds[LOWER, j]:
                if a > 0:
                    bounds[UPPER, j] = bounds[LOWER, j] + reach
                else:
                    bounds[LOWER, j] = bounds[UPPER, j] - reach
                proofs.idle[k], moved = 0, moved + 1
    return moved
