"""The compiled simplex on a random walk such as a tree takes, against HiGHS at every step."""

import math
from dataclasses import replace

import numpy as np
import pytest

from bandc.engine.clock import Clock
from bandc.engine.lp.highs import HighsLp
from bandc.engine.lp.protocol import Outcome
from bandc.engine.lp.simplex.lp import SimplexLp
from bandc.engine.pool import Pool
from tests.engine.lp.programs import KINDS, program, violation


def ugly(seed, kind, size):
    """A program whose rows and columns are scaled by numbers that no float holds exactly."""
    matrix, _ = program(seed, kind, size)
    random, rows = np.random.default_rng(seed), matrix.rows
    unit, weight = random.lognormal(0, 1, len(matrix.cost)), random.lognormal(0, 1, len(rows))
    value = rows.value * weight[rows.owners()] / unit[rows.index]
    rows = replace(rows, value=value, lower=rows.lower * weight, upper=rows.upper * weight)
    bounds = {"lower": matrix.lower * unit, "upper": matrix.upper * unit}
    return replace(matrix, cost=matrix.cost / unit, rows=rows, **bounds)


def walk(seed, kind, size=120, steps=40):
    """Return how many solves were compared."""
    whole, random = ugly(seed, kind, size), np.random.default_rng(seed)
    count = len(whole.rows) // 2
    # The second half of the rows serve as cuts.
    matrix = replace(whole, rows=whole.rows.take(np.arange(count)))
    pool, clock = Pool(whole.rows, len(matrix.cost)), Clock()
    pool.model_rows = count
    ours, saved = SimplexLp(matrix, pool, clock), []
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    ours.add(np.arange(count, pool.count))

    def truth(low, high):
        highs = HighsLp(matrix, pool, clock)
        highs.add(ours.cuts)
        return highs.solve(low, high, math.inf, True)

    for step in range(steps):
        best = truth(lower, upper)
        optimum = matrix.cost @ best.x + 7 if best.outcome is Outcome.OPTIMAL else math.nan
        slack = 2e-5 * max(abs(best.bound), 1) if math.isfinite(best.bound) else 0
        cutoff = best.bound + random.choice([-0.1, 0.3, 5, math.inf]) if slack else math.inf
        found = ours.solve(lower, upper, cutoff, random.random() < 0.3)
        place = seed, step
        if best.outcome is Outcome.CUT_OFF:
            assert (found.outcome, found.bound) == (Outcome.CUT_OFF, math.inf), place
        elif found.outcome is Outcome.CUT_OFF:
            assert cutoff <= found.bound <= optimum + slack / 100, place
        elif best.outcome is Outcome.OPTIMAL:
            assert found.outcome is Outcome.OPTIMAL, place
            assert best.bound - slack <= found.bound <= optimum + slack / 100, place
            assert matrix.cost @ found.x + 7 <= optimum + 2 * slack, place
            assert violation(pool.with_cuts(ours.cuts), found.x) < 1e-4, place
            assert ((lower <= found.x) & (found.x <= upper)).all(), place
        inside = np.flatnonzero((lower < found.x) & (found.x < upper)) if len(found.x) else []
        if not len(inside):
            if not saved:
                return step + 1
            basis, lower, upper = saved[random.integers(len(saved))]
            lower, upper = lower.copy(), upper.copy()
            ours.restore(basis)
            continue
        for column in random.choice(inside, 2).tolist():
            high = upper.copy()
            high[column] = max(found.x[column] - random.random(), lower[column])
            limit = found.bound + 0.5
            if ours.probe(column, lower[column], high[column], limit, 20) == math.inf:
                child = truth(lower, high)
                assert child.outcome is Outcome.FAILED or child.bound >= limit - slack, place
        ours.drop_slack(int(random.integers(3)))
        saved.append((ours.basis(), lower.copy(), upper.copy()))
        absent = np.setdiff1d(np.arange(count, pool.count), ours.cuts)
        ours.add(absent[random.random(len(absent)) < 0.5])
        column, way = random.choice(inside), random.integers(4)
        value = np.clip(found.x[column] + random.normal(0, 0.3), lower[column], upper[column])
        if way == 0:
            lower[column] = upper[column] = value
        elif way == 1:
            lower, upper = matrix.lower.copy(), matrix.upper.copy()
        else:
            (lower if value > found.x[column] else upper)[column] = value
    return steps


@pytest.mark.parametrize("kind", KINDS)
def test_it_agrees_with_highs_while_rows_and_bounds_come_and_go(kind, fallbacks):
    solves = sum(walk(seed, kind) for seed in range(8))
    assert solves > 150
    assert len(fallbacks) < solves / 20
