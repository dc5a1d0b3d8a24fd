"""How whole an integer column must be for a big-M row to mean what it says."""

import numpy as np

from bandc.engine.matrix import Matrix
from separators import tolerances

_SHARE = 1e-3
"""Of a column's smallest meaningful amount: the most that may leak."""


def integrality(matrix: Matrix) -> float:
    """Return a tolerance under which a nearly whole column cannot buy a useful amount of another.

    In ``x <= M y``, a ``y`` that passes for 0 allows ``x`` up to M times the tolerance. CBC then
    finds the rounded point infeasible or dear, and drops the whole node without a word.
    """
    rows, owner = matrix.rows, matrix.rows.owners()
    size, whole = np.abs(rows.value), matrix.integer[rows.index]
    largest, smallest = np.zeros(len(rows)), np.full(len(rows), np.inf)
    np.maximum.at(largest, owner[whole], size[whole])
    np.minimum.at(smallest, owner[whole], size[whole])
    for side in np.abs([rows.lower, rows.upper]):
        smallest = np.minimum(smallest, np.where(side > 1e-2 * tolerances.ROUNDING, side, np.inf))
    amount = np.where(matrix.integer, 1.0, np.inf)
    np.minimum.at(amount, rows.index[~whole], (smallest[owner] / size)[~whole])
    leverage = (largest[owner] / size / amount[rows.index]).max(initial=1.0)
    return min(tolerances.LP_FEASIBILITY, _SHARE / float(leverage))
