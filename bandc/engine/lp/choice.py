"""Choosing the LP solver."""

from bandc.engine.clock import Clock
from bandc.engine.lp.highs import HighsLp
from bandc.engine.lp.protocol import Lp
from bandc.engine.matrix import Matrix
from bandc.engine.pool import Pool
from separators._compiler.loading import loading

_SMALL = 250
"""With fewer columns, a search may well end before the compiled simplex has loaded."""
_MAX_ROWS = 20_000
"""With more, it is no faster than HiGHS."""


def make_lp(
    matrix: Matrix, pool: Pool, clock: Clock, choice: str = "auto", *, lasting: bool = False
) -> Lp:
    """Return the compiled simplex where it pays, and HiGHS otherwise.

    ``lasting`` says that the search has already proved long.
    """
    pays = len(matrix.rows) <= _MAX_ROWS and (lasting or len(matrix.cost) >= _SMALL)
    if choice == "compiled" or (choice == "auto" and pays):
        with loading():
            from bandc.engine.lp.simplex.lp import SimplexLp

        return SimplexLp(matrix, pool, clock)
    return HighsLp(matrix, pool, clock)
