"""What separators see of a node, cuts local to a subtree, and the record of a search."""

import numpy as np
import pytest

import bandc
from bandc import Cut
from tests.engine.knapsacks import knapsack
from tests.support import case


class Watcher:
    """Checks each LP that it is shown against the definitions, and never cuts."""

    name = "watcher"

    def __init__(self, cost):
        self.cost, self.depths = cost, []

    def separate(self, x, node):
        if node.has_lp:
            self.depths.append(node.depth)
            rows = node.rows
            matrix = np.zeros((len(rows.lower), len(x)))
            matrix[np.repeat(np.arange(len(matrix)), np.diff(rows.start)), rows.index] = rows.value
            assert (node.lower - 1e-6 <= x).all()
            assert (x <= node.upper + 1e-6).all()
            assert (node.lower == node.upper).sum() >= node.depth
            assert node.bound == pytest.approx(self.cost @ x, rel=1e-5)
            assert node.reduced_costs == pytest.approx(self.cost - node.duals @ matrix, abs=1e-3)
            for column in np.flatnonzero(np.abs(x - np.rint(x)) > 1e-4):
                assert node.tableau_row(column).columns[column] == pytest.approx(1)
        return []


class LocalCover:
    """Beside the items that a node has packed, not all of the LP's others fit."""

    name = "local-cover"

    def __init__(self, local):
        self.local = local

    def separate(self, x, node):
        others = np.flatnonzero((x > 1e-6) & (node.lower < 0.5))
        if node.has_lp:
            rows = node.rows
            weights = np.bincount(rows.index[: rows.start[1]], rows.value[: rows.start[1]])
            if weights[others].sum() + weights @ node.lower > rows.upper[0] + 0.5:
                yield Cut(others, -np.ones(len(others)), 1 - len(others), local=self.local)


@pytest.mark.parametrize("lp", ["compiled", "highs"])
def test_a_separator_sees_the_lp_of_its_node(lp):
    model, _ = knapsack(1, items=12)
    watcher = Watcher(np.array([each.obj for each in model.vars]))
    bandc.branch_and_cut(model, [watcher], settings={"tree.lp": lp})
    assert {0, 1, 2, 3} <= set(watcher.depths)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("seed", range(5))
def test_local_cuts_stay_in_their_subtree(seed, threads):
    model, best = knapsack(seed, items=14)
    options = {"gap": 0, "trace": True, "threads": threads, "heuristics": seed > 2}
    result = bandc.branch_and_cut(model, [LocalCover(local=True)], **options)
    assert result.objective == result.bound == best
    local = [row for row in result.trace.cut_rows if row["local"]]
    assert local
    assert all(row["node"] > 0 for row in local)


def test_the_same_cuts_are_not_valid_everywhere():
    def survives(seed):
        model, best = knapsack(seed, items=14)
        try:
            return bandc.branch_and_cut(model, [LocalCover(local=False)], gap=0).objective == best
        except bandc.InvalidCutError:
            return False

    assert not all(map(survives, range(5)))


def test_the_trace_holds_every_node_below_its_parent():
    result = bandc.solve(case("clsd-lazy-trap-1"), trace=True)
    rows = result.trace.node_rows
    assert [row["node"] for row in rows] == list(range(result.nodes))
    assert (rows[0]["parent"], rows[0]["depth"], rows[0]["branch"]) == (None, 0, "")
    for row in rows[1:]:
        parent = rows[row["parent"]]
        assert (parent["outcome"], parent["depth"] + 1) == ("branched", row["depth"])
        assert row["bound"] is None or row["bound"] >= parent["bound"]
    assert {row["outcome"] for row in rows} <= {"branched", "pruned", "solution"}
    in_tree = [cut for cut in result.trace.cut_rows if cut["node"]]
    assert in_tree
    assert all(rows[cut["node"]]["depth"] == cut["depth"] for cut in in_tree)
    assert any(cut["tight"] for cut in in_tree)
    phases = {each.name: each.nodes for each in result.phases}
    assert (phases["root"], phases["tree"]) == (0, result.nodes)


def test_a_node_that_is_put_off_is_counted_once_and_stays_open_at_a_limit():
    model, best = knapsack(2, items=16)
    options = {"gap": 0, "trace": True, "settings": {"tree.restarts": False}}
    whole, part = (
        bandc.branch_and_cut(model, [], node_limit=most, **options) for most in (None, 40)
    )
    assert whole.objective == whole.bound == best <= part.bound
    for result in (whole, part):
        assert [row["node"] for row in result.trace.node_rows] == list(range(result.nodes))
        assert any(row["outcome"] == "open" for row in result.trace.node_rows) == (result is part)


class Placebo:
    name = "placebo"

    def separate(self, x, node):
        node.multipliers(np.arange(0, len(x), 20))
        return []


@pytest.mark.parametrize("families", [[], ["ls", "subtour"]])
def test_neither_a_trace_nor_a_separator_that_never_cuts_changes_the_search(families):
    def search(*more, **options):
        result = bandc.solve(
            case("clsd-2"), separators=[*families, *more], node_limit=30, **options
        )
        return result.nodes, result.bound, result.objective, result.plan.to_dict()

    assert search() == search(Placebo()) == search(trace=True)


def test_a_branching_rule_can_be_named_by_its_place(tmp_path):
    (tmp_path / "rule.py").write_text("def none(node):\n    return -7\n")
    with pytest.raises(bandc.InputError, match="the branching rule returned -7"):
        bandc.solve(case("clsp-1"), separators=[], branching=f"{tmp_path}/rule.py:none")
