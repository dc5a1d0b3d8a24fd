"""Cliques and {0, 1/2}-cuts: valid at every integer point, and the known ones are found."""

import itertools
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest

from separators import Clique, LpRows, ZeroHalf

INF = np.inf
DRAWS = 600


def sparse(dense, lower, upper):
    dense = np.array(dense, dtype=float)
    row, index = np.nonzero(dense)
    start = np.searchsorted(row, np.arange(len(dense) + 1))
    sides = (np.full(len(dense), side, dtype=float) for side in (lower, upper))
    return start, index.copy(), dense[row, index], *sides


def make(kind, dense, row_lower, row_upper, lower=0, upper=1, integer=True, **settings):
    columns = (np.full(len(dense[0]), each) for each in (lower, upper, integer))
    return kind(*sparse(dense, row_lower, row_upper), *columns, **settings)


def node(dense, lower, upper, local=False):
    return SimpleNamespace(rows=LpRows(*sparse(dense, lower, upper), np.full(len(dense), local)))


def found(separator, x, at=None):
    """The cuts as the coefficients and then the right-hand side of ``<=``."""
    cuts = separator.separate(np.array(x, dtype=float), at)
    rows = ([*np.bincount(cut.indices, cut.coefficients, len(x)), cut.rhs] for cut in cuts)
    return [np.round(-np.array(row), 6).tolist() for row in rows]


def incidence(sets, columns):
    return np.array([[j in each for j in range(columns)] for each in sets], dtype=float)


def draw(random):
    """Rows that are nearly tight at a point, in ugly units and with noise, and their solutions."""
    lower = random.choice([0, 0, 0, -3, 2], 7)
    upper = lower + random.choice([1, 1, 1, 1, 2, 3, 0], 7)
    points = np.array(list(itertools.product(*map(range, lower, upper + 1))))
    x = lower + (upper - lower) * random.choice([0, 1, 0.5, 0.5, 0.5, random.random()], 7)
    dense = random.choice([1, 1, 1, -1, -1, 2, -2, 3, 5], (6, 7)) * (random.random((6, 7)) < 0.4)
    dense[0] = random.random(7) < 0.6
    high = np.ceil(dense @ x) + random.choice([0, 0, 0, 0, 0.3, 0.999], 6)
    low = np.where(random.random(6) < 0.2, np.floor(dense @ x), -INF)
    solutions = points[((points @ dense.T <= high) & (points @ dense.T >= low)).all(axis=1)]
    scale = random.choice([1, -1, 0.1, -1 / 3, 1e5 * random.random(), 1e-4 * random.random()], 6)
    noisy = [each * random.normal(1, 2e-16, each.shape) for each in (dense.T, low, high)]
    sides = np.sort([noisy[1] * scale, noisy[2] * scale], axis=0)
    return ((noisy[0] * scale).T, *sides), lower, upper, x, solutions


@pytest.mark.parametrize("kind", [Clique, ZeroHalf])
def test_cuts_hold_at_every_integer_point(kind):
    random, count = np.random.default_rng(0), 0
    for _ in range(DRAWS):
        rows, lower, upper, x, solutions = draw(random)
        for cut in make(kind, *rows, lower, upper).separate(x):
            assert (solutions[:, cut.indices] @ cut.coefficients >= cut.rhs).all()
            count += len(solutions) > 0 and cut.violation(x) > 0
    assert count > DRAWS / 4


def test_a_clique_is_extended_by_literals_of_value_zero():
    """The last column conflicts by its complement, and the fifth with only some."""
    dense = incidence([*itertools.combinations([0, 1, 2, 3, 5], 2), (0, 4), (1, 4)], 6)
    dense[:, 5] *= -1
    separator = make(Clique, dense, -INF, 1 + dense[:, 5])
    assert found(separator, [0.5, 0.5, 0.5, 0, 0, 1]) == [[1, 1, 1, 1, 0, -1, 0]]


def test_a_clique_is_found_where_the_greedy_choice_misleads():
    """Each corner of the triangle has a heavier neighbour of its own."""
    dense = incidence([(0, 1), (1, 2), (0, 2), (0, 3), (1, 4), (2, 5)], 6)
    assert found(make(Clique, dense, -INF, 1), [0.4] * 3 + [0.6] * 3) == [[1, 1, 1, 0, 0, 0, 1]]


@pytest.mark.parametrize(("demand", "cuts"), [(7, [[-1, -1, 0, 0, 0, -1]]), (2, [])])
def test_conflicts_follow_variable_bounds(demand, cuts):
    """Two lots of at most 10, each with its setup, and a stock of at most 2 meet a demand."""
    dense = [[-10, 0, 1, 0, 0], [0, -10, 0, 1, 0], [0, 0, -1, -1, -1]]
    upper, integer = [1, 1, INF, INF, 2], [True, True, False, False, False]
    separator = make(Clique, dense, -INF, [0, 0, -demand], 0, upper, integer)
    assert found(separator, [0.3, 0.2, 3, 2, 2]) == cuts


