"""{0, 1/2}-Chvátal-Gomory cuts."""

from contextlib import nullcontext

import numpy as np

from separators._compiler.jit import compiled_only
from separators.arrays import Floats, Ints
from separators.cut import Cuts
from separators.general import General
from separators.node import Node

_MOST_ROWS = 2000
"""In the elimination: those with the least slack, and then the shortest."""
_FEW_ROWS = 200
"""With more, the elimination takes too long as plain Python."""
_MOST_SUMS = 100
"""The cheapest sums of a round are written out as cuts."""


class ZeroHalf(General):
    """Half the sum of some whole rows and bounds, with its right-hand side rounded down.

    A row counts if its coefficients on the integer columns are whole multiples of one number. Its
    continuous columns stand at their most favourable bounds. Gaussian elimination modulo 2, on the
    nearly tight rows and the columns that are off their bounds, looks for sums in which every
    coefficient is even and the right-hand side odd. Of equally violated sums it prefers those of
    short rows. The search is a heuristic; every cut is valid.

    The family holds the odd cycles of set packing, and the blossoms of matching and routing. With
    subtour cuts in the LP it holds combs too. The arguments are those of :class:`MIR`.

    >>> rows = [0, 2, 4, 6], [0, 1, 1, 2, 0, 2], [1] * 6, [-np.inf] * 3, [5, 5, 5]
    >>> cut = ZeroHalf(*rows, [0, 0, 0], [9, 9, 9], [True] * 3).separate(np.full(3, 2.5))[0]
    >>> cut.coefficients.tolist(), round(cut.rhs, 6)
    ([-1.0, -1.0, -1.0], -7.0)
    """

    name = "zero-half"

    def separate(self, x: Floats, node: Node | None = None) -> Cuts:
        from separators import _zero_half_kernels as kernels

        view = self._view(x, node)
        fields, distance, present = kernels.whole_rows(view)
        if not len(fields[0]):
            return Cuts.of(())
        order = np.argsort(kernels.WholeRows(*fields).cost, kind="stable")[:_MOST_ROWS]
        rows, columns = (
            kernels.WholeRows(*(each[order] for each in fields)),
            np.flatnonzero(present),
        )
        columns = columns[np.argsort(-distance[columns], kind="stable")]
        with compiled_only() if len(order) > _FEW_ROWS else nullcontext():
            sums, prices, best, cost = kernels.cheap_sums(view, rows, columns, distance)
            costs, cheap = kernels.Costs(*prices), np.flatnonzero(cost < kernels.MOST_COST)
            cheap = _distinct(best, cheap[np.argsort(cost[cheap], kind="stable")])[:_MOST_SUMS]
            best = best[cheap]
            kernels.shorten(sums, costs, best, cost[cheap])
        chosen = best[_distinct(best, np.arange(len(best))), costs.split :]
        return self._best(kernels.halved_sums(view, rows, chosen), view)


def _distinct(sums: Ints, order: Ints) -> Ints:
    return np.array(list({sums[k].tobytes(): k for k in order}.values()), np.int64)
