"""Formulations: what they state is held against their rows, and what they do not is searched."""

from dataclasses import dataclass

import numpy as np
import pytest

import bandc
from bandc import modelling
from bandc.engine.clock import Clock
from bandc.problems import registry
from bandc.problems.mlclsp.bill import explosion
from bandc.problems.mlclsp.instance import top_down, uses
from bandc.problems.mlclsp.priced_walk import ScreenedLp
from bandc.solving.roots import build
from bandc.structure import FAMILIES
from tests.differential import ordinary
from tests.mips import root, worst_violation

STATED = {
    "clsp": ("setup",),
    "flowshop": ("setup",),
    **dict.fromkeys(("clspl", "plsp", "clsd", "clsd-parallel"), ("entered", "state")),
}


@pytest.mark.parametrize("problem", STATED)
def test_the_rows_bear_out_all_that_our_formulations_state(problem):
    for seed in range(12):
        model = build(ordinary.draw(np.random.default_rng(seed), problem, np.array([3, 4]), 0.5))
        items, stated = model.description.items, model.description.stated
        rows = model.description.normal.source[items.row]
        assert items.count
        for found, said in ((items.startup, stated.setups), (items.carried, stated.carried)):
            expected = said[np.isin(said.owner, rows)]
            assert len(found) == len(expected)
            assert expected.merged().at(rows[found.owner], found.column).all()


def written(statement):
    """Two items, whose lots need a setup of their own period or of the one before."""
    instance = bandc.Instance(demand=[[3, 7, 4], [6, 2, 5]], holding_cost=2)
    builder = modelling.Builder(Clock())
    lot = builder.columns("lot", (2, 3))
    setup = builder.columns("setup", (2, 3), cost=9, upper=1, integer=True)
    before = np.pad(setup[:, :-1], ((0, 0), (1, 0)), constant_values=-1)
    modelling.stock_balance(builder, instance, lot)
    for i, t in np.ndindex(2, 3):
        builder.row([(lot[i, t], 1), (setup[i, t], -20), (before[i, t], -20)], "<=", 0)
    rows = [builder.row([(lot[:, t], 1), (setup[:, t], 1)], "<=", 13) for t in range(3)]
    builder.describe(capacities=rows, **statement(builder, setup, before))
    return modelling.Model(instance, builder)


@pytest.mark.parametrize(
    "statement",
    [
        lambda builder, setup, before: {"setups": setup, "carried": before},
        lambda builder, setup, before: {"setups": setup},
        lambda builder, setup, before: {"setups": np.dstack([setup, before]), "carried": setup},
        lambda builder, setup, before: {"setups": setup[::-1], "carried": before[::-1]},
        lambda builder, setup, before: {"setups": before, "carried": setup},
        lambda builder, setup, before: {"setups": builder.families["lot"]},
        lambda builder, setup, before: {"balances": builder.balances[:, ::-1]},
        lambda builder, setup, before: {"balances": builder.balances.T},
        lambda builder, setup, before: {"balances": builder.balances[[0, 0]]},
    ],
)
def test_no_statement_makes_a_cut_invalid(statement):
    model = written(statement)
    made = [family.make(model) for family in FAMILIES.values()]
    points = np.random.default_rng(0).uniform(0, np.where(model.matrix.integer, 0.4, 9), (3, 18))
    cuts = [cut for each in made for x in points for cut in list(each.separate(x))[:4]]
    assert -np.inf < worst_violation(model.matrix, cuts + root(model.matrix, made)[1][:8]) < 1e-6


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        (lambda builder, *_: {"balances": builder.balances + 6}, "row 6 is no equation"),
        (lambda builder, *_: {"balances": builder.balances[0]}, "item x period"),
        (lambda builder, setup, _: {"setups": setup.T}, r"the shape \(2, 3\)"),
        (lambda builder, setup, _: {"setups": setup + 99}, "no column 105"),
        (lambda builder, *_: {"balances": builder.balances + 99}, "no row 99"),
    ],
)
def test_a_malformed_statement_is_named(statement, message):
    with pytest.raises(bandc.InputError, match=message):
        _ = written(statement).description


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Copy(registry.problem("mlclsp").instance):
    problem = "copy"


