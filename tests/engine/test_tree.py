import itertools

import mip
import numpy as np
import pytest

import bandc
from bandc.engine.lp.highs import HighsLp
from bandc.engine.lp.simplex.lp import SimplexLp
from tests.engine.knapsacks import knapsack
from tests.support import assert_expected, case


def random_program(seed):
    """A small general-integer program, and its optimum by enumeration."""
    random = np.random.default_rng(seed)
    rows, cost = random.integers(-6, 10, (4, 6)), random.integers(-9, 10, 6) / (1 + seed % 2)
    sides = random.integers(-5, 25, 4)
    sense = mip.MAXIMIZE if seed % 3 else mip.MINIMIZE
    model = mip.Model(sense=sense, solver_name=mip.CBC)
    x = [model.add_var(lb=-1, ub=3, var_type=mip.INTEGER) for _ in cost]
    for k, (row, side) in enumerate(zip(rows.tolist(), sides.tolist(), strict=True)):
        left = mip.xsum(a * v for a, v in zip(row, x, strict=True))
        model += left <= side if k else left == side
    model.objective = mip.xsum(c * v for c, v in zip(cost.tolist(), x, strict=True)) + 0.25
    points = np.array(list(itertools.product(range(-1, 4), repeat=6)))
    activity = points @ rows.T
    values = (points @ cost + 0.25)[(activity <= sides).all(1) & (activity[:, 0] == sides[0])]
    return model, (max if sense == mip.MAXIMIZE else min)(values, default=None)


@pytest.mark.parametrize("lp", ["compiled", "highs"])
@pytest.mark.parametrize("seed", range(25))
def test_general_integer_programs_match_enumeration(seed, lp):
    model, best = random_program(seed)
    result = bandc.branch_and_cut(model, settings={"tree.lp": lp}, gap=0, heuristics=seed < 12)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.objective == result.bound == best


@pytest.mark.parametrize("setting", ["priorities", "fixing", "propagation", "reliability"])
def test_a_switch_changes_the_search_and_keeps_the_optimum(setting):
    def nodes(**settings):
        result = bandc.solve(case("clsd-2"), settings={"tree": settings}, trace=True)
        assert_expected("clsd-2", result)
        return [(row["branch"], row["bound"]) for row in result.trace.node_rows]

    assert nodes() == nodes() != nodes(**{setting: 0})


@pytest.mark.parametrize(("lp", "unused"), [("compiled", HighsLp), ("highs", SimplexLp)])
def test_the_nodes_are_solved_by_the_chosen_lp_solver(monkeypatch, lp, unused):
    monkeypatch.setattr(unused, "probe", lambda *_: pytest.fail("the other solver was used"))
    model, best = knapsack(0, items=12)
    result = bandc.branch_and_cut(model, [], settings={"tree.lp": lp}, gap=0)
    assert result.nodes > 1
    assert result.objective == best


def test_a_users_rule_selector_and_callback_steer_the_search():
    depths, keys, costs = [], [], []

    def most_fractional(node):
        depths.append(node.depth)
        return node.candidates[np.abs(node.x[node.candidates] - 0.5).argmin()]

    def depth_first(node):
        keys.append(node.number)
        return -node.depth

    result = bandc.solve(
        case("clsd-2"),
        branching=most_fractional,
        node_selector=depth_first,
        on_incumbent=lambda plan, cost: costs.append(cost),
        heuristics=False,
        settings={"tree.restarts": False},  # The counts below are those of one tree.
    )
    assert_expected("clsd-2", result)
    assert depths[:3] == [0, 1, 2]
    assert len(depths) < result.nodes <= len(keys) == 2 * len(depths) + 1
    assert costs == sorted(set(costs), reverse=True)
    assert costs[-1] == result.objective


def test_a_rule_that_returns_no_candidate_is_refused():
    with pytest.raises(bandc.InputError, match="not a candidate"):
        bandc.solve(case("clsd-2"), branching=lambda node: 0)


def test_a_node_limit_leaves_a_valid_bound():
    result = bandc.solve(case("clsd-lazy-trap-1"), node_limit=5)
    assert (result.status, result.nodes, result.stopped) == ("feasible", 5, "node limit")
    assert result.root_bound - 1e-6 <= result.bound <= 18870 <= result.objective


def test_two_threads_find_the_same_optimum():
    assert_expected("clsd-lazy-trap-3", bandc.solve(case("clsd-lazy-trap-3"), threads=2))


def test_cuts_in_the_tree_follow_the_settings():
    def statistics(**settings):
        options = {"separators": ["ls"], "settings": {"ls": settings}, "node_limit": 40}
        return bandc.solve(case("clsd-2"), **options).separators["ls"]

    everywhere, root = statistics(), statistics(where="root")
    assert everywhere.cuts > everywhere.root_cuts == root.cuts == root.root_cuts
    assert statistics(max_depth=0).calls == root.calls
    assert root.calls < statistics(frequency=3).calls < everywhere.calls
    assert statistics(where="root", rounds=2, max_cuts=3).cuts == 6
    assert statistics(min_violation=1e6).cuts == 0


def test_an_unbounded_model_is_not_called_optimal():
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    x, y = model.add_var(obj=1, var_type=mip.INTEGER), model.add_var()
    model += x - y <= 1.5
    result = bandc.branch_and_cut(model)
    assert (result.status, result.bound) == ("unknown", None)
    assert "unbounded" in result.message
