"""The Wagner-Whitin stock bounds from setup states and start-ups."""

import numpy as np
from numpy.typing import ArrayLike

from separators import tolerances
from separators._reach import Survey, positive_sums, summed, uncovered
from separators.arrays import Floats, Ints, check_shapes, summands, values
from separators.base import Columns, Window, Windowed, windows
from separators.cut import Cuts


class WagnerWhitin(Windowed):
    """The Wagner-Whitin inequalities: demand that no setup can serve must already be in stock.

    For an item and periods ``t <= l``, as (2.12) of Kaczmarczyk (2009)::

        stock[t-1] >= sum over k = t..l of d[k] * (1 - state[t] - startup[t] - ... - startup[k])

    ``state[t]`` is 1 if the machine enters period ``t`` set up for the item, and ``startup[k]``
    counts the setups for it in period ``k``. Both are columns, item x period, optionally with a
    last axis of columns that add up; without carry-over, ``state`` is None. ``demand`` is net of
    initial stock. ``p_max`` limits the window to that many periods, for all items or for each. The
    most violated ``l`` is returned for each item and ``t``. They are invalid with backlog.

    >>> separator = WagnerWhitin(demand=[[0, 6]], stock=[[0, 1]], state=None, startup=[[2, 3]])
    >>> [cut.rhs for cut in separator.separate(np.array([0, 0, 1, 0.5]))]
    [6.0]
    """

    def __init__(
        self,
        demand: ArrayLike,
        stock: Columns,
        state: Columns,
        startup: Columns,
        *,
        p_max: Window = None,
        name: str | None = None,
    ) -> None:
        super().__init__(name)
        self._demand = np.array(demand, dtype=np.float64, order="C")
        shape = self._demand.shape
        self._stock = self._indices(stock)
        self._state = summands(np.full(shape, -1) if state is None else self._indices(state), shape)
        self._startup = summands(self._indices(startup), shape)
        self._window = windows(p_max, shape)
        check_shapes(shape, stock=self._stock)

    def _survey(self, x: Floats, item: int) -> Survey:
        demand, window = self._demand[item], self._window[item, 0]
        need, given, span = uncovered(summed(x, self._startup[item]), summed(x, self._state[item]))
        unserved = positive_sums(need, np.arange(len(need)), -demand * given, demand, window)
        return span, unserved - np.append(0.0, values(x, self._stock[item, :-1]))

    def _cuts(self, x: Floats, reach: Ints, everything: bool) -> Cuts:
        from separators._lot_sizing_kernels import separate_wagner_whitin

        arrays = (self._demand, self._stock, self._state, self._startup, reach)
        return Cuts(*separate_wagner_whitin(x, *arrays, everything, tolerances.SEPARATION))
