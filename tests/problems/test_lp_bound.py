"""A result's `lp_bound` is the relaxation's, or absent with all that is measured from it."""

from dataclasses import replace

import pytest

import bandc
from bandc.problems import clsp, registry
from bandc.problems.dlsp import beam
from tests.support import EXPECTED, case, case_names


def assert_no_root(result):
    assert "root" in [phase.name for phase in result.phases]
    assert (result.lp_bound, result.root_bound, result.engine_root_bound) == (None, None, None)
    assert (result.gain_by_family, result.rounds) == ({}, ())


@pytest.mark.parametrize("problem", registry.PROBLEMS)
@pytest.mark.parametrize("method", ["exact", "relax-and-fix", "fix-and-optimize"])
def test_first_plans_and_methods_leave_it_alone(problem, method):
    instance = case(next(name for name in case_names(problem) if EXPECTED[name][1]))
    result = bandc.solve(instance, method=method, engine="tree")
    assert result.lp_bound == pytest.approx(bandc.bound(instance, []).lp_bound)


def test_the_model_that_sequences_leaves_has_none():
    assert_no_root(
        bandc.solve(bandc.generate("kaczmarczyk", section=4, items=3, periods=20, seed=1))
    )


def test_the_model_that_units_leaves_has_none(monkeypatch):
    monkeypatch.setattr(beam, "widest", lambda items: 1)
    instance = bandc.generate("gicquel", items=10, periods=40, seed=1)
    assert_no_root(bandc.solve(instance, formulation="units", node_limit=0))


def test_a_model_that_is_built_on_the_cutoff_has_none(monkeypatch):
    standard = clsp.PROBLEM.formulations["standard"]

    def build(instance, builder, context):
        standard.build(instance, builder, context)
        most = min(context.cutoff, 1e9)
        builder.row([(builder.families["setup"], instance.setup_cost)], "<=", most)

    monkeypatch.setitem(clsp.PROBLEM.formulations, "standard", replace(standard, build=build))
    instance = case("clsp-1")
    assert_no_root(bandc.solve(instance))
    assert bandc.solve(instance, heuristics=False).lp_bound is not None
