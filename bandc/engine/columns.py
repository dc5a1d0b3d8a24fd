"""Between the columns of a model and those of a smaller one, in which the others are fixed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandc.engine.matrix import RowArrays, Rows
from separators._compiler.jit import light_kernel
from separators.arrays import Bools, Floats, Ints

GONE = -1
"""The position of a column that the smaller model lacks."""


@dataclass(frozen=True, eq=False)
class ColumnMap:
    """*Down* leads to the smaller model, and *up* back to the original."""

    kept: Ints
    """For each column of the smaller model, its number in the original. They ascend."""
    position: Ints
    """For each column of the original, its number in the smaller model, or ``GONE``."""
    fixed: Floats
    """For each column of the original, its value if it is gone, and else zero."""

    @staticmethod
    def of(keep: Bools, values: Floats) -> "ColumnMap":
        """Keep some columns, and fix the others at their ``values``."""
        position = np.where(keep, np.cumsum(keep) - 1, GONE)
        return ColumnMap(np.flatnonzero(keep), position, np.where(keep, 0.0, values))

    def up(self, x: Floats) -> Floats:
        """Return the original's point that a point of the smaller model stands for."""
        point = self.fixed.copy()
        point[self.kept] = x
        return point

    def down(self, by_column: NDArray[Any]) -> NDArray[Any]:
        """Return the kept part of a point or a hint: of any array whose last axis is by column."""
        return by_column.take(self.kept, axis=-1)

    def rows_down(self, rows: Rows, chosen: Ints) -> Rows:
        """Return some rows or cuts, with the fixed columns moved into their sides."""
        return Rows(*_project(rows.arrays, chosen, self.position, self.fixed))


@light_kernel
def _project(
    rows: RowArrays, chosen: Ints, position: Ints, fixed: Floats
) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    room = 0
    for row in chosen:
        room += rows.start[row + 1] - rows.start[row]
    start, filled = np.zeros(len(chosen) + 1, np.int64), 0
    index, value = np.empty(room, np.int64), np.empty(room)
    lower, upper = np.empty(len(chosen)), np.empty(len(chosen))
    for k, row in enumerate(chosen):
        shift = 0.0
        for e in range(rows.start[row], rows.start[row + 1]):
            j = rows.column[e]
            if position[j] == GONE:
                shift += rows.value[e] * fixed[j]
            else:
                index[filled], value[filled] = position[j], rows.value[e]
                filled += 1
        start[k + 1], lower[k], upper[k] = filled, rows.lower[row] - shift, rows.upper[row] - shift
    return start, index[:filled], value[:filled], lower, upper
