"""The stock separators as a user's script meets them."""

import inspect

import mip
import numpy as np
import pytest

import bandc
import separators
from separators import LS, MIR, Subtour, WagnerWhitin, as_generator
from separators._tours import Tours

DEMAND = np.random.default_rng(0).integers(10, 90, (3, 8))


def lot_sizing():
    model, (items, periods) = mip.Model(solver_name=mip.CBC), DEMAND.shape
    model.verbose = model.cuts = 0
    lot, stock, setup = (
        [
            [model.add_var(f"{name}{i}_{t}", obj=cost, var_type=kind) for t in range(periods)]
            for i in range(items)
        ]
        for name, cost, kind in (("lot", 0, "C"), ("stock", 1, "C"), ("setup", 150, "B"))
    )
    for i, t in np.ndindex(items, periods):
        model += (stock[i][t - 1] if t else 0) + lot[i][t] - stock[i][t] == int(DEMAND[i, t])
        model += lot[i][t] <= int(DEMAND[i, t:].sum()) * setup[i][t]
    for t in range(periods):
        model += mip.xsum(lot[i][t] for i in range(items)) <= 250
    return model, lot, stock, setup


@pytest.fixture(scope="module")
def optimum():
    instance = bandc.instance("clsp", demand=DEMAND, holding_cost=1, setup_cost=150, capacity=250)
    return bandc.solve(instance, gap=0).objective


def test_every_stock_separator_is_public_and_takes_a_name():
    kinds = [each for each in vars(separators).values() if inspect.isclass(each)]
    stock = [each for each in kinds if issubclass(each, separators.base.Base)]
    bases = {separators.base.Base, separators.base.Windowed, separators.general.General}
    bases |= {Tours, *(each for each in Tours.__subclasses__() if each.__name__[0] == "_")}
    assert {each for base in bases for each in base.__subclasses__()} - bases <= set(stock)
    for each in stock:
        assert each.__name__ in separators.__all__
        assert "name" in inspect.signature(each).parameters


@pytest.mark.parametrize("preprocess", [0, -1])
@pytest.mark.parametrize("given", ["variables", "indices"])
def test_cuts_reach_cbc_in_a_plain_script(optimum, preprocess, given):
    model, *columns = lot_sizing()
    if given == "indices":
        columns = [[[each.idx for each in row] for row in family] for family in columns]
    model.preprocess, model.cuts_generator = preprocess, as_generator(LS(DEMAND, *columns))
    assert model.optimize() == mip.OptimizationStatus.OPTIMAL
    assert model.objective_value == pytest.approx(optimum)
    assert model.cuts_generator.cuts > 0


def test_the_same_script_runs_on_bandc(optimum):
    model, _, stock, setup = lot_sizing()
    model.cuts_generator = as_generator(WagnerWhitin(DEMAND, stock, None, setup), MIR.of(model))
    result = bandc.branch_and_cut(model, [], gap=0)
    assert result.objective == pytest.approx(optimum)
    assert result.root_bound > 1.2 * result.lp_bound


def test_subtours_as_lazy_constraints():
    """Two cheap triangles, which a tour must join by two dear arcs."""
    model = mip.Model(solver_name=mip.CBC)
    arcs = np.full((6, 6), None)
    for i, j in np.argwhere(1 - np.eye(6)):
        arcs[i, j] = model.add_var(obj=1 if i // 3 == j // 3 else 10, var_type=mip.BINARY)
    for line in (*arcs, *arcs.T):
        model += mip.xsum(each for each in line if each is not None) == 1
    model.lazy_constrs_generator = as_generator(Subtour(arcs))
    assert bandc.branch_and_cut(model).objective == pytest.approx(24)


def test_what_cannot_be_a_generator_is_refused():
    first, second = lot_sizing(), lot_sizing()
    with pytest.raises(ValueError, match="no separator"):
        as_generator(LS)
    with pytest.raises(ValueError, match="another model"):
        as_generator(LS(DEMAND, *first[1:]), model=second[0])


def upfront_cuts(instance, p_max):
    settings = {"wagner-whitin.where": "upfront", "wagner-whitin.p_max": p_max}
    result = bandc.bound(instance, separators=["wagner-whitin"], settings=settings)
    return result.separators["wagner-whitin"].cuts


@pytest.mark.parametrize("problem", ["clsp", "clspl"])
def test_p_max_may_differ_by_item(problem):
    fields = {"demand": DEMAND[:2, :4], "holding_cost": 1, "setup_cost": 150, "capacity": 250}
    instance = bandc.instance(problem, **fields)
    short, long = (upfront_cuts(instance, limit) for limit in (1, 4))
    assert short < long
    for mixed in ([1, 4], "1,4", "[1, 4]", np.array([4, 1]), (9, 1)):
        assert upfront_cuts(instance, mixed) == (short + long) / 2
    for wrong, cause in (([1, 2, 3], "has 3 numbers"), (-1, "equal to 0"), ([1, -1], "p_max")):
        with pytest.raises(bandc.InputError, match=cause):
            upfront_cuts(instance, wrong)
