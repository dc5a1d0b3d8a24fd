"""Mixed-integer rounding cuts from a model's own rows."""

import numpy as np
from numpy.typing import ArrayLike

from separators import tolerances
from separators.arrays import Bools, Floats, Ints, check_shapes, point
from separators.cut import Cuts


class MIR:
    """Complemented mixed-integer rounding with row aggregation (Marchand and Wolsey 2001).

    Starting from each tight row, up to ``depth`` rows are added up so as to remove the continuous
    columns that lie between their bounds; in lot sizing this walks along the stock balance and into
    the capacity rows. The other continuous columns are replaced by their nearest bound, which may
    be any row in which all else is integer, such as ``lot <= largest * setup``. The sum is divided
    by a coefficient and rounded. The search is a heuristic; every cut is valid.

    The rows are ``row_lower <= A x <= row_upper``, with ``A`` in compressed rows: row ``k`` has the
    entries ``start[k]:start[k + 1]`` of ``index`` and ``value``. ``lower``, ``upper`` and
    ``integer`` describe the columns.

    >>> inf = float("inf")  # stock + 10 * setups >= 14
    >>> separator = MIR([0, 2], [0, 1], [1, 10], [14], [inf], [0, 0], [inf, 9], [False, True])
    >>> cut = separator.separate(np.array([0, 1.4]))[0]
    >>> (4 * cut.coefficients[np.argsort(cut.indices)]).round(6).tolist(), 4 * cut.rhs
    ([1.0, 4.0], 8.0)
    """

    name = "mir"

    def __init__(
        self,
        start: ArrayLike,
        index: ArrayLike,
        value: ArrayLike,
        row_lower: ArrayLike,
        row_upper: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        integer: ArrayLike,
        *,
        depth: int = 6,
    ) -> None:
        low, high = np.array(lower, dtype=np.float64), np.array(upper, dtype=np.float64)
        self._integer = np.array(integer, dtype=bool)
        check_shapes(self._integer.shape, lower=low, upper=high)
        self._integer &= np.isfinite(low)
        self._bounds = (np.floor(low + tolerances.ROUNDING), np.ceil(high - tolerances.ROUNDING))
        self._depth = max(int(depth), 1)
        owner = np.repeat(np.arange(np.size(start) - 1), np.diff(np.asarray(start)))
        entries = owner, np.asarray(index, np.int64), np.asarray(value, np.float64)
        if len(owner) and not 0 <= entries[1].min() <= entries[1].max() < len(low):
            raise ValueError("a row holds a column that has no bounds given")
        sides = np.asarray(row_lower, np.float64), np.asarray(row_upper, np.float64)
        self._entries, self._rhs, self._equal = _one_sided(
            *_with_bounds(entries, sides, (low, high), ~self._integer)
        )
        self._arrange()

    def _arrange(self) -> None:
        owner, index, value = self._entries
        count, columns = len(self._rhs), len(self._integer)
        loose, continuous = np.flatnonzero(~self._equal), ~self._integer[index]
        with_slacks = (
            np.append(index, columns + loose),
            np.append(value, np.ones(len(loose))),
        )
        self._rows = _compressed(np.append(owner, loose), *with_slacks, count)
        self._by_column = _compressed(
            index[continuous], owner[continuous], value[continuous], columns
        )
        self._bounding = np.bincount(owner[continuous], minlength=count) == 1

    def separate(self, x: Floats) -> Cuts:
        from separators._mir_kernels import separate_mir

        x = point(x, np.array([len(self._integer) - 1]))[: len(self._integer)]
        owner, index, value = self._entries
        terms, count = value * x[index], len(self._rhs)
        slack = self._rhs - np.bincount(owner, terms, count)
        size = np.bincount(owner, np.abs(terms), count)
        slack[self._equal | (slack <= tolerances.SEPARATION * size)] = 0.0
        starts = np.flatnonzero((slack == 0) & (size > 0) & (np.diff(self._rows[0]) > 2))
        kinds = (self._integer, self._bounding, ~self._bounding)
        model = (self._rows, self._rhs, self._by_column, self._bounds, kinds)
        return Cuts(*separate_mir(np.append(x, slack), *model, starts, self._depth))


_Entries = tuple[Ints, Ints, Floats]
"""The row, column and value of each entry."""


def _with_bounds(
    entries: _Entries, sides: tuple[Floats, Floats], bounds: tuple[Floats, Floats], chosen: Bools
) -> tuple[_Entries, Floats, Floats]:
    """Append the bounds of the chosen columns as rows."""
    columns = np.flatnonzero(chosen)
    owner, index, value = (each[entries[2] != 0] for each in entries)
    extended = (
        np.append(owner, len(sides[0]) + np.arange(len(columns))),
        np.append(index, columns),
        np.append(value, np.ones(len(columns))),
    )
    return (
        extended,
        np.append(sides[0], bounds[0][columns]),
        np.append(sides[1], bounds[1][columns]),
    )


def _one_sided(entries: _Entries, lower: Floats, upper: Floats) -> tuple[_Entries, Floats, Bools]:
    """Return ``<=`` rows and equations, their right-hand sides, and which are equations."""
    owner, index, value = entries
    kept = np.column_stack([np.isfinite(lower) & (lower != upper), np.isfinite(upper)])
    number = np.cumsum(kept).reshape(kept.shape) - 1
    entry, side = np.nonzero(kept[owner])
    split = (number[owner[entry], side], index[entry], value[entry] * (2 * side - 1))
    equal = np.broadcast_to((lower == upper)[:, None], kept.shape)[kept]
    return split, np.column_stack([-lower, upper])[kept], equal


def _compressed(major: Ints, minor: Ints, value: Floats, count: int) -> tuple[Ints, Ints, Floats]:
    order = np.argsort(major, kind="stable")
    return np.searchsorted(major[order], np.arange(count + 1)), minor[order], value[order]
