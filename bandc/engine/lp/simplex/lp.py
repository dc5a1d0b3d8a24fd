"""The compiled simplex as an LP of the tree."""

import math

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.lp.box import implied_box
from bandc.engine.lp.costs import WorkingCosts
from bandc.engine.lp.highs import HighsLp
from bandc.engine.lp.protocol import AT_LOWER, BASIC, Basis, Outcome, Solution
from bandc.engine.lp.simplex._tasks import DROP, INVERT, PROBE, SOLVE, run
from bandc.engine.lp.simplex._working import drop_slack
from bandc.engine.lp.simplex.state import (
    CUT_OFF,
    LIMIT,
    NO_ROOM,
    NONE,
    OPTIMAL,
    Given,
    Simplex,
    make_room,
)
from bandc.engine.matrix import Matrix, Rows
from bandc.engine.pool import Pool
from separators._compiler.jit import is_compiled
from separators.arrays import Floats, Ints

_PATIENT = 45.0
"""With fewer seconds left, HiGHS stands in while the simplex is first compiled."""
_PERTURBATION = 2e-7
"""Of a cost; less for a column with a wide range."""
_FAR = 1e3
"""An artificial bound is so many times the model's largest finite bound or side."""
_PIVOTS_PER_VARIABLE, _IDLE_SLICES = 20, 20
"""A solve goes to HiGHS after more pivots, or more slices of work without any."""
_WORK_RATE = 1000.0
"""Units of work in a microsecond, roughly."""
_CALL = 10.0
"""The effort of a call from Python."""
_ROOM, _SPARE = 4, 64
"""Arrays are made for so many times the present rows and entries, and so many more."""
_FILL, _MAX_FILL = 8, 512
"""Room in the factors, in entries per entry of the LP: at first, and at most."""
_GOLDEN = (math.sqrt(5) - 1) / 2
"""Its multiples have evenly spread fractional parts, which serve as noise."""


