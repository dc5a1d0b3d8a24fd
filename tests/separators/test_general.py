"""The general cuts on random models, against every setting of the integer columns."""

import itertools
from types import SimpleNamespace

import mip
import numpy as np
import pytest

import bandc
from bandc.structure import GENERAL
from bandc.testing import check_separator
from separators import MIR, Cut, FlowCover, KnapsackCover
from tests.mips import INF, Draft, Relaxation, least_by_enumeration, root, worst_violation

MOST_DRAWS = 2000
"""A test draws models until it has seen enough cuts, and fails if these do not give them."""


def ugly(random, size=None):
    """Whole numbers, tenths, thirds, and numbers with all their digits."""
    return random.integers(1, 12, size) * random.choice([1, 1, 0.1, 1 / 3, random.lognormal()])


def draw(random):
    """A feasible model with binary, general integer and continuous columns of all bounds."""
    model, inside, binary = Draft(), [], random.random() < 0.6
    for _ in range(6 if binary else 3):
        lower = int(random.choice([0, 0, 0, -2, 3]))
        upper = lower + (1 if binary else int(random.integers(1, 4)))
        inside.append(random.integers(lower, upper + 1))
        model.add(random.normal(), lower, upper, True)
    for switch in range(random.integers(4)):
        lower, size = random.choice([0, 0, 0, -1.7, 0.3]), ugly(random)
        large = size * random.choice([1, 1, 1, 3e3])
        opened = inside[switch] - model.columns[switch][1]
        inside.append(lower + size * opened * random.random())
        kind = random.integers(6)
        upper = inside[-1] + ugly(random) if kind < 2 else INF
        flow = model.add(random.normal(), -INF if kind == 1 else lower, upper)
        shift = lower - large * model.columns[switch][1] + random.choice([0, 0, 0, 0.4])
        model.row([(flow, 1), (switch, -large)], shift - 5 * large if kind == 1 else -INF, shift)
    inside.append(ugly(random) * random.integers(2))
    model.add(random.uniform(0.3, 3))
    for _ in range(random.integers(1, 4)):
        weights = ugly(random, len(inside)) * random.choice([0, 1, 1, -1], len(inside))
        weights[-1] *= random.random() < 0.4
        below, above = random.choice([0, ugly(random), INF, INF]), random.choice([0, ugly(random)])
        model.row(list(enumerate(weights)), weights @ inside - below, weights @ inside + above)
    return model.matrix(random if random.random() < 0.7 else None)


def make(name, matrix):
    return GENERAL[name].make(SimpleNamespace(matrix=matrix, unit=None))


@pytest.mark.parametrize("name", GENERAL)
def test_three_rounds_of_cuts_hold_at_every_solution(name):
    random, count = np.random.default_rng(0), 0
    for _ in range(MOST_DRAWS):
        matrix = draw(random)
        cuts = root(matrix, [make(name, matrix)], rounds=3)[1][-8:]
        count += len(cuts)
        assert not cuts or -INF < worst_violation(matrix, cuts) < 1e-7
        if count >= 120:
            break
    assert count >= 120


def test_gomory_cuts_hold_whatever_the_multipliers_and_the_local_rows():
    random, count = np.random.default_rng(1), 0
    for _ in range(MOST_DRAWS):
        matrix = draw(random)
        node = Relaxation(matrix)
        if not np.isfinite(least := node.least(matrix.cost)):
            continue
        node.add(Cut(node.all, matrix.cost, least + 0.3))
        node.rows.local[-1] = True
        if np.isfinite(node.least(matrix.cost)):
            exact = node.multipliers
            node.multipliers = lambda j, f=exact: f(j) * random.normal(1, 0.01, f(j).shape)
            cuts = node.separate(make("gomory", matrix)) + node.separate(make("mir", matrix))
            count += len(cuts)
            assert not cuts or worst_violation(matrix, cuts) < 1e-7
        if count >= 60:
            break
    assert count >= 60


def test_gomory_cuts_solve_a_small_integer_program():
    model = Draft()
    a, b = model.add(-5, integer=True), model.add(-8, integer=True)
    model.row([(a, 1), (b, 1)], upper=6)
    model.row([(a, 5), (b, 9)], upper=45)
    matrix = model.matrix()
    assert root(matrix, [])[0] == pytest.approx(-41.25)
    assert root(matrix, [make("gomory", matrix)])[0] == pytest.approx(-40)
    assert not len(make("gomory", matrix).separate(np.array([2.25, 3.75])))


def test_lifted_knapsack_covers_are_tight_in_each_coefficient():
    random, count = np.random.default_rng(2), 0
    sets = np.array(list(itertools.product([0, 1], repeat=8)))
    for _ in range(40):
        size, room = random.integers(3, 20, 8), random.integers(20, 45)
        x = np.minimum(random.exponential(size=8), 1)
        x *= min(room / (size @ x), 1)
        separator = KnapsackCover([0, 8], range(8), size, [-INF], [room], [0] * 8, [1] * 8, [1] * 8)
        for cut in separator.separate(x):
            slack = sets[:, cut.indices] @ cut.coefficients - cut.rhs
            fits, count = sets @ size <= room, count + 1
            assert slack[fits].min() > 0
            assert sets[fits & (slack < 1e-6)].any(axis=0).all()
    assert count > 10


