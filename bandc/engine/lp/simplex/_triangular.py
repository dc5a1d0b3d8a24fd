"""Solves with the factors of a basis, and their Forrest-Tomlin update.

The vectors of a lot-sizing LP are a fifth to a half dense. Testing for zeros then costs more, in
mispredicted branches, than it saves, so the solves run straight through the factors. A forward
solve takes all the right-hand sides of an iteration at once, as the lanes of one vector.
"""

import math

from bandc.engine.lp.simplex.native import BLOCK, Indices, Quads, list_block
from bandc.engine.lp.simplex.state import NONE, TINY, Chains, Factor, Vectors
from separators._compiler.jit import leaf
from separators.arrays import Floats


@leaf
def outside(values: Floats, count: int, low: float, high: float, listed: Indices) -> int:
    """List the positions whose values are outside a range. Both arrays have a block to spare."""
    for k in range(BLOCK):
        values[count + k] = math.nan
    found = 0
    for block in range((count + BLOCK - 1) // BLOCK):
        found = list_block(values, block * BLOCK, low, high, listed, found)
    return found


@leaf
def factor_size(lu: Factor) -> int:
    """Return the number of entries that a solve runs through, apart from the slack rows."""
    updates = lu.etas.count
    return lu.lower.count + lu.upper.count + lu.etas.start[updates] + lu.spikes.start[updates]


@leaf
def _subtract_rows(rows: Vectors, x: Quads) -> None:
    for k in range(rows.count):
        total = x[rows.pivot[k]]
        for e in range(rows.start[k], rows.start[k + 1]):
            total -= rows.value[e] * x[rows.index[e]]
        x[rows.pivot[k]] = total


@leaf
def forward_lower(lu: Factor, x: Quads) -> None:
    """The first half of solving ``B z = x`` in place."""
    row, source, value = lu.lower.row, lu.lower.source, lu.lower.value
    for e in range(lu.lower.count):
        x[row[e]] -= value[e] * x[source[e]]
    _subtract_rows(lu.etas, x)


@leaf
def forward_upper(lu: Factor, x: Quads) -> None:
    """The second half. The result is still to be multiplied by ``inverse_diagonal``."""
    spikes, row, source, value = lu.spikes, lu.upper.row, lu.upper.source, lu.upper.value
    for k in range(spikes.count - 1, -1, -1):
        entry = x[spikes.pivot[k]]
        for e in range(spikes.start[k], spikes.start[k + 1]):
            x[spikes.index[e]] -= spikes.value[e] * entry
    for e in range(lu.upper.count - 1, -1, -1):
        x[row[e]] -= value[e] * x[source[e]]
    _subtract_rows(lu.slack_rows, x)


@leaf
def start_unit(lu: Factor, rows: int, position: int, y: Floats) -> None:
    """Prepare ``y`` for the backward solve that gives a row of the basis inverse."""
    for i in range(rows):
        y[i] = 0.0
    y[position] = lu.inverse_diagonal[position]
    slack_rows, k = lu.slack_rows, lu.slack_row_at[position]
    if k != NONE:
        for e in range(slack_rows.start[k], slack_rows.start[k + 1]):
            y[slack_rows.index[e]] -= slack_rows.value[e]


@leaf
def backward_upper(lu: Factor, y: Floats) -> None:
    """The first half of solving ``B' z = y`` in place, for a ``y`` divided by U's diagonal."""
    spikes, row, source, value = lu.spikes, lu.upper.row, lu.upper.source, lu.upper.value
    for e in range(lu.upper.count):
        y[source[e]] -= value[e] * y[row[e]]
    for k in range(spikes.count):
        total = 0.0
        for e in range(spikes.start[k], spikes.start[k + 1]):
            total += spikes.value[e] * y[spikes.index[e]]
        y[spikes.pivot[k]] -= total


@leaf
def backward_lower(lu: Factor, y: Floats) -> None:
    """The second half."""
    etas, row, source, value = lu.etas, lu.lower.row, lu.lower.source, lu.lower.value
    for k in range(etas.count - 1, -1, -1):
        entry = y[etas.pivot[k]]
        if abs(entry) > TINY:
            for e in range(etas.start[k], etas.start[k + 1]):
                y[etas.index[e]] -= etas.value[e] * entry
    for e in range(lu.lower.count - 1, -1, -1):
        y[source[e]] -= value[e] * y[row[e]]


@leaf
def solve_backward(lu: Factor, y: Floats) -> None:
    """Both halves, where nothing is kept from between them."""
    backward_upper(lu, y)
    backward_lower(lu, y)


@leaf
def draft(
    vectors: Vectors, dense: Floats, rows: int, pivot: int, scale: float, listed: Indices
) -> None:
    """Write a scaled vector, without its diagonal, after the last one. It does not count yet."""
    diagonal, dense[pivot] = dense[pivot], 0.0
    first, count = vectors.start[vectors.count], outside(dense, rows, -TINY, TINY, listed)
    for k in range(count):
        vectors.index[first + k], vectors.value[first + k] = listed[k], scale * dense[listed[k]]
    vectors.pivot[vectors.count], vectors.start[vectors.count + 1] = pivot, first + count
    dense[pivot] = diagonal


@leaf
def chain(chains: Chains, positions: Indices, first: int, last: int) -> None:
    """Add the entries ``first:last`` to the chains of their positions."""
    for e in range(first, last):
        chains.following[e], chains.first[positions[e]] = chains.first[positions[e]], e


@leaf
def _erase_chain(chains: Chains, value: Floats, position: int) -> None:
    e = chains.first[position]
    while e != NONE:
        value[e], e = 0.0, chains.following[e]


@leaf
def _erase_vector(vectors: Vectors, k: int) -> None:
    for e in range(vectors.start[k], vectors.start[k + 1]):
        vectors.value[e] = 0.0


@leaf
def replace_column(lu: Factor, position: int) -> None:
    """Take a row and column out of U, and count the drafted spike and eta in their place."""
    spikes, count = lu.spikes, lu.spikes.count
    if lu.slack_row_at[position] != NONE:
        _erase_vector(lu.slack_rows, lu.slack_row_at[position])
        lu.slack_row_at[position] = NONE
    _erase_chain(lu.upper_by_row, lu.upper.value, position)
    _erase_chain(lu.upper_by_column, lu.upper.value, position)
    _erase_chain(lu.slack_rows_by_column, lu.slack_rows.value, position)
    _erase_chain(lu.spikes_by_row, spikes.value, position)
    for k in range(count):
        if spikes.pivot[k] == position:
            _erase_vector(spikes, k)
    chain(lu.spikes_by_row, spikes.index, spikes.start[count], spikes.start[count + 1])
    spikes.count = lu.etas.count = count + 1
