"""Subtour cuts by minimum cut."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from separators import tolerances
from separators._compiler.loading import loading
from separators._flow_kernels import border_cuts, short_sets
from separators._tours import Tours
from separators.arrays import ABSENT, Bools, Floats, Ints, point, values
from separators.base import Columns
from separators.cut import Cut, Cuts

Backend = Literal["compiled", "networkx"]


class Subtour(Tours):
    """Connectivity cuts: every visited node must be reachable from where the walk starts.

    For a set ``S`` of nodes and ``k`` in ``S``::

        arcs into S >= degree * (visit[k] - sum over i in S of start[i])

    With flow conservation this is (13) of Almada-Lobo et al. (2007). The nodes take turns by
    falling ``visit``, each with the smallest set of a minimum cut that parts it from the start and
    from the nodes before it, so the most violated cut is always found. ``backend`` chooses the
    maximum flow of networkx or a compiled one; both give the same cuts.

    ``arcs`` holds columns, node x node with row = from and None for no arc, and ``start`` and
    ``visit`` one per node; leading axes make several graphs, as by period and vehicle. Without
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
        super().__init__(arcs, degree, directed, required, name)
        if backend not in ("compiled", "networkx"):
            raise ValueError(f"the back end is 'compiled' or 'networkx', not {backend!r}")
        self._backend = backend
        self.start, self.visit = self._by_node("start", start), self._by_node("visit", visit)
        self.rooted, self._visit_all = start is None, visit is None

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
            return short_sets(x, self.arcs, supply, need, order, tolerances.SEPARATION)
        with loading():
            from separators import _networkx_flows
        flow = values(x, self.arcs)
        return _networkx_flows.short_sets(flow, supply, need, order, tolerances.SEPARATION)

    def _cuts(self, found: Ints, sets: Bools) -> Cuts:
        graph, nodes = found // sets.shape[1], sets.shape[1]
        others = np.column_stack(
            [np.where(sets, self.start[graph], ABSENT), self.visit.take(found)]
        )
        weights = np.where(np.arange(nodes + 1) < nodes, self._degree, -self._degree)
        entries = border_cuts(self.arcs, self._each[graph], sets, 1.0, others, weights)
        return Cuts(*entries, np.full(len(found), self._degree * self._visit_all))
