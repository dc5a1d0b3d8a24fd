"""LPs by HiGHS, of whose answers only the point is taken on trust."""

import math
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.lp.box import implied_box
from bandc.engine.lp.certificate import Region, is_loose
from bandc.engine.lp.costs import WorkingCosts
from bandc.engine.lp.protocol import AT_LOWER, AT_UPPER, Basis, Outcome, Solution
from bandc.engine.matrix import Matrix, Rows
from bandc.engine.pool import Pool
from separators import tolerances
from separators.arrays import Floats, Ints

_Status = highspy.HighsModelStatus
_NO_LIMIT = 2**31 - 1
_KINDS = [getattr(highspy.HighsBasisStatus, name) for name in ("kLower", "kBasic", "kUpper")]
_CODES = {kind.value: code for code, kind in enumerate(_KINDS)}
_DEVEX = 1
"""The pricing that needs no costly set-up."""
_FINEST = 1e-10
"""The least tolerance that HiGHS takes."""
_ATTEMPTS = 8
"""Further solves, with other working costs, of an LP whose bound falls short."""
_SNAP = tolerances.ROUNDING / 10
"""A column this close to a bound is at it. A prohibitive cost would magnify the difference."""
_RUN, _START, _PIVOT = 150.0, 0.3, 0.015
"""The effort of a run, and for each row and column that of its start and of a pivot."""
_LEAST_MARGIN, _USUAL_MARGIN = 1e-12, 1e-9
"""The least ``small_matrix_value`` that HiGHS takes, and its default."""
_INFEASIBLE = Solution(Outcome.CUT_OFF, math.inf)


