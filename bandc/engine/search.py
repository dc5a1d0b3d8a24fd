"""What all engines share: the caller's model, its separators, and the check of its solutions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.completion import Completion
from bandc.engine.controls import Controls
from bandc.engine.matrix import Matrix, Places, broken_row, scaled
from bandc.engine.pool import Pool
from bandc.engine.presolve import Presolved
from bandc.engine.recorder import Recorder
from bandc.engine.scope import Resolution, Scope
from bandc.engine.separation import Attached, Separation
from bandc.engine.standing import Candidate, Standing
from bandc.engine.statistics import HeuristicStatistics, Phase, Round
from separators import tolerances
from separators.arrays import Floats, Ints

_DECIMALS = 4
"""Costs of integer columns with at most so many decimals give the objective a step."""


class Search(Scope):
    """One search of the caller's model, by any engine."""

    separation: Separation

    def __init__(
        self,
        model: Matrix,
        attached: Sequence[Attached],
        clock: Clock,
        controls: Controls,
        standing: Standing,
    ) -> None:
        matrix, scaling = scaled(model, controls.unit, standing.sign < 0)
        pool = Pool(matrix.rows, len(matrix.cost), scaling.size)
        separation = Separation(attached, pool, matrix, scaling, clock, controls, model)
        step = _objective_step(model, controls.objective_step) / abs(scaling.money)
        cheapest = float(np.abs(matrix.cost[matrix.cost != 0]).min(initial=1.0))
        resolution = Resolution(step, matrix.offset, 1e-3 * cheapest)
        super().__init__(matrix, scaling, resolution, pool, separation, clock, controls, standing)
        self.original = model
        self._given = matrix
        """Scaled, and never presolved. Solutions are completed in it, wherever they come from."""
        self.trace = separation.trace = Recorder(pool, clock) if controls.trace else None
        self._matched: Candidate | None = None
        """The best solution when ``x`` was found."""
        self.lp_bound: float | None = None
        self.root_bound: float | None = None
        self.engine_root_bound: float | None = None
        """The bound at the end of an external solver's own root, with its own cuts."""
        self.rounds: list[Round] = []
        self.gains: dict[str, float] = {}
        """By family: its part of the root's gain over the LP bound, in the user's units."""
        self.heuristics: dict[str, HeuristicStatistics] = {}
        """The tree's own, by their setting."""
        self.phases: list[Phase] = []
        self.warnings: list[str] = []
        self.nodes: int | None = 0
        self.message: str | None = None
        """Why the search ended without a proof, other than by a limit."""
        self._completion: Completion | None = None

    def admit_up_to(self, objective: float) -> None:
        """Look only for solutions that are no worse than an objective."""
        limit = objective + self.resolution.tolerance(objective)
        self.standing.limit = limit * self._money

    def narrow(self, presolved: Presolved) -> None:
        """Search a presolved form of the model from now on. Its new rows join the pool."""
        rows, pool = presolved.rows, self.pool
        number, written = (each[presolved.origin] for each in self.matrix.places)
        shorter = np.diff(rows.start) < np.diff(self.matrix.rows.start)[presolved.origin]
        new = np.flatnonzero(presolved.lifted | shorter)
        size = np.where(presolved.lifted, rows.sizes(), 1.0)[new]
        number[new] = pool.append(rows.take(new).over(size), pool.size[number[new]] * size)
        self.matrix = replace(
            self.matrix,
            lower=presolved.lower,
            upper=presolved.upper,
            rows=pool.rows.take(number),
            presolved=Places(number, np.where(presolved.lifted, number, written)),
        )
        self.separation.narrow(self.matrix)

    def submit(self, x: Floats) -> bool:
        """Offer the integer columns of a point. Return whether they make a better solution.

        They are rounded and fixed, and an LP finds the other columns again: no solution relies on
        a column that is only nearly whole, or on another solver's tolerances.
        """
        with self.standing.lock:
            point = self.complete(np.where(self.matrix.integer, x, np.nan))
            if point is None or not self._improves(point):
                return False
            x, tolerance = self._unscaled(point), self.controls.tolerance
            if broken_row(self.original.rows, x, tolerance) is not None:
                assert self._completion is not None
                polished = self._completion.polish(point)
                if polished is not None and not self._improves(point := polished):
                    return False
            objective = self.objective(point) * self.scaling.money
            if (candidate := self.controls.judge(self._unscaled(point), objective)) is None:
                return False
            self.standing.keep(candidate)
            self.x = self.separation.incumbent = point
            self._matched = self.standing.best
            self.prove(self.bound)
            return True

    def complete(self, partial: Floats) -> Floats | None:
        """Return a feasible point with the given values, NaN being free; None if none is found."""
        with self.standing.lock:
            if self._completion is None:
                self._completion = Completion(self._given, self.pool, self.separation, self.clock)
            return self._completion.complete(partial)

    def try_heuristic(self, x: Floats) -> bool:
        """Run the caller's heuristics from a point of the relaxation."""
        improved = False
        with self.standing.lock:
            for guide in self.controls.guides:
                found = guide(x * self.scaling.unit)
                for point in found if isinstance(found, Iterator) else [found]:
                    improved |= point is not None and self.submit(point / self.scaling.unit)
        return improved

    def with_rows(self, cuts: Ints) -> Matrix:
        """Return the scaled model with some cuts of the pool as ordinary rows."""
        return replace(self.matrix, rows=self.pool.with_cuts(cuts))

    def _improves(self, point: Floats) -> bool:
        """A point need only match a cutoff that came from a plan, or from the caller."""
        objective, matched = self.objective(point), self._matched is self.standing.best
        strictly = self.x is not None and matched
        slack = 0.0 if strictly else 2 * self.resolution.tolerance(objective)
        return objective < self.cutoff + slack

    def _unscaled(self, point: Floats) -> Floats:
        x, model = _tidy(point * self.scaling.unit), self.original
        return np.where(model.integer, x, np.clip(x, model.lower, model.upper))


def _objective_step(model: Matrix, given: float | None) -> float:
    """The spacing of the objective values that matter; zero if there is none."""
    cost = np.abs(model.cost)
    if given is None and not cost[~model.integer].any():
        for parts in 10.0 ** np.arange(_DECIMALS + 1):
            whole = np.rint(cost * parts)
            if (whole / parts == cost).all() and whole.max(initial=0) < 2**53:
                return float(np.gcd.reduce(whole.astype(np.int64), initial=0) / parts)
    return given or 0.0


def _tidy(x: Floats) -> Floats:
    """Remove the noise of scaling from values that are round to three decimals."""
    nearest = np.round(x, 3)
    return np.where(np.abs(x - nearest) <= 1e-2 * tolerances.ROUNDING * np.abs(x), nearest, x)
