"""The rounds of presolve, and the work that probing may take."""

import math
from dataclasses import dataclass

import numpy as np

from bandc.engine._bound_kernels import EMPTY
from bandc.engine.clock import Clock
from bandc.engine.matrix import Matrix, Rows
from bandc.engine.presolve._kernels import lift_by_bounds, probe
from bandc.engine.presolve.dominance import fix_by_cost
from bandc.engine.presolve.draft import Draft, Empty
from separators.arrays import Bools, Floats, Ints

_ROUNDS = 12
_PROGRESS = 0.02
"""Another round follows one that took this share off the entries of the free columns."""
_SLICE = 100_000
"""Entries that probing visits between two looks at the clock."""
_TRIAL, _REWARD = 300_000, 20_000
"""Entries that probing may visit in vain, and how many more each useful probe earns it."""
_MOST = 1000
"""All the probes of one presolve visit each entry at most so often, on average."""
_SHORT = 500
"""A longer objective is not made a row, since every probe would go through it."""


@dataclass(frozen=True, eq=False)
class Presolved:
    """Bounds, and the rows that are still needed within them."""

    lower: Floats
    upper: Floats
    rows: Rows
    origin: Ints
    """For each row, the number of the one that it implies and replaces. They ascend."""
    lifted: Bools
    """Whether it is tighter than that one."""

    @staticmethod
    def of(matrix: Matrix) -> "Presolved":
        """Return a model as it is."""
        rows, lower, upper = matrix.rows, matrix.lower.copy(), matrix.upper.copy()
        return Presolved(lower, upper, rows, np.arange(len(rows)), np.zeros(len(rows), bool))


def presolve(matrix: Matrix, threshold: float, clock: Clock, *, complete: bool) -> Presolved | None:
    """Return a part of a model that has all its optima, if their objective is below ``threshold``.

    Returns None if there are none. Unless the model is ``complete``, it may have rows that the
    matrix lacks, and all points below the threshold are kept.
    """
    draft = Draft(matrix, matrix.rows.followed_by(_objective(matrix, threshold)))
    allowance = _Allowance(_TRIAL, _MOST * len(draft.rows.index))
    try:
        _tidy(draft, complete)
        for _ in range(_ROUNDS):
            size = _size(draft)
            _probe(draft, allowance, clock)
            _tidy(draft, complete)
            if _size(draft) >= (1 - _PROGRESS) * size:
                break
    except Empty:
        return None
    draft.keep(draft.origin < len(matrix.rows))
    return Presolved(draft.lower, draft.upper, draft.rows, draft.origin, draft.lifted)


def _objective(matrix: Matrix, threshold: float) -> Rows:
    """The row that keeps the objective below the threshold, if that is of use."""
    priced = np.flatnonzero((matrix.cost != 0) & ((matrix.lower != 0) | (matrix.upper != 0)))
    row = priced.tolist(), matrix.cost[priced].tolist(), -math.inf, threshold - matrix.offset
    return Rows.of([row] * (threshold < math.inf and len(priced) <= _SHORT))


def _size(draft: Draft) -> int:
    return int(np.count_nonzero(draft.free[draft.rows.index]))


def _tidy(draft: Draft, complete: bool) -> None:
    """Take the cheap steps while they make progress."""
    for _ in range(_ROUNDS):
        size = _size(draft)
        draft.drop_rows()
        if complete:
            fix_by_cost(draft)
        draft.propagate()
        lift_by_bounds(draft.rows.arrays, draft.integer, draft.bounds, draft.lifted)
        if _size(draft) >= (1 - _PROGRESS) * size:
            break
    draft.drop_rows()


@dataclass
class _Allowance:
    """The entries that probing may still visit: without another success, and at all."""

    earned: int
    most: int


def _probe(draft: Draft, allowance: _Allowance, clock: Clock) -> None:
    """Probe the binaries, those in most rows first."""
    draft.propagate()
    binaries = np.flatnonzero(draft.binary)
    binaries = binaries[np.argsort(-np.diff(draft.columns.start)[binaries], kind="stable")]
    model = draft.rows.arrays, draft.columns, draft.integer, draft.bounds, draft.lifted
    while len(binaries) and min(allowance.earned, allowance.most) > 0:
        clock.check()
        done, work, useful = probe(*model, binaries, _SLICE)
        if done == EMPTY:
            raise Empty
        binaries = binaries[done:]
        allowance.earned += _REWARD * useful - work
        allowance.most -= work
