"""What the tree's heuristics ask of the separators, and how that is counted."""

import pytest

import bandc
from bandc.engine.roster import Roster
from bandc.engine.statistics import in_heuristic
from examples.inventory_routing import build, draw
from separators import Cut
from tests.engine.test_tree_heuristics import lot_sizing


class Counted:
    """The cuts that a period without a setup needs stock, in plain Python; or none at all."""

    name = "mine"

    def __init__(self, model, cuts=True):
        balances = [row.expr for row in model.constrs if row.expr.sense == "="] * cuts
        self.cuts, self.calls = [], {False: 0, True: 0}
        for k, balance in enumerate(balances):
            lot, setup, stock, backlog = range(4 * k, 4 * k + 4)
            due = abs(balance.const)
            earlier = [backlog - 4] * bool(k % 8)
            weights = [-1, due, 1] + [1] * len(earlier)
            self.cuts.append(Cut([lot, setup, stock, *earlier], weights, 0))

    def separate(self, x):
        self.calls[in_heuristic.get()] += 1
        return [cut for cut in self.cuts if cut.violation(x) > 1e-6]


def solve(cuts=True, **settings):
    model = lot_sizing(3)
    mine = Counted(model, cuts)
    result = bandc.branch_and_cut(model, [mine], node_limit=10, settings=settings)
    counts = result.separators["mine"]
    assert (counts.calls, counts.heuristic_calls) == (mine.calls[False], mine.calls[True])
    assert counts.calls <= len(result.rounds) + result.nodes + 5
    return result, counts


def test_a_separator_that_pays_gets_a_limited_number_of_calls():
    result, counts = solve()
    assert 0 < counts.heuristic_calls <= counts.calls + 20
    assert solve(**{"mine.in_heuristics": True})[1].heuristic_calls > counts.calls + 20
    spent = result.heuristics["tree.neighbourhoods"]
    assert spent.calls > spent.proposals
    assert 0 < counts.heuristic_seconds < spent.seconds < result.phases[-1].seconds


@pytest.mark.parametrize("settings", [{"cuts": False}, {"mine.in_heuristics": False}])
def test_one_that_does_not_pay_or_is_kept_out_gets_none(settings):
    result, counts = solve(**settings)
    assert result.heuristics["tree.neighbourhoods"].calls
    assert (counts.heuristic_calls, counts.heuristic_cuts, counts.heuristic_seconds) == (0, 0, 0)


def test_a_required_separator_cannot_be_kept_out():
    model, separators = build(draw(4, 2, seed=1))
    with pytest.raises(bandc.InputError, match=r"subtour\.in_heuristics"):
        bandc.branch_and_cut(model, separators, settings={"subtour.in_heuristics": False})


def test_only_a_default_family_rests_and_only_until_it_finds_a_cut():
    roster = Roster(optional=[0], costly=[], nonzeros=1)

    def turns(family, found):
        count = 0
        for _ in range(1000):
            if roster.has_turn(family):
                roster.note(family, found)
                count += 1
        return count

    assert 20 < turns(0, False) < 100
    assert turns(0, True) > 950
    assert turns(1, False) == 1000
