"""What all engines share: the scaled model, the pool, and a view of how the solve stands."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.completion import Completion
from bandc.engine.matrix import Matrix, Rows, broken_row, scaled, violates
from bandc.engine.pool import Pool
from bandc.engine.recorder import Recorder
from bandc.engine.separation import Attached, Separation
from bandc.engine.standing import Candidate, Standing
from bandc.engine.statistics import Phase, Round
from separators import tolerances
from separators.arrays import Floats, Ints


def at_face_value(x: Floats, objective: float) -> Candidate:
    """The judge that takes every point of the model for a solution."""
    return Candidate(objective, x)


@dataclass(frozen=True, kw_only=True)
class Controls:
    """How to search, and what the caller knows of the model. Numbers are in the user's units."""

    tolerance: float = tolerances.VIOLATION
    """By which a solution may break a row."""
    node_limit: int | None = None
    threads: int = 1
    seed: int = 0
    heuristics: bool = True
    settings: Any = None
    """An instance of the engine's own settings class."""
    branching: Callable[..., int] | None = None
    node_selector: Callable[..., Any] | None = None
    trace: bool = False
    label: Callable[[int], str] = field(default=lambda column: f"x{column}")
    """A column's name."""
    own_columns: int | None = None
    """A user's separator sees only so many columns, the first, unless it sees its node."""
    unit: Floats | None = None
    priority: Floats | None = None
    period: Floats | None = None
    neighbourhoods: Sequence[Ints] = ()
    """Sets of columns that fix-and-optimize frees in turn, after its windows of periods."""
    objective_step: float | None = None
    judge: Callable[[Floats, float], Candidate | None] = field(default=at_face_value)
    """Checks each better point, given with its objective, and prices it. None refuses it."""
    guides: Sequence[Callable[[Floats], Floats | Iterator[Floats] | None]] = ()
    """The caller's heuristics: from an LP point to a solution, with NaN where free."""


