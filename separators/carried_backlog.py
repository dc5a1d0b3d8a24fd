"""The Wagner-Whitin inequalities with both backlog and setup carry-over."""

import numpy as np
from numpy.typing import ArrayLike

from separators import tolerances
from separators._reach import Survey, positive_sums, summed, uncovered
from separators.arrays import ABSENT, Floats, Ints, check_shapes, entering, mirrored
from separators.base import Columns, Window, Windowed, windows
from separators.cut import Cuts


class CarriedBacklog(Windowed):
    """Demand that the machine is not set up for comes from stock, or becomes backlog.

    Let ``ready(t, l) = state[t] + startup[t] + ... + startup[l]``, which is at least 1 if the item
    is made in ``t..l``. For a period ``t`` and any set ``K`` of periods from ``t`` on, and for the
    mirror image with a set up to ``l``::

        stock[t-1] >= sum over k in K of (d[k] * (1 - ready(t, k)) - backlog[k])
        backlog[l] >= sum over k in K of (d[k] * (1 - ready(k, l)) - stock[k-1])

    The most violated one is returned for each item and ``t``, and for each item and ``l``.
    ``demand`` is item x period, net of initial stock; the other arguments are columns of that
    shape. ``p_max`` limits the window to that many periods, for all items or for each. Up front
    come only the inequalities whose set ``K`` has no gaps.

    >>> separator = CarriedBacklog([[6]], stock=[[0]], backlog=[[1]], state=[[2]], startup=[[3]])
    >>> separator.separate(np.array([0, 1, 0.25, 0.25]))[0].indices.tolist()
    [1, 3, 2]
    """

    def __init__(
        self,
        demand: ArrayLike,
        stock: Columns,
        backlog: Columns,
        state: Columns,
        startup: Columns,
        *,
        p_max: Window = None,
        name: str | None = None,
    ) -> None:
        super().__init__(name)
        due = np.asarray(demand, dtype=np.float64)
        held, owed, carried, started = map(self._indices, (stock, backlog, state, startup))
        check_shapes(due.shape, stock=held, backlog=owed, state=carried, startup=started)
        none, self._demand = np.full(due.shape, ABSENT), mirrored(due, due)
        self._columns = (
            mirrored(entering(held), owed),
            mirrored(owed, entering(held)),
            mirrored(carried, none),
            mirrored(none, carried),
            mirrored(started, started),
        )
        self._window = np.tile(windows(p_max, due.shape), (2, 1))

    def _survey(self, x: Floats, item: int) -> Survey:
        demand, window = self._demand[item], self._window[item, 0]
        stock, backlog, near, far, startup = (summed(x, each[item]) for each in self._columns)
        need, given, span = uncovered(startup, near)
        gain = -demand * (given + far) - backlog
        return span, positive_sums(need, np.arange(len(need)), gain, demand, window) - stock

    def _cuts(self, x: Floats, reach: Ints, everything: bool) -> Cuts:
        from separators._carried_backlog_kernels import Places, separate

        data = (self._demand, Places(*self._columns), reach)
        return Cuts(*separate(x, *data, everything, tolerances.SEPARATION))
