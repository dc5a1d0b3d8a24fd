"""Other solvers alone: right answers with our separators, limits, refusals, and the check."""

import sys
from dataclasses import replace

import mip
import numpy as np
import pytest

import bandc
from bandc import peers
from bandc.peers import highs
from bandc.study.reporting.cautions import cautions
from bandc.study.reporting.measures import Measures
from tests.engine.hidden_rows import hidden_rows
from tests.engine.knapsacks import knapsack, market_split
from tests.study.support import record
from tests.support import assert_expected, case

every_peer = pytest.mark.parametrize("peer", peers.PEERS)
with_callbacks = pytest.mark.parametrize("peer", ["scip", "cbc"])


def solve(subject, peer, **options):
    return peers.execute(subject, peers.validate(subject, peer, options))


@with_callbacks
@pytest.mark.parametrize("seed", range(11))
def test_required_rows_on_any_columns_give_the_optimum_of_the_full_model(peer, seed):
    model, separator, optimum = hidden_rows(seed, 8)
    result = solve(model, peer, separators=[separator], gap=0, seed=seed % 3)
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


@with_callbacks
def test_a_formulation_keeps_its_required_family_and_gets_no_other(peer):
    result = solve(case("clsd-detached-loop"), peer)
    assert_expected("clsd-detached-loop", result)
    assert list(result.separators) == ["subtour"]
    assert all(phase.name.startswith(peer) for phase in result.phases)
    assert (result.root_bound, result.rounds, result.engine) == (None, (), None)


@with_callbacks
def test_cuts_reach_the_solvers_lp(peer):
    plain = {
        "scip": {"scip.separating/maxroundsroot": -1, "scip.presolving/maxrounds": 0},
        "cbc": {"cbc.cuts": False, "cbc.heuristics": False},
    }[peer]
    if peer == "scip":
        families = ("aggregation", "gomory", "zerohalf", "impliedbounds", "mcf", "rapidlearning")
        plain |= {f"scip.separating/{name}/freq": -1 for name in families}
        plain |= {"scip.branching/pscost/priority": 10**6}
    instance = bandc.generate("trigeiro", items=2, periods=8, seed=1, utilisation=0.3)
    optimum = bandc.solve(instance).objective
    without, cut = (
        solve(instance, peer, separators=names, settings=plain, node_limit=1)
        for names in ([], ["ls"])
    )
    assert cut.separators["ls"].cuts > 0
    assert optimum * (1 + 1e-6) >= cut.bound > 0.999 * optimum > without.bound


@every_peer
def test_a_maximum_with_a_constant_has_its_optimum_and_a_true_history(peer):
    model, optimum = knapsack(1, items=12)
    model.objective = model.objective - 2e6
    result = solve(model, peer, gap=0, seed=2)
    assert (result.status, result.objective) == ("optimal", optimum - 2e6)
    assert result[model.objective] == result.objective
    objectives = [each.objective for each in result.history if each.objective is not None]
    bounds = [each.bound for each in result.history if each.bound is not None]
    assert len(objectives) > 1
    assert max(objectives) <= result.objective <= min(bounds) + 1e-3
    assert min(objectives) >= -2e6


@every_peer
def test_a_model_without_integers_or_without_a_solution(peer):
    model = mip.Model(solver_name=mip.CBC)
    x = model.add_var(obj=2)
    model += 4 * x >= 3
    result = solve(model, peer)
    assert (result.status, result.objective) == ("optimal", 1.5)
    x.ub = 0.9
    x.var_type = mip.INTEGER
    assert solve(model, peer).status == "infeasible"


@every_peer
def test_a_limit_is_no_proof(peer):
    model = market_split(4)
    by_nodes, by_time = solve(model, peer, node_limit=2), solve(model, peer, time_limit=0.01)
    assert (by_nodes.stopped, by_time.stopped) == ("node limit", "time limit")
    assert {by_nodes.status, by_time.status} <= {"feasible", "unknown"}


@with_callbacks
def test_an_empty_required_row_that_nothing_satisfies_proves_infeasibility(peer):
    model, separator, _ = hidden_rows(1)
    separator.separate = lambda x: [bandc.Cut([], [], 1)]
    assert solve(model, peer, separators=[separator]).status == "infeasible"


@with_callbacks
def test_a_separators_exception_reaches_the_caller(peer):
    model, separator, _ = hidden_rows(1)
    separator.separate = lambda x: 1 / 0
    with pytest.raises(ZeroDivisionError):
        solve(model, peer, separators=[separator])


