"""The state that all engines share: the model, the pool, the incumbent and the bound."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import mip
import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.highs_lp import HighsLp
from bandc.engine.lp import Outcome
from bandc.engine.matrix import Matrix, read_model, scaled
from bandc.engine.pool import Pool
from bandc.engine.separation import Attached, Separation
from bandc.engine.statistics import Round
from separators import tolerances
from separators.arrays import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Controls:
    """How to search, and what the caller knows of the model. Numbers are in the user's units."""

    gap: float = 1e-4
    node_limit: int | None = None
    threads: int = 1
    seed: int = 0
    heuristics: bool = True
    settings: Any = None
    """An instance of the engine's own settings class."""
    branching: Callable[..., int] | None = None
    node_selector: Callable[..., Any] | None = None
    unit: Floats | None = None
    priority: Floats | None = None
    period: Floats | None = None
    objective_step: float | None = None
    accept: Callable[[Floats, float], float | None] = field(default=lambda x, objective: objective)
    """Sees each better solution with its objective; returns its true worth, or None to refuse."""
    heuristic: Callable[[Floats], Floats | None] | None = None
    """From a point of the relaxation to a solution, NaN where an LP should complete it."""
    report: Callable[["Search"], None] = field(default=lambda search: None)
    """Called when the incumbent or the bound may have moved."""


