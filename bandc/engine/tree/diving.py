"""Diving: round one column after another, and solve the LP again."""

import numpy as np

from bandc.engine.lp import Outcome
from bandc.engine.tree.branching import branches
from bandc.engine.tree.worker import Worker

_BACKTRACKS = 5


def dive(worker: Worker) -> bool:
    """Dive from the worker's bounds. Return whether it improved.

    The worker must move to another node afterwards.
    """
    search, backtracks = worker.search, _BACKTRACKS
    feasible = worker.solve_lp().outcome is Outcome.OPTIMAL
    for _ in range(2 * len(search.integers)):
        if not feasible:
            break
        candidates, x = worker.fractional(), worker.solution.x
        if not len(candidates):
            if not worker.enforce():
                return search.submit(x)
            feasible = worker.solve_lp().outcome is Outcome.OPTIMAL
            continue
        candidates = worker.foremost(candidates)
        # Round up first: a setup too many is dear, but one too few may be infeasible.
        k = int((np.ceil(x[candidates]) - x[candidates]).argmin())
        down, up = branches(int(candidates[k]), x[candidates[k]])
        saved = worker.lower.copy(), worker.upper.copy()
        for branch in (up, down):
            worker.lower, worker.upper = saved[0].copy(), saved[1].copy()
            feasible = worker.restrict(branch) and worker.solve_lp().outcome is Outcome.OPTIMAL
            backtracks -= not feasible
            if feasible or backtracks < 0:
                break
    return False
