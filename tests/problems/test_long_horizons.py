"""The steps before the model on long horizons: still exact, about linear, and able to stop."""

import numpy as np
import pytest

import bandc
from bandc.engine.clock import Clock, Stop
from bandc.problems.clsd import _sizing_kernels
from bandc.problems.clsd.annealing import _data, _sizes
from bandc.problems.clsp import dynamic_program
from bandc.problems.shared.by_item import lots
from separators.deadline import deadline_check
from tests.counting import lines_run

PERIODS = 60


def drawn(seed):
    random, shape = np.random.default_rng(seed), (2, PERIODS)
    late = {"backlog_cost": random.integers(0, 4, shape), "final_backlog": seed % 3 == 2}
    return bandc.instance(
        "clsp",
        demand=random.integers(0, 9, shape) * (random.random(shape) < 0.7),
        holding_cost=random.integers(0, 3, shape),
        unit_cost=random.integers(0, 6, shape),
        setup_cost=random.integers(0, 200, shape),
        **late if seed % 3 else {},
    )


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
def test_neither_pruning_nor_pausing_changes_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(dynamic_program, "_PRUNING", 1 + seed % 4)
    monkeypatch.setattr(lots, "_BETWEEN_PAUSES", 1 + seed)
    instance = drawn(seed)
    result = bandc.solve(instance, method="wagner-whitin")
    assert [result.objective, result.bound, cheapest(instance)] == [optimum(instance)] * 3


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


@pytest.mark.parametrize(("rule", "every"), [({"min_lot": 3}, 1), ({"backlog_cost": 1}, 1000)])
def test_lots_are_sized_in_linear_work(rule, every, monkeypatch):
    monkeypatch.setattr(_sizing_kernels, "_SPARING", 10, raising=False)

    def work(periods):
        changeovers = {"changeover_cost": 1, "changeover_time": 0}
        fields = {"demand": np.ones((1, periods)), "holding_cost": 1, "capacity": 1e4}
        data = _data(bandc.instance("clsd", **fields, **changeovers, **rule))
        ready, spent = np.zeros((1, periods, 1), np.int8), np.zeros((1, periods))
        ready[0, ::-every] = 1
        return lines_run(_sizing_kernels.size_lots, data, ready, spent, _sizes(data))[0]

    assert work(400) < 5 * work(100)
