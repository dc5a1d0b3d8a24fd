"""Each separator against the enumeration of its whole family, at random points."""

import itertools

import networkx as nx
import numpy as np
import pytest

from separators import LS, Cut, Subtour, WagnerWhitin
from separators._compiler.rows import new_rows, packed
from separators.cross_period import CrossPeriod

SEEDS = range(25)


def subsets(things):
    things = list(things)
    return itertools.chain(*(itertools.combinations(things, k) for k in range(len(things) + 1)))


def violations(cuts, x):
    return sorted(cut.violation(x) for cut in cuts)


def positive(values):
    return pytest.approx(sorted(value for value in values if value > 1e-6))


@pytest.mark.parametrize("seed", SEEDS)
def test_ls_finds_the_worst_set_of_each_period(seed):
    random = np.random.default_rng(seed)
    demand = random.integers(0, 6, 5)
    lot, stock, setup = x = random.random((3, 5)) * [[8], [3], [1]]
    worst = [
        max(
            sum(lot[t] - demand[t : last + 1].sum() * setup[t] for t in s)
            for s in subsets(range(last + 1))
        )
        - stock[last]
        for last in range(5)
    ]
    cuts = LS([demand], *np.arange(15).reshape(3, 1, 5)).separate(x.ravel())
    assert violations(cuts, x.ravel()) == positive(worst)


@pytest.mark.parametrize("p_max", [None, 2, 0])
@pytest.mark.parametrize("seed", SEEDS[:10])
def test_wagner_whitin_finds_the_worst_window_of_each_period(seed, p_max):
    random = np.random.default_rng(seed)
    demand = random.integers(0, 6, 6)
    stock, state, startup = x = random.random((3, 6)) * [[4], [0.5], [0.5]]
    width, worst = 6 if p_max is None else p_max, []
    for t in range(6):
        uncovered = demand[t:] * (1 - state[t] - np.cumsum(startup[t:]))
        worst.append(np.cumsum(uncovered)[:width].max(initial=0) - (stock[t - 1] if t else 0))
    separator = WagnerWhitin([demand], *np.arange(18).reshape(3, 1, 6), p_max=p_max)
    assert violations(separator.separate(x.ravel()), x.ravel()) == positive(worst)
    listed = violations(separator.upfront(), x.ravel())
    assert max([0, *listed]) == pytest.approx(max(0, *worst))


@pytest.mark.parametrize("seed", SEEDS)
def test_both_subtour_back_ends_find_the_worst_set(seed):
    random = np.random.default_rng(seed)
    x = random.random(48) * (random.random(48) < 0.4)
    x[42:] = random.random(6)
    arcs = np.where(np.eye(6), -1, np.arange(36).reshape(6, 6))
    start, visit = np.arange(36, 42), np.arange(42, 48)
    worst = 0
    for inside in map(list, subsets(range(6))):
        if inside:
            inflow = x[np.delete(arcs, inside, 0)[:, inside]].sum() + x[start[inside]].sum()
            worst = max(worst, x[visit[inside]].max() - inflow)
    compiled, networkx = (
        violations(Subtour(arcs, start, visit, backend=backend).separate(x), x)
        for backend in ("compiled", "networkx")
    )
    assert compiled == pytest.approx(networkx)
    assert max(compiled, default=0) == pytest.approx(worst)


@pytest.mark.parametrize("backend", ["compiled", "networkx"])
def test_undirected_subtour_cuts_ask_for_two_edges(backend):
    edges = np.full((6, 6), -1)
    edges[np.triu_indices(6, 1)] = np.arange(15)
    edges = np.maximum(edges, edges.T)
    x = np.zeros(15)
    x[edges[[0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3]]] = 1
    assert violations(Subtour(edges, degree=2, backend=backend).separate(x), x) == [2]


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_cross_period_agrees_with_maximum_flows_by_networkx(seed):
    random = np.random.default_rng(seed)
    stock, state, entered = np.arange(36).reshape(3, 4, 3)
    changeover = np.where(np.eye(4)[:, :, None], -1, np.arange(36, 84).reshape(4, 4, 3))
    x = random.integers(0, 5, 85) * (random.random(85) < 0.5) / 8
    x[-1] = 0
    x[entered] = x[changeover].sum(axis=0)
    demand, worst = random.integers(0, 4, (4, 3)), []

    def reach(item, first, last):
        graph = nx.DiGraph()
        for t, j in itertools.product(range(first, last + 1), range(4)):
            graph.add_edge((j, t - 1) if t > first else "start", (j, t), capacity=x[state[j, t]])
            graph.add_edge((item, t), "end")
            for i in set(range(4)) - {j}:
                graph.add_edge((i, t), (j, t), capacity=x[changeover[i, j, t]])
        return nx.maximum_flow_value(graph, "start", "end")

    for i, t in np.ndindex(4, 3):
        need = sum(demand[i, k] * max(1 - reach(i, t, k), 0) for k in range(t, 3))
        worst.append(need - (x[stock[i, t - 1]] if t else 0))
    cuts = CrossPeriod(demand, stock, state, entered, changeover).separate(x)
    assert violations(cuts, x) == positive(worst)


def test_malformed_arguments_are_refused_before_compiled_code_sees_them():
    with pytest.raises(ValueError, match="shape"):
        LS([[1, 2]], [[0]], [[2, 3]], [[4, 5]])
    with pytest.raises(ValueError, match="every column"):
        LS([[1, 2]], [[0, 1]], [[2, 3]], [[4, 5]]).separate(np.zeros(5))
    with pytest.raises(ValueError, match="2 indices but 3 coefficients"):
        Cut([0, 1], [1, 2, 3], 0)


def test_balanced_ls_cuts_are_the_same_inequalities_in_fewer_entries():
    random, shorter = np.random.default_rng(0), 0
    lot, stock, setup = np.arange(24).reshape(3, 1, 8)
    for _ in range(20):
        demand = random.uniform(0, 9, (1, 8)) * (random.random((1, 8)) < 0.8)
        x, y = (_balanced_point(demand[0], random) for _ in range(2))
        plain, short = (
            LS(demand, lot, stock, setup, balanced=b).separate(x) for b in (False, True)
        )
        for one, other in zip(plain, short, strict=True):
            assert one.violation(y) == pytest.approx(other.violation(y))
            assert len(other.indices) <= len(one.indices)
            shorter += len(other.indices) < len(one.indices)
    assert shorter > 20


def _balanced_point(demand, random):
    made = np.maximum.accumulate(np.cumsum(demand) + random.exponential(2, len(demand)))
    setups = random.uniform(0, 0.7, len(demand))
    return np.concatenate([np.diff(made, prepend=0), made - np.cumsum(demand), setups])


def test_a_kernel_that_runs_as_plain_python_gives_whole_indices_even_without_cuts():
    assert packed(new_rows())[1].dtype == np.int64
