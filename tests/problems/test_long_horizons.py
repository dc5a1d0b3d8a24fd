"""The steps before the model on long horizons: still exact, about linear, and able to stop."""

import subprocess
import sys

import numpy as np
import pytest

import bandc
from bandc.engine.clock import Clock, Stop
from bandc.modelling.by_item import lots
from bandc.problems.clsd._sizing_kernels import Data, Sizes, size_lots
from bandc.problems.clsp.dynamic_program import uncapacitated
from separators.deadline import deadline_check
from tests.counting import lines_run

PERIODS = 60


def drawn(seed, copies=1):
    random, shape = np.random.default_rng(seed), (2, PERIODS)
    late = {"backlog_cost": random.integers(0, 4, shape)}
    arrays = {
        "demand": random.integers(0, 9, shape) * (random.random(shape) < 0.7),
        "holding_cost": random.integers(0, 3, shape),
        "unit_cost": random.integers(0, 6, shape),
        "setup_cost": random.integers(0, 200, shape),
    } | (late if seed % 3 else {})
    copied = {name: np.tile(each, (copies, 1)) for name, each in arrays.items()}
    return bandc.instance("clsp", **copied, final_backlog=seed % 3 == 2)


def optimum(instance):
    """Over all intervals, and all periods in each for its one lot."""
    total = 0.0
    for i, demand in enumerate(instance.demand):
        late = np.full(PERIODS, 1e9) if instance.backlog_cost is None else instance.backlog_cost[i]
        held, owed = (np.append(0, np.cumsum(each)) for each in (instance.holding_cost[i], late))
        made, due = np.ogrid[:PERIODS, :PERIODS]
        price = np.where(made <= due, held[due] - held[made], owed[made] - owed[due])
        costs = (price + instance.unit_cost[i, :, None]) * demand
        served, best = np.pad(np.cumsum(costs, axis=1), ((0, 0), (1, 0))), [0.0]
        for end in range(1, PERIODS + 1):
            setups = instance.setup_cost[i, :, None] * (np.cumsum(demand[end - 1 :: -1])[::-1] > 0)
            best.append((best + setups + served[:, [end]] - served[:, :end]).min())
        never = np.append(np.cumsum(((owed[-1] - owed[:-1]) * demand)[::-1])[::-1], 0)
        total += (best + never).min() if instance.final_backlog else best[-1]
    return total


def cheapest(instance):
    items = lots.Items(instance, instance.backlog_cost, instance.final_backlog)
    return items.cheapest(instance.setup_cost[..., None], instance.unit_cost[..., None])[0]


@pytest.mark.parametrize("seed", range(30))
def test_neither_pruning_nor_pausing_changes_the_optimum(seed):
    """A thousand copies take several pauses."""
    instance = drawn(seed)
    result = bandc.solve(instance, method="wagner-whitin")
    assert [result.objective, result.bound, cheapest(instance)] == [optimum(instance)] * 3
    alone = uncapacitated(instance, Clock())[0]
    found, cost = uncapacitated(drawn(seed, 1000), Clock())
    assert cost == 1000 * result.objective
    assert np.array_equal(found, np.tile(alone, (1000, 1)))


FIRST_SOLVE = """
import sys, numpy, bandc
demand = numpy.ones(({items}, {periods}))
instance = bandc.instance("clsp", demand=demand, holding_cost=1, setup_cost={setup})
result = bandc.solve(instance, method="wagner-whitin", time_limit={limit})
print(result.objective, "numba" in sys.modules)
"""


@pytest.mark.parametrize(
    ("items", "periods", "setup", "limit", "printed"),
    [
        (10, 20, 2, None, "300.0 False"),
        (100, 50, 2, 5, "7500.0 False"),
        (100, 50, 2, 600, "7500.0 True"),
        (1, 400, 1e5, None, "179800.0 True"),  # One long lot: compiled code takes over halfway.
    ],
)
def test_a_first_plan_waits_for_numba_only_if_that_pays(items, periods, setup, limit, printed):
    code = FIRST_SOLVE.format(items=items, periods=periods, setup=setup, limit=limit)
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True, text=True)
    assert done.stdout.strip() == printed


def test_of_equally_cheap_lots_the_earliest_is_made():
    instance = bandc.instance("clsp", demand=[[0, 0, 4]], holding_cost=0, setup_cost=1)
    assert uncapacitated(instance, Clock())[0].tolist() == [[4, 0, 0]]


def test_the_program_of_the_first_plan_heeds_its_own_clock():
    with pytest.raises(Stop):
        uncapacitated(drawn(0, 100), Clock(0))


def test_the_program_of_the_first_bound_stops_within_an_item():
    """No lot is ever dropped here, so the work is the square of the horizon."""
    instance = bandc.instance("clsp", demand=np.ones((1, 9000)), holding_cost=1, setup_cost=1e9)
    cheapest(drawn(0))  # Waiting for the compiler looks at the clock too.
    clocks = iter([Clock(), Clock(), Clock(0)])
    token = deadline_check.set(lambda: next(clocks).check())
    try:
        with pytest.raises(Stop):
            cheapest(instance)
    finally:
        deadline_check.reset(token)


@pytest.mark.parametrize(("least", "backlog", "every"), [(3, False, 1), (0, True, 10_000)])
def test_lots_are_sized_in_linear_work(least, backlog, every):
    """One item with a unit of demand in each period, and a setup in ``every`` so many."""

    def work(periods):
        ones, elapsed = np.ones((periods, 1)), np.arange(periods + 1.0)[:, None]
        data = Data(
            demand=ones,
            held=elapsed,
            owed=backlog * elapsed,
            least=least * ones,
            most=1e4 * ones[None],
            pace=np.ones((1, 1)),
            capacity=1e4 * ones.T,
            cost=np.zeros((1, 2, 2)),
            time=np.zeros((1, 2, 2)),
            dust=np.zeros(1),
            backlog=backlog,
            final_backlog=False,
            ruled=True,
        )
        sizes = Sizes(lots=0 * data.most, idle=0 * data.capacity, due=0 * ones, pending=np.zeros(1))
        ready = np.zeros((1, periods, 1), np.int8)
        ready[0, ::-every] = 1
        return lines_run(size_lots, data, ready, np.zeros((1, periods)), sizes)[0]

    assert work(1200) < 2.5 * work(600)