class Search:
    """One search of one model. Its numbers are scaled, and it always minimises.

    Solutions and proofs go to ``standing``, of which ``cutoff`` and ``bound`` are scaled views.
    """

    def __init__(
        self,
        model: Matrix,
        attached: Sequence[Attached],
        clock: Clock,
        controls: Controls,
        standing: Standing,
    ) -> None:
        self.clock, self.controls, self.standing = clock, controls, standing
        self.original = model
        self.matrix, self.scaling = scaled(model, controls.unit, standing.sign < 0)
        self.pool = Pool(self.matrix.rows, len(self.matrix.cost), self.scaling.size)
        self.separation = Separation(
            attached,
            self.pool,
            self.matrix,
            self.scaling,
            clock,
            controls.label,
            controls.own_columns,
            controls.tolerance,
        )
        self.trace = self.separation.trace = Recorder(self.pool, clock) if controls.trace else None
        self.integers = np.flatnonzero(self.matrix.integer)
        self.x: Floats | None = None
        """The best point of this model. The best solution may be a plan that has none yet."""
        self._matched: Candidate | None = None
        """The best solution when that point was found."""
        self.lp_bound: float | None = None
        self.root_bound: float | None = None
        self.engine_root_bound: float | None = None
        """The bound at the end of an external solver's own root, with its own cuts."""
        self.rounds: list[Round] = []
        self.gains: dict[str, float] = {}
        """By family: its part of the root's gain over the LP bound, in the user's units."""
        self.phases: list[Phase] = []
        self.warnings: list[str] = []
        self.nodes: int | None = 0
        self.message: str | None = None
        """Why the search ended without a proof, other than by a limit."""
        self._money = abs(self.scaling.money)
        self._step = self._objective_step()
        self._cheapest = float(np.abs(self.matrix.cost[self.matrix.cost != 0]).min(initial=1.0))
        self._completion: Completion | None = None

    @property
    def cutoff(self) -> float:
        """The objective to beat."""
        return min(self.standing.objective, self.standing.limit) / self._money

    @property
    def attained(self) -> bool:
        """False while the cutoff is the caller's limit, and no solution's."""
        return self.standing.best is not None or self.standing.limit == math.inf

    @property
    def bound(self) -> float:
        """No solution of this model that beats the cutoff has a lower objective."""
        return min(self.standing.model_bound / self._money, self.cutoff)

    @property
    def closed(self) -> bool:
        """Whether this model has nothing left to search. Under a ceiling the solve may be open."""
        return self.standing.closed_by(self.standing.model_bound)

    @property
    def threshold(self) -> float:
        """A relaxation with this bound holds nothing that beats the cutoff."""
        if math.isinf(cutoff := self.cutoff):
            return cutoff
        threshold = cutoff - 0.5 * tolerances.OBJECTIVE * self._size(cutoff)
        if self._step:
            steps = math.ceil((threshold - self.matrix.offset) / self._step) - 1
            below = self.matrix.offset + steps * self._step
            threshold = min(threshold, below + 2 * self._noise(below))
        return threshold

    @property
    def target(self) -> float:
        """A bound this high ends the search."""
        return self.within(self.standing.gap)

    def within(self, gap: float) -> float:
        """A bound that proves the cutoff to be within a gap, with a margin for rounding."""
        if math.isinf(cutoff := self.cutoff) or not self.attained:
            return self.threshold
        allowed = max(gap * abs(cutoff), self.standing.absolute_gap / self._money)
        return min(self.threshold, cutoff - 0.999 * allowed)

    def admit_up_to(self, objective: float) -> None:
        """Look only for solutions that are no worse than an objective."""
        limit = objective + tolerances.OBJECTIVE * self._size(objective)
        self.standing.limit = limit * self._money

    def prove(self, bound: float) -> None:
        """Record that no solution of this model which beats the cutoff is below ``bound``."""
        if self._step and math.isfinite(bound):
            steps = math.ceil((bound - self._noise(bound) - self.matrix.offset) / self._step)
            bound = max(bound, self.matrix.offset + steps * self._step)
        with self.standing.lock:
            settled = bound >= self.threshold
            proven = self.standing.objective if settled else bound * self._money
            self.standing.prove(proven, model_only=True)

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
            objective = self._objective(point) * self.scaling.money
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
                self._completion = Completion(self.matrix, self.pool, self.separation, self.clock)
            return self._completion.complete(partial)

    def broken_whole_row(self, x: Floats) -> Ints | None:
        """Return the columns of a row of integer columns alone that a whole point breaks.

        With large weights, an LP's tolerance is more than the row allows in the user's units.
        """
        numbers = np.append(np.arange(self.pool.model_rows), self.separation.enforce(x))
        rows, size = self.pool.rows.take(numbers), np.abs(self.pool.size[numbers])
        owners, sides = rows.owners(), (rows.lower * size, rows.upper * size)
        rows = Rows(rows.start, rows.index, rows.value * size[owners], *sides)
        whole = np.bincount(owners, ~self.matrix.integer[rows.index], len(rows)) == 0
        broken = np.flatnonzero(whole & violates(rows, x, self.controls.tolerance))
        return rows.take(broken[:1]).index if len(broken) else None

    def is_integral(self, x: Floats) -> bool:
        values = x[self.integers]
        return bool(np.abs(values - np.rint(values)).max(initial=0) <= tolerances.INTEGRALITY)

    def rounded(self, x: Floats) -> Floats:
        return np.where(self.matrix.integer, np.rint(x), x)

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

    def _objective(self, point: Floats) -> float:
        return float(self.matrix.cost @ point) + self.matrix.offset

    def _improves(self, point: Floats) -> bool:
        """A point need only match a cutoff that came from a plan, or from the caller."""
        objective, matched = self._objective(point), self._matched is self.standing.best
        strictly = self.x is not None and matched
        slack = 0.0 if strictly else 2 * tolerances.OBJECTIVE * self._size(objective)
        return objective < self.cutoff + slack

    def _unscaled(self, point: Floats) -> Floats:
        x, model = _tidy(point * self.scaling.unit), self.original
        return np.where(model.integer, x, np.clip(x, model.lower, model.upper))

    def _size(self, objective: float) -> float:
        return max(abs(objective), 1e-3 * min(self._cheapest, 1.0))

    def _noise(self, objective: float) -> float:
        return max(1e-3 * self._step, tolerances.OBJECTIVE * self._size(objective))

    def _objective_step(self) -> float:
        """The spacing of the objective values that matter; zero if there is none."""
        step = self.controls.objective_step
        cost, integer = self.original.cost, self.original.integer
        whole = (cost == np.rint(cost)).all() and np.abs(cost).max(initial=0) < 2**53
        if step is None and whole and not cost[~integer].any():
            step = float(np.gcd.reduce(np.abs(cost).astype(np.int64), initial=0))
        return (step or 0.0) / self._money


def _tidy(x: Floats) -> Floats:
    """Remove the noise of scaling from values that are round to three decimals."""
    nearest = np.round(x, 3)
    return np.where(np.abs(x - nearest) <= 1e-2 * tolerances.ROUNDING * np.abs(x), nearest, x)
