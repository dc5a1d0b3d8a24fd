"""On a long horizon the worst cut is still found, and work and cuts grow about as the horizon does.

The budgets are shrunk, so that a few hundred periods are a long horizon.
"""

import itertools

import numpy as np
import pytest

import bandc
import separators as s
from separators import _reach, cross_period
from tests.counting import lines_run
from tests.support import every_kernel


@pytest.fixture(autouse=True)
def small_budgets(monkeypatch):
    monkeypatch.setattr(_reach, "LEAST_BUDGET", 10)
    monkeypatch.setattr(_reach, "NEAR", 2)


def before(stock):
    return np.append(0, stock[:-1])


def ls(d, x, columns, p_max):
    x[0] *= 30
    lot, stock, setup = x[:3]
    due = [np.cumsum(d[last::-1])[::-1] for last in range(len(d))]
    excess = [np.maximum(lot[: len(each)] - each * setup[: len(each)], 0).sum() for each in due]
    return s.LS([d], *columns[:3]), excess - stock


def wagner_whitin(d, x, columns, p_max):
    stock, startup, state = x[1:4]
    state *= 9
    terms = [d[t:] * (1 - state[t] - np.cumsum(startup[t:])) for t in range(len(d))]
    worst = [np.cumsum(each)[:p_max].max() for each in terms] - before(stock)
    return s.WagnerWhitin([d], columns[1], columns[3], columns[2], p_max=p_max), worst


def backlog(d, x, columns, p_max):
    def worst(d, entering, leaving, setup, inflow):
        for t in range(len(d)):
            terms = d[t:] * (1 - np.cumsum(setup[t:])) - leaving[t:] * (d[t:] > 0) - inflow[t:]
            yield np.cumsum(terms)[:p_max].max() - entering[t]

    x[1], x[4] = x[1] / 8, 9 * x[4]
    owed, stock, setup, _, inflow = x
    forward = worst(d, before(stock), owed, setup, inflow)
    mirrored = worst(*(each[::-1] for each in (d, owed, before(stock), setup, inflow)))
    given = columns[1], columns[0], columns[2]
    return s.BacklogWagnerWhitin([d], *given, inflow=columns[4], p_max=p_max), [*forward, *mirrored]


def carried(d, x, columns, p_max):
    x[1], x[3] = x[1] / 8, 9 * x[3]
    owed, held, startup, state = x[0], before(x[1]), x[2], x[3]
    worst = []
    for t in range(len(d)):
        ahead = d[t:] * (1 - state[t] - np.cumsum(startup[t:])) - owed[t:]
        behind = d[t::-1] * (1 - state[t::-1] - np.cumsum(startup[t::-1])) - held[t::-1]
        for terms, cover in ((ahead, held[t]), (behind, owed[t])):
            worst.append(np.maximum(terms[:p_max], 0).sum() - cover)
    return s.CarriedBacklog([d], *columns[[1, 0, 3, 2]], p_max=p_max), worst


def discrete(d, x, columns, p_max):
    stock, startup, state = x[1:4]
    worst, started = [], np.cumsum(startup)
    for first in range(len(d)):
        due = first + np.flatnonzero(d[first:] > 2)[:p_max]
        earliest = first + np.arange(len(due))
        terms = 1 - state[earliest] - started[due] + started[earliest]
        worst.append(np.cumsum(terms).max(initial=0) - before(stock)[first])
    return s.DiscreteWagnerWhitin([d > 2], *columns[[1, 3, 2]], p_max=p_max), worst


def batches(d, x, columns, p_max):
    x[1] /= 300
    worst, sizes = [], 1 + np.arange(3)[:, None]
    for last in np.flatnonzero(d > 3):
        beyond = np.maximum(sizes - np.cumsum(d[last::-1] > 3), 0) * x[2:, last::-1]
        worst.append(beyond[:, :p_max].sum() - x[1, last])
    return s.BatchWagnerWhitin(
        [d > 3], columns[1], columns[2:].transpose(1, 2, 0), p_max=p_max
    ), worst


FAMILIES = [ls, wagner_whitin, backlog, carried, discrete, batches]


