"""The Wagner-Whitin stock bounds from setup states and start-ups."""

import numpy as np
from numpy.typing import ArrayLike

from separators import tolerances
from separators.arrays import Floats, check_shapes, point, summands
from separators.cut import Cuts


class WagnerWhitin:
    """The Wagner-Whitin inequalities: demand that no setup can serve must already be in stock.

    For an item and periods ``t <= l``, as (2.12) of Kaczmarczyk (2009)::

        stock[t-1] >= sum over k = t..l of d[k] * (1 - state[t] - startup[t] - ... - startup[k])

    ``state[t]`` is 1 if the machine enters period ``t`` set up for the item, and ``startup[k]``
    counts the setups for it in period ``k``. Both are column indices, item x period, with -1 for
    none and optionally a last axis of columns that add up; without carry-over, ``state`` is None.
    ``demand`` is net of initial stock. ``p_max`` limits the window to that many periods. The most
    violated ``l`` is returned for each item and ``t``. They are invalid with backlog.

    >>> separator = WagnerWhitin(demand=[[0, 6]], stock=[[0, 1]], state=None, startup=[[2, 3]])
    >>> [cut.rhs for cut in separator.separate(np.array([0, 0, 1, 0.5]))]
    [6.0]
    """

    name = "wagner-whitin"

    def __init__(
        self,
        demand: ArrayLike,
        stock: ArrayLike,
        state: ArrayLike | None,
        startup: ArrayLike,
        *,
        p_max: int | None = None,
    ) -> None:
        self._demand = np.array(demand, dtype=np.float64, order="C")
        shape = self._demand.shape
        self._stock = np.array(stock, dtype=np.int64, order="C")
        self._state = summands(np.full(shape, -1) if state is None else state, shape)
        self._startup = summands(startup, shape)
        self._window = shape[1] if p_max is None else min(int(p_max), shape[1])
        check_shapes(shape, stock=self._stock)

    def separate(self, x: Floats) -> Cuts:
        return self._cuts(point(x, self._stock, self._state, self._startup), False)

    def upfront(self) -> Cuts:
        """Return every inequality within the window."""
        return self._cuts(np.empty(0), True)

    def _cuts(self, x: Floats, everything: bool) -> Cuts:
        from separators._lot_sizing_kernels import separate_wagner_whitin

        arrays = (self._demand, self._stock, self._state, self._startup)
        return Cuts(
            *separate_wagner_whitin(x, *arrays, self._window, everything, tolerances.SEPARATION)
        )
