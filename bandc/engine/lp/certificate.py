"""The bound that a vector of duals proves, whoever computed it (Neumaier and Shcherbina 2004).

With any duals ``y`` and ``d = cost - A'y``, every point has ``cost @ x = y @ (A x) + d @ x``. Each
term on the right is least at a side of its row or a bound of its column, and the sum of these least
values is a bound. With no costs, a positive sum proves that there is no point at all.
"""

import math
from dataclasses import dataclass

import numpy as np

from bandc.engine.matrix import Rows
from separators._compiler.jit import leaf
from separators.arrays import Floats

NOISE = 4e-15
"""The rounding error allowed for in a sum, as a share of the sizes of its terms."""
ZERO = 1e-12
"""A reduced cost below this share of its terms and of the largest dual has no reliable sign."""
REACH = 1e4
"""Such a column is taken to stay within ``REACH * (1 + |x|)``, if its bounds are wider."""
TIGHT, EXACT = 1e-5, 2e-9
"""How far a bound may be below its point's objective, relatively: as a rule, and when exact."""
LEAST_SIZE = 1e-2
"""A smaller objective counts as this large, where a relative error is measured."""


@dataclass(frozen=True, eq=False)
class Proof:
    """Moving a column away from the bound that its reduced cost favours adds to ``bound``."""

    bound: float
    reduced_cost: Floats
    duals: Floats


@dataclass(frozen=True, eq=False)
class Region:
    """The points within some rows and column bounds."""

    rows: Rows
    lower: Floats
    upper: Floats

    def prove(self, cost: Floats, offset: float, duals: Floats, x: Floats) -> Proof:
        """Return what the duals prove of ``cost @ x + offset``. ``x`` is the solver's point."""
        proof = self._as_given(cost, offset, duals, x)
        if proof.bound > -math.inf:
            return proof
        # Smaller duals move each reduced cost towards its cost, which may have the sign needed.
        price = proof.reduced_cost
        wrong = np.where(price < 0, np.isinf(self.upper), np.isinf(self.lower)) & (price * cost < 0)
        shrink = 2 * (price[wrong] / (price - cost)[wrong]).max(initial=0)
        return self._as_given(cost, offset, (1 - shrink) * duals, x) if shrink else proof

    def is_empty_by(self, ray: Floats) -> bool:
        """Whether the rows, weighted by a ray or by its opposite, contradict the bounds."""
        nothing = np.zeros(len(self.lower))
        x = nothing.clip(self.lower, self.upper)
        return any(self._as_given(nothing, 0.0, each, x).bound > 0 for each in (ray, -ray))

    def _as_given(self, cost: Floats, offset: float, duals: Floats, x: Floats) -> Proof:
        rows, columns = self.rows, len(cost)
        side = np.where(duals > 0, rows.lower, rows.upper)
        usable = np.isfinite(side) & np.isfinite(duals)
        duals, side = np.where(usable, duals, 0.0), np.where(usable, side, 0.0)
        terms = rows.value * np.repeat(duals, np.diff(rows.start))
        price = cost - np.bincount(rows.index, terms, columns)
        gross = np.abs(cost) + np.bincount(rows.index, np.abs(terms), columns)
        error = NOISE * gross
        signless = np.abs(price) <= ZERO * (gross + np.abs(duals).max(initial=0))
        reach = np.where(signless, REACH * (1 + np.abs(x)), np.inf)
        ends = np.maximum(self.lower, -reach), np.minimum(self.upper, reach)
        least = np.minimum(*((price - np.copysign(error, end)) * end for end in ends))
        parts = np.concatenate([least, duals * side, [offset]])
        bound = float(parts.sum() - NOISE * np.abs(parts).sum())
        price -= price.clip(-error, error)
        return Proof(-math.inf if math.isnan(bound) else bound, price, duals)


@leaf
def is_loose(objective: float, bound: float, cutoff: float, exact: bool) -> bool:
    """Whether a bound below the cutoff falls visibly short of the objective of its point."""
    allowed = (EXACT if exact or objective >= cutoff else TIGHT) * max(abs(objective), LEAST_SIZE)
    return not objective - bound <= allowed
