"""Collecting cuts inside compiled code.

A kernel starts with ``rows = new_rows()``, calls ``put`` for each entry and ``end`` for each cut,
and returns ``packed(rows)``, which are the arguments of ``Cuts``.
"""

from typing import Any

import numpy as np

from separators._compiler.jit import inner
from separators.arrays import Floats, Ints

Packed = tuple[Ints, Ints, Floats, Floats]


@inner
def new_rows() -> Any:
    return [0], [0 for _ in range(0)], [0.0 for _ in range(0)], [0.0 for _ in range(0)]


@inner
def put(rows: Any, column: int, coefficient: float) -> None:
    """Add an entry to the current cut, unless the column is absent or the coefficient zero."""
    if column >= 0 and coefficient != 0.0:
        rows[1].append(column)
        rows[2].append(coefficient)


@inner
def end(rows: Any, rhs: float) -> None:
    """Finish the current cut as ``>= rhs``."""
    rows[0].append(len(rows[1]))
    rows[3].append(rhs)


@inner
def take_back(rows: Any) -> None:
    """Remove the last finished cut."""
    rows[0].pop()
    rows[3].pop()
    while len(rows[1]) > rows[0][-1]:
        rows[1].pop()
        rows[2].pop()


@inner
def packed(rows: Any) -> Packed:
    return np.array(rows[0]), np.array(rows[1], np.int64), np.array(rows[2]), np.array(rows[3])
