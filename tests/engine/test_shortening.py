"""A shortened cut says what the cut did, wherever the model's equations hold."""

from fractions import Fraction

import numpy as np
import pytest

import bandc
from bandc.engine.backends import read_model
from bandc.engine.clock import Clock
from bandc.engine.shortening import Equations
from examples.inventory_routing import build, draw
from separators import Cut
from separators.cut import Cuts

NODES = 13
MODEL, (SUBTOUR,) = build(draw(NODES - 1, 1, seed=1))
EQUATIONS = Equations.of(read_model(MODEL, Clock()))
(EDGES,), (VISIT,) = SUBTOUR.arcs, SUBTOUR.visit


def border(size, weights=1.0, rhs=0.0):
    edges = EDGES[-size:, :-size].ravel()
    return Cut([*edges, VISIT[-1]], [*np.broadcast_to(weights, len(edges)), -2], rhs)


@pytest.mark.parametrize("size", range(1, NODES))
def test_a_border_becomes_the_inside_of_its_smaller_side(size):
    (cut,) = EQUATIONS.shortened(Cuts.of([border(size)]))
    side = min(size, NODES - size)
    assert np.isin(cut.indices, EDGES).sum() == side * (side - 1) // 2


@pytest.mark.parametrize("seed", range(30))
def test_its_violation_stays_exactly_the_same(seed):
    random = np.random.default_rng(seed)
    size, ugly = random.integers(1, NODES), [0.1, 1 / 3, 1e-17, 7e15 + 1, -3.0]
    usual = random.choice(ugly)
    weights = random.choice([usual, *ugly], size * (NODES - size), p=[0.9] + [0.02] * 5)
    given = border(size, weights, random.choice([0, *ugly]))
    x = np.zeros(MODEL.num_cols, int)
    x[EDGES[np.triu_indices(NODES, 1)]] = 2 * random.integers(0, 9, NODES * (NODES - 1) // 2)
    x[VISIT] = np.where(EDGES >= 0, x[EDGES], 0).sum(axis=1) // 2

    def excess(cut):
        terms = zip(cut.coefficients.tolist(), x[cut.indices].tolist(), strict=True)
        return Fraction(cut.rhs) - sum(Fraction(weight) * value for weight, value in terms)

    (cut,) = EQUATIONS.shortened(Cuts.of([given]))
    assert excess(cut) == excess(given)
    assert len(cut.indices) <= len(given.indices)


def test_the_setting_changes_the_length_of_the_cuts_and_not_their_bound():
    model, separators = build(draw(12, 2, seed=2))
    short, long = (
        bandc.bound(model, separators, trace=True, settings=settings)
        for settings in ({}, {"subtour.shorten": False})
    )
    assert short.root_bound == pytest.approx(long.root_bound)
    assert short.trace.cuts.inequality.map(len).mean() < long.trace.cuts.inequality.map(len).mean()


def test_a_malformed_cut_is_still_named():
    class Beyond:
        name, shorten = "beyond", True

        def separate(self, x):
            return [Cut([*border(5).indices, len(x)], 1, 99)]

    with pytest.raises(bandc.InvalidCutError, match="'beyond' returned a cut with a column"):
        bandc.bound(MODEL, [Beyond()])
