import pytest

from bandc.engine.lp.highs import HighsLp
from bandc.engine.lp.simplex import lp


@pytest.fixture
def fallbacks(monkeypatch):
    """A list that grows by each solve that the compiled simplex hands to HiGHS."""
    solves = []

    class Noted(HighsLp):
        def solve(self, *arguments):
            solves.append(arguments)
            return super().solve(*arguments)

    monkeypatch.setattr(lp, "HighsLp", Noted)
    return solves
