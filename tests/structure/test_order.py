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
