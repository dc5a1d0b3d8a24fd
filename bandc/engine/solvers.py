"""Choosing the LP solver."""

import numpy as np

from bandc.engine.highs_lp import HighsLp
from bandc.engine.lp import Lp
from bandc.engine.matrix import Matrix
from bandc.engine.search import Search
from bandc.errors import InputError
from separators.arrays import Floats

_LARGEST = 1e7
"""Past this, a bound times the noise in a reduced cost spoils the certified bounds."""
_SMALL = 400
"""With fewer columns, a search may well end before the compiled simplex has loaded."""
_MAX_ROWS = 5000
"""With more, HiGHS's sparse vectors win."""


def make_lp(search: Search, choice: str = "auto", *, lasting: bool = False) -> Lp:
    """Return the compiled simplex where it applies and pays, and HiGHS otherwise.

    ``lasting`` says that the search has already proved long.
    """
    matrix = search.matrix
    pays = len(matrix.rows) <= _MAX_ROWS and (lasting or len(matrix.cost) >= _SMALL)
    if choice == "compiled" or (choice == "auto" and pays):
        if (box := finite_box(matrix)) is not None:
            from bandc.engine.simplex.lp import SimplexLp

            return SimplexLp(matrix, search.pool, search.clock, box)
        if choice == "compiled":
            raise InputError("tree.lp = 'compiled' needs a finite bound on every column")
    return HighsLp(matrix, search.pool, search.clock)


def finite_box(matrix: Matrix) -> tuple[Floats, Floats] | None:
    """Return the column bounds, each infinite one replaced by one beyond what the rows allow."""
    from bandc.engine._bound_kernels import propagate

    lower, upper, rows = matrix.lower.copy(), matrix.upper.copy(), matrix.rows
    arrays = (rows.start, rows.index, rows.value, rows.lower, rows.upper)
    left = np.inf
    while 0 < (count := np.isinf(lower).sum() + np.isinf(upper).sum()) < left:
        left = count
        if not propagate(*arrays, matrix.integer, lower, upper, 1):
            return None
    lower = np.where(np.isfinite(matrix.lower), matrix.lower, np.floor(lower) - 1)
    upper = np.where(np.isfinite(matrix.upper), matrix.upper, np.ceil(upper) + 1)
    return (lower, upper) if np.abs([lower, upper]).max(initial=0) <= _LARGEST else None
