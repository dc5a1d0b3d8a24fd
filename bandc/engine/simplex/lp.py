"""The compiled simplex as an LP of the tree."""

import math

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.highs_lp import HighsLp
from bandc.engine.lp import AT_LOWER, BASIC, Basis, Outcome, Solution
from bandc.engine.matrix import Matrix
from bandc.engine.pool import Pool
from bandc.engine.simplex import _solve, work
from separators.arrays import Floats, Ints
from separators.jit import is_compiled

_MAX_ROWS = 20_000
_PATIENT = 45.0
"""With fewer seconds left, HiGHS stands in while the simplex is first compiled."""
_PERTURBATION = 2e-7
_STALE = 0.3
"""With more fixed columns per row in the basis, slacks replace them at once.

An exact solve replaces all: a basic column may be off its value, which a big M magnifies.
"""
_SLICE = 1000
"""Pivots between looks at the clock."""


class SimplexLp:
    """An :class:`~bandc.engine.lp.Lp` within a finite ``box`` that holds every feasible point.

    HiGHS takes over any LP that the simplex cannot finish or certify.
    """

    def __init__(
        self, matrix: Matrix, pool: Pool, clock: Clock, box: tuple[Floats, Floats]
    ) -> None:
        self.cuts, self.pivots, self.fallbacks = np.empty(0, np.int64), 0, 0
        self._matrix, self._pool, self._clock, self._box = matrix, pool, clock, box
        columns = len(matrix.cost)
        self._model_rows = np.arange(pool.model_rows)
        self._first_cut = columns + pool.model_rows
        self._status = np.full(self._first_cut, BASIC, np.int8)
        self._status[:columns] = AT_LOWER
        self._weights = np.ones(self._first_cut, np.float32)
        self._slack_for = np.empty(0, np.int64)
        noise = np.random.default_rng(0).uniform(1, 2, columns) * _PERTURBATION
        noise *= (1 + np.abs(matrix.cost)) / np.maximum(box[1] - box[0], 1)
        self._costs = np.array([matrix.cost, matrix.cost + noise])
        self._work = work.allocate(1, columns, 1)
        self._bound: float | None = None
        """Of the last solve, if its factors can be probed."""
        self._patient = clock.remaining > _PATIENT
        self._highs: HighsLp | None = None

    def add(self, cuts: Ints) -> None:
        count = len(cuts)
        self.cuts = np.concatenate([self.cuts, cuts])
        self._status = np.concatenate([self._status, np.full(count, BASIC, np.int8)])
        self._weights = np.concatenate([self._weights, np.ones(count, np.float32)])
        self._slack_for = np.concatenate([self._slack_for, np.zeros(count, np.int64)])

    def drop_slack(self, patience: int) -> None:
        self._slack_for = (self._slack_for + 1) * (self._status[self._first_cut :] == BASIC)
        keep = np.ones(len(self._status), bool)
        kept = np.less_equal(self._slack_for, patience, out=keep[self._first_cut :])
        self.cuts, self._slack_for = self.cuts[kept], self._slack_for[kept]
        self._status, self._weights = self._status[keep], self._weights[keep]

    def solve(self, lower: Floats, upper: Floats, cutoff: float, exact: bool = False) -> Solution:
        low, high = np.maximum(lower, self._box[0]), np.minimum(upper, self._box[1])
        if (low > high).any():
            return Solution(Outcome.CUT_OFF, math.inf)
        stale = np.flatnonzero((low == high) & (self._status[: len(low)] == BASIC))
        if exact or len(stale) > _STALE * len(self._model_rows):
            self._status[stale] = AT_LOWER
        x, reduced_cost = low.copy(), np.zeros(len(low))
        for _ in range(2 + 20 * len(self._status) // _SLICE):
            self._clock.check()
            if not self._load(low, high):
                break
            state = (self._status, self._weights, x, reduced_cost)
            arguments = (*self._work, *state, float(cutoff), exact, _SLICE)
            if not (self._patient or is_compiled(_solve.solve, *arguments)):
                break
            outcome, bound = _solve.solve(*arguments)
            self.pivots += int(self._work[0].size[work.PIVOTS])
            if outcome == work.CUT_OFF:
                return Solution(Outcome.CUT_OFF, bound)
            if outcome == work.OPTIMAL:
                self._bound = bound
                return Solution(Outcome.OPTIMAL, bound, x, reduced_cost)
            if outcome == work.FAILED:
                break
        return self._fall_back(lower, upper, cutoff)

    def probe(self, column: int, lower: float, upper: float, cutoff: float, pivots: int) -> float:
        low, high = max(lower, self._box[0][column]), min(upper, self._box[1][column])
        limits = (float(low), float(high), float(cutoff), min(pivots, work.PROBE_PIVOTS))
        arguments = (*self._work, column, *limits)
        if self._bound is None or not (self._patient or is_compiled(_solve.probe, *arguments)):
            return -math.inf
        gain, done = _solve.probe(*arguments)
        self.pivots += done
        return self._bound + gain

    def basis(self) -> Basis:
        return Basis(self.cuts, self._status.copy(), self._weights.copy())

    def restore(self, basis: Basis) -> None:
        self.cuts, self._status = basis.cuts, basis.status.copy()
        known = basis.weights is not None
        self._weights = basis.weights.copy() if known else np.ones(len(self._status), np.float32)
        self._slack_for = (self._status[self._first_cut :] == BASIC).astype(np.int64)

    def _load(self, lower: Floats, upper: Floats) -> bool:
        pool, rows = self._pool.rows, np.concatenate([self._model_rows, self.cuts])
        arrays = (pool.start, pool.index, pool.value, pool.lower, pool.upper)
        data = (arrays, rows, self._costs, self._matrix.offset, lower, upper, self._status)
        if len(rows) > _MAX_ROWS:
            return False
        if _solve.compact(self._work[0], *data):
            return True
        entries = int((pool.start[rows + 1] - pool.start[rows]).sum())
        self._work = work.allocate(len(rows) * 5 // 4 + 8, len(lower), 2 * entries + 8)
        return _solve.compact(self._work[0], *data)

    def _fall_back(self, lower: Floats, upper: Floats, cutoff: float) -> Solution:
        self.fallbacks += 1
        self._bound = None
        highs = self._highs = self._highs or HighsLp(self._matrix, self._pool, self._clock)
        highs.restore(self.basis())
        before, solution = highs.pivots, highs.solve(lower, upper, cutoff)
        self.pivots += highs.pivots - before
        if solution.outcome is Outcome.OPTIMAL:
            self.restore(highs.basis())
        return solution
