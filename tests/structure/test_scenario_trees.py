"""A stock that feeds several balances."""

import numpy as np
import pytest

from bandc.engine.clock import Clock
from bandc.structure import FAMILIES, describe
from separators import LS
from tests.mips import root, worst_violation
from tests.structure import trees
from tests.structure.test_structure import read, some_cuts


@pytest.mark.parametrize("forms", trees.FORMS, ids=str)
@pytest.mark.parametrize("parents", [trees.BINARY, trees.UNEVEN, [None, 0, 0, 0]], ids=len)
def test_every_balance_and_scenario_is_found(parents, forms):
    random = np.random.default_rng(len(parents))
    found = describe(trees.draw(random, parents, forms, 2).draft.matrix(random), Clock())
    lengths = [len(way) for way in trees.ways(parents)]
    assert sorted(np.bincount(found.items.item)) == sorted(2 * lengths)
    assert found.summary() == {
        "items": 2,
        "periods": max(lengths),
        "stock_balances": 2 * len(parents),
        "setup_bounds": 2 * len(parents),
        "capacity_rows": len(parents) * ("capacity" in forms),
        "items_with_backlog": 2 * ("backlog" in forms),
        "items_with_startups": 0,
        "echelons": int("echelon" in forms),
    }


@pytest.mark.parametrize("forms", trees.FORMS, ids=str)
def test_cuts_hold_at_every_solution(forms):
    random, several = np.random.default_rng(3), "echelon" in forms or "capacity" in forms
    tree = trees.draw(random, trees.SMALL[: 5 - 2 * several], forms, 1 + several)
    matrix = tree.draft.matrix(random)
    assert -np.inf < worst_violation(matrix, some_cuts(matrix, random, 5)) < 1e-6


@pytest.mark.parametrize("parents", [trees.BINARY, trees.UNEVEN], ids=len)
@pytest.mark.parametrize("echelon", [False, True])
def test_the_bound_is_that_of_every_way_written_by_hand(parents, echelon):
    random = np.random.default_rng(1)
    tree = trees.draw(random, parents, ["echelon"] * echelon, 1 + echelon)
    ways = trees.ways(parents)
    by_hand = [LS(*(each[:1, way] for each in tree[1:])) for way in ways]
    plain, truth = (root(tree.draft.matrix(), each)[0] for each in ([], by_hand))
    assert truth > plain + 1
    for _ in range(3):
        matrix = tree.draft.matrix(random)
        bound = root(matrix, [FAMILIES["ls"].make(read(matrix))])[0]
        assert bound > truth + 1 if echelon else bound == pytest.approx(truth)
