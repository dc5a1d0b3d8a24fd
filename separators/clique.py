"""Clique cuts from the conflicts between binary columns."""

from typing import TYPE_CHECKING

import numpy as np

from separators._relaxation import longest
from separators.arrays import Floats, point
from separators.cut import Cuts
from separators.general import General
from separators.node import Node
from separators.tolerances import INTEGRALITY

if TYPE_CHECKING:
    from separators._clique_kernels import Conflicts

_MOST_LITERALS = 2000
"""The search is among so many literals, the fractional ones first."""


class Clique(General):
    """Of literals that conflict in pairs, at most one holds. A literal is ``z`` or ``1 - z``.

    Two literals conflict if some row cannot hold with both, while its other columns stand at their
    most favourable bounds. Those bounds follow the literals: each is moved by the one literal that
    moves it furthest through a single row, such as ``lot <= largest * setup``. A row is read once
    more with the knowledge that at most one column of a set packing row is 1.

    A short branch and bound from each literal with a positive value looks for a violated clique,
    which literals of value zero then extend. A literal that no solution has is cut off alone.

    The arguments are those of :class:`MIR`. Only the model's rows are read, whatever ``use_cuts``.

    >>> rows = [0, 2, 4, 6], [0, 1, 1, 2, 0, 2], [1, 1, 3, 4, 1, 1], [-np.inf] * 3, [1, 6, 1]
    >>> cut = Clique(*rows, [0, 0, 0], [1, 1, 1], [True] * 3).separate(np.full(3, 0.5))[0]
    >>> cut.coefficients.tolist(), cut.rhs
    ([-1.0, -1.0, -1.0], -1.0)
    """

    name = "clique"
    _graph: "Conflicts | None" = None

    def separate(self, x: Floats, node: Node | None = None) -> Cuts:
        from separators._clique_kernels import separate_cliques

        x = point(x, len(self._integer) - 1)
        if self._graph is None:
            self._graph = self._conflicts()
        literals, lower = np.flatnonzero(np.diff(self._graph.first)), self._bounds[0]
        above = x[literals // 2] - lower[literals // 2]
        value = np.where(literals % 2, above, 1 - above)
        positive = np.flatnonzero(value > INTEGRALITY)
        if not len(positive):
            return Cuts.of(())
        kept = positive[np.argsort(value[positive] > 1 - INTEGRALITY, kind="stable")]
        kept = kept[:_MOST_LITERALS]
        kept = kept[np.argsort(-value[kept], kind="stable")]
        view = self._view(x, None)
        found = separate_cliques(
            self._graph, literals[kept], value[kept], lower, int(longest(view))
        )
        return self._best(found, view)

    def narrow(self, lower: Floats, upper: Floats) -> None:
        super().narrow(lower, upper)
        self._graph = None  # Its literals are measured from the lower bounds.

    def _conflicts(self) -> "Conflicts":
        from separators._clique_kernels import Conflicts
        from separators._conflict_kernels import knapsacks

        columns = len(self._integer)
        start, literal, size, room = knapsacks(self._view(np.zeros(columns), None))
        owner = np.repeat(np.arange(len(room)), np.diff(start))
        order = np.lexsort((-size, owner))
        literal, size = literal[order], size[order]
        entry = np.argsort(literal, kind="stable")
        first = np.searchsorted(literal[entry], np.arange(2 * columns + 1))
        return Conflicts(start, literal, size, room, owner, first, entry)
