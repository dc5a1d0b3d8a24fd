"""The decomposition by item, against enumeration, exact optima and the LP with all (l,S) cuts."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import bandc
from bandc.engine.clock import Clock
from bandc.modelling.by_item.ascent import prove_by_prices
from bandc.modelling.by_item.lots import Items
from bandc.problems.batch_dlsp.bound import relaxation as batch_relaxation
from bandc.problems.clsd.bound import relaxation as clsd_relaxation
from bandc.problems.clsp.bound import resources
from bandc.problems.dlsp.bound import relaxation as dlsp_relaxation
from bandc.problems.flowshop.bound import relaxation as flowshop_relaxation
from tests.differential import harness
from tests.support import EXPECTED, case

RELAXATIONS = {
    "clsp": lambda instance: resources(instance).relaxation(),
    "batch-dlsp": batch_relaxation,
    "dlsp": dlsp_relaxation,
    "flowshop": flowshop_relaxation,
    "clsd": clsd_relaxation,
    "clsd-parallel": clsd_relaxation,
}


class Listener:
    """A context without a plan, so that infeasibility is tried too."""

    def __init__(self):
        self.clock, self.plan, self.bound = Clock(), None, -math.inf

    @property
    def closed(self):
        return self.bound == math.inf

    def prove(self, bound):
        self.bound = max(self.bound, bound)


def bound_of(instance, steps=100):
    relaxation = replace(RELAXATIONS[instance.problem](instance), steps=steps)
    prove_by_prices(relaxation, listener := Listener())
    return listener.bound


def enumerated(demand, setup, unit, holding, backlog, final):
    """Try every set of open lots; each demand then takes its cheapest."""
    periods, best = len(demand), math.inf

    def carrying(t, due):
        if t <= due:
            return holding[t:due].sum()
        return math.inf if backlog is None else backlog[due:t].sum()

    places = list(np.ndindex(setup.shape))
    for opened in itertools.product([False, True], repeat=len(places)):
        lots = list(itertools.compress(places, opened))
        cost = sum(setup[lot] for lot in lots)
        for due in np.flatnonzero(demand):
            never = carrying(periods, due) if final else math.inf
            cost += demand[due] * min([never, *(unit[lot] + carrying(lot[0], due) for lot in lots)])
        best = min(best, cost)
    return best


@pytest.mark.parametrize("seed", range(60))
def test_the_dynamic_program_finds_the_cheapest_lots(seed):
    random = np.random.default_rng(seed)
    shape = [(7, 1), (4, 2)][seed % 2]
    demand = random.integers(1, 9, shape[0]) * (random.random(shape[0]) < 0.7)
    setup = np.where(random.random(shape) < 0.25, np.inf, random.integers(0, 30, shape))
    unit, (holding, late) = random.integers(0, 6, shape) * 1.0, random.integers(0, 4, (2, shape[0]))
    backlog, final = (None, late, late)[seed % 3], seed % 3 == 2
    instance = bandc.instance("clsp", demand=[demand], holding_cost=[holding], setup_cost=0)
    items = Items(instance, None if backlog is None else backlog[None], final)
    cost, lots = items.cheapest(setup[None], unit[None])
    assert cost == enumerated(demand, setup, unit, holding, backlog, final)
    if cost < math.inf:
        level = np.cumsum(lots[0].sum(axis=1) - demand)
        carried = holding @ level.clip(min=0) - late @ level.clip(max=0)
        assert setup[lots[0] > 0].sum() + (unit * lots[0]).sum() + carried == cost


CASES = [name for name in EXPECTED if case(name).problem in RELAXATIONS]
FEASIBLE = [name for name in CASES if EXPECTED[name][0] == "optimal"]


@pytest.mark.parametrize("name", FEASIBLE)
def test_no_bound_passes_the_optimum_of_a_case(name):
    assert -1e-6 <= bound_of(case(name)) <= EXPECTED[name][1] * (1 + 1e-7)


@pytest.mark.parametrize("name", [name for name in CASES if name not in FEASIBLE])
def test_prices_prove_a_case_infeasible_unless_changeovers_may_cross(name):
    """The relaxation lets every changeover take its time of the next period."""
    instance = case(name)
    if getattr(instance, "crossover", False):
        instance = instance.replace(crossover=False)
    assert bound_of(instance) == math.inf


@pytest.mark.parametrize("family", ["clsp", "clsp_min_lot", "dlsp", "batch_dlsp", "flowshop"])
def test_no_bound_passes_an_exact_optimum_on_numbers_of_any_size(family):
    for seed in range(4):
        instance, optimum = harness.case(family, seed)
        assert bound_of(instance) <= optimum * (1 + 1e-9), seed


@pytest.mark.parametrize(
    ("generator", "size"), [("trigeiro", 12), ("almada-lobo", 6), ("parallel-machines", 6)]
)
def test_the_bound_comes_near_that_of_the_lp_with_all_ls_cuts(generator, size):
    instance = bandc.generate(generator, items=size, periods=size, seed=1)
    lp = bandc.bound(instance, separators=["ls"]).bound
    assert 0.985 * lp <= bound_of(instance, 400) <= lp * (1 + 1e-7)


@pytest.mark.parametrize(
    ("problem", "fields"),
    [
        ("clsp", {"setup_cost": 1, "setup_time": 3}),
        ("clsd", {"changeover_cost": 1, "changeover_time": 4}),
    ],
)
def test_prices_prove_that_the_setups_do_not_fit(problem, fields):
    """Four items of 5 units are due each period, which leaves 9 units of time for the setups."""
    instance = bandc.instance(
        problem, demand=np.full((4, 3), 5), holding_cost=1, capacity=29, **fields
    )
    assert bound_of(instance) == math.inf
    assert bound_of(instance.replace(capacity=32)) < math.inf


def test_a_large_instance_gets_its_bound_before_the_model_unless_the_search_is_prescribed():
    instance = bandc.generate("trigeiro", items=100, periods=10, seed=1)
    result = bandc.solve(instance, gap=0.02)
    assert [phase.name for phase in result.phases] == ["first plans", "first bound"]
    assert result.status == "optimal"
    plain = bandc.solve(instance, separators=[], node_limit=0)
    assert "first bound" not in [phase.name for phase in plain.phases]
    assert plain.bound < 0.9 * result.bound


@pytest.mark.parametrize("seed", range(6))
def test_one_item_alone_gets_its_best_batches(seed):
    random = np.random.default_rng(seed)
    demand = random.integers(1, 6, 14) * (random.random(14) < 0.35) * (np.arange(14) > 4)
    costs = {name: random.integers(1, 9, (1, 14)) for name in ("holding_cost", "setup_cost")}
    instance = bandc.instance("batch-dlsp", demand=[demand], rate=2, setup_time=2, **costs)
    optimum = bandc.solve(instance, gap=0, heuristics=False).objective
    assert bound_of(instance, 1) == pytest.approx(math.inf if optimum is None else optimum)


@pytest.mark.parametrize("seed", range(3))
def test_the_dlsp_bound_is_near_where_a_changeover_depends_on_its_target_alone(seed):
    drawn = bandc.generate("gicquel", items=4, periods=25, utilisation=0.5, seed=seed)
    instance = bandc.instance(
        "dlsp",
        demand=drawn.demand,
        holding_cost=drawn.holding_cost,
        changeover_cost=[[30, 60, 40, 90]] * 4,
        changeover_time=seed % 2,
    )
    optimum = bandc.solve(instance, gap=0).objective
    assert 0.9 * optimum <= bound_of(instance, 300) <= optimum
