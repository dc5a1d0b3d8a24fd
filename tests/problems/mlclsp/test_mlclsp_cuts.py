"""The stock that the capacity forces, against the least that an LP can make by each period."""

import highspy
import numpy as np
import pytest

import bandc
from bandc.problems.mlclsp import forced_stock
from bandc.problems.mlclsp.echelon import requirements


def tight_plant(seed):
    random, items, periods = np.random.default_rng(seed), 4, 5
    bill = np.tril(random.choice([0, 0.5, 1, 2], (items, items)), -1)
    demand = random.integers(0, 4, (items, periods)) * (np.arange(periods) > 2) * 1.1
    unit_time = np.eye(3)[random.integers(3, size=items)] * random.uniform(0.3, 2, (items, 1))
    load = np.linalg.solve(np.eye(items) - bill, demand.mean(axis=1)) @ unit_time
    return bandc.instance(
        "mlclsp",
        demand=demand,
        holding_cost=1,
        bill_of_materials=bill,
        unit_time=unit_time,
        capacity=load[:, None] * random.uniform(1, 2.5, (3, periods)),
        lead_time=random.integers(0, 2, items) * (seed % 3 == 0),
        initial_stock=random.integers(0, 6, items) * (seed % 2),
    )


def least_made(instance, item, period):
    items, periods = instance.demand.shape
    change = -np.kron(instance.bill_of_materials, np.tri(periods))
    for i, lead in enumerate(instance.lead_time):
        own = np.s_[i * periods : (i + 1) * periods]
        change[own, own] += np.tri(periods, k=-int(lead))
    due = np.cumsum(instance.demand, axis=1) - instance.initial_stock[:, None]
    rows = np.vstack([-change, np.kron(instance.unit_time.T, np.eye(periods))])
    made = np.outer(np.arange(items) == item, np.arange(periods) <= period).ravel()
    lp, columns = highspy.Highs(), np.arange(len(made), dtype=np.int32)
    lp.setOptionValue("output_flag", False)
    lp.addVars(len(made), np.zeros(len(made)), np.full(len(made), np.inf))
    lp.changeColsCost(len(made), columns, made * 1.0)
    for row, side in zip(rows, np.append(-due, instance.capacity), strict=True):
        lp.addRow(-np.inf, side, len(made), columns, row)
    lp.run()
    return lp.getObjectiveValue() if lp.getModelStatus().name == "kOptimal" else None


def test_every_plan_carries_the_forced_stock():
    checked = 0
    for seed in range(60):
        instance = tight_plant(seed)
        claimed = forced_stock.least_made(instance)
        for item, period in np.argwhere(claimed > requirements(instance).made.cumsum(axis=1)):
            if (least := least_made(instance, item, period)) is not None:
                checked += 1
                assert claimed[item, period] <= least + 1e-7
    assert checked > 100


def test_stock_for_a_peak_spares_a_component_no_setup():
    instance = bandc.instance(
        "mlclsp",
        demand=[[5, 5, 20], [0, 0, 0]],
        bill_of_materials=[[0, 0], [1, 0]],
        holding_cost=[60, 50],
        setup_cost=[0, 100],
        unit_time=[1, 0],
        capacity=10,
    )
    assert bandc.bound(instance, separators=["ls"]).bound == pytest.approx(15 * 60 + 3 * 100)


@pytest.mark.parametrize("heuristics", [True, False])
@pytest.mark.parametrize(
    ("demand", "pace", "setup_time", "holding_cost", "setup_cost", "capacity", "optimum"),
    [
        ([[0, 30, 40], [0, 10, 15]], 0, [0, 10, 30], [5, 2, 3], [60, 50, 10], 61, 306),
        ([[0, 20, 10], [0, 25, 40]], 0.25, [5, 10, 35], [1, 5, 1], [60, 30, 20], 63, 240),
    ],
)
def test_a_family_takes_no_setup_time_of_an_item_that_could_not_arrive(
    demand, pace, setup_time, holding_cost, setup_cost, capacity, optimum, heuristics
):
    instance = bandc.instance(
        "mlclsp",
        demand=[*demand, [0, 0, 0]],
        bill_of_materials=[[0, 0, 0], [0, 0, 0], [1, 0, 0]],
        unit_time=[1, 1, pace],
        setup_time=setup_time,
        lead_time=[0, 0, 1],
        holding_cost=holding_cost,
        setup_cost=setup_cost,
        capacity=capacity,
        families=["f"],
        family=["f"] * 3,
        family_setup_cost=10,
    )
    result = bandc.solve(instance, heuristics=heuristics)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