def test_a_flow_cover_from_a_python_mip_model():
    """Arcs of 6 and 7 cover 10 with an excess of 3: x + y + 3 (1 - a) + 4 (1 - b) <= 10."""
    model = mip.Model(solver_name=mip.CBC)
    x, y = model.add_var(), model.add_var()
    a, b = (model.add_var(var_type=mip.BINARY) for _ in range(2))
    for row in (x + y <= 10, x <= 6 * a, y <= 7 * b):
        model += row
    (cut,) = FlowCover.of(model, name="mine").separate(np.array([6, 4, 1, 4 / 7]))
    assert np.bincount(cut.indices, cut.coefficients) * -3 / cut.rhs == pytest.approx(
        [-1, -1, 3, 4]
    )


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_the_stock_balance_is_followed(unit):
    """Two periods need 14 units from lots of at most 10: one setup leaves 4 to the stock."""
    stock, lot, setup = [0, 1], [2, 3], [4, 5]
    index = [stock[0], lot[0], stock[1], stock[1], lot[1], lot[0], setup[0], lot[1], setup[1]]
    value = [1, 1, -1, 1, 1, 1, -10 * unit, 1, -10 * unit]
    sides = np.array([[7, 7, -np.inf, -np.inf], [7, 7, 0, 0]]) * unit
    upper = [np.inf] * 4 + [1, 1]
    mir = MIR(
        [0, 3, 5, 7, 9], index, value, *sides, np.zeros(6), upper, np.arange(6) >= 4, unit=unit
    )
    cuts = mir.separate(np.array([0, unit, 8 * unit, 6 * unit, 0.8, 0.6]))
    weights = [
        np.bincount(cut.indices, cut.coefficients, 6) * 8 / cut.rhs for cut in cuts if cut.rhs
    ]
    assert any(
        np.allclose(each * [unit, unit, unit, unit, 1, 1], [1, 0, 0, 0, 4, 4]) for each in weights
    )


def python_mip(matrix):
    model = mip.Model(solver_name=mip.CBC)
    fields = zip(matrix.lower, matrix.upper, matrix.cost, matrix.integer, strict=True)
    x = [model.add_var("", low, high, cost, "CI"[int(whole)]) for low, high, cost, whole in fields]
    rows = matrix.rows
    for k in range(len(rows)):
        entries = range(rows.start[k], rows.start[k + 1])
        total = mip.xsum(float(rows.value[e]) * x[rows.index[e]] for e in entries)
        for sign, side in ((1, rows.upper[k]), (-1, -rows.lower[k])):
            if len(entries) and side < INF:
                model += sign * total <= float(side)
    return model


@pytest.mark.parametrize("name", GENERAL)
def test_check_separator_passes_on_bare_models(name):
    random, count = np.random.default_rng(3), 0
    for _ in range(MOST_DRAWS):
        count += check_separator(python_mip(draw(random)), name, samples=3)
        if count >= 30:
            break
    assert count >= 30


@pytest.mark.parametrize(
    ("name", "whole"),
    [*((name, False) for name in GENERAL if name != "clique"), ("gomory", True), ("mir", True)],
)
def test_check_separator_passes_on_a_built_in_model(name, whole):
    tiny = bandc.instance(
        "clsp",
        demand=[[3, 14, 2], [0, 9, 16], [0, 5, 7]],
        holding_cost=1,
        setup_cost=19,
        setup_time=[9.5, 11, 12.1],
        capacity=[70, 31.3, 31.9],
        integer_lots=whole,
    )
    assert check_separator(tiny, name, samples=3) > 0


@pytest.mark.parametrize("name", GENERAL)
def test_a_later_family_may_add_columns(name):
    instance = bandc.generate("almada-lobo", items=3, periods=3, seed=1)
    plain, both = (bandc.solve(instance, separators=each, gap=0) for each in ([], [name, "wt"]))
    assert both.objective == pytest.approx(plain.objective)


def test_mir_alone_does_as_well_as_the_ls_cuts_despite_big_ms():
    random = np.random.default_rng(4)
    model, before = Draft(), None
    for due in random.uniform(20, 120, 8):
        lot, stock, setup = model.add(), model.add(1), model.add(150, 0, 1, True)
        model.row([(before, 1), (lot, 1), (stock, -1)], due, due)
        model.row([(lot, 1), (setup, -20_000)], upper=0)
        before = stock
    matrix = model.matrix(random)
    optimum = least_by_enumeration(matrix, [matrix.cost])[0]
    assert root(matrix, [])[0] < 0.05 * optimum
    assert 0.99 * optimum < root(matrix, [make("mir", matrix)])[0] < optimum + 1e-6
