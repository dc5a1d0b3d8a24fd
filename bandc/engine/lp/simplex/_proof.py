"""The certificate of ``bandc.engine.lp.certificate``, compiled. It reads the pool's own rows."""

import math

from bandc.engine.lp.certificate import NOISE, REACH, ZERO
from bandc.engine.lp.simplex.native import tail
from bandc.engine.lp.simplex.state import NONE, Given, Working
from separators._compiler.jit import leaf


@leaf
def prove(given: Given, lp: Working, share: float) -> float:
    """Return the bound that the duals in the slacks' part of the pivot row prove.

    ``share`` multiplies the costs: one for a bound, and zero for a ray. Fills in the given LP's
    duals and reduced costs.
    """
    y, price, gross = tail(lp.pivot_row, lp.columns), given.reduced_cost, given.gross
    for j in range(given.columns):
        price[j] = share * given.cost[j]
        gross[j] = abs(price[j])
    total, size, largest = share * given.offset, abs(share * given.offset), 0.0
    for k in range(given.rows):
        slack, row = given.place[given.columns + k], given.row[k]
        dual = 0.0 if slack == NONE else y[slack - lp.columns]
        side = given.row_lower[row] if dual > 0 else given.row_upper[row]
        given.duals[k] = 0.0
        if (dual != 0.0) & (abs(side) < math.inf):
            given.duals[k], largest = dual, max(largest, abs(dual))
            total += dual * side
            size += abs(dual * side)
            for e in range(given.start[row], given.start[row + 1]):
                j, term = given.index[e], dual * given.value[e]
                price[j] -= term
                gross[j] += abs(term)
    for j in range(given.columns):
        own, error = price[j], NOISE * gross[j]
        signless = abs(own) <= ZERO * (gross[j] + largest)
        reach = REACH * (1.0 + abs(given.x[j])) if signless else math.inf
        low = max(min(max(given.box_lower[j], given.lower[j]), given.upper[j]), -reach)
        high = min(max(min(given.box_upper[j], given.upper[j]), given.lower[j]), reach)
        at_low, at_high = own - math.copysign(error, low), own - math.copysign(error, high)
        # The terms are kept and summed below, so that this loop is vectorised.
        gross[j] = min(at_low * low, at_high * high)
        price[j] = own - min(max(own, -error), error)
    for j in range(given.columns):
        total += gross[j]
        size += abs(gross[j])
    bound = total - NOISE * size
    return -math.inf if math.isnan(bound) else bound
