"""Counts of setups change a bare model's search, and nothing that its user sees."""

import highspy
import mip
import numpy as np
import pytest

import bandc
from bandc.engine.clock import Clock
from bandc.structure import describe
from bandc.structure.counts import Counts
from separators import Cut
from tests.mips import Relaxation
from tests.structure.lot_sizing import draw

FORMS = [
    (),
    ("backlog",),
    ("overtime",),
    ("negative setup",),
    ("forced setup",),
    ("bounds as rows",),
]
UNCUT = {"separators": [], "gap": 0}


def drawn(forms=(), seed=1):
    random = np.random.default_rng(seed)
    return draw(random, forms, items=5, periods=4).matrix(random)


def model_of(matrix):
    model, rows = mip.Model(solver_name=mip.CBC), matrix.rows
    columns = zip(matrix.cost, matrix.lower, matrix.upper, matrix.integer, strict=True)
    x = [
        model.add_var("", low, high, cost, "CI"[bool(whole)]) for cost, low, high, whole in columns
    ]
    for k in range(len(rows)):
        entries = range(rows.start[k], rows.start[k + 1])
        left = mip.xsum(float(rows.value[e]) * x[rows.index[e]] for e in entries)
        if rows.lower[k] == rows.upper[k]:
            model += left == rows.lower[k]
        else:
            model += left >= rows.lower[k] if rows.upper[k] == np.inf else left <= rows.upper[k]
    return model


def optimum(matrix):
    highs, whole = Relaxation(matrix).highs, np.flatnonzero(matrix.integer)
    highs.changeColsCost(len(matrix.cost), np.arange(len(matrix.cost)), matrix.cost)
    for column in whole:
        highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    return highs.getObjectiveValue(), np.array(highs.getSolution().col_value)


class Watcher:
    name = "watcher"

    def __init__(self, cuts=()):
        self.lengths, self.cuts = set(), cuts

    def separate(self, x):
        self.lengths.add(len(x))
        return self.cuts


class Reader(Watcher):
    def separate(self, x, node):
        return super().separate(node.lower)


def counted_branches(result):
    return [branch for branch in result.trace.nodes["branch"] if branch.startswith("#")]


@pytest.mark.parametrize("forms", FORMS, ids=str)
def test_the_optimum_is_that_of_another_solver(forms):
    matrix = drawn(forms)
    for options in ({"gap": 0}, {"gap": 0, "separators": ["ls"], "heuristics": False}):
        result = bandc.branch_and_cut(model_of(matrix), **options)
        assert (result.status, len(result.x)) == ("optimal", len(matrix.cost))
        assert result.objective == pytest.approx(optimum(matrix)[0], rel=1e-6)


def test_a_solution_with_its_counts_meets_the_added_rows_and_no_other_count_does():
    matrix = drawn()
    counts = Counts.of(describe(matrix, Clock()))
    assert np.bincount(counts.period).tolist() == [5] * 4
    rows, x = counts.added_to(matrix).rows, counts.extended(optimum(matrix)[1])
    added = rows.take(np.arange(len(matrix.rows), len(rows)))
    assert added.times(x) == pytest.approx(np.zeros(8))
    assert x[-1] == pytest.approx(x[: len(matrix.cost)][matrix.integer].sum())
    assert all(added.times(x + step).any() for step in np.eye(len(x))[-8:])


def test_setups_are_counted_where_they_have_start_ups_too():
    counts = Counts.of(describe(drawn(["start-ups"]), Clock()))
    assert np.bincount(counts.period).tolist() == [5] * 4


def test_the_tree_branches_on_counts_unless_told_otherwise():
    model = model_of(drawn())
    assert counted_branches(bandc.branch_and_cut(model, trace=True, **UNCUT))
    for options in (
        {"settings": {"tree.counts": False}},
        {"priorities": np.zeros(model.num_cols)},
        {"branching": lambda node: node.candidates[0]},
    ):
        assert not counted_branches(bandc.branch_and_cut(model, trace=True, **UNCUT, **options))


def test_the_users_code_sees_the_models_own_columns():
    matrix, watcher, seen = drawn(), Watcher(), set()
    model, (best, x) = model_of(matrix), optimum(matrix)
    watched = bandc.branch_and_cut(model, [watcher], gap=0)
    assert watched.nodes == bandc.branch_and_cut(model, **UNCUT).nodes > 1
    guided = bandc.branch_and_cut(
        model, [], node_limit=0, heuristics=[lambda point: seen.add(len(point)) or x]
    )
    started = bandc.branch_and_cut(model, node_limit=0, heuristics=False, start=x, debug_solution=x)
    assert [guided.objective, started.objective] == pytest.approx([best] * 2)
    assert watcher.lengths == seen == {model.num_cols}


def test_a_users_cut_cannot_name_a_count():
    model = model_of(drawn())
    with pytest.raises(bandc.InvalidCutError, match=rf"outside 0\.\.{model.num_cols - 1} "):
        bandc.branch_and_cut(model, [Watcher([Cut([model.num_cols], [1], 99)])])


def test_a_separator_that_reads_the_lp_gets_it_without_counts_and_the_result_says_so():
    model, reader = model_of(drawn()), Reader()
    result = bandc.branch_and_cut(model, [reader], gap=0)
    plain = bandc.branch_and_cut(model, settings={"tree.counts": False}, **UNCUT)
    assert (reader.lengths, result.nodes) == ({model.num_cols}, plain.nodes)
    assert "tree.counts" in result.warnings[0]
    assert not plain.warnings