def load(matrix: Matrix, rows: Rows, *, integer: bool = False) -> Any:
    """Return a silent HiGHS with the matrix's columns and the given rows."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", _LEAST_MARGIN)
    highs.passModel(
        *(len(matrix.cost), len(rows), len(rows.index)),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), matrix.offset),
        *(matrix.cost, matrix.lower, matrix.upper, rows.lower, rows.upper),
        *(rows.start.astype(np.int32), rows.index.astype(np.int32), rows.value),
        (matrix.integer & integer).astype(np.int32),
    )
    return highs


def search_margin(matrix: Matrix) -> float:
    """HiGHS drops weights below ``small_matrix_value``, but that is also the room for rounding
    errors in its presolve, cuts and conflicts. So it is lowered only as far as the weights need."""
    least = np.abs(matrix.rows.value).min(initial=1.0)
    return float(np.clip(least / 10, _LEAST_MARGIN, _USUAL_MARGIN))


def add_rows(highs: Any, rows: Rows) -> None:
    start, index = rows.start[:-1].astype(np.int32), rows.index.astype(np.int32)
    highs.addRows(len(rows), rows.lower, rows.upper, len(index), start, index, rows.value)


def stop_with(clock: Clock, highs: Any) -> None:
    """Have HiGHS look for Ctrl-C as it pivots. A pause for that would change its later pivots."""

    def ask(kind: Any, message: str, state: Any, answer: Any, data: None) -> None:
        answer.user_interrupt = clock.interrupted

    highs.setCallback(ask, None)
    highs.startCallback(highspy.cb.HighsCallbackType.kCallbackSimplexInterrupt)


class HighsLp:
    """An :class:`~bandc.engine.lp.protocol.Lp` on HiGHS's dual simplex.

    Its points keep to the rows within ``tolerance``, and within that of plans if exact.
    """

    def __init__(
        self, matrix: Matrix, pool: Pool, clock: Clock, tolerance: float = tolerances.LP_FEASIBILITY
    ) -> None:
        self.cuts, self.pivots = np.empty(0, np.int64), 0
        self.effort = 0.0
        self.costs = WorkingCosts()
        """Those that last gave a tight bound."""
        self._matrix, self._pool, self._clock, self._tolerance = matrix, pool, clock, tolerance
        self._lower, self._upper = matrix.lower.copy(), matrix.upper.copy()
        self._slack_for = np.empty(0, np.int64)
        self._rows: Rows | None = matrix.rows
        """The LP's rows, unless they have changed since they were last needed."""
        working = replace(matrix, cost=self.costs.of(matrix.cost), offset=0.0)
        self._highs = load(working, matrix.rows)
        self._highs.setOptionValue("presolve", "off")
        stop_with(clock, self._highs)

    def add(self, cuts: Ints) -> None:
        add_rows(self._highs, self._pool.rows.take(cuts))
        self.cuts, self._rows = np.concatenate([self.cuts, cuts]), None
        self._slack_for = np.concatenate([self._slack_for, np.zeros(len(cuts), np.int64)])

    def drop_slack(self, patience: int) -> None:
        if not len(self.cuts):
            return
        activity = np.array(self._highs.getSolution().row_value[len(self._matrix.rows) :])
        slack = activity - self._pool.rows.lower[self.cuts] > tolerances.VIOLATION
        self._slack_for = np.where(slack, self._slack_for + 1, 0)
        self._remove(np.flatnonzero(self._slack_for > patience))

    def solve(self, lower: Floats, upper: Floats, cutoff: float, exact: bool = False) -> Solution:
        if not len(lower):
            rows = self._matrix.rows.followed_by(self._pool.rows.take(self.cuts))
            if (rows.lower > 0).any() or (rows.upper < 0).any():
                return _INFEASIBLE
            duals = np.zeros(len(rows))
            return Solution(Outcome.OPTIMAL, self._matrix.offset, duals=duals, cuts=self.cuts)
        if (lower > upper).any():
            return _INFEASIBLE
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        self._lower, self._upper = lower.copy(), upper.copy()
        self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        primal = min(self._tolerance, tolerances.PLAN_FEASIBILITY) if exact else self._tolerance
        self._highs.setOptionValue("primal_feasibility_tolerance", primal)
        self._highs.setOptionValue("dual_feasibility_tolerance", tolerances.LP_FEASIBILITY)
        solution = self._settle(cutoff, exact)
        if solution.outcome is Outcome.OPTIMAL and self._is_loose(solution, cutoff, exact):
            solution = self._refine(solution, cutoff, exact)
        if solution.outcome is Outcome.OPTIMAL and solution.bound == -math.inf:
            return Solution(Outcome.FAILED)
        return solution

    def probe(self, column: int, lower: float, upper: float, cutoff: float, pivots: int) -> float:
        highs, basis = self._highs, self._highs.getBasis()
        bounds = self._lower[column], self._upper[column]
        self._set_bounds(column, lower, upper)
        try:
            highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
            status = self._run(cutoff, pivots)
            estimate = float(highs.getObjectiveValue()) / self.costs.scale + self._matrix.offset
            if estimate >= cutoff or status in (_Status.kInfeasible, _Status.kObjectiveBound):
                proved = self._read(status, cutoff).outcome is Outcome.CUT_OFF
                return math.inf if proved else cutoff if cutoff < math.inf else estimate
            return estimate
        finally:
            self._set_bounds(column, *bounds)
            highs.setBasis(basis)

    def inverse_rows(self, columns: Ints) -> Floats:
        weights = np.zeros((len(columns), len(self._matrix.rows) + len(self.cuts)))
        if not weights.size or not self._highs.getNumNz():
            return weights
        status, basic = self._highs.getBasicVariables()
        if status == highspy.HighsStatus.kOk:
            position = {column: k for k, column in enumerate(basic.tolist())}
            for row, column in zip(weights, columns.tolist(), strict=True):
                if column in position:
                    row[:] = self._highs.getBasisInverseRow(position[column])[1]
        return weights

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

    def _settle(self, cutoff: float, exact: bool) -> Solution:
        """Solve with the present working costs, by ever safer ways until an answer is certified."""
        highs, status = self._highs, self._run(cutoff, _NO_LIMIT)
        solution = self._read(status, cutoff)
        if solution.outcome is Outcome.FAILED and status == _Status.kObjectiveBound:
            solution = self._read(self._run(math.inf, _NO_LIMIT), cutoff)
        if solution.outcome is Outcome.UNBOUNDED:
            self._use(self.costs.uncapped(self._matrix.cost))
            solution = self._read(self._run(math.inf, _NO_LIMIT), cutoff)
        if solution.outcome is Outcome.FAILED or (exact and self._leaks(solution)):
            highs.clearSolver()
            solution = self._read(self._run(math.inf, _NO_LIMIT), cutoff)
        if solution.outcome is Outcome.FAILED and self._cannot_be_mended():
            return _INFEASIBLE
        if solution.outcome is Outcome.FAILED:
            highs.clearSolver()
            highs.setOptionValue("presolve", "on")
            try:
                solution = self._read(self._run(math.inf, _NO_LIMIT), cutoff)
            finally:
                highs.setOptionValue("presolve", "off")
        return solution

    def _refine(self, solution: Solution, cutoff: float, exact: bool) -> Solution:
        """Solve again with other working costs, and keep the best bound and the best point."""
        cost, best, x, before = self._matrix.cost, solution, solution.x, self.costs
        self._highs.setOptionValue("dual_feasibility_tolerance", _FINEST)
        for attempt in range(_ATTEMPTS):
            self._use(self.costs.refined(cost, solution.x, self._lower, self._upper, attempt))
            found = self._settle(math.inf, exact)
            if found.outcome is Outcome.CUT_OFF or found.bound >= cutoff:
                return Solution(Outcome.CUT_OFF, found.bound)
            if found.outcome is Outcome.UNBOUNDED and best.bound == -math.inf:
                return found
            if found.outcome is not Outcome.OPTIMAL:
                continue
            solution = found
            if not self._is_loose(solution, cutoff, exact):
                return solution
            best = max(solution, best, key=lambda each: each.bound)
            x = min(solution.x, x, key=lambda each: float(cost @ each))
            if not self._is_loose(replace(best, x=x), cutoff, exact):
                return replace(best, x=x)
        self._use(before)
        self._settle(math.inf, exact)
        return replace(best, x=x)

    def _is_loose(self, solution: Solution, cutoff: float, exact: bool) -> bool:
        objective = self._matrix.objective(solution.x)
        return is_loose(objective, solution.bound, cutoff, exact)

    def _leaks(self, solution: Solution) -> bool:
        """Whether a fixed column is basic and off its value, which a big M can magnify."""
        if solution.outcome is not Outcome.OPTIMAL:
            return False
        x = np.array(self._highs.getSolution().col_value)
        return bool(np.abs(x - self._lower)[self._lower == self._upper].max(initial=0) > _SNAP)

    def _cannot_be_mended(self) -> bool:
        """Whether the duals of the least total violation of the rows prove that there is one."""
        region, nothing = self._region(), np.zeros(len(self._lower))
        free = replace(self._matrix, cost=nothing, lower=self._lower, upper=self._upper)
        highs, count = load(free, region.rows), 2 * len(region.rows)
        start, signs = np.arange(count, dtype=np.int32), np.tile([1.0, -1.0], count // 2)
        bounds = np.zeros(count), np.full(count, np.inf)
        highs.addCols(count, np.ones(count), *bounds, count, start, start // 2, signs)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("time_limit", self._clock.remaining)
        for name in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
            highs.setOptionValue(name, _FINEST)
        highs.run()
        found = highs.getSolution()
        return bool(found.dual_valid) and region.is_empty_by(np.array(found.row_dual))

    def _use(self, costs: WorkingCosts) -> None:
        self.costs, columns = costs, np.arange(len(self._lower), dtype=np.int32)
        self._highs.changeColsCost(len(columns), columns, costs.of(self._matrix.cost))

    def _set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._lower[column], self._upper[column] = lower, upper
        self._highs.changeColBounds(column, lower, upper)

    def _region(self) -> Region:
        if self._rows is None:
            self._rows = self._matrix.rows.followed_by(self._pool.rows.take(self.cuts))
        lower, upper = implied_box(self._matrix)
        lower, upper = (each.clip(self._lower, self._upper) for each in (lower, upper))
        return Region(self._rows, lower, upper)

    def _remove(self, positions: Ints) -> None:
        if len(positions):
            rows = (positions + len(self._matrix.rows)).astype(np.int32)
            self._highs.deleteRows(len(rows), rows)
            self.cuts, self._rows = np.delete(self.cuts, positions), None
            self._slack_for = np.delete(self._slack_for, positions)

    def _run(self, cutoff: float, pivots: int) -> Any:
        highs = self._highs
        highs.setOptionValue(
            "objective_bound", float(cutoff - self._matrix.offset) * self.costs.scale
        )
        highs.setOptionValue("simplex_iteration_limit", pivots)
        while True:
            self._clock.check()
            # HiGHS compares its limit with the time of all its runs together.
            highs.setOptionValue("time_limit", highs.getRunTime() + self._clock.remaining)
            highs.run()
            # After a run that failed, the count is whatever lay in memory.
            known, count = highs.getInfoValue("simplex_iteration_count")
            done = max(count, 0) if known == highspy.HighsStatus.kOk else 0
            self.pivots += done
            size = len(self._lower) + len(self._matrix.rows) + len(self.cuts)
            self.effort += _RUN + size * (_START + done * _PIVOT)
            if highs.getModelStatus() not in (_Status.kTimeLimit, _Status.kInterrupt):
                return highs.getModelStatus()

    def _read(self, status: Any, cutoff: float) -> Solution:
        """Return as much of HiGHS's answer as its duals or its ray prove."""
        if status == _Status.kUnbounded:
            cost = self._matrix.cost
            falls = (cost > 0) & np.isinf(self._lower) | (cost < 0) & np.isinf(self._upper)
            return Solution(Outcome.UNBOUNDED if falls.any() else Outcome.FAILED)
        if status == _Status.kInfeasible and self._highs.getDualRayExist()[1]:
            ray = np.array(self._highs.getDualRay()[2])
            proved = replace(_INFEASIBLE, duals=ray, cuts=self.cuts)
            return proved if self._region().is_empty_by(ray) else Solution(Outcome.FAILED)
        found = self._highs.getSolution()
        if status not in (_Status.kOptimal, _Status.kObjectiveBound) or not found.dual_valid:
            return Solution(Outcome.FAILED)
        x = np.array(found.col_value)
        if not np.isfinite(x).all():
            return Solution(Outcome.FAILED)
        x = np.where(x < self._lower + _SNAP, self._lower, x)
        x = np.where(x > self._upper - _SNAP, self._upper, x)
        duals = np.array(found.row_dual) / self.costs.scale
        proof = self._region().prove(self._matrix.cost, self._matrix.offset, duals, x)
        if proof.bound >= cutoff:
            return Solution(Outcome.CUT_OFF, proof.bound, duals=proof.duals, cuts=self.cuts)
        if status != _Status.kOptimal:
            return Solution(Outcome.FAILED)
        return Solution(Outcome.OPTIMAL, proof.bound, x, proof.reduced_cost, proof.duals, self.cuts)
