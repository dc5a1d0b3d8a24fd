import itertools

import numpy as np
import pytest

import bandc
from bandc.problems.clsd.formulations import encode
from bandc.problems.clsd.plan import to_plan
from bandc.solving.request import separators_of
from bandc.solving.roots import build
from separators.cut import Cuts
from tests.problems.clsd.enumeration import LotSizes, optimum, schedules, tiny
from tests.support import case, public_data

FAMILIES = ["ls", "wagner-whitin", "subtour", "cross-period", "wt"]


@pytest.mark.parametrize("seed", range(24))
def test_the_optimum_is_that_of_enumeration(seed):
    instance = tiny(seed, 3, 3) if seed % 3 else tiny(seed, 4, 2)
    best, random = optimum(instance), np.random.default_rng(seed)
    for formulation, lp in itertools.product(["cutset", "mtz"], ["compiled", "highs"]):
        result = bandc.solve(
            instance,
            formulation=formulation,
            separators=[name for name in FAMILIES if random.random() < 0.5],
            settings={"tree.lp": lp},
            heuristics=bool(random.integers(2)),
            gap=0,
        )
        assert result.status == ("optimal" if best < np.inf else "infeasible")
        assert best == np.inf or result.objective == pytest.approx(best)


@pytest.mark.parametrize("seed", range(4))
def test_every_cut_holds_at_every_schedule(seed):
    instance = tiny(seed, 3, 3)
    model, random = build(instance), np.random.default_rng(seed)
    made = [family.make(model) for family in separators_of(instance).values()]
    columns = model.mip.num_cols
    points = random.random((20, columns)) * (random.random((20, columns)) < 0.3)
    points[:, model.columns["lot"]] *= 10
    found = {each.name: [cut for x in points for cut in each.separate(x)] for each in made}
    assert all(found[name] for name in FAMILIES)
    cuts, sizes = Cuts.of(itertools.chain(*found.values())), LotSizes(instance)
    checked = 0
    for schedule in schedules(instance):
        lots = sizes.solve(schedule)[1]
        if lots is not None:
            x = np.zeros(columns)
            encode(model, to_plan(instance, [schedule], lots[None]), x)
            x[model.columns["stock"]] = np.cumsum(lots - instance.net_demand, axis=1)
            x[model.columns["setups"]] = counts = x[model.columns["entered"]].sum(axis=0)
            x[model.columns["so_far"]] = np.cumsum(counts)
            left = np.add.reduceat(cuts.coefficients * x[cuts.indices], cuts.start[:-1])
            assert (left >= cuts.rhs - 1e-7).all()
            checked += 1
    assert checked > 0


def test_the_bounds_are_ordered_as_the_theory_says():
    instance = bandc.generate("almada-lobo", items=5, periods=5, theta=100, seed=1)

    def bound(*separators, **options):
        return bandc.bound(instance, separators=list(separators), **options).root_bound

    cutset = bound("subtour")
    assert bound(formulation="mtz") <= cutset + 1e-6
    assert cutset < bound("subtour", "ls") < bound("subtour", "wagner-whitin")
    assert bound("subtour", "wagner-whitin") <= bound("subtour", "cross-period") + 1e-6
    upfront = bound("wagner-whitin", settings={"wagner-whitin.where": "upfront"})
    assert upfront == pytest.approx(bound("wagner-whitin"))
    assert bound("subtour", settings={"subtour.backend": "networkx"}) == pytest.approx(cutset)


def test_a_binary_w_keeps_the_optimum():
    result = bandc.solve(case("clsd-2"), separators=["ls", "wt"], settings={"wt.binary": True})
    assert result.objective == pytest.approx(3973)


def test_a_broken_triangle_inequality_is_warned_of():
    assert "triangle" in bandc.solve(case("clsd-1")).warnings[0]
    assert not bandc.solve(case("clsd-almada-lobo-example")).warnings


def test_a_public_file_has_the_optimum_that_other_solvers_prove():
    path = public_data("james-almada-lobo", "Data1-15-5-0.6-0.5-50-100-100-0.dat")
    result = bandc.solve(bandc.read(path))
    assert (result.status, result.objective) == ("optimal", pytest.approx(17727))
