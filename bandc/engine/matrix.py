"""A model as scaled arrays, which is how every engine sees it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from separators import tolerances
from separators.arrays import Bools, Floats, Ints
from separators.cut import Cuts

Row = tuple[Sequence[int], Sequence[float], float, float]
"""Columns, coefficients, and the lower and upper side."""

INFINITE = 1e29
"""Solvers store infinity as a number above this."""
_LOW_PRICES, _PRICE_SPAN = 0.1, 1e4
"""The objective's scale heeds the prices within this factor of this quantile."""


class RowArrays(NamedTuple):
    """:class:`Rows` as the kernels take them."""

    start: Ints
    column: Ints
    value: Floats
    lower: Floats
    upper: Floats


class ColumnArrays(NamedTuple):
    """The same entries by column."""

    start: Ints
    row: Ints
    value: Floats


@dataclass(frozen=True, eq=False)
class Rows:
    """``lower <= A x <= upper``. Row ``k`` has the entries ``start[k]:start[k + 1]``."""

    start: Ints
    index: Ints
    value: Floats
    lower: Floats
    upper: Floats

    @staticmethod
    def of(rows: Iterable[Row]) -> "Rows":
        columns, weights, lower, upper = list(zip(*rows, strict=True)) or [()] * 4
        return Rows(
            np.cumsum([0, *map(len, columns)]),
            np.array([column for row in columns for column in row], np.int64),
            np.array([weight for row in weights for weight in row], float),
            np.array(lower, float),
            np.array(upper, float),
        )

    @staticmethod
    def of_cuts(cuts: Cuts) -> "Rows":
        no_limit = np.full(len(cuts), np.inf)
        return Rows(cuts.start, cuts.indices, cuts.coefficients, cuts.rhs, no_limit)

    def __len__(self) -> int:
        return len(self.lower)

    def __iter__(self) -> Iterator[Row]:
        start, index, value = self.start.tolist(), self.index.tolist(), self.value.tolist()
        for first, end, *sides in zip(
            start, start[1:], self.lower.tolist(), self.upper.tolist(), strict=False
        ):
            yield index[first:end], value[first:end], *sides

    @property
    def arrays(self) -> RowArrays:
        return RowArrays(self.start, self.index, self.value, self.lower, self.upper)

    def owners(self) -> Ints:
        """The row of each entry."""
        return np.repeat(np.arange(len(self)), np.diff(self.start))

    def sums(self, by_entry: Floats | Bools) -> Floats:
        """Add up a number for each entry, row by row."""
        return np.bincount(self.owners(), by_entry, len(self)).astype(float, copy=False)

    def times(self, x: Floats) -> Floats:
        """``A x``."""
        return self.sums(self.value * x[self.index])

    def binding(self, lower: Floats, upper: Floats) -> tuple[Bools, Bools]:
        """For the lower and the upper sides, whether a point within column bounds breaks them."""
        ends = self.value * lower[self.index], self.value * upper[self.index]
        least, most = self.sums(np.minimum(*ends)), self.sums(np.maximum(*ends))
        slack = tolerances.PLAN_FEASIBILITY
        return least < self.lower - slack, most > self.upper + slack

    def take(self, rows: Ints) -> "Rows":
        sizes = self.start[rows + 1] - self.start[rows]
        start = np.concatenate([[0], np.cumsum(sizes)])
        entries = np.arange(start[-1]) + np.repeat(self.start[rows] - start[:-1], sizes)
        index, value = self.index[entries], self.value[entries]
        return Rows(start, index, value, self.lower[rows], self.upper[rows])

    def only(self, entries: Bools) -> "Rows":
        """Return the same rows and sides with some of their entries."""
        start = np.concatenate([[0], np.cumsum(entries)])[self.start]
        return Rows(start, self.index[entries], self.value[entries], self.lower, self.upper)

    def by_column(self, width: int) -> ColumnArrays:
        order = np.argsort(self.index, kind="stable")
        start = np.searchsorted(self.index[order], np.arange(width + 1))
        return ColumnArrays(start, self.owners()[order], self.value[order])

    def sizes(self) -> Floats:
        """The geometric middle of each row's weights; one for an empty row."""
        size, filled = np.ones(len(self)), np.diff(self.start) > 0
        if filled.any():
            firsts, magnitude = self.start[:-1][filled], np.abs(self.value)
            size[filled] = np.sqrt(
                np.minimum.reduceat(magnitude, firsts) * np.maximum.reduceat(magnitude, firsts)
            )
        return size

    def over(self, size: Floats) -> "Rows":
        """Return each row divided by its ``size``, which is positive."""
        value = self.value / size[self.owners()]
        return Rows(self.start, self.index, value, self.lower / size, self.upper / size)

    def followed_by(self, more: "Rows") -> "Rows":
        return Rows(
            np.append(self.start, self.start[-1] + more.start[1:]),
            np.append(self.index, more.index),
            np.append(self.value, more.value),
            np.append(self.lower, more.lower),
            np.append(self.upper, more.upper),
        )


