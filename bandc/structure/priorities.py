"""Branching priorities from the rows: a column that switches others off goes before them."""

import numpy as np

from bandc.engine.matrix import Matrix
from separators.arrays import Floats

_LEVELS = 2
"""In a longer chain, such as one that breaks a symmetry, the further links are equals."""


def by_switching(matrix: Matrix) -> Floats | None:
    """Return a level for each column, as a tour, its visits and their edges have 2, 1 and 0.

    An integer column switches the others of a row ``sum of terms <= weight * column``, in which
    nothing is negative. There are no levels unless most integer columns are switched by such an
    equation: a branch on one of its many terms only moves the fraction to another.
    """
    rows, owners = matrix.rows, matrix.rows.owners()
    unsigned = (rows.sums(matrix.lower[rows.index] < 0) == 0) & (np.diff(rows.start) > 1)
    pairs = []
    for sign, side in ((1, rows.upper), (-1, rows.lower)):
        right = sign * rows.value < 0
        fits = unsigned & (side == 0) & (rows.sums(right) == 1)
        switch = np.zeros(len(rows), np.int64)
        switch[owners[right]] = rows.index[right]
        left = (fits & matrix.integer[switch])[owners] & ~right
        pairs.append((switch[owners[left]], rows.index[left], owners[left]))
    switch, switched, row = np.concatenate(pairs, axis=1)
    level = np.zeros(len(matrix.cost))
    for _ in range(_LEVELS):
        np.maximum.at(level, switch, level[switched] + 1)
    summed = ((rows.lower == rows.upper) & (np.diff(rows.start) > 2))[row]
    following = np.unique(switched[summed & matrix.integer[switched] & (level[switched] == 0)])
    return level if 2 * len(following) > matrix.integer.sum() else None
