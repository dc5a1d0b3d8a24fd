"""The bound that turns down setup patterns, against their LPs."""

import math

import numpy as np
import pytest

import bandc
from bandc.engine.clock import Clock
from bandc.problems.mlclsp.patterns import groups
from bandc.problems.mlclsp.priced_walk import ScreenedLp
from bandc.problems.mlclsp.screen import Screen, can_screen
from bandc.solving.roots import build
from separators.arrays import values
from tests.differential.families.mlclsp import draw


def priced_patterns(count):
    """Random instances, each with a pattern that has a plan, its LP and its cost."""
    for seed in range(count):
        random = np.random.default_rng(seed)
        instance = draw(random)
        if can_screen(instance) and len(groups(instance)):
            lp = ScreenedLp(instance, Clock())
            for share in (1.0, 0.8, 0.6):
                pattern = (random.random(lp.grid.setup.shape) < share) & lp.grid.placed
                if 0 < (cost := lp.cost(pattern, exact=True)) < math.inf:
                    yield seed, lp, pattern, cost


def test_no_prices_give_a_bound_above_the_lp_and_its_own_prices_reach_it():
    tried = 0
    for seed, lp, pattern, cost in priced_patterns(300):
        model = build(lp.instance)
        screen = Screen(lp.instance, lp.members)
        prices = lp.prices(model.description.stated.capacities.column)
        wrong = np.random.default_rng(seed).exponential(1 + prices.max(), len(prices))
        assert screen.bound(pattern, wrong, 2 * cost) <= cost * (1 + 1e-6), seed
        # A lot at its own bound may take the price that its resource would have had.
        largest = values(model.matrix.upper, model.columns["lot"])
        if not ((lp.lots() > 0) & np.isclose(lp.lots(), largest, atol=0)).any():
            assert screen.bound(pattern, prices, 2 * cost) == pytest.approx(cost, rel=1e-5), seed
            tried += 1
    assert tried > 60


def test_most_patterns_that_are_too_dear_need_no_lp():
    instance = bandc.generate("tempelmeier-derstroff", seed=1, items=10, periods=10)
    instance = instance.replace(backlog_cost=20, final_backlog=True)
    lp, random = ScreenedLp(instance, Clock()), np.random.default_rng(0)
    screen, zero = Screen(instance, lp.members), np.zeros(instance.capacity.size)
    patterns = random.random((40, len(lp.members), 10)) < 0.7
    cutoffs = [0.99 * lp.cost(pattern) for pattern in patterns]
    turned_down = [screen.bound(p, zero, c) >= c for p, c in zip(patterns, cutoffs, strict=True)]
    assert sum(turned_down) >= 36


def test_a_component_with_initial_stock_is_not_screened():
    instance = bandc.generate("tempelmeier-derstroff", seed=1, items=4, periods=4)
    assert can_screen(instance)
    assert not can_screen(instance.replace(initial_stock=5))
