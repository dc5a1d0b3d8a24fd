"""What is found in shuffled, scaled and nameless models, and that its cuts hold."""

from dataclasses import replace

import numpy as np
import pytest

from bandc.engine.clock import Clock
from bandc.structure import FAMILIES, describe, lacking
from bandc.structure.bare import Bare
from tests.mips import Draft, least_by_enumeration, root, worst_violation
from tests.structure.lot_sizing import FORMS, draw


def read(matrix):
    return Bare.of(describe(matrix, Clock()))


def separators(model):
    return [each.make(model) for each in FAMILIES.values() if not lacking(each, model)]


def some_cuts(matrix, random, most):
    """Cuts of each family, at LP optima for costs near the true ones and at arbitrary points."""
    cuts = []
    for each in separators(read(matrix)):
        found = root(matrix, [each], matrix.cost * random.lognormal(size=len(matrix.cost)), 3)[1]
        x = random.exponential(size=len(matrix.cost)) * np.where(matrix.integer, 0.3, 4)
        found += each.separate(x)
        cuts += [found[k] for k in random.permutation(len(found))[:most]]
    return cuts


@pytest.mark.parametrize("form", FORMS)
def test_cuts_hold_at_every_solution(form):
    random = np.random.default_rng(FORMS.index(form))
    forms = [form, "echelon"] if form == "lead time" else [form]
    items = 1 if form in ("several setups", "negative setup", "charged stock") else 2
    matrix = draw(random, forms, items).matrix(random)
    cuts = some_cuts(matrix, random, 5)
    assert cuts or form in ("free stock", "negative lot", "loose setup", "at most")
    assert not cuts or -np.inf < worst_violation(matrix, cuts) < 1e-6


@pytest.mark.parametrize(
    ("forms", "expected"),
    [
        ([], {}),
        (["backlog", "overtime"], {"items_with_backlog": 4}),
        (["final backlog", "initial constant"], {"items_with_backlog": 4}),
        (["initial fixed", "no last stock"], {}),
        (["echelon"], {"echelons": 3}),
        (["echelon", "initial constant", "cost row"], {"echelons": 3}),
        (["echelon", "lead time"], {"echelons": 3}),
        (["start-ups"], {"items_with_startups": 4}),
        (["carry-over"], {"items_with_startups": 4, "capacity_rows": 1}),
        (["two lots"], {"setup_bounds": 26}),
        (["family", "storage", "loss"], {}),
        (["at least", "bounds as rows"], {}),
        (["purchases", "sales", "safety stock"], {}),
        (["charged stock", "forced setup"], {}),
        (["leaky setup"], {}),
    ],
)
def test_what_is_found(forms, expected):
    usual = {"items": 4, "periods": 6, "stock_balances": 24, "setup_bounds": 24}
    usual |= {"capacity_rows": 6, "items_with_backlog": 0, "items_with_startups": 0, "echelons": 0}
    for seed in range(3):
        random = np.random.default_rng(seed)
        matrix = draw(random, forms, 4, 6).matrix(random)
        assert describe(matrix, Clock()).summary() == usual | expected


@pytest.mark.parametrize(
    "form",
    [
        *("initial constant", "initial fixed", "no last stock", "two lots", "safety stock"),
        *("negative stock", "loss", "negative demand", "backlog", "at least", "cost row"),
    ],
)
def test_one_item_without_capacity_needs_no_branching(form):
    random = np.random.default_rng(1)
    model = draw(random, [form], 1, 5)
    model.rows = [row for row in model.rows if row[2] not in (9.5, 16.5)]
    matrix = model.matrix(random)
    optimum = least_by_enumeration(matrix, [matrix.cost])[0]
    assert root(matrix, [])[0] < optimum - 1
    assert root(matrix, separators(read(matrix)))[0] == pytest.approx(optimum)


@pytest.mark.parametrize("forms", [[], ["backlog"], ["echelon"]])
def test_hints(forms):
    random = np.random.default_rng(2)
    model = draw(random, forms, 3, 5)
    period = np.array([column[3] for column in model.columns]).cumsum() - 1
    for column, t in zip(model.columns, period % 5, strict=True):
        column[0] += 100 * (t + 1) * column[3]  # A setup's cost tells its period.
    matrix = model.matrix(random)
    structure = read(matrix)
    assert (structure.period == matrix.cost // 100 - 1)[matrix.integer].all()
    rows, factor = matrix.rows, np.where(matrix.integer, 1, 1e6)
    rescaled = replace(matrix, rows=replace(rows, value=rows.value * factor[rows.index]))
    assert read(rescaled).unit * factor == pytest.approx(structure.unit)


def test_a_model_without_structure_refuses_every_family():
    model = Draft()
    model.row([(model.add(-1, 0, 1, True), 3), (model.add(-1, 0, 1, True), 2)], upper=4)
    structure = read(model.matrix())
    assert not any(structure.description.summary().values())
    assert structure.unit is structure.period is None
    assert all("was found" in lacking(family, structure) for family in FAMILIES.values())


@pytest.mark.parametrize("exclusive", [True, False])
def test_a_setup_that_is_carried_in_joins_a_cover_if_a_row_keeps_it_from_a_new_one(exclusive):
    random, model, load = np.random.default_rng(4), Draft(), [[], []]
    for _ in range(2):
        stock = setup = None
        for t in range(2):
            lot, before, stock = model.add(), stock, model.add(random.uniform(1, 3))
            carried, last, setup = t and model.add(0, 0, 1, True), setup, model.add(20, 0, 1, True)
            due = random.uniform(4, 9)
            model.row([(before, 1), (lot, 1), (stock, -1)], due, due)
            model.row([(lot, 1), (setup, -30), *[(carried, -30)] * t], upper=0)
            load[t] += [(lot, 1), (setup, 2)]
            if t:
                model.row([(carried, 1), (last, -1)], upper=0)
                model.row([(carried, 1), (setup, 1)], upper=2 - exclusive)
    for terms, room in zip(load, (25, 11), strict=True):
        model.row(terms, upper=room)
    matrix = model.matrix(random)
    described = read(matrix)
    assert described.description.summary()["capacity_rows"] == 1 + exclusive
    cover = FAMILIES["cover"].make(described)
    size = np.where(matrix.integer, 0.6, 2 * described.unit)
    cuts = [cut for x in random.uniform(0, size, (60, len(size))) for cut in cover.separate(x)]
    assert -np.inf < worst_violation(matrix, cuts) < 1e-6