class OrderedSet(NamedTuple):
    """Of the ``columns``, at most ``kind`` are not zero, and those are neighbours."""

    kind: int
    columns: Ints


class Gates(NamedTuple):
    """Each ``column`` is zero while its ``switch``, a binary column, has the value ``shut``."""

    column: Ints
    switch: Ints
    shut: Ints
    in_rows: bool
    """Whether the model's rows say so too, which they can only of bounded columns."""

    def close(self, lower: Floats, upper: Floats) -> bool:
        """Narrow bounds by the switches that they fix. Return whether any has moved."""
        closed = self.column[(lower[self.switch] == self.shut) & (upper[self.switch] == self.shut)]
        closed = closed[(lower[closed] < 0) | (upper[closed] > 0)]
        lower[closed], upper[closed] = np.maximum(lower[closed], 0), np.minimum(upper[closed], 0)
        return bool(len(closed))

    def leaking(self, x: Floats, lower: Floats, upper: Floats) -> int | None:
        """Return the switch, not yet fixed, that lets most through although ``x`` shuts it."""
        loose = (np.rint(x[self.switch]) == self.shut) & (lower < upper)[self.switch]
        leak = np.abs(x[self.column]) * loose
        leaks = leak.max(initial=0.0) > tolerances.PLAN_FEASIBILITY
        return int(self.switch[leak.argmax()]) if leaks else None


class Places(NamedTuple):
    """Where the pool has each row of a presolved model."""

    number: Ints
    written: Ints
    """The caller's row from which it differs in fixed columns at most; else ``number`` again."""


@dataclass(frozen=True, eq=False)
class Matrix:
    """Minimise ``cost @ x + offset`` over the rows and bounds, with some columns integer."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Bools
    rows: Rows
    sets: tuple[OrderedSet, ...] = ()
    semi_continuous: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    """Columns that are zero or within these ends. Their bounds hold both."""
    gates: Gates | None = None
    """The form in which engines get the sets and the semi-continuous columns."""
    presolved: Places | None = None

    @property
    def places(self) -> Places:
        """Unless the model is presolved, its rows are the first of its pool."""
        return self.presolved or Places(*[np.arange(len(self.rows))] * 2)

    def objective(self, x: Floats) -> float:
        # Not ``@``, for which BLAS starts threads on a long vector, and waits for them.
        return float((self.cost * x).sum()) + self.offset

    def holds(self, x: Floats) -> bool:
        """Whether a point is within the bounds and the rows."""
        inside = np.abs(x - x.clip(self.lower, self.upper)) <= tolerances.PLAN_FEASIBILITY
        return bool(inside.all()) and broken_row(self.rows, x, tolerances.PLAN_FEASIBILITY) is None

    def with_integers(self, lower: Floats, upper: Floats, rows: Iterable[Row]) -> "Matrix":
        """Return the arrays with more integer columns, which cost nothing, and more rows."""
        return Matrix(
            np.append(self.cost, np.zeros(len(lower))),
            self.offset,
            np.append(self.lower, lower),
            np.append(self.upper, upper),
            np.append(self.integer, np.ones(len(lower), bool)),
            self.rows.followed_by(Rows.of(rows)),
        )


@dataclass(frozen=True, eq=False)
class Scaling:
    """From the engines' numbers to the user's: columns times ``unit``, objectives times ``money``.

    ``money`` is negative for a model that maximises.
    """

    unit: Floats
    money: float
    size: Floats
    """What each row was divided by."""

    def objective(self, value: float | None) -> float | None:
        """Return an objective value in the user's terms; None if it is not finite."""
        return (
            None if value is None or not math.isfinite(value) else float(value * self.money) + 0.0
        )


