"""Sparse LU factorisation of a basis."""

from typing import Any

import numpy as np

from bandc.engine.lp import AT_LOWER, BASIC
from bandc.engine.simplex.work import (
    COLUMNS,
    ETAS,
    LOWERS,
    ORDERED,
    ROWS,
    SLACKS,
    TINY,
    Compact,
    Factor,
    Sparse,
)
from separators.arrays import Ints
from separators.jit import leaf

_SINGULAR = 1e-9
_THRESHOLD = 0.1
"""A pivot is at least this share of the largest entry of its column."""
_DONE = 1 << 30
"""The count of a row or column that has been pivoted on, or is not in the basis."""


@leaf
def transpose(source: Sparse, lists: int, owner: Any, target: Sparse, width: int) -> None:
    """Fill ``target`` with the transpose. List ``k`` of the source is known as ``owner[k]``."""
    start, index, value = source
    new_start, new_index, new_value = target
    for j in range(width + 2):
        new_start[j] = 0
    for e in range(start[lists]):
        new_start[index[e] + 2] += 1
    for j in range(width):
        new_start[j + 2] += new_start[j + 1]
    for k in range(lists):
        for e in range(start[k], start[k + 1]):
            place = new_start[index[e] + 1]
            new_start[index[e] + 1] = place + 1
            new_index[place], new_value[place] = owner[k], value[e]


@leaf
def factorise(lp: Compact, lu: Factor) -> bool:
    """Factorise the variables marked basic. Return False if there is no room.

    Columns that make the basis singular are replaced by slacks.
    """
    m, n, status = lp.size[ROWS], lp.size[COLUMNS], lp.status
    row_count, column_count = lp.counts[0], lp.counts[1]
    for _ in range(3):
        _singletons(lp, lu, row_count, column_count)
        if not _nucleus(lp, lu, row_count, column_count):
            return False
        complete = True
        for j in range(n):
            if column_count[j] < _DONE:
                status[j], complete = AT_LOWER, False
        for i in range(m):
            if row_count[i] < _DONE:
                status[n + i], complete = BASIC, False
        if complete:
            for i in range(m):
                if lp.head[i] < n:
                    column_count[lp.head[i]] = i
            start, index, _ = lu.upper_by_row
            for e in range(start[m]):
                index[e] = column_count[index[e]]
            transpose(lu.upper_by_row, m, lu.order, lu.upper_by_column, m)
            lu.size[ETAS] = 0
            return True
    return False


@leaf
def _singletons(lp: Compact, lu: Factor, row_count: Ints, column_count: Ints) -> None:
    """Pivot on the slacks, then on rows and columns with one entry: neither makes fill."""
    m, n, status, head = lp.size[ROWS], lp.size[COLUMNS], lp.status, lp.head
    row_start, row_index, row_value = lp.by_row
    column_start, column_index, column_value = lp.by_column
    u_start, u_index, u_value = lu.upper_by_row
    l_start, l_index, l_value = lu.lower
    order, diagonal = lu.order, lu.diagonal
    for j in range(n):
        column_count[j] = 0 if status[j] == BASIC else _DONE
    stack, waiting = lp.counts[2], 0
    done, in_u, in_l, lowers = 0, 0, 0, 0
    for i in range(m):
        slack = status[n + i] == BASIC
        row_count[i] = _DONE if slack else 0
        if slack:
            for e in range(row_start[i], row_start[i + 1]):
                u_index[in_u], u_value[in_u] = row_index[e], row_value[e]
                in_u += status[row_index[e]] == BASIC
            order[done], diagonal[done], head[i] = i, 1.0, n + i
            done += 1
            u_start[done] = in_u
    lu.size[SLACKS] = done
    for j in range(n):
        if status[j] == BASIC:
            for e in range(column_start[j], column_start[j + 1]):
                active = row_count[column_index[e]] < _DONE
                row_count[column_index[e]] += active
                column_count[j] += active
    for v in range(n + m):
        if (column_count[v] if v < n else row_count[v - n]) == 1:
            stack[waiting] = v
            waiting += 1
    while waiting:
        waiting -= 1
        v, r, j, pivot = stack[waiting], -1, -1, 0.0
        if v < n and column_count[v] == 1:
            for e in range(column_start[v], column_start[v + 1]):
                if row_count[column_index[e]] < _DONE:
                    r, j, pivot = np.int64(column_index[e]), v, column_value[e]
        elif v >= n and row_count[v - n] == 1:
            for e in range(row_start[v - n], row_start[v - n + 1]):
                if column_count[row_index[e]] < _DONE:
                    r, j, pivot = v - n, np.int64(row_index[e]), row_value[e]
        if abs(pivot) < _SINGULAR:
            continue
        row_count[r], column_count[j] = _DONE, _DONE
        for e in range(row_start[r], row_start[r + 1]):
            other = row_index[e]
            if column_count[other] < _DONE:
                u_index[in_u], u_value[in_u] = other, row_value[e]
                in_u += 1
                column_count[other] -= 1
                stack[waiting] = other
                waiting += column_count[other] == 1
        for e in range(column_start[j], column_start[j + 1]):
            other = column_index[e]
            if row_count[other] < _DONE:
                l_index[in_l], l_value[in_l] = other, column_value[e] / pivot
                in_l += 1
                row_count[other] -= 1
                stack[waiting] = n + other
                waiting += row_count[other] == 1
        if in_l > l_start[lowers]:
            lu.lower_row[lowers] = r
            lowers += 1
            l_start[lowers] = in_l
        order[done], diagonal[done], head[r] = r, 1.0 / pivot, j
        done += 1
        u_start[done] = in_u
    lu.size[ORDERED], lu.size[LOWERS] = done, lowers


