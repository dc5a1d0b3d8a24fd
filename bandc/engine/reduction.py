"""The smaller model that is left of one within narrower bounds."""

from dataclasses import dataclass

import numpy as np

from bandc.engine.columns import ColumnMap
from bandc.engine.matrix import Gates, Matrix, Rows
from separators import tolerances
from separators.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Reduction:
    """Its integer points are those of the original within the bounds, at the same objective."""

    matrix: Matrix
    columns: ColumnMap
    rows: Ints
    """For each of its rows, the number in the original."""


def reduced(matrix: Matrix, lower: Floats, upper: Floats) -> Reduction:
    """Leave out the fixed columns and the rows that the bounds imply.

    A row of one column becomes a bound. No step assumes that the matrix has all the model's rows.
    """
    gates, lower, upper = matrix.gates, lower.copy(), upper.copy()
    if gates is not None:
        gates.close(lower, upper)
    keep = lower != upper
    if gates is not None:
        keep[gates.column[keep[gates.switch]]] = True
    columns = ColumnMap.of(keep, lower)
    rows = columns.rows_down(matrix.rows, np.arange(len(matrix.rows)))
    integer, lower, upper = map(columns.down, (matrix.integer, lower, upper))
    lower, upper = _with_singletons(rows, integer, lower, upper)
    kept = np.flatnonzero(np.logical_or(*rows.binding(lower, upper)) & (np.diff(rows.start) != 1))
    cost, offset = columns.down(matrix.cost), matrix.objective(columns.fixed)
    gates = None if gates is None else _undecided(gates, keep[gates.switch], columns)
    small = Matrix(cost, offset, lower, upper, integer, rows.take(kept), gates=gates)
    return Reduction(small, columns, kept)


def _with_singletons(
    rows: Rows, integer: Bools, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """Tighten bounds by the rows of one column. Bounds that noise has crossed are made equal."""
    single = np.flatnonzero(np.diff(rows.start) == 1)
    column, weight = rows.index[rows.start[single]], rows.value[rows.start[single]]
    ends = rows.lower[single] / weight, rows.upper[single] / weight
    np.maximum.at(lower, column, np.minimum(*ends))
    np.minimum.at(upper, column, np.maximum(*ends))
    lower = np.where(integer, np.ceil(lower - tolerances.INTEGRALITY), lower)
    upper = np.where(integer, np.floor(upper + tolerances.INTEGRALITY), upper)
    return lower, np.where(lower < upper + tolerances.VIOLATION, np.maximum(lower, upper), upper)


def _undecided(gates: Gates, chosen: Bools, columns: ColumnMap) -> Gates:
    column, switch = (columns.position[each[chosen]] for each in (gates.column, gates.switch))
    return Gates(column, switch, gates.shut[chosen], gates.in_rows)
