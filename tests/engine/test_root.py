"""The root loop: which default families run, and what a failing LP costs."""

import numpy as np
import pytest

import bandc
from bandc.engine import root
from bandc.engine.lp.highs import HighsLp
from bandc.engine.lp.protocol import Outcome, Solution
from bandc.engine.roster import Roster
from separators import Cut
from separators.cut import Cuts
from tests.engine.knapsacks import knapsack, market_split

SMALL, LARGE = 100, 10**6


def test_a_costly_family_rests_after_rounds_in_vain_and_returns_below_the_root_if_it_ever_gained():
    families = Roster(optional=[0, 1, 2], costly=[1, 2, 3], nonzeros=SMALL)
    families.judge(np.array([0.0, 1.0, 0.0, 0.0]), gap=10.0)
    resting = []
    for _ in range(4):
        families.judge(np.zeros(4), gap=10.0)
        resting.append(set(families.resting))
    assert resting == [set(), set(), {2}, {1, 2}]
    families.leave_root()
    assert families.resting == {2}


def test_long_cuts_wait_on_a_large_model_unless_their_family_was_named():
    long, short = (Cuts.of([Cut(np.arange(size), 1, 1)]) for size in (1000, 10))
    families = Roster(optional=[0, 1], costly=[], nonzeros=LARGE)
    assert [families.admits(*each) for each in ((0, short), (1, long), (2, long))] == [1, 0, 1]
    assert families.open()
    assert families.admits(1, long)


def test_only_default_families_are_dismissed():
    """No cut moves this model's bound, so a default family gets its four rounds and no more."""
    model = market_split(3)
    assert bandc.bound(model).separators["mir"].calls == 4
    assert bandc.bound(model, separators=["mir"]).separators["mir"].calls > 4


@pytest.mark.parametrize("failing", [1, 2])
def test_the_search_goes_on_from_the_last_lp_that_solved(monkeypatch, failing):
    class Failing(HighsLp):
        rounds = 0

        def solve(self, *arguments):
            self.rounds += bool(len(self.cuts))
            return Solution(Outcome.FAILED) if self.rounds >= failing else super().solve(*arguments)

    monkeypatch.setattr(root, "make_lp", Failing)
    model, best = knapsack(0, items=12)
    result = bandc.branch_and_cut(model, ["mir"], gap=0)
    assert (result.status, result.objective, len(result.rounds)) == ("optimal", best, failing - 1)
