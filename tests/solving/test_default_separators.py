"""The word "default" among the separators."""

import mip
import pytest

import bandc
from bandc.testing import check_separator
from examples.inventory_routing import build, draw

pytestmark = pytest.mark.filterwarnings("error")
GENERAL = ["gomory", "mir", "flow-cover", "knapsack-cover", "clique", "zero-half"]
TINY = bandc.instance("clsp", demand=[[3, 4, 2]], holding_cost=1, setup_cost=9)


class Idle:
    def __init__(self, name="idle"):
        self.name, self.calls = name, 0

    def separate(self, x):
        self.calls += 1


def knapsack():
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    x = [model.add_var(obj=20 + 7 * k % 11, var_type=mip.BINARY) for k in range(12)]
    for step in (3, 5, 8):
        model += mip.xsum((9 + step * k % 13) * each for k, each in enumerate(x)) <= 77
    return model


def search_of(result):
    figures = {name: (each.calls, each.cuts) for name, each in result.separators.items()}
    figures.pop("idle", None)
    return list(figures.items()), result.root_bound, result.nodes, result.warnings


def test_on_a_model_it_is_the_solve_without_a_list():
    usual = bandc.branch_and_cut(knapsack())
    assert sorted(usual.separators) == sorted(GENERAL)
    assert search_of(bandc.branch_and_cut(knapsack(), list(usual.separators))) != search_of(usual)
    mine = Idle()
    for given in ("default", ["default"], ("default", "default"), ["default", mine]):
        assert search_of(bandc.branch_and_cut(knapsack(), given)) == search_of(usual)
    assert mine.calls


def test_a_separator_with_the_name_of_a_default_takes_its_place():
    usual, mine = list(bandc.bound(knapsack()).separators), Idle("mir")
    result = bandc.bound(knapsack(), [Idle(), mine, "ls", "default", "gomory"])
    assert list(result.separators) == ["idle", *usual]
    assert result.separators["mir"].calls == mine.calls > 0
    assert [each.split(":")[0] for each in result.warnings] == ["separator 'ls' does not run"]
    for twice in (["default", "mir", mine], ["default", lambda model: mine]):
        with pytest.raises(bandc.InputError, match="two separators are named 'mir'"):
            bandc.bound(knapsack(), twice)


def test_on_an_instance_one_more_separator_is_the_only_difference():
    instance = bandc.generate("trigeiro", items=3, periods=4, seed=1)
    alone, more = (bandc.solve(instance, separators=["default", *e]) for e in ([], [Idle()]))
    assert list(alone.separators) == list(bandc.bound(instance).separators)
    assert search_of(alone) == search_of(more)
    assert [each.name for each in alone.phases] == [each.name for each in more.phases]


def test_hulls_and_checks_take_it():
    hull = bandc.hull(TINY, "default")
    assert hull.facets(missed_by=[])
    assert not hull.facets(missed_by=["default"])
    assert check_separator(TINY, "default") > check_separator(TINY, "ls")


def test_zero_half_stops_after_five_rounds_only_as_a_default():
    model, tours = build(draw(20, 3, seed=1, order_up_to=True))
    unnamed, named = (
        bandc.bound(model, [each, *tours]).separators["zero-half"].calls
        for each in ("default", "zero-half")
    )
    assert unnamed <= 5 < named
