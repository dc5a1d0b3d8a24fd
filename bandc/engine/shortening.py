"""Writing a cut with fewer entries, by adding equations of the model to it.

With the degree equations of a tour, this turns the edges across the border of a set into those
inside its smaller side. No step rounds: an equation's numbers must be powers of two, and a
difference that is not exact is not taken.
"""

from typing import NamedTuple

import numpy as np

from bandc.engine._pool_kernels import CutArrays
from bandc.engine.matrix import Matrix, RowArrays
from separators._compiler.jit import leaf, light_kernel
from separators._compiler.rows import Packed
from separators.arrays import Bools, Floats, Ints
from separators.cut import Cuts

_SHORT = 8
"""A cut with fewer entries stays as it is."""


class Equations(NamedTuple):
    """The equations on integer columns, in the user's units, and those of each column."""

    rows: RowArrays
    start: Ints
    row: Ints

    @staticmethod
    def of(model: Matrix) -> "Equations":
        rows = model.rows
        unfit = rows.sums(~(model.integer[rows.index] & _is_plain(rows.value)))
        fit = (
            (rows.lower == rows.upper) & (_is_plain(rows.lower) | (rows.lower == 0)) & (unfit == 0)
        )
        rows = rows.take(np.flatnonzero(fit))
        columns = rows.by_column(len(model.cost))
        return Equations(rows.arrays, columns.start, columns.row)

    def shortened(self, cuts: Cuts) -> Cuts:
        """Return cuts that say the same wherever the equations hold."""
        if not len(self.row):
            return cuts
        given = CutArrays(cuts.start, cuts.indices, cuts.coefficients, cuts.rhs)
        return Cuts(*_shorten(given, self), cuts.local, cuts.sign)


def _is_plain(numbers: Floats) -> Bools:
    return np.abs(np.frexp(numbers)[0]) == 0.5


@light_kernel
def _shorten(cuts: CutArrays, equations: Equations) -> Packed:
    rows, columns = equations.rows, len(equations.start) - 1
    start, rhs = np.zeros(len(cuts.start), np.int64), cuts.rhs.copy()
    index, value = np.empty(len(cuts.column), np.int64), np.empty(len(cuts.column))
    weight, shared = np.zeros(columns), np.zeros(len(rows.lower), np.int64)
    met, filled = np.empty(len(rows.lower), np.int64), 0
    for k in range(len(rhs)):
        first, last = cuts.start[k], cuts.start[k + 1]
        if last - first < _SHORT or not _is_sound(cuts, k, columns):
            for e in range(first, last):
                index[filled], value[filled] = cuts.column[e], cuts.value[e]
                filled += 1
            start[k + 1] = filled
            continue
        count, used = _spread(cuts, k, equations, weight, shared, met), 0
        for row in met[:count]:
            if 2 * shared[row] >= rows.start[row + 1] - rows.start[row]:
                times = _subtract(rows, row, weight, rhs[k])
                rhs[k] -= times * rows.lower[row]
                met[used] = row
                used += 1 if times else 0
            shared[row] = 0
        filled = _collect(cuts.column, first, last, weight, index, value, filled)
        for row in met[:used]:
            first, last = rows.start[row], rows.start[row + 1]
            filled = _collect(rows.column, first, last, weight, index, value, filled)
        start[k + 1] = filled
    return start, index[:filled], value[:filled], rhs


@leaf
def _is_sound(cuts: CutArrays, k: int, columns: int) -> bool:
    """A malformed cut is left as it is, for the pool to name."""
    sound = True
    for e in range(cuts.start[k], cuts.start[k + 1]):
        sound &= (cuts.column[e] >= 0) & (cuts.column[e] < columns) & (abs(cuts.value[e]) < np.inf)
    return sound


@leaf
def _spread(
    cuts: CutArrays, k: int, equations: Equations, weight: Floats, shared: Ints, met: Ints
) -> int:
    """Write a cut into ``weight``. List the equations it meets, and count the shared columns."""
    count = 0
    for e in range(cuts.start[k], cuts.start[k + 1]):
        j = cuts.column[e]
        weight[j] += cuts.value[e]
        for at in range(equations.start[j], equations.start[j + 1]):
            row = equations.row[at]
            if not shared[row]:
                met[count] = row
                count += 1
            shared[row] += 1
    return count


@leaf
def _subtract(rows: RowArrays, row: int, weight: Floats, rhs: float) -> float:
    """Subtract the multiple of a row that cancels most entries, unless more come. Return it."""
    times, votes, entries = 0.0, 0, range(rows.start[row], rows.start[row + 1])
    for e in entries:  # A majority vote in one pass.
        if weight[rows.column[e]]:
            times = times if votes else weight[rows.column[e]] / rows.value[e]
            votes += 1 if weight[rows.column[e]] == times * rows.value[e] else -1
    gain, exact = 0, _is_exact(rhs, times * rows.lower[row])
    for e in entries:
        own, part = weight[rows.column[e]], times * rows.value[e]
        gain += -1 if not own else 1 if own == part else 0
        exact &= _is_exact(own, part)
    if gain < 0 or not exact:
        return 0.0
    for e in entries:
        weight[rows.column[e]] -= times * rows.value[e]
    return times


@leaf
def _is_exact(whole: float, part: float) -> bool:
    rest = whole - part
    return (rest + part == whole) & (whole - rest == part)


@leaf
def _collect(
    columns: Ints, first: int, last: int, weight: Floats, index: Ints, value: Floats, filled: int
) -> int:
    """Move the weights of some columns to the end of the entries, and return the new end."""
    for e in range(first, last):
        if weight[columns[e]]:
            index[filled], value[filled], weight[columns[e]] = columns[e], weight[columns[e]], 0.0
            filled += 1
    return filled
