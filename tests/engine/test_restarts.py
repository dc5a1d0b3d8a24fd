"""Whole searches with presolve, restarts and conflicts, and what a user sees of them."""

import itertools
from dataclasses import replace
from types import SimpleNamespace

import mip
import numpy as np
import pytest

import bandc
from bandc import Cut
from bandc.engine.search import Search
from bandc.engine.tree import restarts
from bandc.engine.tree.conflicts import Conflicts
from bandc.structure import GENERAL
from tests.engine.hidden_rows import Hidden
from tests.engine.knapsacks import knapsack
from tests.engine.logical import logical
from tests.mips import root

OFF = {"tree.presolve": False, "tree.restarts": False, "tree.conflicts": False}
EXACT = {"gap": 0, "heuristics": False}


@pytest.fixture(autouse=True)
def _eager(monkeypatch):
    """Even the smallest tree restarts, and the least change by presolve is taken."""
    monkeypatch.setattr(restarts, "_WORTHWHILE", 0.0)
    monkeypatch.setattr(restarts, "_FEWEST", 0)
    monkeypatch.setattr(restarts, "_CLOSED", 1.0)


@pytest.fixture
def narrowed(monkeypatch):
    """The presolved models of the solves so far."""
    models, narrow = [], Search.narrow

    def noting(search, presolved):
        narrow(search, presolved)
        models.append(search.matrix)

    monkeypatch.setattr(Search, "narrow", noting)
    return models


def drawn_with_points(seeds, ugly=False):
    drawn = (logical(seed, 12, ugly, knapsacks=2) for seed in seeds)
    return [(each, points) for each in drawn if len(points := each.points())]


@pytest.mark.parametrize("ugly", [False, True])
def test_the_optimum_is_found_with_some_rows_hidden_or_none(ugly, narrowed):
    for k, (drawn, points) in enumerate(drawn_with_points(range(20), ugly)):
        model, hidden = drawn.model(), []
        if k % 2:  # Only a hidden row holds the last column up: it is at least a third of another.
            model.add_var(obj=1, ub=1, var_type=mip.INTEGER)
            hidden = [Hidden(np.array([[0] * 10 + [-1, 0, 3]]), np.zeros(1))]
        result = bandc.branch_and_cut(model, hidden, **EXACT)
        best = (points @ drawn.cost + k % 2 * (points[:, 10] > 0)).min()
        assert result.status == "optimal", k
        assert result.objective == pytest.approx(best, rel=1e-7), k
    assert len(narrowed) > 15


@pytest.mark.parametrize("family", GENERAL)
def test_a_general_family_that_has_run_stays_valid_within_narrower_bounds(family):
    random, count = np.random.default_rng(0), 0
    for drawn, points in drawn_with_points(range(100, 112)):
        matrix, inside = drawn.matrix(), points[random.integers(len(points))]
        separator = GENERAL[family].make(SimpleNamespace(matrix=matrix, unit=None))
        root(matrix, [separator], rounds=1)
        fixed = random.random(len(inside)) < 0.3
        lower, upper = (np.where(fixed, inside, each) for each in (matrix.lower, matrix.upper))
        separator.narrow(lower, upper)
        cuts = root(replace(matrix, lower=lower, upper=upper), [separator], rounds=3)[1]
        within = points[(points == inside)[:, fixed].all(axis=1)]
        assert all((within[:, c.indices] @ c.coefficients >= c.rhs - 1e-7).all() for c in cuts)
        count += len(cuts)
    assert count


@pytest.mark.parametrize("parts", [4, 10, 100])
def test_costs_with_a_few_decimals_give_the_objective_a_step(parts):
    for drawn, points in drawn_with_points(range(500, 504)):
        model, best = replace(drawn, cost=drawn.cost / parts).model(), (points @ drawn.cost).min()
        at_root = bandc.branch_and_cut(model, [], node_limit=0, **EXACT)
        assert at_root.bound * parts == pytest.approx(np.ceil(at_root.lp_bound * parts))
        assert bandc.branch_and_cut(model, [], **EXACT).objective * parts == pytest.approx(best)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_restart_keeps_the_optimum_and_counts_every_node(threads, narrowed):
    model, best = knapsack(2, items=16)
    result = bandc.branch_and_cut(model, [], threads=threads, trace=True, **EXACT)
    assert result.objective == result.bound == best
    assert [row["node"] for row in result.trace.node_rows] == list(range(result.nodes))
    if threads == 1:
        assert len(narrowed) > 1
        assert sum(row["parent"] is None for row in result.trace.node_rows) > 1


def test_each_part_can_be_switched_and_none_changes_the_figures_of_the_root(narrowed):
    model, best = knapsack(2, items=16)
    figures, presolves = set(), {}
    for switches in itertools.product([False, True], repeat=3):
        narrowed.clear()
        settings = dict(zip(OFF, switches, strict=True))
        result = bandc.branch_and_cut(model, ["mir"], settings=settings, **EXACT)
        assert result.objective == result.bound == best
        root = result.lp_bound, result.root_bound, *result.gain_by_family.values()
        figures.add((*root, len(result.rounds), result.separators["mir"].root_cuts))
        presolves[switches[:2]] = len(narrowed)
    assert len(figures) == 1
    assert (presolves[False, False], presolves[True, False]) == (0, 1)
    assert min(presolves[False, True], presolves[True, True] - 1) > 0


