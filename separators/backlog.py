"""The (l,S) and Wagner-Whitin inequalities in the forms that hold with backlog.

With time reversed, backlog is stock and stock is backlog, so every inequality has a mirror image.
Both are separated. All stay valid if backlog or surplus remains at the end.

Throughout, ``demand`` is item x period, net of initial stock. The other arguments are columns of
that shape; stock and backlog are those at a period's end.
"""

import numpy as np
from numpy.typing import ArrayLike

from separators import tolerances
from separators._reach import NEAR, Survey, best_prefixes, is_long, summed, uncovered, widening
from separators.arrays import (
    ABSENT,
    Floats,
    Ints,
    check_shapes,
    entering,
    lots_and_setups,
    mirrored,
    point,
    summands,
)
from separators.base import Base, Columns, Window, Windowed, windows
from separators.cut import Cuts

_REACH = 100
"""The most periods in an (l,S) cut; the work grows with its square."""


class BacklogLS(Base):
    """The (l,S) inequalities with backlog (Pochet and Wolsey 1988), separated exactly.

    What a period makes beyond the demand of ``k..l`` is stock after ``l`` or was backlog before
    ``k``. So for sets ``S`` and ``K`` of periods up to ``l``, with ``k(t)`` the last member of
    ``K`` up to ``t``::

        stock[l] + sum over k in K of backlog[k-1]
                 + sum over t in S of (d[k(t)..l] * setup[t] - lot[t]) >= 0

    A shortest path finds the most violated one for each item and ``l``, among those that span at
    most 100 periods. ``lot`` and ``setup`` may have more axes, as in :class:`LS`. ``outflow`` is
    what else leaves the stock in a period, such as extra sales; a cut adds it for all its periods.

    >>> separator = BacklogLS([[4, 6]], [[0, 1]], [[2, 3]], backlog=[[4, -1]], setup=[[5, 6]])
    >>> separator.separate(np.array([4, 6, 0, 0, 0, 0.4, 1]))[0].indices.tolist()
    [2, 0, 5]
    """

    name = "ls"

    def __init__(
        self,
        demand: ArrayLike,
        lot: Columns,
        stock: Columns,
        backlog: Columns,
        setup: Columns,
        *,
        outflow: Columns = None,
        name: str | None = None,
    ) -> None:
        super().__init__(name)
        due = np.asarray(demand, dtype=np.float64)
        lot, setup = lots_and_setups(self._indices(lot), self._indices(setup), due.shape)
        stock, backlog = self._indices(stock), self._indices(backlog)
        outflow = self._indices(np.full(due.shape, ABSENT) if outflow is None else outflow)
        check_shapes(due.shape, stock=stock, backlog=backlog, outflow=outflow)
        self._demand = mirrored(due, due)
        self._columns = (
            mirrored(lot, lot),
            mirrored(stock, entering(backlog)),
            mirrored(entering(backlog), stock),
            mirrored(setup, setup),
            mirrored(outflow, outflow),
        )

    def separate(self, x: Floats) -> Cuts:
        from separators._backlog_kernels import separate_ls

        data = (point(x, self._last), self._demand, *self._columns)
        widths = (NEAR, 2 * NEAR, _REACH) if is_long(self._demand.shape[1]) else (_REACH,)
        return widening(lambda n: Cuts(*separate_ls(*data, n, tolerances.SEPARATION)), widths)


class BacklogWagnerWhitin(Windowed):
    """Demand that no setup can serve in time is in stock already, or becomes backlog.

    For an item and periods ``t <= l``::

        stock[t-1] >= sum over k = t..l with d[k] > 0 of
                      (d[k] * (1 - setup[t] - ... - setup[k]) - backlog[k])

    ``p_max`` limits the window to that many periods, for all items or for each. The most violated
    ``l`` is returned for each item and ``t``. ``setup`` may have a last axis of columns that add
    up. ``inflow`` is what else covers demand in a period without a setup, such as purchases or lost
    sales; a cut adds it for ``t..l``.

    >>> separator = BacklogWagnerWhitin([[6]], stock=[[0]], backlog=[[1]], setup=[[2]])
    >>> separator.separate(np.array([0, 1, 0.5]))[0].indices.tolist()
    [2, 1]
    """

    def __init__(
        self,
        demand: ArrayLike,
        stock: Columns,
        backlog: Columns,
        setup: Columns,
        *,
        inflow: Columns = None,
        p_max: Window = None,
        name: str | None = None,
    ) -> None:
        super().__init__(name)
        due = np.asarray(demand, dtype=np.float64)
        stock, backlog = self._indices(stock), self._indices(backlog)
        setup = summands(self._indices(setup), due.shape)
        inflow = self._indices(np.full(due.shape, ABSENT) if inflow is None else inflow)
        check_shapes(due.shape, stock=stock, backlog=backlog, inflow=inflow)
        self._window = np.tile(windows(p_max, due.shape), (2, 1))
        self._demand = mirrored(due, due)
        self._columns = (
            mirrored(entering(stock), backlog),
            mirrored(backlog, entering(stock)),
            mirrored(setup, setup),
            mirrored(inflow, inflow),
        )

    def _survey(self, x: Floats, item: int) -> Survey:
        demand = self._demand[item]
        stock, backlog, setup, inflow = (summed(x, each[item]) for each in self._columns)
        need, given, span = uncovered(setup, 0.0)
        span = np.clip(span, 0, self._window[item])
        gain = -demand * given - backlog * (demand > 0) - inflow
        gains, weights = (np.append(0.0, np.cumsum(each)) for each in (gain, demand))
        return span, best_prefixes(need, gains, weights, span) - stock

    def _cuts(self, x: Floats, reach: Ints, everything: bool) -> Cuts:
        from separators._backlog_kernels import separate_wagner_whitin

        data = (self._demand, *self._columns, reach)
        return Cuts(*separate_wagner_whitin(x, *data, everything, tolerances.SEPARATION))