@leaf
def _nucleus(lp: Compact, lu: Factor, row_count: Ints, column_count: Ints) -> bool:
    """Eliminate what the singletons left: dense values, with lists of where they are not zero."""
    m, n = lp.size[ROWS], lp.size[COLUMNS]
    rows, columns = lp.counts[2], lp.counts[3]
    local, height, width = lp.counts[4], 0, 0
    for i in range(m):
        rows[height], local[i] = i, height
        height += row_count[i] < _DONE
    for j in range(n):
        columns[width] = j
        width += column_count[j] < _DONE
    if height * width > len(lu.dense):
        return False
    dense = lu.dense[: height * width].reshape((height, width))
    in_row = lu.pattern[0][: height * width].reshape((height, width))
    in_column = lu.pattern[1][: height * width].reshape((width, height))
    row_size, column_size = lp.counts[5], lp.counts[6][:width]
    for a in range(height):
        row_size[a] = 0
        for b in range(width):
            dense[a, b] = 0.0
    start, index, value = lp.by_column
    for b in range(width):
        column_size[b] = 0
        for e in range(start[columns[b]], start[columns[b] + 1]):
            if row_count[index[e]] < _DONE:
                a = local[index[e]]
                dense[a, b] = value[e]
                in_row[a, row_size[a]], in_column[b, column_size[b]] = b, a
                row_size[a] += 1
                column_size[b] += 1
    u_start, u_index, u_value = lu.upper_by_row
    l_start, l_index, l_value = lu.lower
    done, lowers = lu.size[ORDERED], lu.size[LOWERS]
    in_u, in_l = np.int64(u_start[done]), np.int64(l_start[lowers])
    for _ in range(width):
        r, c = _markowitz(dense, in_column, row_size, column_size)
        if c < 0:
            break
        if in_u + width >= len(u_index) or in_l + height >= len(l_index):
            return False
        pivot, count = dense[r, c], 0
        for k in range(row_size[r]):
            b = in_row[r, k]
            if b != c:
                in_row[r, count] = b
                count += 1
                u_index[in_u], u_value[in_u] = columns[b], dense[r, b]
                in_u += abs(dense[r, b]) > TINY
                place = 0
                while in_column[b, place] != r:
                    place += 1
                column_size[b] -= 1
                in_column[b, place] = in_column[b, column_size[b]]
        for p in range(column_size[c]):
            a = in_column[c, p]
            if a == r:
                continue
            place = 0
            while in_row[a, place] != c:
                place += 1
            row_size[a] -= 1
            in_row[a, place] = in_row[a, row_size[a]]
            multiple = dense[a, c] / pivot
            if abs(multiple) <= TINY:
                continue
            l_index[in_l], l_value[in_l] = rows[a], multiple
            in_l += 1
            for k in range(count):
                b = in_row[r, k]
                if dense[a, b] == 0.0:
                    in_row[a, row_size[a]], in_column[b, column_size[b]] = b, a
                    row_size[a] += 1
                    column_size[b] += 1
                entry = dense[a, b] - multiple * dense[r, b]
                dense[a, b] = entry if entry != 0.0 else 1e-100
        if in_l > l_start[lowers]:
            lu.lower_row[lowers] = rows[r]
            lowers += 1
            l_start[lowers] = in_l
        row_count[rows[r]], column_count[columns[c]], column_size[c] = _DONE, _DONE, _DONE
        lu.order[done], lu.diagonal[done], lp.head[rows[r]] = rows[r], 1.0 / pivot, columns[c]
        done += 1
        u_start[done] = in_u
    lu.size[ORDERED], lu.size[LOWERS] = done, lowers
    return True


@leaf
def _markowitz(dense: Any, in_column: Any, row_size: Ints, column_size: Ints) -> tuple[int, int]:
    """Return a stable pivot with little fill from the sparsest columns; -1 if one is singular."""
    least = _DONE
    for b in range(len(column_size)):
        least = min(least, column_size[b])
    best, r, c, tried = _DONE, -1, -1, 0
    for b in range(len(column_size)):
        if column_size[b] != least:
            continue
        largest = 0.0
        for p in range(least):
            largest = max(largest, abs(dense[in_column[b, p], b]))
        if largest < _SINGULAR:
            return -1, -1
        for p in range(least):
            a = np.int64(in_column[b, p])
            if row_size[a] < best and abs(dense[a, b]) >= _THRESHOLD * largest:
                best, r, c = row_size[a], a, b
        tried += 1
        if tried == 4 or least == 1 or best <= least:
            break
    return r, c
