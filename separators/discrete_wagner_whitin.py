"""The Wagner-Whitin inequalities for all-or-nothing production."""

import numpy as np
from numpy.typing import ArrayLike

from separators import tolerances
from separators.arrays import Floats, check_shapes, point, summands
from separators.cut import Cuts


class DiscreteWagnerWhitin:
    """The inequalities of van Eijl and van Hoesel (1997), as (2) of Gicquel et al. (2009).

    For an item, a period ``t`` (or the start) and the next ``p`` units demanded after it, of which
    the q-th is due in period ``due[q]``::

        stock[t] >= sum over q = 1..p of (1 - state[t+q] - startup[t+q+1] - ... - startup[due[q]])

    ``demand`` is item x period, 0 or 1, in units of one period's production, as ``stock`` is.
    ``state[t]`` is 1 whenever the item can be made in period ``t``, and ``startup[t]`` whenever the
    state is 1 there but not in the period before. All are column indices, item x period, with -1
    for none; ``state`` and ``startup`` may have a last axis of columns that add up. ``p_max``
    limits ``p``. The most violated ``p`` is returned for each item and ``t``.

    >>> separator = DiscreteWagnerWhitin([[0, 1]], stock=[[0, 1]], state=[[2, 3]], startup=[[4, 5]])
    >>> [cut.indices.tolist() for cut in separator.separate(np.array([0.5, 0, 0.5, 0.5, 0.5, 0]))]
    [[2, 5]]
    """

    name = "wagner-whitin"

    def __init__(
        self,
        demand: ArrayLike,
        stock: ArrayLike,
        state: ArrayLike,
        startup: ArrayLike,
        *,
        p_max: int | None = None,
    ) -> None:
        given = np.asarray(demand)
        if given.ndim != 2 or not np.isin(given, (0, 1)).all():
            raise ValueError("demand must be item x period, and 0 or 1 throughout")
        self._demand = np.array(given, dtype=np.int64, order="C")
        self._stock = np.array(stock, dtype=np.int64, order="C")
        self._setups = (summands(state, given.shape), summands(startup, given.shape))
        self._p_max = given.shape[1] if p_max is None else min(int(p_max), given.shape[1])
        check_shapes(given.shape, stock=self._stock)

    def separate(self, x: Floats) -> Cuts:
        return self._cuts(point(x, self._stock, *self._setups), everything=False)

    def upfront(self) -> Cuts:
        """Return every inequality with at most ``p_max`` units."""
        return self._cuts(np.empty(0), everything=True)

    def _cuts(self, x: Floats, everything: bool) -> Cuts:
        from separators._discrete_kernels import separate_units

        data = (self._demand, self._stock, *self._setups, self._p_max)
        return Cuts(*separate_units(x, *data, everything, tolerances.SEPARATION))