def case(family, periods, seed, setups, p_max=None):
    """Return a separator, a point with about so many setups, and each period's worst violation."""
    random = np.random.default_rng(seed)
    x = random.random((5, periods)) * np.array([[1, 20, *[2 * setups / periods] * 3]]).T
    columns = np.arange(x.size).reshape(5, 1, periods)
    separator, worst = family(random.integers(0, 5, periods), x, columns, p_max)
    return separator, x.ravel(), np.array(worst)


@pytest.mark.parametrize("p_max", [None, 25])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_worst_cuts_are_found_whole_and_all_are_violated(family, p_max):
    for seed, setups in itertools.product(range(4), (0.5, 3)):
        separator, x, worst = case(family, 90, seed, setups, p_max)
        found = sorted(cut.violation(x) for cut in separator.separate(x))
        assert worst.max() > 0
        assert found[-2:] == pytest.approx(np.sort(worst)[-2:])
        assert found[0] > 0


def effort(separator, x):
    """Return the lines of Python that a separation runs, in kernels too, and its entries."""
    lines, cuts = lines_run(separator.separate, x)
    assert len(cuts)
    return np.array([lines, len(cuts.indices)])


@pytest.fixture
def interpreted(monkeypatch):
    for kernel in every_kernel():
        monkeypatch.setattr(kernel, "compiled", kernel.__wrapped__)


@pytest.mark.usefixtures("interpreted")
@pytest.mark.parametrize("family", FAMILIES)
def test_four_times_the_periods_take_far_less_than_sixteen_times_the_work(family):
    short, long = (effort(*case(family, periods, 0, 0.5)[:2]) for periods in (100, 400))
    assert (long < 6 * short).all()


def test_ls_cuts_beyond_the_budget_still_reach_the_optimum():
    """Without a capacity they describe the hull. Here a lot lasts for about 25 periods."""
    demand = np.random.default_rng(0).integers(0, 9, 60)
    best = [0.0]
    for end in range(1, 61):
        best.append(min(best[t] + 1200 + demand[t:end] @ np.arange(end - t) for t in range(end)))
    instance = bandc.instance("clsp", demand=[demand], holding_cost=1, setup_cost=1200)
    assert bandc.bound(instance, separators=["ls"]).root_bound == pytest.approx(best[-1])


def one_machine(periods, stock):
    """Return cross-period cuts on two items, and a point where the second is hardly ever set up."""
    columns = np.arange(10 * periods).reshape(10, periods)
    changeover = np.where(np.eye(2)[:, :, None], -1, columns[6:].reshape(2, 2, periods))
    x = np.zeros((10, periods))
    x[1], x[2], x[3, 0], x[[4, 5, 7, 8]] = stock, 1, 1, 1e-3
    separator = s.CrossPeriod(np.ones((2, periods)), *columns[:6].reshape(3, 2, -1), changeover)
    return separator, x.ravel()


@pytest.mark.usefixtures("interpreted")
def test_cross_period_windows_widen_only_until_there_is_a_cut(monkeypatch):
    monkeypatch.setattr(cross_period, "_REACH", 10)
    short, long = (effort(*one_machine(periods, 0)) for periods in (20, 80))
    assert (long < 6 * short).all()
    separator, x = one_machine(20, 8)
    assert max(cut.rhs for cut in separator.separate(x) if x[cut.indices[0]] == 8) == 12


def test_a_family_too_large_to_list_is_refused():
    columns = np.arange(3000).reshape(3, 1, 1000)
    with pytest.raises(ValueError, match="lower p_max"):
        s.WagnerWhitin(np.ones((1, 1000)), *columns).upfront()
    assert len(s.WagnerWhitin(np.ones((1, 1000)), *columns, p_max=2).upfront()) == 1999


def test_a_solve_names_the_family_that_is_too_large_to_list():
    instance = bandc.instance("clsp", demand=np.ones((1, 1000)), holding_cost=1, setup_cost=9)
    with pytest.raises(bandc.InputError, match=r"wagner-whitin\.where = 'upfront': .*p_max"):
        bandc.bound(instance, ["wagner-whitin"], settings={"wagner-whitin.where": "upfront"})
