"""The root cut loop, which every engine runs first."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bandc.engine.gain import shares_of_gain
from bandc.engine.lp.choice import make_lp
from bandc.engine.lp.highs import HighsLp
from bandc.engine.lp.protocol import Basis, Lp, Outcome, Solution
from bandc.engine.node_view import ROOT, LpState
from bandc.engine.search import Search
from bandc.engine.statistics import Round, recorded
from separators import tolerances
from separators.arrays import Ints

_WINDOW = 5
_TAILING_OFF = 0.02
"""The loop ends when a window of rounds closes less than this share of the gap that is left."""
_GUESSED_GAP = 0.02
"""The relative gap assumed while no better one is known."""
_STALLED = 100
"""Rounds without any progress that end even a loop run to convergence."""
_COSTLY_ROUNDS, _COSTLY_TIME = 100, 0.2
"""The costly default families get at most so many rounds, and this share of a time limit."""
_UNSOLVED_TIME = 0.35
"""Without a solution, the loop leaves all but this share of a time limit to the search for one."""
_PATIENCE = 3
_NONE = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Root:
    """The root's last LP, without its slack cuts."""

    solution: Solution
    basis: Basis
    cuts: Ints
    """The cuts that an external solver gets: the tight ones, and those added up front."""
    rounds: int = 0
    """How many rounds of separation have led to it."""


def root_loop(search: Search, *, converge: bool = False) -> Root | None:
    """Solve the relaxation and add cuts until none is found or the bound tails off.

    Returns None if nothing is left to search.
    """
    with recorded("root", search.clock, search.phases):
        root = _RootLoop(search, converge).run()
    if search.closed:
        search.separation.below_ceiling = []
    if search.message is not None:
        search.phases[-1] = replace(search.phases[-1], outcome=search.message)
    return root


def root_again(search: Search, lp: Lp, earlier: Root, *, cutting: bool) -> Root | None:
    """Solve the root of the presolved model from the LP's basis, and perhaps add cuts as before.

    What it proves is the search's alone: the figures of the root loop stay those of the model as
    given. Returns None if the LP has no optimum.
    """
    return _RootLoop(search, False, lp, earlier.rounds).resume(cutting)


