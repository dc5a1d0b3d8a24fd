"""Reliability branching (Achterberg, Koch and Martin 2005)."""

import math
from dataclasses import dataclass

import numpy as np

from bandc.engine.lp import Lp, Solution
from bandc.engine.tree.nodes import Branch
from separators.arrays import Floats, Ints

_CANDIDATES = 12
"""The most columns probed at a node."""
_LOOKAHEAD = 5
"""Probing ends after so many columns in a row that are no better."""
_PIVOTS = 25
_FLOOR = 1e-3
"""Of the mean gain: a smaller one counts as this much in the product score."""


@dataclass(frozen=True)
class Choice:
    """A column, and the expected rise of the bound down and up; infinity is a proof."""

    column: int
    down: float
    up: float


def branches(column: int, value: float) -> tuple[Branch, Branch]:
    """Return the down and up branch of a fractional value."""
    floor = math.floor(value)
    return (
        Branch(column, False, floor, value - floor),
        Branch(column, True, floor + 1, floor + 1 - value),
    )


class PseudoCosts:
    """The mean rise of the bound per unit that a column was moved, down and up."""

    def __init__(self, columns: int) -> None:
        self._total, self._count = np.zeros((2, columns)), np.zeros((2, columns))
        self._sum, self._observations = 0.0, 0

    def observe(self, branch: Branch, gain: float) -> None:
        if branch.distance > 1e-3 and math.isfinite(gain):
            rate = max(gain, 0.0) / branch.distance
            self._total[int(branch.up), branch.column] += rate
            self._count[int(branch.up), branch.column] += 1
            self._sum += rate
            self._observations += 1

    def choose(
        self,
        lp: Lp,
        solution: Solution,
        candidates: Ints,
        bounds: tuple[Floats, Floats],
        cutoff: float,
        reliability: int,
    ) -> Choice:
        """Return the best column by the product of its gains, probing those not yet reliable."""
        x, count = solution.x[candidates], self._count[:, candidates]
        mean = self._sum / self._observations if self._sum else 1.0
        rates = np.where(count > 0, self._total[:, candidates] / np.maximum(count, 1), mean)
        fraction = x - np.floor(x)
        gains = rates * np.array([fraction, 1 - fraction])
        floor = _FLOOR * mean
        scores = np.maximum(gains, floor).prod(axis=0)
        unreliable = count.min(axis=0) < reliability
        order = np.argsort(-scores, kind="stable")
        known = order[~unreliable[order]]
        best, best_score = (known[0], scores[known[0]]) if len(known) else (order[0], -1.0)
        misses = 0
        for k in order[unreliable[order]][:_CANDIDATES].tolist():
            column = int(candidates[k])
            for branch in branches(column, x[k]):
                lower = branch.value if branch.up else bounds[0][column]
                upper = bounds[1][column] if branch.up else branch.value
                gain = lp.probe(column, lower, upper, cutoff, _PIVOTS) - solution.bound
                self.observe(branch, min(gain, cutoff - solution.bound))
                gains[int(branch.up), k] = gain
                if gain == math.inf:
                    return Choice(column, *gains[:, k].tolist())
            score = max(gains[0, k], floor) * max(gains[1, k], floor)
            misses += 1
            if score > best_score:
                best, best_score, misses = k, score, 0
            if misses == _LOOKAHEAD:
                break
        return Choice(int(candidates[best]), *gains[:, best].tolist())