class Search:
    """One solve of one model. Its numbers are scaled, and it always minimises."""

    def __init__(
        self, model: mip.Model, attached: Sequence[Attached], clock: Clock, controls: Controls
    ) -> None:
        self.clock, self.controls = clock, controls
        self.original = read_model(model, clock)
        self.matrix, self.scaling = scaled(
            self.original, controls.unit, model.sense == mip.MAXIMIZE
        )
        self.pool = Pool(self.matrix.rows, len(self.matrix.cost))
        self.separation = Separation(
            attached, self.pool, self.scaling.unit, lambda column: str(model.vars[column].name)
        )
        self.integers = np.flatnonzero(self.matrix.integer)
        self.x: Floats | None = None
        """The best solution known as a point."""
        self.cutoff = math.inf
        """The objective to beat."""
        self.bound = -math.inf
        """No solution that beats the cutoff has a lower objective."""
        self.lp_bound: float | None = None
        self.root_bound: float | None = None
        self.rounds: list[Round] = []
        self.nodes: int | None = 0
        self.message: str | None = None
        """Why the search ended without a proof, other than by a limit."""
        self._step = self._objective_step()
        self._completion: HighsLp | None = None
        self._lock = threading.RLock()

    @property
    def threshold(self) -> float:
        """A relaxation with this bound holds nothing that beats the cutoff."""
        if math.isinf(self.cutoff):
            return self.cutoff
        threshold = self.cutoff - 0.5 * tolerances.OBJECTIVE * self._size(self.cutoff)
        if self._step:
            steps = math.ceil((threshold - self.matrix.offset) / self._step) - 1
            below = self.matrix.offset + steps * self._step
            threshold = min(threshold, below + 2 * self._noise(below))
        return threshold

    @property
    def target(self) -> float:
        """A bound this high ends the search."""
        return self.within(self.controls.gap)

    def within(self, gap: float) -> float:
        """The least bound that proves the cutoff to be within a gap."""
        if math.isinf(self.cutoff):
            return self.cutoff
        return min(self.threshold, self.cutoff - 0.999 * gap * abs(self.cutoff))

    @property
    def closed(self) -> bool:
        return self.bound >= self.target

    def prove(self, bound: float) -> None:
        """Record that no solution which beats the cutoff is below ``bound``."""
        if bound >= self.threshold:
            bound = self.cutoff
        elif self._step and math.isfinite(bound):
            steps = math.ceil((bound - self._noise(bound) - self.matrix.offset) / self._step)
            bound = max(bound, self.matrix.offset + steps * self._step)
        with self._lock:
            self.bound = min(max(self.bound, bound), self.cutoff)
            self.controls.report(self)

    def submit(self, x: Floats) -> bool:
        """Offer the integer columns of a point. Return whether they make a better solution.

        They are rounded and fixed, and an LP finds the other columns again: no solution relies on
        a column that is only nearly whole, or on another solver's tolerances.
        """
        with self._lock:
            point = self.complete(np.where(self.matrix.integer, x, np.nan))
            if point is None:
                return False
            objective = float(self.matrix.cost @ point) + self.matrix.offset
            slack = 0.0 if self.x is not None else 2 * tolerances.OBJECTIVE * self._size(objective)
            if objective >= self.cutoff + slack:
                return False
            money = self.scaling.money
            worth = self.controls.accept(_tidy(point * self.scaling.unit), objective * money)
            if worth is None:
                return False
            self.x, self.cutoff = point, min(self.cutoff, worth / money)
            self.separation.incumbent = point
            self.prove(self.bound)
            return True

    def complete(self, partial: Floats) -> Floats | None:
        """Return the best feasible point with the given values, NaN being free; None if none."""
        matrix = self.matrix
        values = np.where(matrix.integer, np.round(partial) + 0.0, partial)
        free, slack = np.isnan(values), tolerances.LP_FEASIBILITY
        if (values < matrix.lower - slack).any() or (values > matrix.upper + slack).any():
            return None
        lower, upper = np.where(free, matrix.lower, values), np.where(free, matrix.upper, values)
        if self._completion is None:
            self._completion = HighsLp(matrix, self.pool, self.clock, tolerances.PLAN_FEASIBILITY)
        lp = self._completion
        while (solution := lp.solve(lower, upper, math.inf, True)).outcome is Outcome.OPTIMAL:
            point = np.clip(solution.x, lower, upper)
            cuts = self.separation.enforce(point)
            if not len(cuts):
                return point
            if np.isin(cuts, lp.cuts).all():
                break
            lp.add(np.setdiff1d(cuts, lp.cuts))
        return None

    def is_integral(self, x: Floats) -> bool:
        values = x[self.integers]
        return bool(np.abs(values - np.rint(values)).max(initial=0) <= tolerances.INTEGRALITY)

    def rounded(self, x: Floats) -> Floats:
        return np.where(self.matrix.integer, np.rint(x), x)

    def try_heuristic(self, x: Floats) -> bool:
        """Run the caller's heuristic from a point of the relaxation."""
        if self.controls.heuristic is None or not self.controls.heuristics:
            return False
        with self._lock:
            found = self.controls.heuristic(x * self.scaling.unit)
            return found is not None and self.submit(found / self.scaling.unit)

    def with_rows(self, cuts: Ints) -> Matrix:
        """Return the scaled model with some cuts of the pool as ordinary rows."""
        return replace(self.matrix, rows=self.pool.with_cuts(cuts))

    def _size(self, objective: float) -> float:
        return max(abs(objective), 1e-3)

    def _noise(self, objective: float) -> float:
        return max(1e-3 * self._step, tolerances.OBJECTIVE * self._size(objective))

    def _objective_step(self) -> float:
        """The spacing of the objective values that matter; zero if there is none."""
        step = self.controls.objective_step
        cost, integer = self.original.cost, self.original.integer
        whole = (cost == np.rint(cost)).all() and np.abs(cost).max(initial=0) < 2**53
        if step is None and whole and not cost[~integer].any():
            step = float(np.gcd.reduce(np.abs(cost).astype(np.int64), initial=0))
        return (step or 0.0) / abs(self.scaling.money)


def _tidy(x: Floats) -> Floats:
    """Remove the noise of scaling from values that are round to three decimals."""
    nearest = np.round(x, 3)
    return np.where(np.abs(x - nearest) <= 1e-2 * tolerances.ROUNDING * np.abs(x), nearest, x)
