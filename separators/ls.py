"""The (l,S) inequalities."""

import numpy as np
from numpy.typing import ArrayLike

from separators import tolerances
from separators.arrays import Floats, check_shapes, point, summands
from separators.cut import Cuts


class LS:
    """The (l,S) inequalities of Barany, Van Roy and Wolsey (1984), separated exactly.

    For an item, a period ``l`` and a set ``S`` of periods up to ``l``, with ``d[t..l]`` the demand
    of those periods::

        stock[l] + sum over t in S of (d[t..l] * setup[t] - lot[t]) >= 0

    By the stock balance this is inequality (18) of Almada-Lobo et al. (2007) with ``S`` and its
    complement swapped; this form is sparser. The most violated one is returned for each item and
    ``l``. They are invalid with backlog.

    ``demand`` is item x period, net of initial stock; ``lot`` and ``stock`` are column indices of
    that shape. ``setup`` may have a last axis more, of columns whose sum is at least 1 whenever
    the item is made.

    >>> separator = LS(demand=[[4, 6]], lot=[[0, 1]], stock=[[2, 3]], setup=[[4, 5]])
    >>> [cut.indices.tolist() for cut in separator.separate(np.array([4, 6, 0, 0, 0.4, 1]))]
    [[2, 0, 4]]
    """

    name = "ls"

    def __init__(self, demand: ArrayLike, lot: ArrayLike, stock: ArrayLike, setup: ArrayLike):
        self._demand = np.array(demand, dtype=np.float64, order="C")
        self._lot = np.array(lot, dtype=np.int64, order="C")
        self._stock = np.array(stock, dtype=np.int64, order="C")
        self._setup = summands(setup, self._demand.shape)
        check_shapes(self._demand.shape, lot=self._lot, stock=self._stock)

    def separate(self, x: Floats) -> Cuts:
        from separators._lot_sizing_kernels import separate_ls

        x = point(x, self._lot, self._stock, self._setup)
        arrays = (self._demand, self._lot, self._stock, self._setup)
        return Cuts(*separate_ls(x, *arrays, tolerances.SEPARATION))