class SimplexLp:
    """An ``Lp`` that stays factorised. HiGHS takes over any solve that it cannot certify."""

    def __init__(self, matrix: Matrix, pool: Pool, clock: Clock) -> None:
        self.cuts, self.pivots = np.empty(0, np.int64), 0
        self.effort = 0.0
        self._matrix, self._pool, self._clock = matrix, pool, clock
        self._given = given = _given(matrix)
        self._simplex = Simplex(given=given)
        self._first_cut = len(matrix.cost) + len(matrix.rows)
        self._pool_rows: Rows | None = None
        self._fill = _FILL
        self._cap_costs(WorkingCosts())
        self._add_rows(matrix.places.number)
        self._make_room()
        self._bound: float | None = None
        """Of the last solve, if its factors can be probed."""
        self._ready = clock.budget > _PATIENT
        self._highs: HighsLp | None = None
        self._highs_solved = False

    def add(self, cuts: Ints) -> None:
        self._add_rows(cuts)
        self.cuts = np.concatenate([self.cuts, cuts])

    def drop_slack(self, patience: int) -> None:
        simplex, given, rows = self._simplex, self._given, self._given.rows
        simplex.patience = patience
        if self._run(DROP) is None:
            drop_slack(given, simplex.lp, patience, simplex.alive)
        if given.rows < rows:
            self.cuts = given.row[given.model_rows : given.rows].copy()

    def solve(self, lower: Floats, upper: Floats, cutoff: float, exact: bool = False) -> Solution:
        simplex, given = self._simplex, self._given
        given.lower[:], given.upper[:] = lower, upper
        simplex.cutoff, simplex.exact = cutoff, bool(exact)
        self._bound, self._highs_solved = None, False
        limit = _PIVOTS_PER_VARIABLE * (self._first_cut + len(self.cuts))
        simplex.solve_pivots = idle = 0
        while simplex.solve_pivots <= limit and idle < _IDLE_SLICES:
            self._clock.check()
            outcome = self._run(SOLVE)
            if outcome == CUT_OFF:
                duals = given.duals[: given.rows].copy()
                return Solution(Outcome.CUT_OFF, simplex.bound, duals=duals, cuts=self.cuts)
            if outcome == OPTIMAL:
                self._bound = bound = simplex.bound
                vectors = (
                    given.x.copy(),
                    given.reduced_cost.copy(),
                    given.duals[: given.rows].copy(),
                )
                return Solution(Outcome.OPTIMAL, bound, *vectors, self.cuts)
            if outcome != LIMIT:
                break
            simplex.solve_pivots += simplex.lp.pivots
            idle += not simplex.lp.pivots
        return self._fall_back(lower, upper, cutoff, exact)

    def probe(self, column: int, lower: float, upper: float, cutoff: float, pivots: int) -> float:
        if self._highs is not None and self._highs_solved:
            before = self._highs.pivots, self._highs.effort
            estimate = self._highs.probe(column, lower, upper, cutoff, pivots)
            self._count(self._highs, *before)
            return estimate
        simplex = self._simplex
        if self._bound is None or not simplex.alive:
            return -math.inf
        simplex.column, simplex.column_lower, simplex.column_upper = column, lower, upper
        simplex.cutoff, simplex.pivot_limit = cutoff, pivots
        if lower > upper or self._run(PROBE) == CUT_OFF:
            return math.inf
        return self._bound + (simplex.bound if math.isfinite(simplex.bound) else 0.0)

    def inverse_rows(self, columns: Ints) -> Floats:
        given = self._given
        weights = np.zeros((len(columns), given.rows))
        for k in np.flatnonzero(given.status[: given.columns][columns] == BASIC).tolist():
            self._simplex.column = int(columns[k]) % given.columns
            outcome = self._run(INVERT)
            if outcome is None:
                return self._on_highs().inverse_rows(columns)
            if outcome == OPTIMAL:
                weights[k] = given.duals[: given.rows]
        return weights

    def basis(self) -> Basis:
        given, count = self._given, self._first_cut + len(self.cuts)
        return Basis(self.cuts, given.status[:count].copy(), given.weight[:count].copy())

    def restore(self, basis: Basis) -> None:
        given, count = self._given, self._first_cut + len(basis.cuts)
        self._simplex.alive, self._bound, self._highs_solved = False, None, False
        given.rows = given.model_rows
        self._list_rows(basis.cuts)
        self.cuts, given.status[:count] = basis.cuts, basis.status
        given.weight[:count] = 0.0 if basis.weights is None else basis.weights
        given.slack_for[:count] = basis.status == BASIC

    def _run(self, task: int) -> int | None:
        """Return the task's outcome; None if the simplex is not yet compiled, or too small."""
        simplex = self._simplex
        self._ready = self._ready or is_compiled(run, simplex, task)
        while self._ready:
            outcome = run(simplex, task)
            self.pivots += simplex.lp.pivots
            self.effort += _CALL + simplex.lp.work / _WORK_RATE
            if outcome != NO_ROOM:
                return outcome
            if not self._make_room():
                break
        return None

    def _add_rows(self, rows: Ints) -> None:
        """List rows of the pool, with basic slacks. The next solve brings them in."""
        given = self._given
        first = given.columns + given.rows
        slacks = slice(first, first + len(rows))
        self._list_rows(rows)
        given.status[slacks], given.place[slacks] = BASIC, NONE
        given.weight[slacks] = given.slack_for[slacks] = 0

    def _list_rows(self, rows: Ints) -> None:
        given = self._given
        first, last = given.rows, given.rows + len(rows)
        if last > len(given.row):
            spare = _ROOM * last + _SPARE - len(given.row)
            for name in ("row", "duals", "status", "weight", "place", "slack_for"):
                old = getattr(given, name)
                setattr(given, name, np.concatenate([old, np.zeros(spare, old.dtype)]))
        given.rows, given.row[first:last] = last, rows
        if (pool := self._pool.rows) is not self._pool_rows:
            self._pool_rows = pool
            given.start, given.index = map(np.ascontiguousarray, (pool.start, pool.index))
            reals = map(np.ascontiguousarray, (pool.value, pool.lower, pool.upper))
            given.value, given.row_lower, given.row_upper = reals

    def _make_room(self) -> bool:
        """Allocate for the present rows, or if they fitted, for more fill. False if too much."""
        given, lp = self._given, getattr(self._simplex, "lp", None)
        rows = given.row[: given.rows]
        entries = int((given.start[rows + 1] - given.start[rows]).sum())
        if lp is not None and 2 * len(rows) <= lp.row_room and 2 * entries <= lp.entry_room:
            if self._fill >= _MAX_FILL:
                return False
            self._fill *= _ROOM
        fill = self._fill * (entries + len(rows) + _SPARE)
        make_room(self._simplex, _ROOM * len(rows) + _SPARE, _ROOM * entries + _SPARE, fill)
        return True

    def _cap_costs(self, costs: WorkingCosts) -> None:
        given, matrix = self._given, self._matrix
        given.capped = capped = matrix.cost.clip(-costs.cap, costs.cap)
        span = given.box_upper - given.box_lower
        noise = _PERTURBATION * (1 + np.arange(len(span)) ** 2 * _GOLDEN % 1) * (1 + np.abs(capped))
        noise /= np.where(np.isinf(span), 1.0, span).clip(1.0, None)
        # The noise pushes a column towards a finite bound, so it makes no LP unbounded.
        towards = np.where(np.isfinite(matrix.lower), 1.0, -1.0 * np.isfinite(matrix.upper))
        given.perturbed = capped + towards * noise

    def _count(self, highs: HighsLp, pivots: int, effort: float) -> None:
        """Add what HiGHS has done since its counters had these values."""
        self.pivots += highs.pivots - pivots
        self.effort += highs.effort - effort

    def _on_highs(self) -> HighsLp:
        highs = self._highs = self._highs or HighsLp(self._matrix, self._pool, self._clock)
        highs.restore(self.basis())
        self._highs_solved = False
        return highs

    def _fall_back(self, lower: Floats, upper: Floats, cutoff: float, exact: bool) -> Solution:
        highs = self._on_highs()
        before = highs.pivots, highs.effort
        solution = highs.solve(lower, upper, cutoff, exact)
        self._count(highs, *before)
        self._simplex.alive = False
        if solution.outcome is Outcome.OPTIMAL:
            self.restore(highs.basis())
            self._cap_costs(highs.costs)
            self._highs_solved = True
        return solution


def _given(matrix: Matrix) -> Given:
    """Return the model's columns, nonbasic and without rows."""
    columns, rows, (box_lower, box_upper) = len(matrix.cost), matrix.rows, implied_box(matrix)
    numbers = np.abs(np.concatenate([matrix.lower, matrix.upper, rows.lower, rows.upper]))
    by_column = ("fixed_at", "x", "reduced_cost", "gross", "low_price")
    return Given(
        columns=columns,
        model_rows=len(rows),
        slack_for=np.zeros(columns, np.int32),
        asleep=np.zeros(columns, np.int8),
        offset=float(matrix.offset),
        cost=np.ascontiguousarray(matrix.cost),
        lower=matrix.lower.copy(),
        upper=matrix.upper.copy(),
        box_lower=box_lower,
        box_upper=box_upper,
        far=_FAR * float(numbers[np.isfinite(numbers)].max(initial=1.0)),
        row=np.zeros(0, np.int64),
        duals=np.zeros(0),
        status=np.full(columns, AT_LOWER, np.int8),
        weight=np.zeros(columns, np.float32),
        place=np.full(columns, NONE, np.int32),
        **{name: np.zeros(columns) for name in by_column},
    )
