import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.controls import Controls
from bandc.engine.matrix import Matrix, Rows, Scaling
from bandc.engine.pool import Pool
from bandc.engine.separation import Attached, Separation, SeparatorSettings
from separators import Cut

NONE = np.empty(0, np.int64)


class Given:
    name = "given"

    def __init__(self, *cuts):
        self.cuts = cuts

    def separate(self, x):
        return self.cuts


def separation(*cuts, **settings):
    pool = Pool(Rows(np.zeros(1, np.int64), NONE, *np.empty((3, 0))), 3)
    attached = Attached(Given(*cuts), SeparatorSettings(**settings), False)
    matrix = Matrix(np.ones(3), 0.0, np.zeros(3), np.full(3, 9.0), np.zeros(3, bool), pool.rows)
    scaling = Scaling(np.ones(3), 1.0, np.empty(0))
    return (
        Separation([attached], pool, matrix, scaling, Clock(), Controls(), matrix),
        pool,
        attached.statistics,
    )


def test_one_cut_in_many_spellings_is_stored_once():
    cuts, pool, statistics = separation(
        Cut([0, 1], [1, 2], 1), Cut([1, 0], [-20, -10], -10, "<="), Cut([1, 0, 1], 1, 1)
    )
    first = cuts.tighten(np.zeros(3), NONE, 0, 0)
    assert first.tolist() == cuts.tighten(np.zeros(3), NONE, 0, 1).tolist() == [0]
    assert not len(cuts.tighten(np.zeros(3), first, 0, 2))
    assert (pool.count, statistics.cuts, statistics.calls) == (1, 1, 3)


def test_a_round_takes_the_deepest_cuts_and_no_satisfied_one():
    cuts, pool, _ = separation(
        Cut([0], 1, 1), Cut([1], 1, 3), Cut([2], 1, 2), Cut([0, 1], 1, -1), max_cuts=2
    )
    numbers = cuts.tighten(np.zeros(3), NONE, 0, 0)
    assert sorted(pool.rows.lower[numbers]) == [2, 3]


def test_a_cut_ages_out_of_the_scan_and_returns_when_found_again():
    cuts, pool, _ = separation(Cut([0], 1, 1))
    cuts.tighten(np.zeros(3), NONE, 0, 0)
    assert len(pool.violated(np.zeros(3), NONE, 1e-6, None)) == 1
    for _ in range(1000):
        pool.violated(np.ones(3), NONE, 1e-6, None)
    assert len(pool.violated(np.zeros(3), NONE, 1e-6, None)) == 0
    cuts.tighten(np.zeros(3), NONE, 0, 0)
    assert len(pool.violated(np.zeros(3), NONE, 1e-6, None)) == 1
