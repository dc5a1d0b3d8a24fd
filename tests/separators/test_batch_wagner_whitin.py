import itertools

import numpy as np
import pytest

from separators.batch_wagner_whitin import BatchWagnerWhitin

PERIODS, SIZES = 5, 3
STOCK = np.arange(PERIODS)[None]
BATCH = PERIODS + np.arange(PERIODS * SIZES).reshape(1, PERIODS, SIZES)


def separator(seed, p_max=None):
    demand = np.random.default_rng(seed).integers(0, 3, PERIODS)
    return demand, BatchWagnerWhitin([demand], STOCK, BATCH, p_max=p_max)


@pytest.mark.parametrize("seed", range(6))
def test_every_cut_holds_at_every_plan(seed):
    demand, family = separator(seed)
    cuts = list(family.upfront())
    assert cuts
    for sizes in itertools.product(range(SIZES + 1), repeat=PERIODS):
        stock = np.cumsum(np.array(sizes) - demand)
        if (stock >= 0).all():
            x = np.append(stock, np.eye(SIZES + 1)[list(sizes), 1:])
            assert max(cut.violation(x) for cut in cuts) <= 0


@pytest.mark.parametrize("p_max", [None, 0, 2])
@pytest.mark.parametrize("seed", range(6))
def test_exactly_the_violated_cuts_are_found(seed, p_max):
    _, family = separator(seed, p_max)
    x = np.random.default_rng(seed).random(BATCH.max() + 1) ** 3
    violated = [cut.violation(x) for cut in family.upfront() if cut.violation(x) > 0]
    assert [cut.violation(x) for cut in family.separate(x)] == pytest.approx(violated)


@pytest.mark.parametrize("seed", range(6))
def test_no_wagner_whitin_window_is_more_violated(seed):
    demand, family = separator(seed)
    batch = np.random.default_rng(seed).random((PERIODS, SIZES)) / 2
    stock = np.cumsum(batch @ np.arange(1, SIZES + 1) - demand)
    x = np.append(stock, batch)
    found = {int(cut.indices[0]): cut.violation(x) for cut in family.separate(x)}
    for first, last in itertools.combinations_with_replacement(range(PERIODS), 2):
        window = slice(first, last + 1)
        uncovered = demand[window] @ (1 - np.cumsum(batch[window].sum(axis=1)))
        if demand[last]:
            assert uncovered - (stock[first - 1] if first else 0) <= found.get(last, 0) + 1e-9
