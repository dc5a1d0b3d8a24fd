"""Engine `highs`: cut and branch."""

from types import SimpleNamespace

import highspy
import mip
import pytest

import bandc
from bandc.engine.external import highs_solver, job, process
from bandc.engine.external.messages import Reply
from tests.engine.hidden_rows import hidden_rows
from tests.engine.knapsacks import knapsack
from tests.support import assert_expected, case


@pytest.fixture
def tasks(monkeypatch):
    seen = []

    def perform(task, *rest):
        seen.append(task)
        return process.perform(task, *rest)

    monkeypatch.setattr(job, "perform", perform)
    return seen


def test_it_solves_again_with_more_rows_while_a_required_separator_objects(tasks):
    model, separator, optimum = hidden_rows(1, 20)
    settings = {"hidden.rounds": 0}
    result = bandc.branch_and_cut(model, [separator], engine="highs", settings=settings)
    rows = [len(task.matrix.rows) for task in tasks]
    assert len(rows) > 1
    assert rows == sorted(set(rows))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def test_it_gets_the_root_cuts_and_the_start_and_no_cut_after_that(tasks):
    instance = case("clspl-1")
    result = bandc.solve(instance, engine="highs", separators=["ls"])
    assert_expected("clspl-1", result)
    assert 0 < result.separators["ls"].root_cuts == result.separators["ls"].cuts
    bandc.solve(instance, engine="highs", separators=[], start=result, node_limit=1)
    assert len(tasks[0].matrix.rows) > len(tasks[-1].matrix.rows)
    assert tasks[-1].start is not None


def test_the_number_of_threads_can_change_between_solves():
    model, optimum = knapsack(3)
    for threads in (1, 2, 1):
        result = bandc.branch_and_cut(model, [], engine="highs", gap=0, threads=threads)
        assert (result.status, result.objective) == ("optimal", optimum)


def test_cuts_in_the_tree_and_priorities_are_refused_by_name():
    with pytest.raises(bandc.InputError, match=r"ls\.where"):
        bandc.solve(case("clsp-1"), engine="highs", settings={"ls.where": "tree"})
    with pytest.raises(bandc.InputError, match="priorities"):
        bandc.branch_and_cut(knapsack(0)[0], engine="highs", priorities=range(25))


def test_integer_columns_without_bounds_give_a_finite_optimum(tasks):
    model = mip.Model(solver_name=mip.CBC)
    u, v = (model.add_var(var_type=mip.INTEGER, lb=-mip.INF) for _ in range(2))
    model += 2 * u + 2 * v >= 3
    model += u - v >= 0.5
    model.objective = 3 * u + v
    result = bandc.branch_and_cut(model, [], engine="highs", heuristics=False)
    assert (result.status, result.objective, result.x.tolist()) == ("optimal", 6, [2, 0])
    assert len(tasks) == 1


def test_highs_keeps_its_room_for_rounding_errors():
    # With small_matrix_value at 1e-12, HiGHS 1.16 calls 4432.8 optimal.
    separators = ["wagner-whitin", "cross-period", "mir"]
    options = {"formulation": "mtz", "separators": separators, "heuristics": False}
    result = bandc.solve(case("clsd-crossover-2"), engine="highs", **options)
    assert (result.status, result.objective) == ("optimal", pytest.approx(4409.8))


def test_a_dive_that_no_node_limit_can_stop_is_given_up(tasks, monkeypatch):
    model, separator, _ = hidden_rows(1, 20)
    bandc.branch_and_cut(model, [separator], engine="highs", heuristics=False)
    assert highs_solver.solve(tasks[0], lambda message: Reply()).exhausted
    stops = []

    def dive(highs):
        """Report as HiGHS does within a dive, until told to stop."""
        event = SimpleNamespace(data_out=SimpleNamespace(mip_node_count=0, mip_dual_bound=0.0))
        event.interrupt = stops.append
        (report,) = highs.cbMipInterrupt.callbacks
        while len(stops) < 20_000 and stops[-1:] != [True]:
            report(event)

    monkeypatch.setattr(highspy.Highs, "run", dive)
    end = highs_solver.solve(tasks[0], lambda message: Reply())
    assert (end.exhausted, end.error) == (False, "a dive did not end")
    assert len(stops) == 10_000 + 10 * model.num_int + 1
