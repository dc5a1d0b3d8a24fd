"""Cuts that need nothing but a model's rows."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from separators import _relaxation
from separators._compiler.rows import Packed
from separators._relaxation import Relaxation
from separators._selection import best
from separators.arrays import Floats, Ints, check_shapes, point
from separators.base import Base
from separators.cut import Cuts
from separators.node import LpRows, Node
from separators.tolerances import INTEGRALITY

if TYPE_CHECKING:
    import mip

_FEW, _PER_FRACTIONAL = 30, 0.2
"""A round returns so many cuts, or else so many per fractional column. More only slow the LP."""
_FEW_ENTRIES, _ENTRY_SHARE = 1000, 0.25
"""Together they have at most about so many entries, or else this share of the model's."""


class General(Base):
    """A separator on the rows ``row_lower <= A x <= row_upper``.

    ``A`` is in compressed rows: row ``k`` has the entries ``start[k]:start[k + 1]`` of ``index``
    and ``value``. ``lower``, ``upper`` and ``integer`` describe the columns, and ``unit`` is each
    continuous column's typical size. With ``use_cuts``, the cuts in a node's LP count as rows.

    Every cut holds in the whole model, as it rests on no node's bounds and on no local cut.
    """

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
        unit: ArrayLike | None = None,
        use_cuts: bool = True,
        name: str | None = None,
    ) -> None:
        super().__init__(name)
        low, high, value, row_lower, row_upper = (
            np.array(each, dtype=np.float64) for each in (lower, upper, value, row_lower, row_upper)
        )
        start, index = np.array(start, dtype=np.int64), np.array(index, dtype=np.int64)
        self._integer, self._use_cuts = np.array(integer, dtype=bool), use_cuts
        check_shapes(self._integer.shape, lower=low, upper=high)
        _check_rows(start, index, value, len(low))
        check_shapes((len(start) - 1,), row_lower=row_lower, row_upper=row_upper)
        self._rows = LpRows(
            start, index, value, row_lower, row_upper, np.zeros_like(row_lower, bool)
        )
        self._unit = np.where(self._integer, 1.0, 1.0 if unit is None else np.asarray(unit, float))
        self._bounds, self._tightened = (low, high), False

    @classmethod
    def of(cls, model: "mip.Model", **settings: object) -> Self:
        """Return the separator for the rows that a python-mip model has now."""
        rows = [constraint.expr for constraint in model.constrs]
        separator = cls(
            np.cumsum([0, *(len(row.expr) for row in rows)]),
            [variable.idx for row in rows for variable in row.expr],
            [weight for row in rows for weight in row.expr.values()],
            [-row.const if row.sense in ("=", ">") else -np.inf for row in rows],
            [-row.const if row.sense in ("=", "<") else np.inf for row in rows],
            [variable.lb for variable in model.vars],
            [variable.ub for variable in model.vars],
            [variable.var_type != "C" for variable in model.vars],
            **settings,  # type: ignore[arg-type]
        )
        separator.model = model
        return separator

    def narrow(self, lower: Floats, upper: Floats) -> None:
        """Take narrower bounds for the first columns. Later cuts hold only within them."""
        count = len(self._integer)
        low, high = self._bounds
        self._bounds = np.maximum(low, lower[:count]), np.minimum(high, upper[:count])
        self._tightened = False

    def _best(self, found: Packed, view: Relaxation) -> Cuts:
        """The cuts of most merit, in number a share of the fractional columns."""
        values = view.point[: len(view.unit)][view.integer[: len(view.unit)]]
        fractional = np.count_nonzero(np.abs(values - np.rint(values)) > INTEGRALITY)
        x, most = view.point[: len(view.unit)] * view.unit, max(_FEW, _PER_FRACTIONAL * fractional)
        entries = max(_FEW_ENTRIES, _ENTRY_SHARE * len(self._rows.index))
        return Cuts(*best(found, x, view.unit, most, entries))

    def _view(self, x: Floats, node: Node | None) -> Relaxation:
        """The scaled rows and columns, with their values at ``x``."""
        columns = len(self._integer)
        if not self._tightened:
            self._bounds = _relaxation.implied_bounds(*self._rows[:5], *self._bounds, self._integer)
            self._tightened = True
        rows = node.rows if node is not None and self._use_cuts else None
        given: tuple[Any, ...]
        x, given = point(x, columns - 1), (*self._bounds, self._integer, self._unit)
        if rows is not None:
            _check_rows(*rows[:3], len(x))
        if len(x) > columns:  # Nothing is known of columns that were added later.
            unknown = zip(given, (-np.inf, np.inf, False, 1.0), strict=True)
            given = tuple(np.append(known, [rest] * (len(x) - columns)) for known, rest in unknown)
        return Relaxation(*_relaxation.scaled(x, rows or self._rows, _relaxation.Columns(*given)))


def _check_rows(start: Ints, index: Ints, value: Floats, columns: int) -> None:
    check_shapes(index.shape, value=value)
    if not len(start) or start[0] or start[-1] != len(index) or (np.diff(start) < 0).any():
        raise ValueError("start must rise from 0 to the number of entries")
    if len(index) and not 0 <= index.min() <= index.max() < columns:
        raise ValueError("a row holds a column that has no bounds given")


class FlowCover(General):
    """Lifted flow covers (Gu, Nemhauser and Savelsbergh 1999), from single rows.

    A row is read as flows in and out of a node, each limited by a binary column through a row
    ``flow <= size * binary``, or by its bounds. A cover is a set of open arcs whose sizes exceed
    what the row allows. A local search picks it. The arguments are those of :class:`MIR`.

    >>> inf = float("inf")  # lot <= 4, and lot <= 10 * setup
    >>> rows = [0, 2, 4], [0, 1, 0, 2], [1, -1, 1, -10], [-inf, -inf], [4, 0]
    >>> separator = FlowCover(*rows, [0, 0, 0], [inf, inf, 1], [False, False, True])
    >>> len(separator.separate(np.array([4, 0, 0.4])))
    1
    """

    name = "flow-cover"

    def separate(self, x: Floats, node: Node | None = None) -> Cuts:
        from separators._flow_cover_kernels import separate_flow_covers

        view = self._view(x, node)
        return self._best(separate_flow_covers(view), view)


class KnapsackCover(General):
    """Covers of a row's binary columns, lifted one column at a time (Gu et al. 1998).

    The row's other columns stand at their most favourable bounds. The arguments are those of
    :class:`MIR`.

    >>> rows = [0, 3], [0, 1, 2], [5, 5, 6], [-float("inf")], [9]
    >>> separator = KnapsackCover(*rows, [0, 0, 0], [1, 1, 1], [True, True, True])
    >>> cut = separator.separate(np.array([0.9, 0.9, 0]))[0]
    >>> cut.coefficients.tolist(), round(cut.rhs, 6)
    ([-1.0, -1.0, -1.0], -1.0)
    """

    name = "knapsack-cover"

    def separate(self, x: Floats, node: Node | None = None) -> Cuts:
        from separators._knapsack_kernels import separate_knapsack_covers

        view = self._view(x, node)
        return self._best(separate_knapsack_covers(view), view)
