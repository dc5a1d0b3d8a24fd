"""From the values of some columns to a feasible point."""

import math
from dataclasses import replace

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.lp.highs import HighsLp
from bandc.engine.lp.protocol import Outcome
from bandc.engine.matrix import Matrix, Rows, scaled
from bandc.engine.pool import Pool
from bandc.engine.separation import Separation
from separators import tolerances
from separators.arrays import Floats

_BACKTRACKS = 50
"""Infeasible LPs after which the integer columns that were left free are given up."""


class Completion:
    """An LP with tight tolerances that holds the model and the required rows met so far."""

    def __init__(self, matrix: Matrix, pool: Pool, separation: Separation, clock: Clock) -> None:
        self._matrix, self._pool, self._separation, self._clock = matrix, pool, separation, clock
        self._lp = HighsLp(matrix, pool, clock, tolerances.PLAN_FEASIBILITY)
        self._switches = _with_one_continuous(matrix)

    def complete(self, partial: Floats) -> Floats | None:
        """Return a feasible point with the given values, NaN being free; None if none is found.

        It is the best such point if no integer column is free. Free ones are rounded depth first.
        """
        matrix = self._matrix
        values = np.where(matrix.integer, np.round(partial) + 0.0, partial)
        free, slack = np.isnan(values), tolerances.LP_FEASIBILITY
        outside = (values < matrix.lower - slack) | (values > matrix.upper + slack)
        if np.isinf(values).any() or outside.any():
            return None
        open_ = [(np.where(free, matrix.lower, values), np.where(free, matrix.upper, values))]
        for _ in range(2 * _BACKTRACKS + 2 * int((free & matrix.integer).sum())):
            if not open_:
                break
            lower, upper = open_.pop()
            if matrix.gates is not None:
                lower, upper = lower.copy(), upper.copy()
                if matrix.gates.close(lower, upper) and (lower > upper).any():
                    continue
            solution = self._lp.solve(lower, upper, math.inf, True)
            if solution.outcome is not Outcome.OPTIMAL:
                continue
            point = np.clip(solution.x, lower, upper)
            if (matrix.integer & (lower < upper)).any():
                open_ += self._narrower(point, lower, upper)
            elif (found := self._enforced(point, lower, upper)) is not None:
                return found
        return None

    def polish(self, point: Floats) -> Floats | None:
        """Find the continuous columns again, in rows that are scaled without the integer ones.

        Beside a big M, a continuous column's coefficient is so small that its row does not bind it.
        """
        matrix, free = self._matrix, ~self._matrix.integer
        lower, upper = np.where(free, matrix.lower, point), np.where(free, matrix.upper, point)
        if matrix.gates is not None:
            matrix.gates.close(lower, upper)
        rows = self._pool.with_cuts(self._lp.cuts)
        used = rows.times(np.where(free, 0.0, point))
        rows = replace(
            rows.only(free[rows.index]), lower=rows.lower - used, upper=rows.upper - used
        )
        rest = replace(
            matrix,
            cost=np.where(free, matrix.cost, 0.0),
            lower=lower,
            upper=upper,
            rows=rows.take(np.flatnonzero(np.diff(rows.start))),
        )
        rest = scaled(rest, None, maximise=False)[0]
        lp = HighsLp(rest, Pool(rest.rows, len(point)), self._clock, tolerances.PLAN_FEASIBILITY)
        solution = lp.solve(rest.lower, rest.upper, math.inf, True)
        if solution.outcome is not Outcome.OPTIMAL:
            return None
        point = self._sealed(solution.x.clip(rest.lower, rest.upper)).clip(rest.lower, rest.upper)
        return None if len(self._separation.enforce(point)) else point

    def _sealed(self, point: Floats) -> Floats:
        """Meet exactly each row that has one continuous column, such as a lot under its setup.

        What leaks through such a row within the tolerance, another row may magnify.
        """
        rows, free = self._switches, ~self._matrix.integer
        column, weight = rows.index[free[rows.index]], rows.value[free[rows.index]]
        used = rows.times(np.where(free, 0.0, point))
        ends = (rows.lower - used) / weight, (rows.upper - used) / weight
        point = point.copy()
        np.maximum.at(point, column, np.minimum(*ends))
        np.minimum.at(point, column, np.maximum(*ends))
        return point + 0.0

    def _enforced(self, point: Floats, lower: Floats, upper: Floats) -> Floats | None:
        """Add required rows until the point meets them all, in the user's units."""
        lp, enforce = self._lp, self._separation.enforce
        while len(cuts := enforce(point := self._sealed(point).clip(lower, upper))):
            if np.isin(cuts, lp.cuts).all():
                return self.polish(point)
            lp.add(np.setdiff1d(cuts, lp.cuts))
            solution = lp.solve(lower, upper, math.inf, True)
            if solution.outcome is not Outcome.OPTIMAL:
                return None
            point = np.clip(solution.x, lower, upper)
        return point

    def _narrower(self, point: Floats, lower: Floats, upper: Floats) -> list[tuple[Floats, Floats]]:
        """Split on the most fractional column, upwards first; without one, fix them all."""
        integer = self._matrix.integer
        distance = np.abs(point - np.rint(point)) * integer
        column, gates = int(distance.argmax()), self._matrix.gates
        value = point[column]
        if distance[column] <= tolerances.PLAN_FEASIBILITY:
            if gates is None or (switch := gates.leaking(point, lower, upper)) is None:
                whole = np.rint(point) + 0.0
                return [(np.where(integer, whole, lower), np.where(integer, whole, upper))]
            column, value = switch, 0.5
        below, above = upper.copy(), lower.copy()
        below[column], above[column] = math.floor(value), math.ceil(value)
        return [(lower, below), (above, upper)]


def _with_one_continuous(matrix: Matrix) -> Rows:
    rows = matrix.rows
    continuous = rows.sums(~matrix.integer[rows.index])
    return rows.take(np.flatnonzero(continuous == 1))
