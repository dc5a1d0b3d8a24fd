"""Capacity cuts for tours from a depot, in models without an index for the vehicle."""

import numpy as np
from numpy.typing import ArrayLike

from separators import tolerances
from separators._flow_kernels import border_cuts, overloaded_sets, vehicles
from separators._tours import Tours
from separators.arrays import ABSENT, Bools, Floats, Ints, check_shapes, point, values
from separators.base import Columns
from separators.cut import Cuts

_MOST = 4
"""The most cuts that a graph, or a window of periods, gives at a time."""


class _Capacity(Tours):
    _capacity: float

    def _carry(self, capacity: float) -> None:
        if not 0 < capacity < np.inf:
            raise ValueError(f"a vehicle's capacity must be positive and finite, not {capacity}")
        self._capacity = float(capacity)

    def _overloaded(self, x: Floats, spans: Ints, load: Floats, rounds: bool) -> tuple[Ints, Bools]:
        """Return the sets that lack most arcs for a ``load`` in vehicles, after their spans."""
        lack, sets = overloaded_sets(x, self.arcs, spans, load, self._degree, rounds)
        best = np.argsort(-lack, kind="stable")[:, :_MOST]
        least = tolerances.SEPARATION / (1.0 if rounds else max(self._capacity, 1.0))
        span, place = np.nonzero(np.take_along_axis(lack, best, 1) > least)
        return span, sets[span, best[span, place]]


class VehicleLoad(_Capacity):
    """The fractional capacity cuts, for deliveries that are columns of the model.

    For a set ``S`` of nodes without the depot, node 0::

        capacity * (arcs into S) >= degree * (sum over i in S of load[i])

    Where each customer is visited at most once, these say that no tour carries more than the
    capacity. The most violated one is found by a minimum cut, and more by growing sets greedily.
    ``load`` has a column for each node, or None. The other arguments are as in :class:`Subtour`.

    >>> edges = [[None, 0, 1], [None, None, 2], [None, None, None]]
    >>> separator = VehicleLoad(edges, [None, 3, 4], capacity=10, degree=2)
    >>> cut = separator.separate(np.array([1, 1, 1, 6, 7.0]))[0]
    >>> cut.indices.tolist(), cut.coefficients.tolist()
    ([0, 1, 3, 4], [5.0, 5.0, -1.0, -1.0])
    """

    name = "vehicle-load"

    def __init__(
        self,
        arcs: Columns,
        load: Columns,
        capacity: float,
        *,
        degree: int = 1,
        directed: bool | None = None,
        required: bool = True,
        name: str | None = None,
    ) -> None:
        super().__init__(arcs, degree, directed, required, name)
        self._carry(capacity)
        self._load = self._by_node("load", load)
        self._load[:, 0] = ABSENT

    def separate(self, x: Floats) -> Cuts:
        x = point(x, self._last)
        load = values(x, self._load).clip(min=0) / self._capacity
        graph, sets = self._overloaded(x, self._each, load, rounds=False)
        others, weight = np.where(sets, self._load[graph], ABSENT), self._capacity / self._degree
        minus = np.full(sets.shape[1], -1.0)
        entries = border_cuts(self.arcs, self._each[graph], sets, weight, others, minus)
        return Cuts(*entries, np.zeros(len(sets)))


class RoundedCapacity(_Capacity):
    """The rounded capacity cuts, over every window of periods.

    For a set ``S`` of nodes without the depot, node 0, and a window of periods::

        arcs into S in the window >= degree * ceil((sum over i in S of need[i]) / capacity)

    A node's ``need`` is its ``demand`` in the window, less the most ``stock`` that it can have as
    the window begins. Both are numbers, period x node. The first axis of ``arcs`` is the period,
    and further leading axes, such as the vehicle, add up. The cuts are invalid with backlog.

    With one graph and no stock these are the cuts of the capacitated vehicle routing problem, and
    may be ``required``: an overloaded tour, or a loop with demand, is always found. Other cuts are
    sought by growing sets greedily. The other arguments are as in :class:`Subtour`.

    >>> edges = [[None, 0, 1], [None, None, 2], [None, None, None]]
    >>> separator = RoundedCapacity(edges, demand=[0, 6, 7], capacity=10, degree=2)
    >>> cut = separator.separate(np.ones(3))[0]
    >>> cut.indices.tolist(), cut.rhs
    ([0, 1], 4.0)
    """

    name = "rounded-capacity"

    def __init__(
        self,
        arcs: Columns,
        demand: ArrayLike,
        capacity: float,
        stock: ArrayLike = 0.0,
        *,
        degree: int = 1,
        directed: bool | None = None,
        required: bool = False,
        name: str | None = None,
    ) -> None:
        super().__init__(arcs, degree, directed, required, name)
        self._carry(capacity)
        periods, nodes = self._shape[0], self._shape[-1]
        demand, stock = (
            _by_period(*each, (periods, nodes)) for each in (("demand", demand), ("stock", stock))
        )
        first, last = np.triu_indices(periods + 1, 1)
        due = np.array([demand[a:b].sum(axis=0) for a, b in zip(first, last, strict=True)])
        need = (due * (1 - tolerances.ROUNDING) - stock[first]).clip(min=0)
        useful = need.any(axis=1)
        self._spans = np.column_stack([first, last])[useful] * (len(self.arcs) // periods)
        self._need = need[useful] / self._capacity

    def separate(self, x: Floats) -> Cuts:
        span, sets = self._overloaded(point(x, self._last), self._spans, self._need, rounds=True)
        nothing = np.empty((len(sets), 0), np.int64), np.empty(0)
        entries = border_cuts(self.arcs, self._spans[span], sets, 1.0, *nothing)
        return Cuts(*entries, self._degree * vehicles((self._need[span] * sets).sum(axis=1), True))


def _by_period(name: str, given: ArrayLike, shape: tuple[int, int]) -> Floats:
    """One number, or one for each node, holds in every period. The depot's does not count."""
    numbers = np.array(given, dtype=np.float64)
    if numbers.shape not in ((), shape[1:]):
        check_shapes(shape, **{name: numbers})
    numbers = np.where(np.arange(shape[1]), np.broadcast_to(numbers, shape), 0.0)
    if not (numbers >= 0).all():
        raise ValueError(f"{name} must hold numbers that are not negative")
    return numbers
