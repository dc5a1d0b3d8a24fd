import itertools

import numpy as np
import pytest

from separators.discrete_wagner_whitin import DiscreteWagnerWhitin

PERIODS = 6
STOCK, STATE, STARTUP = np.arange(3 * PERIODS).reshape(3, 1, PERIODS)


def violations(demand, x, first, p_max):
    """Of every inequality on the stock before ``first``, straight from the formula."""
    stock, state, startup = x.reshape(3, PERIODS)
    due = [t for t in range(first, PERIODS) if demand[t]][:p_max]
    terms = [1 - state[first + q] - startup[first + q + 1 : t + 1].sum() for q, t in enumerate(due)]
    return np.cumsum(terms) - (stock[first - 1] if first else 0)


@pytest.mark.parametrize("p_max", [None, 2])
def test_it_finds_the_most_violated_cut_of_each_period_and_lists_them_all(p_max):
    rng = np.random.default_rng(0)
    for _ in range(100):
        demand, x = rng.integers(0, 2, PERIODS), 0.6 * rng.random(3 * PERIODS)
        separator = DiscreteWagnerWhitin([demand], STOCK, STATE, STARTUP, p_max=p_max)
        every = [violations(demand, x, first, p_max) for first in range(PERIODS)]
        worst = [each.max() for each in every if each.max(initial=0) > 0]
        assert [cut.violation(x) for cut in separator.separate(x)] == pytest.approx(worst)
        listed = [cut.violation(x) for cut in separator.upfront()]
        assert listed == pytest.approx(np.concatenate(every))


def test_no_cut_removes_a_schedule_even_if_the_setup_is_kept_without_production():
    modes = np.array(list(itertools.product(range(3), repeat=PERIODS)))
    state, made = modes > 0, modes == 2
    startup = np.diff(state * 1, prepend=0) > 0
    for demand in itertools.product((0, 1), repeat=PERIODS):
        stock = np.cumsum(made - np.array(demand), axis=1)
        points = np.hstack([stock, state, startup])[(stock >= 0).all(axis=1)]
        for cut in DiscreteWagnerWhitin([demand], STOCK, STATE, STARTUP).upfront():
            assert (points[:, cut.indices] @ cut.coefficients >= cut.rhs).all()


def test_demand_must_be_normalised():
    with pytest.raises(ValueError, match="0 or 1"):
        DiscreteWagnerWhitin([[0, 0, 0, 0, 0, 2]], STOCK, STATE, STARTUP)
