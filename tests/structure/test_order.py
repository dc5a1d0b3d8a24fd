"""A description says the same of each row, however the model orders its rows and columns."""

import numpy as np
import pytest

from bandc.engine.clock import Clock
from bandc.structure import describe
from bandc.structure.uses import uses
from tests.mips import Draft
from tests.structure import trees
from tests.structure.lot_sizing import FORMS, draw


def said(draft, row):
    """What a row says, so that of two exact twins either may be taken."""
    terms, *sides = draft.rows[row]
    return (*sides, *sorted((weight, *draft.columns[j]) for j, weight in terms))


def reading(draft, random):
    """The uses, by what their rows say. An item is known by the rows that it has."""
    rows, columns = random.permutation(len(draft.rows)), random.permutation(len(draft.columns))
    place, shuffled = np.argsort(columns), Draft()
    shuffled.columns = [draft.columns[j] for j in columns]
    for terms, lower, upper in (draft.rows[k] for k in rows):
        shuffled.row([(place[j], weight) for j, weight in terms], lower, upper)
    items = {}
    for use in uses(describe(shuffled.matrix(), Clock())):
        items.setdefault(use.item, set()).add((said(draft, rows[use.row]), use.role, use.period))
    return set(map(frozenset, items.values()))


def assert_one_reading(draft, random):
    first = reading(draft, random)
    assert all(reading(draft, random) == first for _ in range(4))
    return first


@pytest.mark.parametrize("form", FORMS)
def test_each_form_alone_and_with_others(form):
    random, found = np.random.default_rng(FORMS.index(form)), []
    for more in (0, 1, 2, 3):
        forms = [form, *random.choice(FORMS, more)]
        found += assert_one_reading(draw(random, forms, 3, 4), random)
    assert found or form in ("negative lot", "loose setup", "at most")


@pytest.mark.parametrize("forms", trees.FORMS, ids=str)
def test_scenario_trees(forms):
    random = np.random.default_rng(0)
    assert assert_one_reading(trees.draw(random, trees.UNEVEN, forms, items=2).draft, random)


def test_a_lot_that_several_components_go_into_joins_no_two_items():
    """The last period of such a component has as few neighbours as a stock with a fixed charge."""
    random, draft, lots = np.random.default_rng(0), Draft(), []
    for item, parent in enumerate([None, 0, 1, 1, 1, 1, 1]):
        lots.append([draft.add() for _ in range(4)])
        stock = None
        for t, lot in enumerate(lots[item]):
            terms = [(stock, 1), (lot, 1), (None if parent is None else lots[parent][t], -1)]
            stock, due = draft.add(random.uniform(1, 2)), random.uniform(1, 9) * (parent is None)
            draft.row([*terms, (stock, -1)], due, due)
            draft.row([(lot, 1), (draft.add(9, 0, 1, True), -50)], upper=0)
    for _ in range(5):
        found = describe(draft.matrix(random), Clock())
        assert np.bincount(found.items.item).tolist() == [4] * 7