def unwired(instance, builder, context):
    """The textbook model of ``mlclsp`` on one resource, which states nothing."""
    shape, most = instance.demand.shape, 9 * instance.demand.sum()
    lot, stock = builder.columns("lot", shape), builder.columns("stock", shape, cost=1)
    setup = builder.columns("setup", shape, cost=instance.setup_cost, upper=1, integer=True)
    owing = instance.demand.any(axis=1)[:, None] & (instance.backlog_cost is not None)
    owed = builder.columns("backlog", shape, cost=9, where=owing)
    for i, t in np.ndindex(shape):
        terms = [(lot[i, t], 1), (stock[i, t], -1), (owed[i, t], 1)]
        terms += [(stock[i, t - 1], 1), (owed[i, t - 1], -1)] * (t > 0)
        builder.row(
            [*terms, (lot[:, t], -instance.bill_of_materials[i])], "==", instance.demand[i, t]
        )
        builder.row([(lot[i, t], 1), (setup[i, t], -most)], "<=", 0)
    for t, capacity in enumerate(instance.capacity[0]):
        builder.row([(lot[:, t], 1), (setup[:, t], instance.setup_time[:, 0])], "<=", capacity)


def both(items, periods, **more):
    """An instance of ``mlclsp``, and the same of a registered problem without any wiring."""
    random, ours = np.random.default_rng(2), registry.problem("mlclsp")

    def decode(model, x):
        from bandc.problems.mlclsp.checker import to_plan

        lots = x[model.columns["lot"]]
        return to_plan(model.instance, np.where(lots > 1e-7, lots, 0.0))

    bandc.register(
        modelling.Problem(Copy, ours.check, {"a": modelling.Formulation(unwired, decode)})
    )
    demand = random.integers(10, 60, (items, periods))
    bill = np.eye(items, k=-items // 2) * ("backlog_cost" in more)
    fields = {"demand": demand * ~bill.any(axis=1)[:, None], "bill_of_materials": bill}
    fields |= {"holding_cost": 1, "setup_cost": 150, "setup_time": 15, "unit_time": 1}
    return (
        bandc.instance(name, capacity=62 * items, **fields, **more) for name in ("mlclsp", "copy")
    )


def test_a_registered_problem_has_the_families_and_the_counts_without_wiring(own_problems):
    ours, theirs = both(5, 6)
    for names in (["ls"], ["wagner-whitin"]):
        bounds = [bandc.bound(each, names).root_bound for each in (ours, theirs)]
        assert bounds[1] == pytest.approx(bounds[0], rel=1e-6)
    result = bandc.solve(theirs, gap=0, trace=True)
    assert result.objective == pytest.approx(bandc.solve(ours, gap=0).objective)
    assert [name for name, each in result.separators.items() if each.cuts] == [*FAMILIES]
    assert (result.structure["items"], result.structure["capacity_rows"]) == (5, 6)
    assert result.trace.nodes["branch"].str.startswith("#").any()
    uncounted = bandc.solve(theirs, gap=0, trace=True, settings={"tree.counts": False})
    assert not uncounted.trace.nodes["branch"].str.startswith("#").any()


def test_a_registered_problem_walks_over_its_patterns(own_problems, monkeypatch):
    from bandc.structure.patterns.pricing import PatternLp

    priced, cost = [], PatternLp.cost
    monkeypatch.setattr(PatternLp, "cost", lambda *given: priced.append(1) or cost(*given))
    _, theirs = both(6, 9, backlog_cost=9, final_backlog=True)
    bandc.solve(theirs, node_limit=0, heuristics=False)
    assert not priced
    assert bandc.solve(theirs, node_limit=0).gap < 0.2
    assert len(priced) > 100


def test_a_family_without_anything_to_work_on_says_so():
    instance = bandc.generate("almada-lobo", items=3, periods=3, seed=1)
    (warning,) = bandc.bound(instance, ["ls", "cover"]).warnings
    assert "'cover' has nothing to work on: no capacity row" in warning


@pytest.mark.parametrize("seed", range(3))
def test_kin_and_rivals_are_those_of_the_instance(seed):
    instance = bandc.generate("tempelmeier-derstroff", items=9, periods=4, seed=seed)
    grid, shares = ScreenedLp(instance, Clock()).grid, uses(instance)
    goes_into = explosion(instance.bill_of_materials, top_down(instance)) > 0
    assert np.array_equal(grid.kin, goes_into | goes_into.T)
    assert np.array_equal(grid.rivals, shares @ shares.T)


def test_an_echelon_holds_a_stock_that_it_reaches_by_ways_of_different_lead_times():
    """With each setup fixed by the least cost of its item, (l,S) closes the whole gap."""
    instance = bandc.instance(
        "mlclsp",
        demand=[[0, 5, 25, 25, 10, 30], [0] * 6, [0] * 6],
        bill_of_materials=[[0, 0, 0], [1, 0, 0], [2, 1, 0]],
        lead_time=[0, 1, 0],
        holding_cost=[3, 1, 1],
        setup_cost=[0, 0, 160],
        unit_time=1,
        capacity=999,
    )
    result = bandc.bound(instance, ["ls"])
    assert result.lp_bound < result.root_bound == pytest.approx(bandc.solve(instance).objective)
