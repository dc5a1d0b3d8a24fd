"""Markowitz elimination of the nucleus: what is left of a basis after its singletons.

The rows hold the values, and the columns only say in which rows they have an entry.
"""

from bandc.engine.lp.simplex.state import DONE, NONE, TINY, Elimination, Factor, Lines
from separators._compiler.jit import leaf

_SINGULAR = 1e-9
_THRESHOLD = 0.1
"""A pivot is at least this share of the largest entry of its row."""
_LINE_BITS = 24
_SPARE = 4
"""Places that a line gets beyond twice its need, when it is moved."""


@leaf
def eliminate(state: Elimination, lu: Factor) -> bool:
    """Pivot until no row is left, and skip those that are dependent. False if there is no room."""
    rows, columns, lower, upper = state.rows, state.columns, lu.lower, lu.upper
    for c in range(columns.size):
        state.seen[c] = NONE
    for _ in range(rows.size):
        r, c = _choose(rows, columns)
        first, length = rows.start[r], rows.count[r]
        if max(upper.count + length, lower.count + rows.size) >= lu.room:
            return False
        rows.count[r] = DONE
        for e in range(first, first + length):
            _remove(columns, rows.index[e], r)
        if c == NONE:
            continue
        last = first + length - 1
        pivot = _pull(rows, first, last, c)
        for e in range(first, last):
            k, value = upper.count, rows.value[e]
            state.pivot_row[rows.index[e]] = value
            upper.row[k], upper.source[k] = rows.name[r], columns.name[rows.index[e]]
            upper.value[k], upper.count = value, k + (abs(value) > TINY)
        fits = True
        for e in range(columns.start[c], columns.start[c] + columns.count[c]):
            row, k = columns.index[e], lower.count
            rows.count[row] -= 1
            value = _pull(rows, rows.start[row], rows.start[row] + rows.count[row], c)
            if abs(value) > TINY:
                lower.row[k], lower.source[k] = rows.name[row], columns.name[c]
                lower.value[k], lower.count = value, k + 1
                fits &= _subtract(state, row, value / pivot, first, last, lu.room)
        for e in range(first, last):
            state.pivot_row[rows.index[e]] = 0.0
        if not fits:
            return False
        k, columns.count[c] = state.pivots, DONE
        rows.pivoted[k], columns.pivoted[k], state.pivot[k] = rows.name[r], columns.name[c], pivot
        state.pivots = k + 1
    return True


@leaf
def _choose(rows: Lines, columns: Lines) -> tuple[int, int]:
    """Return a stable pivot with little fill, from the sparsest column or the sparsest row.

    The column is ``NONE`` if the row is all but zero.
    """
    best, r, c = DONE, NONE, NONE
    column = _sparsest(columns)
    height = columns.count[column] if columns.size else DONE
    if height == 0:
        columns.count[column] = DONE
    for k in range(height if height < DONE else 0):
        row = columns.index[columns.start[column] + k]
        fill = (height - 1) * (rows.count[row] - 1)
        if fill < best:
            largest = size = 0.0
            for e in range(rows.start[row], rows.start[row] + rows.count[row]):
                largest = max(largest, abs(rows.value[e]))
                size += abs(rows.value[e]) * (rows.index[e] == column)
            if size > max(_THRESHOLD * largest * (height > 1), _SINGULAR):
                best, r, c = fill, row, column
    if best == 0:
        return r, c
    row, largest = _sparsest(rows), 0.0
    first, length = rows.start[row], rows.count[row]
    for e in range(first, first + length):
        largest = max(largest, abs(rows.value[e]))
    if not largest > _SINGULAR:
        return row, NONE
    for e in range(first, first + length):
        fill = (length - 1) * (columns.count[rows.index[e]] - 1)
        if fill < best and abs(rows.value[e]) >= _THRESHOLD * largest:
            best, r, c = fill, row, rows.index[e]
    return (row, NONE) if c == NONE else (r, c)


@leaf
def _sparsest(lines: Lines) -> int:
    least = DONE << _LINE_BITS
    for line in range(lines.size):
        least = min(least, (int(lines.count[line]) << _LINE_BITS) + line)
    return least & ((1 << _LINE_BITS) - 1)


@leaf
def _remove(columns: Lines, column: int, row: int) -> None:
    e = first = columns.start[column]
    while columns.index[e] != row:
        e += 1
    columns.count[column] -= 1
    columns.index[e] = columns.index[first + columns.count[column]]


@leaf
def _pull(rows: Lines, first: int, last: int, column: int) -> float:
    """Return a row's value in a column, and put the row's last entry in its place."""
    e = first
    while rows.index[e] != column:
        e += 1
    value = rows.value[e]
    rows.index[e], rows.value[e] = rows.index[last], rows.value[last]
    return value


@leaf
def _subtract(state: Elimination, row: int, times: float, first: int, last: int, room: int) -> bool:
    """Subtract the pivot row, whose other entries are ``first:last``. False if there is no room."""
    rows, columns, seen = state.rows, state.columns, state.seen
    for e in range(rows.start[row], rows.start[row] + rows.count[row]):
        rows.value[e] -= times * state.pivot_row[rows.index[e]]
        seen[rows.index[e]] = row
    for e in range(first, last):
        column = rows.index[e]
        if seen[column] != row and not (
            _append(rows, row, column, -times * rows.value[e], room)
            and _append(columns, column, row, 0.0, room)
        ):
            return False
    return True


@leaf
def _append(lines: Lines, line: int, index: int, value: float, room: int) -> bool:
    """Add an entry to a line, which moves to the end if it is full. False if there is no room."""
    first, count = lines.start[line], lines.count[line]
    if count == lines.room[line]:
        if lines.end + 2 * count + _SPARE > room:
            return False
        for k in range(count):
            lines.index[lines.end + k] = lines.index[first + k]
            lines.value[lines.end + k] = lines.value[first + k]
        lines.start[line] = first = lines.end
        lines.room[line] = 2 * count + _SPARE
        lines.end += lines.room[line]
    lines.index[first + count], lines.value[first + count] = index, value
    lines.count[line] = count + 1
    return True
