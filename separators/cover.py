"""Single-period covers with setup times."""

import numpy as np
from numpy.typing import ArrayLike

from separators._cover_kernels import Capacities, Cells, separate_covers
from separators.arrays import ABSENT, Floats, entering, point
from separators.base import Base, Columns, Window, windows
from separators.cut import Cuts

DEFAULT_WINDOW = 10


class RowCover:
    """:class:`Cover` for any capacity rows, whose items and times may all differ."""

    name = "cover"

    def __init__(self, cells: Cells, rows: Capacities) -> None:
        self._cells, self._rows = cells, rows
        columns = (cells.entering, cells.backlog, cells.setup, rows.lot, rows.overtime)
        self._last = max(int(each.max(initial=ABSENT)) for each in columns)

    def separate(self, x: Floats) -> Cuts:
        return Cuts(*separate_covers(point(x, self._last), self._cells, self._rows))


class Cover(Base):
    """Items that cannot all make their coming demand in one period need stock or later setups.

    These are the cover inequalities of Miller, Nemhauser and Savelsbergh (2003), over windows of up
    to ``p_max`` periods. Let ``slack[i]`` be the slack of item ``i``'s Wagner-Whitin inequality for
    a window ``t..l`` of its own, and ``size[i]`` the time of its setup and of ``d[t..l]``. Then::

        sum of size[i] * setup[i, t] <= capacity[t] + overtime[t] + sum of unit_time[i] * slack[i]

    is a knapsack with one continuous term. Its covers are lifted as by Marchand and Wolsey (1999).
    A local search picks the windows and the cover, so the separation is a heuristic.

    ``demand`` is item x period, net of initial stock. ``lot``, ``stock``, ``setup`` (0 or 1) and
    ``backlog`` are columns of that shape, and ``overtime`` one per period. If setups carry over,
    ``startup`` is 1 where one is new. ``p_max`` is one number or one per item.
    """

    name = "cover"

    def __init__(
        self,
        demand: ArrayLike,
        unit_time: ArrayLike,
        setup_time: ArrayLike,
        capacity: ArrayLike,
        lot: Columns,
        stock: Columns,
        setup: Columns,
        backlog: Columns = None,
        overtime: Columns = None,
        *,
        startup: Columns = None,
        p_max: Window = DEFAULT_WINDOW,
        name: str | None = None,
    ) -> None:
        super().__init__(name)
        shape = np.shape(demand)
        reach = np.minimum(windows(p_max, shape), np.arange(shape[1], 0, -1))
        items, periods = shape
        given = (lot, stock, backlog, setup, setup if startup is None else startup)
        lot, stock, backlog, setup, startup = (
            np.broadcast_to(self._indices(each), shape) for each in given
        )
        by_item = (np.asarray(demand, np.float64), entering(stock), backlog, setup, reach, startup)
        rows = Capacities(
            np.arange(periods + 1) * items,
            np.arange(items * periods).reshape(shape).T.flatten(),
            lot.T.flatten(),
            np.tile(np.full(items, unit_time, dtype=np.float64), periods),
            np.tile(np.full(items, setup_time, dtype=np.float64), periods),
            np.full(periods, capacity, dtype=np.float64),
            np.full(periods, self._indices(overtime)),
        )
        self._rows = RowCover(Cells._make(each.flatten() for each in by_item), rows)

    def separate(self, x: Floats) -> Cuts:
        return self._rows.separate(x)
