"""Compiled translation between a model's columns and sums of them."""

from typing import NamedTuple

import numpy as np

from separators._compiler.jit import light_kernel
from separators._compiler.rows import Packed
from separators.arrays import Floats, Ints


class Table(NamedTuple):
    """Sum ``k`` has the entries ``start[k]:start[k + 1]``, and a constant."""

    start: Ints
    column: Ints
    weight: Floats
    constant: Floats


@light_kernel
def evaluate(x: Floats, table: Table) -> Floats:
    sums = table.constant.copy()
    for k in range(len(sums)):
        for e in range(table.start[k], table.start[k + 1]):
            sums[k] += table.weight[e] * x[table.column[e]]
    return sums


@light_kernel
def substitute(cuts: Packed, table: Table) -> Packed:
    """Write cuts on sums as cuts on columns. A column may then stand in a cut more than once."""
    first, sums, coefficient, rhs = cuts
    size = 0
    for k in sums:
        size += table.start[k + 1] - table.start[k]
    new_first, new_rhs = np.zeros(len(first), np.int64), rhs.copy()
    columns, values, filled = np.empty(size, np.int64), np.empty(size), 0
    for cut in range(len(rhs)):
        for place in range(first[cut], first[cut + 1]):
            k = sums[place]
            new_rhs[cut] -= coefficient[place] * table.constant[k]
            for e in range(table.start[k], table.start[k + 1]):
                columns[filled] = table.column[e]
                values[filled] = coefficient[place] * table.weight[e]
                filled += 1
        new_first[cut + 1] = filled
    return new_first, columns, values, new_rhs
