"""Covers of one period with many items. Longer windows are tested with the problem ``clsp``."""

import numpy as np

from separators.cover import Cover


def test_two_lots_that_do_not_both_fit():
    """Each needs 2 + 4 of the capacity 10, so both setups together need 2 units from stock."""
    lot, stock, setup = np.arange(12).reshape(3, 2, 2)
    x = np.zeros(12)
    x[setup[:, 1]], x[lot[:, 1]], x[stock[:, 0]] = [1, 2 / 3], [4, 8 / 3], [0, 4 / 3]
    cut = Cover([[0, 4], [0, 4]], 1, 2, 10, lot, stock, setup).separate(x)[0]
    weights = dict(zip(cut.indices.tolist(), cut.coefficients, strict=True))
    assert weights == {stock[0, 0]: 1, stock[1, 0]: 1, setup[0, 1]: 2, setup[1, 1]: 2}
    assert cut.rhs == 6


def test_lifted_covers_hold_for_every_set_of_setups():
    random, items, count = np.random.default_rng(0), 10, 0
    lot, stock, setup = np.arange(6 * items).reshape(3, items, 2)
    chosen = np.indices((2,) * items).reshape(items, -1).T
    for _ in range(300):
        demand = random.integers(1, 20, items) * random.choice([1, 8], items, p=[0.8, 0.2])
        setup_time = random.integers(0, 5, items)
        ready = random.choice([0, 1, random.random()], items, p=[0.2, 0.6, 0.2])
        capacity = ready @ (demand + setup_time)
        x = np.zeros(6 * items)
        x[setup[:, 1]], x[lot[:, 1]], x[stock[:, 0]] = ready, ready * demand, (1 - ready) * demand
        late = np.column_stack([0 * demand, demand])
        for cut in Cover(late, 1, setup_time, capacity, lot, stock, setup).separate(x):
            count += 1
            weights = np.bincount(cut.indices, cut.coefficients, len(x))
            counted = weights[stock[:, 0]] * demand
            fits = chosen[chosen @ setup_time <= capacity]
            made = np.minimum(fits @ counted, capacity - fits @ setup_time)
            assert cut.violation(x) > 0
            assert (counted.sum() - made + fits @ weights[setup[:, 1]]).min() >= cut.rhs - 1e-9
    assert count > 100
