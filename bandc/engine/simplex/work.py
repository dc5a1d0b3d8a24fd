"""The arrays that the simplex kernels work in.

The LP is ``A x + s = 0`` with a slack for each row. Its ``n`` columns come first among the
variables, and row ``i`` has the slack ``n + i``. Basic variables are held by their pivot row.
"""

from typing import Any, NamedTuple

import numpy as np

OPTIMAL, CUT_OFF, INFEASIBLE, LIMIT, FAILED = 0, 1, 2, 3, 4
ROWS, COLUMNS, PIVOTS = 0, 1, 2
"""Positions in ``Compact.size``."""
SLACKS, ORDERED, LOWERS, ETAS = 0, 1, 2, 3
"""Positions in ``Factor.size``."""
TINY = 1e-13
"""Smaller numbers are treated as zero."""
REFACTOR = 64
PROBE_PIVOTS = 40
_NUCLEUS = 2500


class Sparse(NamedTuple):
    """Compressed lists. Unsigned indices spare the compiled loops a test for negative ones."""

    start: Any
    index: Any
    value: Any


class Compact(NamedTuple):
    """The LP without its fixed columns and idle rows, and the state of the simplex."""

    size: Any
    by_row: Sparse
    by_column: Sparse
    origin: Any
    """Each variable's position in the full LP."""
    lower: Any
    upper: Any
    cost: Any
    shifted: Any
    """The costs that the iterations use: perturbed, and shifted where a dual is a little off."""
    dual: Any
    status: Any
    move: Any
    """The direction in which a nonbasic variable can move; 0 if it is basic or fixed."""
    head: Any
    basic: Any
    """Four rows: the basic variables' values, lower and upper bounds, and pricing weights."""
    objective: Any
    """The running objective, and the constant part of it."""
    reals: Any
    """Scratch space, so that the kernels allocate nothing: rows as long as the variables."""
    counts: Any
    listed: Any


class Factor(NamedTuple):
    """The LU factors of a basis, and dense product-form updates."""

    size: Any
    order: Any
    """The pivot rows, those of the basic slacks first."""
    diagonal: Any
    upper_by_row: Sparse
    upper_by_column: Sparse
    lower: Sparse
    lower_row: Any
    eta: Any
    eta_row: Any
    dense: Any
    """The nucleus, flat, with the lists of its nonzeros by row and by column in ``pattern``."""
    pattern: Any


def allocate(rows: int, columns: int, entries: int) -> tuple[Compact, Factor]:
    """Return room for an LP of at most this size."""
    variables, fill = rows + columns, 4 * entries + 100 * rows

    def sparse(lists: int, size: int) -> Sparse:
        return Sparse(np.zeros(lists + 2, np.uint32), np.empty(size, np.uint32), np.empty(size))

    compact = Compact(
        size=np.zeros(3, np.int64),
        by_row=sparse(rows, entries),
        by_column=sparse(columns, entries),
        origin=np.empty(variables, np.int64),
        lower=np.zeros(variables),
        upper=np.zeros(variables),
        cost=np.zeros(variables),
        shifted=np.zeros(variables),
        dual=np.zeros(variables),
        status=np.zeros(variables, np.int8),
        move=np.zeros(variables),
        head=np.zeros(rows, np.int64),
        basic=np.zeros((4, rows)),
        objective=np.zeros(2),
        reals=np.zeros((12, variables)),
        counts=np.zeros((7, 2 * variables + 2), np.int64),
        listed=np.zeros(variables + 1, np.uint32),
    )
    nucleus = min(rows, _NUCLEUS) * min(rows, columns, _NUCLEUS)
    updates = REFACTOR + PROBE_PIVOTS + 1
    factor = Factor(
        size=np.zeros(4, np.int64),
        order=np.zeros(rows, np.uint32),
        diagonal=np.zeros(rows),
        upper_by_row=sparse(rows, fill),
        upper_by_column=sparse(rows, fill),
        lower=sparse(rows, fill),
        lower_row=np.zeros(rows, np.uint32),
        eta=np.zeros((updates, rows)),
        eta_row=np.zeros(updates, np.uint32),
        dense=np.empty(nucleus),
        pattern=np.empty((2, nucleus), np.uint16),
    )
    return compact, factor
