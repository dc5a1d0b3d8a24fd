"""The most violated cuts, against all of them. Validity is tested with the problem ``clsp``."""

import itertools

import numpy as np
import pytest

from separators.backlog import BacklogLS, BacklogWagnerWhitin

PERIODS = 5
LOT, STOCK, BACKLOG, SETUP = np.arange(4 * PERIODS).reshape(4, 1, PERIODS)


def draw(seed):
    random = np.random.default_rng(seed)
    demand = random.integers(0, 6, (1, PERIODS))
    sizes = np.repeat([6, 2, 2, 0.7], PERIODS)
    return demand, random.random(4 * PERIODS) * sizes


def ls_violations(demand, lot, after, before, setup):
    """For each l, the largest violation over all sets K and S."""
    for last in range(PERIODS):
        worst = 0.0
        for marks in itertools.product([False, True], repeat=last + 1):
            violation, first = -after[last], None
            for t, marked in enumerate(marks):
                if marked:
                    violation, first = violation - before[t], t
                if first is not None:
                    violation += max(lot[t] - demand[first : last + 1].sum() * setup[t], 0)
            worst = max(worst, violation)
        if worst > 0:
            yield worst


@pytest.mark.parametrize("seed", range(20))
def test_ls_finds_the_most_violated_cut_of_each_period_in_both_directions(seed):
    demand, x = draw(seed)
    lot, stock, backlog, setup = x.reshape(4, PERIODS)
    owed = np.append(0, backlog[:-1])
    expected = [
        *ls_violations(demand[0], lot, stock, owed, setup),
        *ls_violations(*(each[::-1] for each in (demand[0], lot, owed, stock, setup))),
    ]
    cuts = BacklogLS(demand, LOT, STOCK, BACKLOG, SETUP).separate(x)
    assert [cut.violation(x) for cut in cuts] == pytest.approx(expected)


@pytest.mark.parametrize("p_max", [2, None])
def test_wagner_whitin_finds_the_most_violated_cut_that_it_lists(p_max):
    for seed in range(30):
        demand, x = draw(seed)
        separator = BacklogWagnerWhitin(demand, STOCK, BACKLOG, SETUP, p_max=p_max)
        found, listed = (
            max([0, *(cut.violation(x) for cut in cuts)])
            for cuts in (separator.separate(x), separator.upfront())
        )
        assert found == pytest.approx(listed)


def test_columns_of_another_shape_are_refused():
    with pytest.raises(ValueError, match="backlog"):
        BacklogLS(np.ones((1, PERIODS)), LOT, STOCK, BACKLOG[:, 1:], SETUP)
