"""Choosing the solver of the nodes' LPs."""

import numpy as np

from bandc.engine.highs_lp import HighsLp
from bandc.engine.lp import Lp
from bandc.engine.matrix import Matrix
from bandc.engine.root import Root
from bandc.engine.search import Search
from bandc.engine.tree._bound_kernels import propagate
from bandc.errors import InputError
from separators.arrays import Floats

_LARGEST = 1e7
"""Past this, a bound times the noise in a reduced cost spoils the certified bounds."""


def node_lp(search: Search, root: Root, choice: str) -> Lp:
    """Return the compiled simplex where it applies and pays, and HiGHS otherwise."""
    matrix = search.matrix
    box = None if choice == "highs" else finite_box(matrix)
    if box is None and choice == "compiled":
        raise InputError("tree.lp = 'compiled' needs a finite bound on every column")
    if box is not None:
        from bandc.engine.simplex.lp import MAX_ROWS, SimplexLp

        if choice == "compiled" or len(matrix.rows) + len(root.basis.cuts) <= MAX_ROWS:
            return SimplexLp(matrix, search.pool, search.clock, box)
    return HighsLp(matrix, search.pool, search.clock)


def finite_box(matrix: Matrix) -> tuple[Floats, Floats] | None:
    """Return the column bounds, each infinite one replaced by one beyond what the rows allow."""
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
