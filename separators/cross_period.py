"""Subtour cuts across periods."""

import numpy as np
from numpy.typing import ArrayLike

from separators import tolerances
from separators.arrays import Floats, check_shapes, point
from separators.cut import Cuts


class CrossPeriod:
    """Wagner-Whitin inequalities in which a setup counts only if the machine can get there.

    The machine walks through the nodes (item, period), along changeovers and carried setups. To
    make item ``i`` in periods ``t..k``, the walk from the start of ``t`` must enter every set
    ``S[k]`` of nodes that holds ``(i, t), ..., (i, k)``. So::

        stock[t-1] >= sum over k = t..l of d[k] * (1 - flow into S[k])

    With nothing else in ``S[k]`` this is the start-up form of the Wagner-Whitin inequality, which
    the relaxation satisfies by letting a fraction of the machine visit an item twice. The most
    violated one is returned for each item and ``t``, with each ``S[k]`` from a minimum cut.

    ``demand`` is item x period and net of initial stock; ``stock``, ``state`` (at the period's
    start) and ``entered`` (the sum of the changeovers into the item) are column indices of that
    shape, and ``changeover`` is from x to x period. ``p_max`` limits the window.
    """

    name = "cross-period"

    def __init__(
        self,
        demand: ArrayLike,
        stock: ArrayLike,
        state: ArrayLike,
        entered: ArrayLike,
        changeover: ArrayLike,
        *,
        p_max: int | None = None,
    ) -> None:
        self._demand = np.array(demand, dtype=np.float64, order="C")
        items, periods = self._demand.shape
        stock, state, entered, changeover = self._columns = tuple(
            np.array(each, dtype=np.int64, order="C")
            for each in (stock, state, entered, changeover)
        )
        check_shapes((items, periods), stock=stock, state=state, entered=entered)
        check_shapes((items, items, periods), changeover=changeover)
        self._window = periods if p_max is None else min(int(p_max), periods)

    def separate(self, x: Floats) -> Cuts:
        from separators._cross_period_kernels import separate

        x = point(x, *self._columns)
        stock, state, entered, changeover = self._columns
        arrays = (self._demand, stock, state, entered, changeover)
        return Cuts(*separate(x, *arrays, self._window, tolerances.SEPARATION))
