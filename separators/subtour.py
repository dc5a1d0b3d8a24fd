"""Subtour cuts by minimum cut."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from separators import _flow_kernels, tolerances
from separators._compiler.loading import loading
from separators.arrays import ABSENT, Bools, Floats, Ints, check_shapes, point, values
from separators.base import Base, Columns
from separators.cut import Cut, Cuts

Backend = Literal["compiled", "networkx"]


class Subtour(Base):
    """Connectivity cuts: every visited node must be reachable from where the walk starts.

    For a set ``S`` of nodes and ``k`` in ``S``::

        arcs into S >= degree * (visit[k] - sum over i in S of start[i])

    With flow conservation this is (13) of Almada-Lobo et al. (2007). The most violated set of each
    ``k`` is a minimum cut between the start and ``k``. ``backend`` chooses networkx's
    ``minimum_cut`` or a compiled maximum flow; both return the smallest such set.

    ``arcs`` holds columns, node x node with row = from and None for no arc, and ``start`` and
    ``visit`` one per node; a leading axis makes several graphs, such as one per period. Without
    ``start`` the walk starts at node 0, and without ``visit`` every node must be visited. A node
    whose ``visit`` is None need not be reached.

    For an undirected tour, give ``degree=2`` and each edge's column in one direction or in both.
    The left side is then the edges across the border of ``S``. Where the arcs do not look like what
    the degree suggests, ``directed`` must say which they are.

    >>> arcs = np.where(np.eye(3), -1, np.arange(9).reshape(3, 3))
    >>> loop = np.array([0, 0, 0, 0, 0, 1, 0, 1, 0.0])  # 1 -> 2 -> 1, apart from node 0
    >>> [cut.indices.tolist() for cut in Subtour(arcs).separate(loop)]
    [[1, 2]]
    """

    name = "subtour"
    shorten = True

    def __init__(
        self,
        arcs: Columns,
        start: Columns = None,
        visit: Columns = None,
        *,
        degree: int = 1,
        directed: bool | None = None,
        required: bool = True,
        backend: Backend = "compiled",
        name: str | None = None,
    ) -> None:
        super().__init__(name)
        if backend not in ("compiled", "networkx"):
            raise ValueError(f"the back end is 'compiled' or 'networkx', not {backend!r}")
        self.required = required
        self._backend, self._degree = backend, float(degree)
        self.arcs = self._indices(arcs)
        self.arcs = self.arcs.reshape(-1, *self.arcs.shape[-2:])
        shape = self.arcs.shape[:2]
        self.start, self.visit = (
            np.full(shape, ABSENT) if each is None else self._indices(each).reshape(shape)
            for each in (start, visit)
        )
        self.rooted, self._visit_all = start is None, visit is None
        check_shapes((*shape, shape[1]), arcs=self.arcs)
        check_shapes(shape, start=self.start, visit=self.visit)
        if not degree >= 1:
            raise ValueError(f"the degree is at least 1, not {degree}")
        if directed is False or (directed is None and degree > 1):
            self.arcs = _both_ways(self.arcs)
        elif directed is None and _is_triangle(self.arcs):
            raise ValueError(
                "the arcs fill one triangle only, so they form no tour; pass degree=2 if they are "
                "undirected edges, or else directed=True"
            )

    def separate(self, x: Floats) -> Cuts:
        return self._cuts(*self._short_sets(x))

    def violated_sets(self, x: Floats) -> Iterator[tuple[int, list[int], Cut]]:
        """Yield for each cut that a point violates the graph's number, the set, and the cut."""
        found, sets = self._short_sets(x)
        for node, inside, cut in zip(found.tolist(), sets, self._cuts(found, sets), strict=True):
            yield node // len(inside), np.flatnonzero(inside).tolist(), cut

    def _short_sets(self, x: Floats) -> tuple[Ints, Bools]:
        x = point(x, self._last)
        supply = self._degree * values(x, self.start)
        need = self._degree * (np.ones(supply.shape) if self._visit_all else values(x, self.visit))
        if self.rooted:
            supply[:, 0] = np.inf
        order = np.argsort(-need, kind="stable")
        if self._backend == "compiled":
            return _flow_kernels.short_sets(
                x, self.arcs, supply, need, order, tolerances.SEPARATION
            )
        with loading():
            from separators._networkx_flows import short_sets
        return short_sets(values(x, self.arcs), supply, need, order, tolerances.SEPARATION)

    def _cuts(self, found: Ints, sets: Bools) -> Cuts:
        columns, rhs = (self.arcs, self.start, self.visit), self._degree * self._visit_all
        return Cuts(*_flow_kernels.subtour_cuts(found, sets, *columns, self._degree, rhs))


def _both_ways(edges: Ints) -> Ints:
    back = edges.transpose(0, 2, 1)
    for _, i, j in np.argwhere((edges != back) & (edges != ABSENT) & (back != ABSENT))[:1]:
        raise ValueError(
            f"the edge between the nodes {i} and {j} has a different column in each direction; "
            "a directed tour has degree=1, and another directed graph needs directed=True"
        )
    return np.ascontiguousarray(np.maximum(edges, back))


def _is_triangle(arcs: Ints) -> bool:
    """Whether all arcs lie on one side of the diagonal, and are more than a tree has."""
    present = (arcs != ABSENT).any(axis=0)
    sides = np.triu(present, 1).sum(), np.tril(present, -1).sum()
    return bool(min(sides) == 0 and max(sides) >= len(present))
