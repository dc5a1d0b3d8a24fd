"""Collecting cuts inside compiled code.

A kernel starts with ``rows = new_rows()``, calls ``put`` for each entry and ``end`` for each cut,
and returns ``packed(rows)``, which are the arguments of ``Cuts``.
"""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import inner
from separators.arrays import Floats, Ints

Packed = tuple[Ints, Ints, Floats, Floats]


class Found(NamedTuple):
    """Cut ``k`` has the entries ``start[k]:start[k + 1]``."""

    start: list[int]
    column: list[int]
    coefficient: list[float]
    rhs: list[float]


@inner
def new_rows() -> Found:
    return Found([0], [0 for _ in range(0)], [0.0 for _ in range(0)], [0.0 for _ in range(0)])


@inner
def put(rows: Found, column: int, coefficient: float) -> None:
    """Add an entry to the current cut, unless the column is absent or the coefficient zero."""
    if column >= 0 and coefficient != 0.0:
        rows.column.append(column)
        rows.coefficient.append(coefficient)


@inner
def end(rows: Found, rhs: float) -> None:
    """Finish the current cut as ``>= rhs``."""
    rows.start.append(len(rows.column))
    rows.rhs.append(rhs)


@inner
def take_back(rows: Found) -> None:
    """Remove the last finished cut."""
    rows.start.pop()
    rows.rhs.pop()
    while len(rows.column) > rows.start[-1]:
        rows.column.pop()
        rows.coefficient.pop()


@inner
def packed(rows: Found) -> Packed:
    columns = np.array(rows.column, np.int64)
    return np.array(rows.start), columns, np.array(rows.coefficient), np.array(rows.rhs)
