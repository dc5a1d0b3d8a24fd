"""A heuristic's tree: what it shares with the search above it, and what it keeps to itself."""

import math

import numpy as np
import pytest

from bandc.engine.reduction import reduced
from bandc.engine.separation import Attached, SeparatorSettings
from bandc.engine.subsearch import Relaxation, SubSearch
from bandc.engine.tree.neighbourhoods import holding, search_within
from separators import Cut
from tests.engine.hidden_rows import hidden_rows
from tests.engine.knapsacks import knapsack
from tests.engine.searches import worker_at_root

HELD = np.arange(4)


def without_the_first_items(worker):
    return holding(worker.domain, HELD, np.zeros(len(worker.domain.lower)))


def test_its_solutions_go_up_but_neither_its_proof_nor_its_nodes():
    model, best = knapsack(0, items=14)
    worker = worker_at_root(model, trace=True)
    search, bound = worker.search, worker.search.bound
    assert search_within(worker, without_the_first_items(worker), lambda: math.inf) > 1
    for column in HELD:
        model.vars[int(column)].ub = 0
    model.verbose = model.max_mip_gap = 0
    model.optimize()
    assert search.standing.best.objective == model.objective_value < best
    assert (search.bound, search.closed) == (bound, False)
    assert (search.nodes, search.trace.nodes) == (0, [])


def test_it_must_beat_what_the_outer_search_finds_meanwhile():
    search = worker_at_root(knapsack(0, items=14)[0]).search
    matrix = search.matrix
    inner = SubSearch(search, reduced(matrix, matrix.lower, np.arange(14).clip(0, 1.0)), 0.0)
    assert search.submit(np.arange(14) < 2)
    inner.catch_up()
    assert (inner.cutoff, inner.threshold) == (search.cutoff, search.threshold)
    inner.prove(math.inf)
    assert (inner.closed, search.closed) == (True, False)


class Watcher:
    """Keeps what it is shown, and forbids the last two items together."""

    name = "watcher"

    def __init__(self):
        self.seen = []

    def separate(self, x, node):
        self.seen.append((x, node.has_lp, node.upper))
        return [Cut([len(x) - 2, len(x) - 1], [-1, -1], -1)]


def test_separators_see_the_callers_columns_and_no_lp():
    watcher = Watcher()
    attached = [Attached(watcher, SeparatorSettings(), required=False)]
    worker = worker_at_root(knapsack(0, items=14)[0], attached)
    watcher.seen.clear()
    search_within(worker, without_the_first_items(worker), lambda: 50)
    assert watcher.seen
    for x, has_lp, upper in watcher.seen:
        assert (len(x), x[HELD].any(), has_lp, upper.all()) == (14, False, False, True)


def test_a_required_cut_comes_down_once_with_the_fixed_columns_in_its_side():
    attached = [Attached(Watcher(), None, required=True)]
    search = worker_at_root(knapsack(0, items=14)[0], attached).search
    last = np.arange(14) == 13
    inner = SubSearch(search, reduced(search.matrix, last * 1.0, search.matrix.upper), 0.0)
    first, again = (inner.separation.enforce(np.ones(13)) for _ in range(2))
    cut = inner.pool.rows.take(first)
    assert (inner.separation.required, again.tolist()) == (attached, first.tolist())
    assert (cut.index.tolist(), cut.value.tolist(), cut.lower.tolist()) == ([12], [-1], [0])


@pytest.mark.parametrize("seed", [1, 3, 6])
def test_it_finds_the_optimum_under_required_rows(seed):
    model, separator, optimum = hidden_rows(seed, 20)
    attached = [Attached(separator, None, required=True, foreign=True)]
    first = worker_at_root(model, attached)
    search_within(first, first.domain.copy(), lambda: math.inf)
    second = worker_at_root(model, attached)
    search_within(second, holding(second.domain, HELD, first.search.x), lambda: math.inf)
    for worker in (first, second):
        assert worker.search.standing.best.objective == pytest.approx(optimum)


def test_a_relaxation_keeps_its_solutions_to_itself():
    model, best = knapsack(0, items=14)
    worker = worker_at_root(model)
    relaxation = Relaxation(worker.search, np.arange(14) < 7)
    search_within(worker, worker.domain.copy(), lambda: math.inf, relaxation)
    whole = np.isclose(relaxation.x, np.rint(relaxation.x))
    assert (whole[:7].all(), whole.all()) == (True, False)
    assert -relaxation.standing.objective > best
    assert worker.search.standing.best is None
