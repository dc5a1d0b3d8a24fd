"""The example of inventory routing, against a model with tours listed and published optima."""

import itertools
import os
from dataclasses import replace

import mip
import numpy as np
import pytest

import bandc
from bandc.engine.backends import read_model
from bandc.engine.clock import Clock
from bandc.structure.priorities import by_switching
from examples.inventory_routing import build, draw
from experiments.data import all_published
from experiments.routing import files

PRODUCTION = """Type 1\nn 2\nl 2\nu 3\nf 50\nC 1e+10\nQ 20\nk 9
0 0 0 : h 1 L 1e+10 L0 0\n1 3 4 : h 2 L 6 L0 0\n2 0 4 : h 2 L 8 L0 4\nd\n1 6 6\n2 4 4\n"""
INVENTORY = "3 2 20\n1 0 0 30 10 .5\n2 3 4 8 14 2 6 1\n3 0 4 4 8 0 4 1\n"


def by_listed_tours(net):
    """Each vehicle picks a set of customers, at the length of its shortest tour."""
    model, customers = mip.Model(solver_name=mip.CBC), range(1, len(net.place))
    distance = np.linalg.norm(net.place[:, None] - net.place, axis=2).round()
    length = {}
    for order in (each for n in customers for each in itertools.permutations(customers, n)):
        own = distance[[0, *order], [*order, 0]].sum()
        length[frozenset(order)] = min(own, length.get(frozenset(order), own))
    stock = list(net.stock)
    for _ in range(net.periods):
        used = {tour: model.add_var(obj=cost, var_type="B") for tour, cost in length.items()}
        load = {(tour, i): model.add_var() for tour in used for i in tour}
        model += mip.xsum(used.values()) <= net.vehicles
        for tour, chosen in used.items():
            model += mip.xsum(load[tour, i] for i in tour) <= net.capacity * chosen
        if net.setup_cost is not None:
            stock[0] += (made := model.add_var(obj=net.unit_cost)) + net.demand[0]
            model += made <= 1e4 * model.add_var(obj=net.setup_cost, var_type="B")
        stock[0] -= mip.xsum(load.values())
        for i in customers:
            visits = mip.xsum(chosen for tour, chosen in used.items() if i in tour)
            stock[i] += mip.xsum(load[tour, i] for tour in used if i in tour)
            model += visits <= 1
            model += stock[i] <= net.room[i]
            model += stock[i] >= net.room[i] * visits * net.order_up_to
        for i, cost in enumerate(net.holding_cost):
            model += stock[i] - net.demand[i] == (left := model.add_var(obj=cost))
            stock[i] = left + 0
    result = bandc.branch_and_cut(model, [], gap=0, engine="highs")
    return result.objective


@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_is_that_of_listed_tours(seed):
    net = draw(4, 3, seed, 0.3, vehicles=1 + seed % 2, order_up_to=seed % 4 < 2)
    if seed >= 6:
        net = replace(net, stock=net.stock * np.arange(5).clip(0, 1), setup_cost=99.0, unit_cost=1)
    model, separators = build(net, "networkx" if seed % 3 else "compiled")
    engine, heuristics = "cbc" if seed == 5 else "tree", seed < 4
    options = {"gap": 0, "engine": engine, "heuristics": heuristics}
    result = bandc.branch_and_cut(model, ["default", *separators], **options)
    assert result.objective == pytest.approx(by_listed_tours(net))


def test_tours_go_before_visits_and_visits_before_edges():
    model, (subtour,) = build(draw(6, 2, seed=1))
    level = by_switching(read_model(model, Clock()))
    assert set(level[subtour.visit[:, 0]]) == {2}
    assert set(level[subtour.visit[:, 1:]].flat) == {1}
    assert set(level[subtour.arcs[subtour.arcs >= 0]]) == {0}


@pytest.mark.skipif("BANDC_DATA" not in os.environ, reason="BANDC_DATA is not set")
@pytest.mark.parametrize("file", ["archetti/highcost_H6/abs1n5.dat", "dimacs/S_abs1n10_3_L3.dat"])
def test_a_public_file_has_its_published_optimum(file):
    model, separators = files.build(f"routing/{file}")
    result = bandc.branch_and_cut(model, ["default", *separators], gap=0)
    assert result.objective == pytest.approx(all_published()[f"routing/{file}"].lower, abs=0.006)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (PRODUCTION, 50 + 16 * 3 + 12 + 2 * (6 + 4)),  # one lot and one tour
        (INVENTORY, 27 + (20 + 2) + (15 + 8 + 4) + 12),  # initial stock, two periods, one tour
    ],
)
def test_a_file_gives_the_optimum_that_is_worked_out_here(tmp_path, text, optimum):
    (path := tmp_path / "network").write_text(text, encoding="utf-8-sig", newline="\r\n")
    assert bandc.branch_and_cut(*build(files.read(path))).objective == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (INVENTORY.replace(".5", ",5"), "line 2: the depot: ',5' is not a number"),
        (INVENTORY + "4 1 1 1 2 0 1 1", "line 5: there is more than 3 nodes need"),
        (PRODUCTION.replace("1 6 6", "1 6 7"), "line 13: the model needs the same demand"),
        (PRODUCTION[:-6], "the file ends too early"),
    ],
)
def test_a_faulty_file_is_named_with_its_line(tmp_path, text, cause):
    (path := tmp_path / "network").write_text(text)
    with pytest.raises(bandc.InputError, match=f"network: {cause}"):
        files.read(path)
