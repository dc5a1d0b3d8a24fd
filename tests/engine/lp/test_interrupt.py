"""HiGHS notices Ctrl-C within an LP, without pauses that would make its pivots depend on time."""

import math

import pytest

import bandc
from bandc.engine.clock import Clock, Stop
from bandc.engine.lp.highs import HighsLp
from bandc.solving.roots import unsearched


class Pressed(Clock):
    """Ctrl-C comes after it has been asked so many times."""

    def __init__(self, questions):
        super().__init__()
        self.questions = questions

    @property
    def interrupted(self):
        self.questions -= 1
        return self.questions < 0


def test_ctrl_c_ends_an_lp_early():
    search = unsearched(bandc.generate("trigeiro", items=30, periods=20, seed=1), {}).search
    matrix = search.matrix
    whole, stopped = (HighsLp(matrix, search.pool, Pressed(n)) for n in (math.inf, 5))
    whole.solve(matrix.lower, matrix.upper, math.inf)
    with pytest.raises(Stop):
        stopped.solve(matrix.lower, matrix.upper, math.inf)
    assert 0 < stopped.pivots < whole.pivots / 2