def test_a_model_that_presolve_hardly_changes_stays_as_it_is(narrowed, monkeypatch):
    monkeypatch.setattr(restarts, "_WORTHWHILE", 0.1)
    model, best = knapsack(2, items=16)
    result = bandc.branch_and_cut(model, ["mir"], settings={"tree.restarts": False}, **EXACT)
    assert (result.objective, narrowed) == (best, [])


class Echo:
    """Returns what it is shown: the root's upper bounds, or else the LP's rows."""

    name = "echo"

    def separate(self, x, node):
        if not node.depth:
            return [Cut([j], [-1], -most) for j, most in enumerate(node.upper)]
        rows = node.rows
        entries = map(slice, rows.start, rows.start[1:])
        sides = zip(entries, rows.upper, strict=True)
        return [Cut(rows.index[e], -rows.value[e], -most) for e, most in sides if most < np.inf]


def test_what_follows_from_presolve_is_not_held_against_a_point_that_it_has_lost(narrowed):
    lost = 0
    for drawn, points in drawn_with_points(range(200, 210)):
        costs = points @ drawn.cost
        known = points[len(points) // 2]
        result = bandc.branch_and_cut(drawn.model(), [Echo()], debug_solution=known, **EXACT)
        assert result.objective == costs.min()
        lost += bool(narrowed) and not narrowed[-1].holds(known)
    assert lost


class Reader:
    """Holds what a node shows against the model, and against the definitions."""

    name = "reader"

    def __init__(self, drawn):
        self.drawn, self.longer = drawn, 0
        self.written = [each.expr for each in drawn.model().constrs]

    def separate(self, x, node):
        rows = node.rows
        dense = np.zeros((len(rows.lower), len(x)))
        dense[np.repeat(np.arange(len(dense)), np.diff(rows.start)), rows.index] = rows.value
        for row, written in zip(dense, self.written, strict=False):
            weights = {each.idx: weight for each, weight in written.expr.items()}
            assert row == pytest.approx([weights.get(j, 0) for j in range(len(x))])
        between = np.flatnonzero((node.lower + 1e-6 < x) & (x < node.upper - 1e-6))
        assert node.reduced_costs[between] == pytest.approx(0, abs=1e-5)
        tableau = node.multipliers(between) @ dense
        assert tableau[:, between] == pytest.approx(np.eye(len(between)), abs=1e-7)
        self.longer += len(dense) > len(self.written)
        return []


def test_a_node_shows_the_rows_as_they_were_written_and_then_the_lifted_ones():
    readers = [Reader(drawn) for drawn, _ in drawn_with_points(range(300, 305))]
    for reader in readers:
        bandc.branch_and_cut(reader.drawn.model(), [reader], **EXACT)
    assert sum(reader.longer for reader in readers)


class Prefers:
    """Breaks the tie between the first two columns, below the root."""

    name = "prefers"

    def __init__(self, column):
        self.cut = Cut([column, 1 - column], [1, -1], 0)

    def separate(self, x, node):
        return [self.cut] * bool(node.depth)


@pytest.mark.parametrize("column", [0, 1])
def test_a_users_cut_may_break_a_tie_either_way(column):
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    values, weights = [50, 50, 17, 19, 23, 29, 31], [4, 4, 15, 18, 21, 28, 29]
    x = [model.add_var(obj=value, var_type=mip.BINARY) for value in values]
    model += x[0] + x[1] <= 1
    model += mip.LinExpr(x, weights) <= 63
    grid = np.array(list(itertools.product([0, 1], repeat=7)))
    best = (grid @ values)[(grid @ weights <= 63) & (grid[:, :2].sum(axis=1) <= 1)].max()
    result = bandc.branch_and_cut(model, [Prefers(column)], **EXACT)
    assert result.separators["prefers"].calls > 1
    assert result.objective == best


@pytest.mark.parametrize("solver", ["compiled", "highs"])
def test_a_conflict_holds_at_every_point_below_the_cutoff(solver, monkeypatch):
    learn, held = Conflicts.learn, []

    def checking(conflicts, solution, domain):
        learn(conflicts, solution, domain)
        search, proofs = conflicts._search, conflicts._proofs
        better = points[points @ search.matrix.cost < search.threshold]
        for k in np.flatnonzero(proofs.length):
            entries = k, slice(proofs.length[k])
            allowed = proofs.price[k] and proofs.price[k] * search.threshold
            activity = better[:, proofs.column[entries]] @ proofs.value[entries]
            held.extend(activity <= proofs.side[k] + allowed + 1e-9)

    monkeypatch.setattr(Conflicts, "learn", checking)
    settings = OFF | {"tree.conflicts": True, "tree.lp": solver, "tree.propagation": False}
    for drawn, points in drawn_with_points(range(400, 406)):
        result = bandc.branch_and_cut(drawn.model(), [], settings=settings, **EXACT)
        assert result.objective == (points @ drawn.cost).min()
    assert len(held) > 100
    assert all(held)