def scaled(matrix: Matrix, unit: Floats | None, maximise: bool) -> tuple[Matrix, Scaling]:
    """Scale continuous columns by ``unit``, then each row and the objective to be around one.

    The result does not depend on the units in which quantities, times and costs were given.
    """
    unit = np.where(matrix.integer, 1.0, 1.0 if unit is None else unit)
    rows = matrix.rows
    value = rows.value * unit[rows.index]
    size, filled = replace(rows, value=value).sizes(), np.diff(rows.start) > 0
    sides = [_nudged(side / size, filled) for side in (rows.lower, rows.upper)]
    rows = Rows(rows.start, rows.index, value / size[rows.owners()], *sides)
    cost = matrix.cost * unit
    prices = np.abs(cost[cost != 0])
    money = _typical(prices) if prices.size else abs(matrix.offset) or 1.0
    money = -money if maximise else money
    lower = np.where(matrix.integer, np.ceil(matrix.lower - 1e-9), matrix.lower / unit)
    upper = np.where(matrix.integer, np.floor(matrix.upper + 1e-9), matrix.upper / unit)
    result = Matrix(cost / money, matrix.offset / money, lower, upper, matrix.integer, rows)
    return replace(result, gates=matrix.gates), Scaling(unit, money, size)


def _typical(prices: Floats) -> float:
    """The geometric middle of some prices, which neither prohibitive nor tiny ones move far."""
    low = float(np.quantile(prices, _LOW_PRICES, method="lower"))
    return math.sqrt(max(prices.min(), low / _PRICE_SPAN) * min(prices.max(), low * _PRICE_SPAN))


def broken_row(rows: Rows, x: Floats, tolerance: float = tolerances.VIOLATION) -> int | None:
    """Return the first row that a point violates beyond rounding, in the rows' own units."""
    broken = np.flatnonzero(violates(rows, x, tolerance))
    return int(broken[0]) if len(broken) else None


def violates(rows: Rows, x: Floats, tolerance: float) -> Bools:
    """Say the same of each row."""
    terms, owner = np.abs(rows.value * x[rows.index]), rows.owners()
    gross, least = np.bincount(owner, terms, len(rows)), np.full(len(rows), np.inf)
    np.minimum.at(least, owner, np.abs(rows.value))
    # A row whose numbers are all small must not pass by the absolute tolerance alone.
    allowed = np.maximum(tolerance * np.minimum(gross + least, 1.0), tolerances.ROUNDING * gross)
    activity = rows.times(x)
    return ~(np.maximum(rows.lower - activity, activity - rows.upper) <= allowed)


def ways_out(model: Matrix, x: Floats) -> list[tuple[Ints, float, float]]:
    """If a point breaks a set or a semi-continuous column, return every way to keep that one: some
    columns, and the ends between which they must lie."""
    for kind, columns in model.sets:
        used = np.flatnonzero(x[columns])
        if len(used) and np.ptp(used) >= kind:
            windows = (slice(k, k + kind) for k in range(len(columns) - kind + 1))
            return [(np.delete(columns, window), 0.0, 0.0) for window in windows]
    for j, (least, most) in model.semi_continuous.items():
        if x[j] and not np.isclose(x[j], np.clip(x[j], least, most), rtol=1e-9, atol=0):
            return [(np.array([j]), 0.0, 0.0), (np.array([j]), least, most)]
    return []


def _nudged(side: Floats, filled: Bools) -> Floats:
    """An empty row has no scale: only the sign of its sides counts."""
    return np.where(filled | np.isinf(side), side, np.sign(side))
