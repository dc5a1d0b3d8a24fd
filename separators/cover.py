"""Single-period covers with setup times."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from separators.arrays import ABSENT, Floats, point
from separators.cut import Cuts


class Cover:
    """Items that cannot all make their coming demand in one period need stock or later setups.

    These are the cover inequalities of Miller, Nemhauser and Savelsbergh (2003), over windows of up
    to ``p_max`` periods. Let ``slack[i]`` be the slack of item ``i``'s Wagner-Whitin inequality for
    a window ``t..l`` of its own, and ``size[i]`` the time of its setup and of ``d[t..l]``. Then::

        sum of size[i] * setup[i, t] <= capacity[t] + overtime[t] + sum of unit_time[i] * slack[i]

    is a knapsack with one continuous term. Its covers are lifted as by Marchand and Wolsey (1999).
    A local search picks the windows and the cover, so the separation is a heuristic.

    ``demand`` is item x period, net of initial stock. ``lot``, ``stock``, ``setup`` (0 or 1, no
    carry-over) and ``backlog`` are column indices of that shape, and ``overtime`` one per period.
    """

    name = "cover"

    def __init__(
        self,
        demand: ArrayLike,
        unit_time: ArrayLike,
        setup_time: ArrayLike,
        capacity: ArrayLike,
        lot: ArrayLike,
        stock: ArrayLike,
        setup: ArrayLike,
        backlog: ArrayLike = ABSENT,
        overtime: ArrayLike = ABSENT,
        *,
        p_max: int = 10,
    ) -> None:
        shape = np.shape(demand)
        items, periods = shape

        def spread(given: ArrayLike, size: tuple[int, ...], kind: type) -> np.ndarray:
            return np.array(np.broadcast_to(given, size), dtype=kind, order="C")

        pace = spread(unit_time, (items,), float)
        self._work = spread(demand, shape, float) * pace[:, None]
        self._machine = (
            pace,
            spread(setup_time, (items,), float),
            spread(capacity, (periods,), float),
        )
        per_lot = (spread(each, shape, np.int64) for each in (lot, stock, backlog, setup))
        self._columns: Any = (*per_lot, spread(overtime, (periods,), np.int64))
        self._window = min(max(int(p_max), 0), periods)

    def separate(self, x: Floats) -> Cuts:
        from separators._cover_kernels import separate_covers

        x = point(x, *self._columns)
        return Cuts(*separate_covers(x, self._work, self._machine, self._columns, self._window))
