"""The root cut loop, which every engine runs first."""

import math
from dataclasses import dataclass

import numpy as np

from bandc.engine.highs_lp import HighsLp
from bandc.engine.lp import Basis, Lp, Outcome, Solution
from bandc.engine.search import Search
from bandc.engine.solvers import make_lp
from bandc.engine.statistics import Round
from separators import tolerances
from separators.arrays import Ints

_WINDOW = 5
_TAILING_OFF = 0.02
"""The loop ends when a window of rounds closes less than this share of the gap that is left."""
_GUESSED_GAP = 0.02
"""The relative gap assumed while no better one is known."""
_STALLED = 100
"""Rounds without any progress that end even a loop run to convergence."""
_PATIENCE = 3


@dataclass(frozen=True, eq=False)
class Root:
    """The root's last LP, without its slack cuts."""

    solution: Solution
    basis: Basis
    cuts: Ints
    """The cuts that an external solver gets: the tight ones, and those added up front."""


def root_loop(search: Search, *, converge: bool = False) -> Root | None:
    """Solve the relaxation and add cuts until none is found or the bound tails off.

    Returns None if nothing is left to search.
    """
    matrix, separation = search.matrix, search.separation
    lp: Lp = HighsLp(matrix, search.pool, search.clock)
    solution = lp.solve(matrix.lower, matrix.upper, math.inf, True)
    if solution.outcome is Outcome.OPTIMAL:
        search.lp_bound = search.root_bound = solution.bound
    elif solution.outcome is not Outcome.CUT_OFF:
        unbounded = solution.outcome is Outcome.UNBOUNDED
        search.message = "the LP relaxation " + ("is unbounded" if unbounded else "failed to solve")
        return None
    search.prove(solution.bound)
    if not converge and solution.outcome is Outcome.OPTIMAL:
        basis, lp = lp.basis(), make_lp(search)
        lp.restore(basis)
    upfront = cuts = separation.upfront()
    bounds: list[float] = []
    while solution.outcome is Outcome.OPTIMAL:
        if len(cuts):
            lp.add(cuts)
            solution = lp.solve(matrix.lower, matrix.upper, math.inf, True)
            _record(search, solution)
            if solution.outcome is not Outcome.OPTIMAL:
                break
        bounds.append(solution.bound)
        if _stalled(search, bounds, converge) or (search.closed and not converge):
            break
        if len(bounds) > 1 and bounds[-1] > bounds[-2]:
            lp.drop_slack(_PATIENCE)
        cuts = separation.tighten(solution.x, lp.cuts, 0, len(bounds) - 1)
        if not len(cuts) and search.is_integral(solution.x):
            cuts = np.setdiff1d(separation.enforce(search.rounded(solution.x)), lp.cuts)
        if not len(cuts):
            solution = lp.solve(matrix.lower, matrix.upper, math.inf, True)
            break
    if solution.outcome is not Outcome.OPTIMAL:
        if solution.outcome is not Outcome.CUT_OFF:
            search.message = "the LP relaxation failed to solve once cuts were added"
        return None
    lp.drop_slack(0)
    return Root(solution, lp.basis(), np.union1d(lp.cuts, upfront))


def _record(search: Search, solution: Solution) -> None:
    added = {}
    for each in search.separation.attached:
        added[each.separator.name] = each.statistics.cuts - each.statistics.root_cuts
        each.statistics.root_cuts = each.statistics.cuts
    bound = search.scaling.objective(solution.bound)
    if bound is not None and search.root_bound is not None:
        search.root_bound = max(search.root_bound, solution.bound)
        search.rounds.append(Round(bound, added, search.clock.elapsed))
    search.prove(solution.bound)


def _stalled(search: Search, bounds: list[float], converge: bool) -> bool:
    window = _STALLED if converge else _WINDOW
    if len(bounds) <= window:
        return False
    size = abs(bounds[-1] - search.matrix.offset)
    gap = min(search.cutoff - bounds[-1], _GUESSED_GAP * size)
    least = tolerances.ROUNDING * size if converge else _TAILING_OFF * gap
    return bounds[-1] - bounds[-1 - window] <= least