class _RootLoop:
    def __init__(
        self, search: Search, converge: bool, lp: Lp | None = None, rounds: int = 0
    ) -> None:
        self._search, self._converge = search, converge
        self._lp: Lp = lp or HighsLp(search.matrix, search.pool, search.clock)
        self._done = rounds
        """The rounds of separation so far, with those of earlier loops."""
        self._solution = Solution(Outcome.FAILED)
        self._upfront = np.empty(0, np.int64)

    def run(self) -> Root | None:
        search = self._search
        if not self._relax():
            return None
        first = last = self._solution
        try:
            cuts = search.separation.upfront(required=False)
            self._upfront = np.union1d(self._upfront, cuts)
            for last in self._rounds(cuts):  # noqa: B007 (the last one counts, also at a time limit)
                pass
        finally:
            _attribute(search, first, last)
        return self._leave(last)

    def resume(self, cutting: bool) -> Root | None:
        solved, last = self._solve(_NONE), self._solution
        self._search.prove(last.bound)
        if solved and cutting:
            self._search.separation.roster.return_to_root()
            *_, last = last, *self._rounds(_NONE)
        return self._leave(last)

    def _leave(self, last: Solution) -> Root | None:
        search = self._search
        search.separation.roster.leave_root()
        if self._solution.outcome is not Outcome.OPTIMAL:
            return None
        if search.trace is not None:
            search.trace.tight(self._lp.cuts, last.x)
        basis = self._lp.basis()
        if self._solve(_NONE):
            self._lp.drop_slack(0)
            last, basis = self._solution, self._lp.basis()
        return Root(last, basis, np.union1d(basis.cuts, self._upfront), self._done)

    def _relax(self) -> bool:
        """Solve the relaxation with the required rows that it violates, for the LP bound."""
        search, separation = self._search, self._search.separation
        self._upfront = separation.upfront(required=True)
        solved = self._solve(self._upfront)
        if solved and not self._converge:
            basis, self._lp = self._lp.basis(), make_lp(search.matrix, search.pool, search.clock)
            self._lp.restore(basis)
        while solved and separation.required:
            search.prove(self._solution.bound)
            cuts = separation.define(self._solution.x, self._state())
            if not len(cuts) and not len(cuts := self._enforced()):
                break
            solved = self._solve(cuts)
        outcome = self._solution.outcome
        if solved:
            search.lp_bound = search.root_bound = self._solution.bound
        elif outcome is not Outcome.CUT_OFF:
            unbounded = outcome is Outcome.UNBOUNDED
            search.message = "the LP relaxation " + (
                "is unbounded" if unbounded else "failed to solve"
            )
            return False
        if any(each.statistics.cuts for each in separation.required):
            _record(search, self._solution)
        search.prove(self._solution.bound)
        return solved

    def _rounds(self, cuts: Ints) -> Iterator[Solution]:
        """Add some cuts and then rounds of more, and yield each optimal solution."""
        search, separation, lp = self._search, self._search.separation, self._lp
        bounds, rounds, roster = list[float](), 0, separation.roster
        clock, peaks = search.clock, list[float]()
        left = 0.0 if self._converge or not clock.hurries else clock.remaining
        costly_until, last_call = (1 - _COSTLY_TIME) * left, (1 - _UNSOLVED_TIME) * left
        while True:
            if len(cuts):
                if not self._round(cuts):
                    return
                yield self._solution
            bounds.append(self._solution.bound)
            if search.closed and not self._converge:
                return
            if len(bounds) > 1 and bounds[-1] > bounds[-2]:
                lp.drop_slack(_PATIENCE)
            if search.x is None and clock.remaining < last_call:
                clock.hurry()
                return
            if rounds >= _COSTLY_ROUNDS or (roster.judging and _stalled(search, bounds, False)):
                roster.dismiss()
            elif clock.remaining < costly_until and roster.dismiss():
                clock.hurry()
            stalled = _stalled(search, bounds, self._converge)
            cuts = _NONE if stalled else self._separate()
            if not len(cuts) and roster.open():
                bounds, cuts = bounds[-1:], self._separate()
            if not len(cuts) and separation.exact and search.matrix.presolved is None:
                peaks.append(bounds[-1])
                if not _stalled(search, peaks, self._converge):
                    cuts = separation.exactly(self._solution.x, self._state(), len(peaks) - 1)
                    bounds = bounds[-1:]
            self._done += 1
            if not len(cuts):
                return
            rounds += 1

    def _separate(self) -> Ints:
        separation, x = self._search.separation, self._solution.x
        cuts = separation.tighten(x, self._lp.cuts, 0, self._done, self._state())
        return cuts if len(cuts) else self._enforced()

    def _round(self, cuts: Ints) -> bool:
        """Add cuts, and return whether the LP is optimal. If it fails, they are taken back."""
        search, before, basis = self._search, self._solution, self._lp.basis()
        solved = self._solve(cuts)
        if not solved and self._solution.outcome is not Outcome.CUT_OFF:
            self._lp.restore(basis)
            self._solution = before
            return False
        _record(search, self._solution)
        if solved and search.separation.roster.judging:
            shares = shares_of_gain(
                search.pool, before.x, self._solution, len(search.separation.attached)
            )
            gain = self._solution.bound - before.bound
            search.separation.roster.judge(shares * gain, _gap(search, before.bound))
        return solved

    def _solve(self, cuts: Ints) -> bool:
        matrix, new = self._search.matrix, np.setdiff1d(cuts, self._lp.cuts)
        if len(new):
            self._lp.add(new)
        self._solution = self._lp.solve(matrix.lower, matrix.upper, math.inf, True)
        return self._solution.outcome is Outcome.OPTIMAL

    def _enforced(self) -> Ints:
        """The required rows that the LP's point violates, if it is whole."""
        search, x = self._search, self._solution.x
        if not search.is_integral(x):
            return _NONE
        cuts = search.separation.enforce(search.rounded(x), self._state())
        return np.setdiff1d(cuts, self._lp.cuts)

    def _state(self) -> LpState:
        matrix = self._search.matrix
        return LpState(self._lp, self._solution, matrix.lower, matrix.upper, ROOT)


def _attribute(search: Search, first: Solution, last: Solution) -> None:
    assert search.root_bound is not None
    attached = search.separation.attached
    shares = search.separation.shares = shares_of_gain(search.pool, first.x, last, len(attached))
    gain = (search.root_bound - first.bound) * abs(search.scaling.money)
    names = (each.separator.name for each in attached)
    search.gains = dict(zip(names, (shares * gain).tolist(), strict=True))


def _record(search: Search, solution: Solution) -> None:
    if search.matrix.presolved is None:
        _note_round(search, solution)
    search.prove(solution.bound)


def _note_round(search: Search, solution: Solution) -> None:
    added = {}
    for each in search.separation.attached:
        added[each.separator.name] = each.statistics.cuts - each.statistics.root_cuts
        each.statistics.root_cuts = each.statistics.cuts
    bound = search.scaling.objective(solution.bound)
    if bound is not None and search.root_bound is not None:
        search.root_bound = max(search.root_bound, solution.bound)
        search.rounds.append(Round(bound, added, search.clock.elapsed))


def _gap(search: Search, bound: float) -> float:
    return min(search.cutoff - bound, _GUESSED_GAP * abs(bound - search.matrix.offset))


def _stalled(search: Search, bounds: list[float], converge: bool) -> bool:
    window = _STALLED if converge else _WINDOW
    if len(bounds) <= window:
        return False
    size = abs(bounds[-1] - search.matrix.offset)
    least = tolerances.ROUNDING * size if converge else _TAILING_OFF * _gap(search, bounds[-1])
    return bounds[-1] - bounds[-1 - window] <= least