@pytest.mark.parametrize(
    ("claim", "status"),
    [({"x": np.ones(12)}, "unknown"), ({"x": np.zeros(12)}, "feasible"), ({"bound": 0.0}, None)],
)
def test_what_a_peer_claims_is_checked(monkeypatch, claim, status):
    searches = highs.Solver.searches
    monkeypatch.setattr(
        highs.Solver, "searches", lambda *given: (replace(a, **claim) for a in searches(*given))
    )
    model = knapsack(1, items=12)[0]
    if status is None:
        with pytest.raises(bandc.SolverError, match="HiGHS's bound 0 is beyond its own solution"):
            solve(model, "highs")
        return
    result = solve(model, "highs")
    assert (result.status, "HiGHS's" in result.message) == (status, True)
    assert {each.objective for each in result.history} <= {None, 0.0}


@every_peer
def test_the_models_start_reaches_the_peer(peer):
    weights = np.random.default_rng(0).integers(0, 10**4, (4, 30))
    model = mip.Model(solver_name=mip.CBC)
    x = [model.add_var(var_type=mip.BINARY) for _ in range(30)]
    for row in weights:
        model += mip.LinExpr(x, row.tolist()) == row[::2].sum()
    model.start = [(each, 1 - k % 2) for k, each in enumerate(x)]
    assert solve(model, peer, node_limit=1, seed=1).x.tolist() == [1, 0] * 15


@pytest.mark.parametrize(
    ("peer", "options", "message"),
    [
        ("gurobi", {}, "unknown peer 'gurobi'"),
        ("highs", {"separators": ["ls"]}, "the separator 'ls': it has no callback"),
        ("scip", {"separators": ["gomory"]}, "'gomory', which needs bandc's own LP"),
        ("scip", {"threads": 2}, "peer scip cannot honour threads = 2"),
        ("scip", {"engine": "cbc"}, "cannot honour the option 'engine'"),
        ("cbc", {"heuristics": False}, "cannot honour 'heuristics'"),
        ("cbc", {"branching": min}, "cannot honour the option 'branching'"),
        ("scip", {"settings": {"scip.separating/maxround": 0}}, "'separating/maxrounds'"),
        ("scip", {"settings": {"scip.separating/maxrounds": 0.5}}, "same type"),
        ("scip", {"settings": {"scip.separating/maxrounds": -5}}, "maxrounds = -5"),
        ("scip", {"settings": {"scip.limits/time": 1}}, "the study sets this"),
        ("highs", {"settings": {"highs.presolv": "off"}}, "HiGHS has no such option"),
        ("highs", {"settings": {"highs.mip_heuristic_effort": 7.0}}, "refuses that value"),
        ("cbc", {"settings": {"cbc.nothing": 1}}, "Unrecognized parameter"),
        ("cbc", {"settings": {"cbc.cuts": "few"}}, "Possible options"),
        ("cbc", {"settings": {"cbc.sec": 1}}, "the study sets this"),
        ("cbc", {"separators": ["ls"], "settings": {"cbc.preprocess": True}}, "sets this"),
    ],
)
def test_what_a_peer_cannot_honour_is_refused(peer, options, message):
    with pytest.raises(bandc.InputError, match=message):
        peers.validate(case("clsp-1"), peer, options)


def test_what_a_model_holds_and_a_peer_would_miss_is_refused(monkeypatch):
    with pytest.raises(bandc.InputError, match="choose a formulation that does not require it"):
        peers.validate(case("clsd-1"), "highs", {})
    model = knapsack(1)[0]
    model.cutoff = 5
    with pytest.raises(bandc.InputError, match=r"cannot honour model\.cutoff"):
        peers.validate(model, "scip", {})
    model.add_sos([(each, k) for k, each in enumerate(model.vars)], 1)
    with pytest.raises(bandc.InputError, match="special ordered sets"):
        peers.validate(model, "cbc", {})
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(bandc.InputError, match=r"pip install '\.\[scip\]'"):
        peers.validate(case("clsp-1"), "scip", {})


def test_a_proof_on_wide_numbers_is_doubted_until_bandc_confirms_it():
    usual, wide = (solve(knapsack(1, scale, 6)[0], "highs").details for scale in (1, 1e4))
    assert not usual
    runs = [record("a", "HiGHS", {"peer": "highs"}, details=wide), record("a", "ours")]
    alone, both = (" ".join(cautions(Measures(some))) for some in (runs[:1], runs))
    assert "On a, its costs range from" in alone
    assert "may be wrong" not in both


@pytest.mark.parametrize(
    ("theirs", "ours", "warned"),
    [([], ["r"], True), (["r"], [], True), (["r"], ["s"], True), (["r", "s"], ["s", "r"], False)],
)
def test_only_a_proof_under_the_same_constraints_confirms_a_peer(theirs, ours, warned):
    peer = record("a", "HiGHS", {"peer": "highs"}, details={"doubt": "it is wide"}, rules=theirs)
    said = cautions(Measures([peer, record("a", "ours", rules=ours)]))
    assert any("may be wrong" in each for each in said) == warned
