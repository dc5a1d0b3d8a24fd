"""The Wagner-Whitin inequalities for all-or-nothing production."""

import numpy as np
from numpy.typing import ArrayLike

from separators import tolerances
from separators._reach import Survey, listable, summed
from separators.arrays import Floats, Ints, check_shapes, summands
from separators.base import Columns, Window, Windowed, windows
from separators.cut import Cuts
from separators.deadline import check_deadline


class DiscreteWagnerWhitin(Windowed):
    """The inequalities of van Eijl and van Hoesel (1997), as (2) of Gicquel et al. (2009).

    For an item, a period ``t`` (or the start) and the next ``p`` units demanded after it, of which
    the q-th is due in period ``due[q]``::

        stock[t] >= sum over q = 1..p of (1 - state[t+q] - startup[t+q+1] - ... - startup[due[q]])

    ``demand`` is item x period, 0 or 1, in units of one period's production, as ``stock`` is.
    ``state[t]`` is 1 whenever the item can be made in period ``t``, and ``startup[t]`` whenever the
    state is 1 there but not in the period before. All are columns, item x period;
    ``state`` and ``startup`` may have a last axis of columns that add up. ``p_max`` limits ``p``,
    for all items or for each. The most violated ``p`` is returned for each item and ``t``.

    >>> separator = DiscreteWagnerWhitin([[0, 1]], stock=[[0, 1]], state=[[2, 3]], startup=[[4, 5]])
    >>> [cut.indices.tolist() for cut in separator.separate(np.array([0.5, 0, 0.5, 0.5, 0.5, 0]))]
    [[2, 5]]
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
        given = np.asarray(demand)
        if given.ndim != 2 or not np.isin(given, (0, 1)).all():
            raise ValueError("demand must be item x period, and 0 or 1 throughout")
        self._demand = np.array(given, dtype=np.int64, order="C")
        self._stock = self._indices(stock)
        self._setups = tuple(
            summands(self._indices(each), given.shape) for each in (state, startup)
        )
        self._p_max, self._window = windows(p_max, given.shape), windows(None, given.shape)
        check_shapes(given.shape, stock=self._stock)

    def upfront(self) -> Cuts:
        """Return every inequality with at most ``p_max`` units."""
        listable(np.minimum(self._p_max, self._demand.sum(axis=1, keepdims=True)))
        return self._cuts(np.empty(0), self._window, True)

    def _survey(self, x: Floats, item: int) -> Survey:
        """The best ``p`` of every period is a max-plus convolution, which takes periods x units."""
        ready, started = (summed(x, each[item]) for each in self._setups)
        started, due = np.cumsum(started), np.flatnonzero(self._demand[item])
        by_period, by_unit = (
            np.append(0.0, np.cumsum(a)) for a in (1 - ready + started, started[due])
        )
        span, violation = np.zeros(len(ready), np.int64), np.zeros(len(ready))
        for first, past in enumerate(np.searchsorted(due, np.arange(len(ready))).tolist()):
            check_deadline()
            most = min(self._p_max[item, first], len(due) - past) + 1
            sums = by_period[first : first + most] - by_unit[past : past + most]
            if units := sums.argmax():
                span[first], violation[first] = (
                    due[past + units - 1] + 1 - first,
                    sums[units] - sums[0],
                )
        return span, violation - np.append(0.0, summed(x, self._stock[item, :-1]))

    def _cuts(self, x: Floats, reach: Ints, everything: bool) -> Cuts:
        from separators._discrete_kernels import separate_units

        state, startup = self._setups
        data = (self._demand, self._stock, state, startup, self._p_max, reach)
        return Cuts(*separate_units(x, *data, everything, tolerances.SEPARATION))
