"""The capacity cuts of tours, against every set of nodes."""

import itertools
import math

import mip
import numpy as np
import pytest

import bandc
from separators import RoundedCapacity, Subtour, VehicleLoad

NODES = 6
SETS = [
    list(each) for size in range(1, NODES) for each in itertools.combinations(range(1, NODES), size)
]


def arcs_of(directed, graphs=1):
    columns = np.arange(graphs * NODES * NODES).reshape(graphs, NODES, NODES)
    return np.where(np.eye(NODES) if directed else np.tri(NODES), -1, columns)


def entering(x, arcs, inside, directed):
    flow = np.where(arcs >= 0, x[arcs], 0).sum(axis=0)
    return np.delete(flow if directed else flow + flow.T, inside, axis=0)[:, inside].sum()


@pytest.mark.parametrize("seed", range(20))
def test_the_most_overloaded_set_is_found(seed):
    random, directed, capacity = np.random.default_rng(seed), seed % 2, 10.0 ** (seed % 7 - 2) / 3
    arcs, degree = arcs_of(directed), 2 - directed
    x = np.append(random.random(36) * (random.random(36) < 0.4), random.random(6) * capacity)
    lacking = [
        x[36:][inside].sum() - capacity * entering(x, arcs, inside, directed) / degree
        for inside in SETS
    ]
    cuts = VehicleLoad(arcs, range(36, 42), capacity, degree=degree).separate(x)
    found = [cut.violation(x) for cut in cuts]
    assert max(found, default=0) == pytest.approx(max(0, *lacking))
    assert all(np.isclose(lacking, each).any() for each in found)


@pytest.mark.parametrize("seed", range(10))
def test_each_rounded_cut_is_that_of_a_set_and_a_window(seed):
    random, arcs = np.random.default_rng(seed), arcs_of(False, 6).reshape(3, 2, NODES, NODES)
    demand, stock = random.integers(0, 9, (2, 3, NODES))
    family = set()
    for inside, (first, last) in itertools.product(SETS, itertools.combinations(range(4), 2)):
        need = (demand[first:last].sum(axis=0) - stock[first]).clip(0)[inside].sum()
        both = np.maximum(arcs, arcs.swapaxes(2, 3))[first:last]
        border = np.delete(both, inside, axis=2)[..., inside]
        family.add((frozenset(border.flat), 2 * math.ceil(need / 7)))
    x = random.random(216) * (random.random(216) < 0.2)
    cuts = list(RoundedCapacity(arcs, demand, 7, stock, degree=2).separate(x))
    assert cuts
    assert all((frozenset(cut.indices), cut.rhs) in family for cut in cuts)
    assert all(cut.violation(x) > 0 and set(cut.coefficients) == {1} for cut in cuts)


def test_a_load_that_just_fits_needs_no_second_vehicle():
    tour = np.zeros(36)
    tour[[1, 8, 15, 22, 29, 30]] = 1
    demand = np.array([0, 0.1, 0.2, 0.3, 0.1, 0.2])
    assert not len(RoundedCapacity(arcs_of(True), demand * 7, 6.3).separate(tour))
    assert len(RoundedCapacity(arcs_of(True), demand * 7, 6.299999).separate(tour))


def shortest_routes(distance, demand, capacity):
    def length(order):
        return distance[[0, *order], [*order, 0]].sum()

    def best(left):
        groups = (each for each in SETS if each[0] == min(left) and left.issuperset(each))
        return min(
            min(map(length, itertools.permutations(each))) + (best(rest) if rest else 0)
            for each in groups
            if demand[each].sum() <= capacity
            for rest in [left - set(each)]
        )

    return best(set(range(1, NODES)))


@pytest.mark.parametrize("seed", range(6))
def test_required_rounded_cuts_solve_vehicle_routing(seed):
    random, directed = np.random.default_rng(seed), seed % 2
    distance, demand = random.integers(1, 99, (NODES, NODES)), random.integers(1, 9, NODES) * 1e8
    distance = distance if directed else distance + distance.T
    model, arcs = mip.Model(solver_name=mip.CBC), np.full((NODES, NODES), None)
    for i, j in np.argwhere(arcs_of(directed)[0] >= 0):
        arcs[i, j] = model.add_var(obj=distance[i, j], var_type=mip.INTEGER, ub=1 if i else 2)
    for i in range(1, NODES):
        for side in [arcs[i], arcs[:, i]] if directed else [[*arcs[i], *arcs[:, i]]]:
            model += mip.xsum(each for each in side if each is not None) == 2 - directed
    cuts = RoundedCapacity(arcs, demand, 12e8 - 1, degree=2 - directed, required=True)
    result = bandc.branch_and_cut(model, [cuts], gap=0)
    assert result.objective == shortest_routes(distance, demand, 12e8 - 1)


@pytest.mark.parametrize("backend", ["compiled", "networkx"])
def test_leading_axes_are_graphs_in_their_order(backend):
    arcs, visit = arcs_of(False, 6), np.arange(216, 252).reshape(6, NODES)
    x = np.random.default_rng(0).random(252) ** 6
    flat, nested = (
        Subtour(arcs.reshape(*axes, 6, 6), None, visit.reshape(*axes, 6), degree=2, backend=backend)
        for axes in ([6], [1, 3, 2])
    )
    assert len(flat.separate(x))
    assert flat.separate(x).indices.tolist() == nested.separate(x).indices.tolist()
    with pytest.raises(ValueError, match=r"visit must have the shape \(3, 2, 6\)"):
        Subtour(arcs.reshape(3, 2, 6, 6), visit=visit.reshape(2, 3, 6), degree=2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1] * 6, 0), "capacity must be positive"),
        (([1] * 5, 9), "demand must have the shape"),
        (([1, 1, 1, 1, 1, np.nan], 9), "demand must hold numbers that are not negative"),
        (([1] * 6, 9, -1), "stock must hold numbers that are not negative"),
    ],
)
def test_bad_data_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        RoundedCapacity(arcs_of(True), *arguments)
