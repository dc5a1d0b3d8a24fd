"""What the separators on tours share: the arcs of one or several graphs."""

import numpy as np

from separators.arrays import ABSENT, Ints, check_shapes
from separators.base import Base, Columns


class Tours(Base):
    """``arcs`` is graph x node x node, and has each undirected edge in both directions."""

    shorten = True

    def __init__(
        self, arcs: Columns, degree: int, directed: bool | None, required: bool, name: str | None
    ) -> None:
        super().__init__(name)
        self.required, self._degree = required, float(degree)
        given = np.array(self._indices(arcs), ndmin=3)
        self._shape = given.shape[:-1]
        """Of an array by node, as the user has it."""
        check_shapes((*self._shape, self._shape[-1]), arcs=given)
        self.arcs = given.reshape(int(np.prod(given.shape[:-2])), *given.shape[-2:])
        self._each = np.arange(len(self.arcs))[:, None] + np.arange(2)
        """Each graph as a span of graphs."""
        if not degree >= 1:
            raise ValueError(f"the degree is at least 1, not {degree}")
        if directed is False or (directed is None and degree > 1):
            self.arcs = _both_ways(self.arcs)
        elif directed is None and _is_triangle(self.arcs):
            raise ValueError(
                "the arcs fill one triangle only, so they form no tour; pass degree=2 if they are "
                "undirected edges, or else directed=True"
            )

    def _by_node(self, name: str, given: Columns) -> Ints:
        """Return an array of columns as graph x node."""
        if given is None:
            return np.full(self.arcs.shape[:2], ABSENT)
        columns = np.array(self._indices(given), ndmin=2)
        check_shapes(self._shape, **{name: columns})
        return columns.reshape(self.arcs.shape[:2])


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