def test_conflicts_follow_set_packing_rows():
    """Two jobs each start on one of the days 1 to 3, and the second no earlier than the first."""
    dense = [[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1], [1, 2, 3, -1, -2, -3]]
    separator = make(Clique, dense, [1, 1, -INF], [1, 1, 0])
    assert found(separator, [0.5, 0, 0.5, 0, 1, 0]) == [[0, 0, 1, 1, 1, 0, 1]]


def test_the_conflicts_of_a_long_row_take_linear_memory():
    columns = 20_000
    dense = np.zeros((3, columns + 1))
    dense[0, :-1] = dense[1, [0, -1]] = dense[2, [1, -1]] = 1
    x = np.zeros(columns + 1)
    x[[0, 1, -1]] = 0.5
    found(make(Clique, dense, -INF, 1), x)  # loads the kernels
    tracemalloc.start()
    cuts = found(make(Clique, dense, -INF, 1), x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert cuts == [[*(2 * x), 1]]
    assert peak < 2000 * columns


@pytest.mark.parametrize("length", [5, 131])
def test_an_odd_cycle_is_found(length):
    dense = incidence([(j, (j + 1) % length) for j in range(length)], length + 1000)
    x = np.append(np.full(length, 0.5), np.zeros(1000))
    assert found(make(ZeroHalf, dense / 3, -INF, 1 / 3), x) == [[*(2 * x), length // 2]]


def test_an_even_cycle_has_no_cut():
    dense = incidence([(j, (j + 1) % 6) for j in range(6)], 6)
    assert not found(make(ZeroHalf, dense, -INF, 1), [0.5] * 6)


def test_free_integers_must_cancel():
    """``a + b <= 1`` and ``a - b <= 0`` give ``a <= 0``. With ``a - 2 b <= 0``, ``b`` stays odd."""
    for dense, cuts in (([[1, 1], [1, -1]], [[1, 0, 0]]), ([[1, 1], [1, -2]], [])):
        assert found(make(ZeroHalf, dense, -INF, [1, 0], -INF, INF), [0.5, 0.5]) == cuts


@pytest.mark.parametrize("sign", [1, -1])
def test_a_blossom_is_written_on_its_smaller_handle(sign):
    """Three teeth join a triangle to five other nodes, and each side would do as the handle."""
    edges = list(itertools.combinations(range(8), 2))
    triangle, teeth = [(0, 1), (1, 2), (0, 2)], [(0, 3), (1, 4), (2, 5)]
    value = dict.fromkeys(teeth, 0.9) | dict.fromkeys([*triangle, (3, 6), (5, 7)], 0.55)
    value |= {(3, 4): 0.1, (4, 5): 0.1, (4, 6): 0.45, (4, 7): 0.45, (3, 5): 0.45, (6, 7): 1}
    x, degrees = [value.get(edge, 0) for edge in edges], sign * incidence(edges, 8).T
    assert degrees @ x == pytest.approx(2 * sign)
    blossom = [edge in [*triangle, *teeth] for edge in edges]
    for seed in range(5):
        rows = np.random.default_rng(seed).permutation(degrees)
        assert found(make(ZeroHalf, rows, 2 * sign, 2 * sign), x) == [[*blossom, 4]]


def test_the_cuts_in_the_lp_count_unless_they_are_local():
    """The third row is a cut whose right-hand side has been relaxed for rounding errors."""
    dense, upper, x = incidence([(0, 1), (1, 2), (0, 2)], 3), [1, 1, 1 + 1e-12], [0.5] * 3
    separator, alone = (make(ZeroHalf, dense[:2], -INF, 1, use_cuts=use) for use in (True, False))
    assert found(separator, x, node(dense, -INF, upper)) == [[1, 1, 1, 1]]
    assert not found(separator, x, node(dense, -INF, upper, [False, False, True]))
    assert not found(alone, x, node(dense, -INF, upper))


def test_a_row_that_is_only_nearly_whole_is_not_rounded():
    """With the larger weight, ``(2e9, 2e9 - 1, 0)`` is a solution that the cut would remove."""
    for weight, cuts in ((1, [[1, -1, 0, 0]]), (1 + 1e-9, [])):
        separator = make(ZeroHalf, [[1, -1, 1], [1, -weight, -1]], -INF, [1, 0], -INF, INF)
        assert found(separator, [0.5, 0, 0.5]) == cuts
