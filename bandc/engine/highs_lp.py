"""LPs by HiGHS."""

import math
from typing import Any

import highspy
import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.lp import AT_LOWER, AT_UPPER, Basis, Outcome, Solution
from bandc.engine.matrix import Matrix, Rows
from bandc.engine.pool import Pool
from separators import tolerances
from separators.arrays import Floats, Ints

_Status = highspy.HighsModelStatus
_SLICE = 0.5
"""Seconds after which a long solve pauses, to notice Ctrl-C."""
_NO_LIMIT = 2**31 - 1
_KINDS = [getattr(highspy.HighsBasisStatus, name) for name in ("kLower", "kBasic", "kUpper")]
_CODES = {kind.value: code for code, kind in enumerate(_KINDS)}


def load(matrix: Matrix, rows: Rows, *, integer: bool = False) -> Any:
    """Return a silent HiGHS with the matrix's columns and the given rows."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.passModel(
        *(len(matrix.cost), len(rows), len(rows.index)),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), matrix.offset),
        *(matrix.cost, matrix.lower, matrix.upper, rows.lower, rows.upper),
        *(rows.start.astype(np.int32), rows.index.astype(np.int32), rows.value),
        (matrix.integer & integer).astype(np.int32),
    )
    return highs


class HighsLp:
    """An :class:`~bandc.engine.lp.Lp` on HiGHS's dual simplex."""

    def __init__(
        self, matrix: Matrix, pool: Pool, clock: Clock, tolerance: float = tolerances.LP_FEASIBILITY
    ) -> None:
        self.cuts, self.pivots = np.empty(0, np.int64), 0
        self._matrix, self._pool, self._clock = matrix, pool, clock
        self._lower, self._upper = matrix.lower.copy(), matrix.upper.copy()
        self._slack_for = np.empty(0, np.int64)
        self._highs = load(matrix, matrix.rows)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("primal_feasibility_tolerance", tolerance)
        self._highs.setOptionValue("dual_feasibility_tolerance", tolerances.LP_FEASIBILITY)

    def add(self, cuts: Ints) -> None:
        rows = self._pool.rows.take(cuts)
        start, index = rows.start[:-1].astype(np.int32), rows.index.astype(np.int32)
        self._highs.addRows(len(rows), rows.lower, rows.upper, len(index), start, index, rows.value)
        self.cuts = np.concatenate([self.cuts, cuts])
        self._slack_for = np.concatenate([self._slack_for, np.zeros(len(cuts), np.int64)])

    def drop_slack(self, patience: int) -> None:
        if not len(self.cuts):
            return
        activity = np.array(self._highs.getSolution().row_value[self._pool.model_rows :])
        slack = activity - self._pool.rows.lower[self.cuts] > tolerances.VIOLATION
        self._slack_for = np.where(slack, self._slack_for + 1, 0)
        self._remove(np.flatnonzero(self._slack_for > patience))

    def solve(self, lower: Floats, upper: Floats, cutoff: float, exact: bool = False) -> Solution:
        if not len(lower):
            rows = self._pool.with_cuts(self.cuts)
            if (rows.lower > 0).any() or (rows.upper < 0).any():
                return Solution(Outcome.CUT_OFF, math.inf)
            return Solution(Outcome.OPTIMAL, self._matrix.offset)
        if (lower > upper).any():
            return Solution(Outcome.CUT_OFF, math.inf)
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        self._lower, self._upper = lower.copy(), upper.copy()
        self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        solution = self._read(self._run(cutoff, _NO_LIMIT), cutoff)
        if solution.outcome is Outcome.FAILED or (exact and self._leaks(solution)):
            self._highs.clearSolver()
            solution = self._read(self._run(math.inf, _NO_LIMIT), cutoff)
        if solution.outcome is Outcome.FAILED:
            self._highs.clearSolver()
            self._highs.setOptionValue("presolve", "on")
            status = self._run(math.inf, _NO_LIMIT)
            self._highs.setOptionValue("presolve", "off")
            solution = self._read(status, cutoff)
        return solution

    def probe(self, column: int, lower: float, upper: float, cutoff: float, pivots: int) -> float:
        highs = self._highs
        basis = highs.getBasis()
        highs.changeColBounds(column, lower, upper)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex: no costly set-up
        status = self._run(cutoff, pivots)
        bound = float(highs.getObjectiveValue())
        highs.changeColBounds(column, self._lower[column], self._upper[column])
        highs.setBasis(basis)
        if status in (_Status.kInfeasible, _Status.kObjectiveBound):
            return math.inf
        return math.inf if status == _Status.kOptimal and bound >= cutoff else min(bound, cutoff)

    def basis(self) -> Basis:
        state = self._highs.getBasis()
        columns = [_CODES.get(each.value, AT_LOWER) for each in state.col_status]
        rows = [AT_UPPER - _CODES.get(each.value, AT_LOWER) for each in state.row_status]
        return Basis(self.cuts, np.array(columns + rows, np.int8))

    def restore(self, basis: Basis) -> None:
        self._remove(np.arange(len(self.cuts)))
        self.add(basis.cuts)
        kinds, columns = np.array(_KINDS, dtype=object), len(self._lower)
        state = highspy.HighsBasis()
        state.col_status = kinds[basis.status[:columns]].tolist()
        state.row_status = kinds[AT_UPPER - basis.status[columns:]].tolist()
        self._highs.setBasis(state)

    def _leaks(self, solution: Solution) -> bool:
        """Whether a fixed column is basic and off its value, which a big M can magnify."""
        if solution.outcome is not Outcome.OPTIMAL:
            return False
        off = np.abs(solution.x - self._lower)[self._lower == self._upper]
        return bool(off.max(initial=0) > tolerances.ROUNDING / 10)

    def _remove(self, positions: Ints) -> None:
        if len(positions):
            rows = (positions + self._pool.model_rows).astype(np.int32)
            self._highs.deleteRows(len(rows), rows)
            self.cuts = np.delete(self.cuts, positions)
            self._slack_for = np.delete(self._slack_for, positions)

    def _run(self, cutoff: float, pivots: int) -> Any:
        highs, pause = self._highs, _SLICE
        highs.setOptionValue("objective_bound", float(cutoff))
        highs.setOptionValue("simplex_iteration_limit", pivots)
        while True:
            self._clock.check()
            # HiGHS compares its limit with the time of all its runs together.
            limit = highs.getRunTime() + min(pause, self._clock.remaining)
            highs.setOptionValue("time_limit", limit)
            highs.run()
            done = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
            self.pivots += done
            if highs.getModelStatus() != _Status.kTimeLimit:
                return highs.getModelStatus()
            pause *= 2 if pause < 4 * _SLICE or not done else 1

    def _read(self, status: Any, cutoff: float) -> Solution:
        if status == _Status.kOptimal:
            bound = float(self._highs.getObjectiveValue())
            if bound >= cutoff:
                return Solution(Outcome.CUT_OFF, bound)
            point = self._highs.getSolution()
            x, reduced_cost = np.array(point.col_value), np.array(point.col_dual)
            return Solution(Outcome.OPTIMAL, bound, x, reduced_cost)
        if status == _Status.kInfeasible:
            return Solution(Outcome.CUT_OFF, math.inf)
        if status == _Status.kObjectiveBound:
            return Solution(Outcome.CUT_OFF, cutoff)
        return Solution(Outcome.UNBOUNDED if status == _Status.kUnbounded else Outcome.FAILED)
