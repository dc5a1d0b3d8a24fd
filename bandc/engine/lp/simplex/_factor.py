"""Sparse LU factorisation of the basic columns in the tight rows."""

from bandc.engine.lp.simplex.native import Indices
from bandc.engine.lp.simplex.state import DONE, NONE, Elimination, Factor, Lines, Triples, Working
from separators._compiler.jit import leaf

_LEFT = DONE // 2
"""A line with a smaller count has not been pivoted on."""


@leaf
def collect_basis(lp: Working, lu: Factor, state: Elimination) -> None:
    """Start a factorisation with the entries of the basic columns."""
    rows, columns, entries, count = state.rows, state.columns, state.entries, 0
    for j in range(lp.columns):
        basic = lp.position[j] != NONE
        columns.name[count], lp.position[j] = j, count if basic else NONE
        count += basic
    for i in range(lp.rows):
        rows.name[i] = i
    rows.size, columns.size, count = lp.rows, count, 0
    for e in range(lp.start[lp.rows]):
        column = lp.position[lp.index[e]]
        entries.row[count], entries.source[count] = lp.owner[e], column
        entries.value[count] = lp.value[e]
        count += column != NONE
    entries.count, state.pivots = count, 0
    lu.lower.count = lu.upper.count = lu.slack_rows.count = lu.spikes.count = lu.etas.count = 0


@leaf
def arrange(entries: Triples, own: Indices, other: Indices, lines: Lines) -> None:
    """Sort the entries into lines. ``own`` has the line of each, and ``other`` its place in it."""
    for line in range(lines.size):
        lines.count[line] = lines.link[line] = 0
    for e in range(entries.count):
        lines.count[own[e]] += 1
    end = 0
    for line in range(lines.size):
        end += lines.count[line]
        lines.start[line], lines.room[line] = end, lines.count[line]
    lines.end = end
    for e in range(entries.count):
        line, crossing = own[e], other[e]
        place = lines.start[line] - 1
        lines.start[line], lines.index[place], lines.value[place] = (
            place,
            crossing,
            entries.value[e],
        )
        lines.link[line] ^= crossing


@leaf
def peel(
    state: Elimination, lines: Lines, across: Lines, out: Triples, own: Indices, other: Indices
) -> None:
    """Pivot on the lines that have one entry, or come to have one. That makes no fill.

    The rest of the crossing line goes to ``out``, of which ``own`` and ``other`` are the arrays
    that name ``lines`` and ``across``.
    """
    count, queue, filled, pivots = lines.count, state.queue, out.count, state.pivots
    taken = waiting = 0
    for line in range(lines.size):
        queue[waiting] = line
        waiting += count[line] == 1
    while taken < waiting:
        line = queue[taken]
        taken += 1
        if count[line] != 1:
            continue
        crossing, at = lines.link[line], 0
        count[line] = across.count[crossing] = DONE
        first, name = across.start[crossing], across.name[crossing]
        for e in range(first, first + across.room[crossing]):
            met = across.index[e]
            left = count[met] - 1
            count[met], queue[waiting] = left, met
            lines.link[met] ^= crossing
            waiting += left == 1
            own[filled], other[filled], out.value[filled] = lines.name[met], name, across.value[e]
            filled += left < _LEFT
            at = e if met == line else at
        lines.pivoted[pivots], across.pivoted[pivots] = lines.name[line], name
        state.pivot[pivots] = across.value[at]
        pivots += 1
    out.count, state.pivots = filled, pivots


@leaf
def renumber(lines: Lines) -> None:
    """Keep the lines that are left. ``link`` gets each old line's new number."""
    size = 0
    for line in range(lines.size):
        left = lines.count[line] < _LEFT
        lines.name[size], lines.link[line] = lines.name[line], size if left else NONE
        size += left
    lines.size = size


@leaf
def keep_nucleus(state: Elimination) -> None:
    """Keep the entries that are left, under the new numbers of their lines."""
    entries, count = state.entries, 0
    for e in range(entries.count):
        row, column = state.rows.link[entries.row[e]], state.columns.link[entries.source[e]]
        entries.row[count], entries.source[count] = row, column
        entries.value[count] = entries.value[e]
        count += min(row, column) != NONE
    entries.count = count


@leaf
def assign_positions(lp: Working, lu: Factor, state: Elimination) -> None:
    """Put each column at its pivot row. A row or column without a pivot gets ``NONE``."""
    for j in range(lp.columns):
        lp.position[j] = NONE
    for i in range(lp.rows):
        lp.head[i] = lu.slack_row_at[i] = NONE
        lu.upper_by_row.first[i] = lu.upper_by_column.first[i] = NONE
        lu.slack_rows_by_column.first[i] = lu.spikes_by_row.first[i] = NONE
    for k in range(state.pivots):
        i, j = state.rows.pivoted[k], state.columns.pivoted[k]
        lp.head[i], lp.position[j], lu.inverse_diagonal[i] = j, i, 1.0 / state.pivot[k]


@leaf
def normalise(lp: Working, lu: Factor, part: Triples) -> None:
    """Name the factor's columns by their positions, and divide them by their pivots."""
    for e in range(part.count):
        position = lp.position[part.source[e]]
        part.source[e] = position
        part.value[e] *= lu.inverse_diagonal[position]
