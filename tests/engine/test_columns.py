"""The map between a model's columns and those of a smaller one."""

import numpy as np
import pytest

from bandc.engine.columns import GONE, ColumnMap
from tests.engine.lp.programs import sparse

COLUMNS = ColumnMap.of(np.array([False, True, False, True]), np.array([2.0, -np.inf, -3.0, 9.0]))


def test_kept_columns_stay_in_order():
    assert COLUMNS.kept.tolist() == [1, 3]
    assert COLUMNS.position.tolist() == [GONE, 0, GONE, 1]


def test_a_point_goes_up_with_the_fixed_values_and_comes_down_unchanged():
    first, second = COLUMNS.up(np.array([5.0, 7.0])), COLUMNS.up(np.zeros(2))
    assert (first.tolist(), second.tolist()) == ([2, 5, -3, 7], [2, 0, -3, 0])
    assert COLUMNS.down(first).tolist() == [5, 7]


def test_hints_of_any_type_come_down_by_their_last_axis():
    assert COLUMNS.down(np.array([True, False, False, True])).tolist() == [False, True]
    table = COLUMNS.down(np.arange(8).reshape(2, 4))
    assert table.tolist() == [[1, 3], [5, 7]]
    assert table.flags.c_contiguous  # A kernel would be compiled anew for another layout.


@pytest.mark.parametrize("share", [0.0, 0.5, 1.0])
def test_a_row_has_the_same_room_below_as_above(share):
    random = np.random.default_rng(0)
    dense = random.integers(-3, 4, (12, 8)) * (random.random((12, 8)) < 0.3)
    rows = sparse(dense, random.choice([-np.inf, -2], 12), random.choice([np.inf, 5], 12))
    columns = ColumnMap.of(random.random(8) < share, random.normal(size=8))
    chosen, x = np.array([7, 0, 11, 3, 4]), random.normal(size=len(columns.kept))
    below, above = columns.rows_down(rows, chosen), rows.take(chosen)
    activity = above.times(columns.up(x))
    assert below.lower - below.times(x) == pytest.approx(above.lower - activity)
    assert below.upper - below.times(x) == pytest.approx(above.upper - activity)
