"""Engine `cbc`: separators in its callbacks, and no trust in a search with lazy constraints."""

from dataclasses import replace

import pytest

import bandc
from bandc.engine import cbc
from bandc.engine.external import audit, process
from bandc.engine.external.messages import End, Point, Status
from experiments import cross_check
from tests.engine.hidden_rows import hidden_rows
from tests.engine.knapsacks import knapsack, market_split
from tests.support import assert_expected, case

BARE = {"engine": "cbc", "heuristics": False}


def replace_scouts(monkeypatch, scout):
    """Let a function stand in for every search with lazy constraints; return their tasks."""
    tasks = []

    def perform(task, answer, *rest):
        if not task.lazy:
            return process.perform(task, answer, *rest)
        tasks.append(task)
        return scout(task, answer)

    monkeypatch.setattr(audit, "perform", perform)
    return tasks


def lies(task, answer):
    answer(Status(1, 1e20))
    return End(1, exhausted=True)


def crashes(task, answer):
    raise process.Lost("crashed")


def circles(task, answer):
    while True:
        answer(Point(task.matrix.lower, True, 1, 0))


@pytest.mark.parametrize("scout", [lies, crashes, circles])
def test_nothing_that_a_search_with_lazy_constraints_does_can_spoil_the_answer(monkeypatch, scout):
    tasks = replace_scouts(monkeypatch, scout)
    model, separator, optimum = hidden_rows(22)
    result = bandc.branch_and_cut(model, [separator], engine="cbc", gap=0)
    assert tasks
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("seed", range(30, 50))
def test_proofs_alone_cope_with_rows_that_arrive_as_cuts(monkeypatch, seed):
    monkeypatch.setattr(cbc, "_SCOUT_NODES", 0)
    model, separator, optimum = hidden_rows(seed, 16)
    settings = {"cbc.cuts": False, "hidden.rounds": 1}
    result = bandc.branch_and_cut(model, [separator], engine="cbc", gap=0, settings=settings)
    assert result.objective == (None if optimum is None else pytest.approx(optimum, abs=1e-6))
    assert result.status == ("infeasible" if optimum is None else "optimal")


def test_a_search_in_which_cbc_cycles_between_rejected_points_ends():
    instance = bandc.generate("almada-lobo", items=4, periods=4, seed=1)
    result = bandc.solve(instance, engine="cbc", separators=["subtour"])
    optimum = bandc.solve(instance, engine="tree").objective
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def test_separators_cut_in_the_tree_unless_they_are_kept_at_the_root():
    def tree_cuts(where):
        settings = {"ls.where": where, "ls.rounds": 1}
        result = bandc.solve(case("clsp-1"), separators=["ls"], settings=settings, **BARE)
        assert_expected("clsp-1", result)
        return result.separators["ls"].cuts - result.separators["ls"].root_cuts

    assert tree_cuts("root") == 0 < tree_cuts("tree")


def test_an_exception_at_a_fractional_node_reaches_the_caller():
    class Faulty:
        name, calls = "faulty", 0

        def separate(self, x):
            self.calls += 1
            return [] if self.calls < 5 else {}["in the tree"]

    with pytest.raises(KeyError, match="in the tree"):
        bandc.branch_and_cut(market_split(), [Faulty()], engine="cbc", node_limit=100)


@pytest.mark.parametrize("name", ["cuts", "heuristics", "preprocess"])
def test_each_of_cbcs_features_can_be_switched(name):
    def run(value):
        settings = {"cbc.cuts": False, f"cbc.{name}": value}
        result = bandc.solve(case("clsp-1"), separators=[], settings=settings, **BARE)
        assert_expected("clsp-1", result)
        return result.nodes

    assert run(True) != run(False)


def test_branching_priorities_reach_cbc():
    model, optimum = knapsack(1)
    results = [
        bandc.branch_and_cut(model, engine="cbc", gap=0, priorities=priorities)
        for priorities in (range(25), range(25, 0, -1))
    ]
    assert [each.objective for each in results] == [optimum] * 2
    assert results[0].nodes != results[1].nodes


@pytest.mark.parametrize(
    ("options", "named"),
    [({"settings": {"cbc.preprocess": True}}, r"cbc\.preprocess"), ({"threads": 2}, "threads")],
)
def test_what_cbc_cannot_honour_is_refused_by_name(options, named):
    with pytest.raises(bandc.InputError, match=named):
        bandc.solve(case("clsd-1"), engine="cbc", **options)


@pytest.mark.parametrize("number", range(3))
def test_cbc_with_lazy_subtour_cuts_agrees_with_the_tree(number):
    results = cross_check.compare(cross_check.instance(number), None)
    assert [each.status for each in results.values()] == ["optimal", "optimal"]
    assert not cross_check.disagree(results)
    for wrong in ({"bound": results["cbc"].bound + 0.1}, {"status": "infeasible"}):
        assert cross_check.disagree(results | {"cbc": replace(results["cbc"], **wrong)})
