"""When the tree begins again, and the presolved root that it begins from."""

from dataclasses import replace

import numpy as np

from bandc.engine.lp.choice import make_lp
from bandc.engine.lp.protocol import Basis
from bandc.engine.matrix import Matrix
from bandc.engine.presolve import Presolved, presolve
from bandc.engine.root import Root, root_again
from bandc.engine.search import Search
from bandc.engine.tree.domain import Domain
from bandc.engine.tree.tree import Tree

_FIXED = 0.2
"""A restart and new rounds of cuts pay once this share of the integer columns is fixed for good."""
_FEWEST, _MOST = 50, 1000
"""Nodes of a tree that may be given up. A smaller one may well end sooner than a new root."""
_CLOSED = 0.5
"""Nor is a tree given up that has closed this share of its root's gap."""
_WORTHWHILE = 0.1
"""A model that presolve changes by less stays as it is, which on lot sizing takes fewer nodes."""


class Restarts:
    """Keeps the present ``root``. No decision goes by the clock, so one seed gives one search."""

    def __init__(self, search: Search, root: Root) -> None:
        self._search, self.root = search, root
        self._earlier = 0
        """The nodes before the present tree."""
        self._judged: Domain | None = None

    def due(self, tree: Tree) -> bool:
        """Whether to give up a tree. It is judged once for each domain that it has."""
        search, domain, began = self._search, tree.domain, self.root.solution.bound
        if domain is self._judged or not _FEWEST <= tree.nodes - self._earlier <= _MOST:
            return False
        self._judged = domain
        fixed = len(domain.unfixed(search.integers)) < (1 - _FIXED) * _unfixed(search.matrix)
        return fixed and tree.bound - began <= _CLOSED * (search.threshold - began)

    def renew(self, tree: Tree, *, lasting: bool) -> None:
        """Narrow the search to the tree's bounds, presolve it, and solve its root."""
        search, settings = self._search, self._search.controls.settings
        self._earlier, before, threshold = tree.nodes, search.matrix, search.threshold
        matrix = replace(before, lower=tree.domain.lower, upper=tree.domain.upper)
        found: Presolved | None = Presolved.of(matrix)
        if settings.presolve:
            complete = not search.separation.required
            found = presolve(matrix, threshold, search.clock, complete=complete)
        if found is None:
            search.prove(threshold)
            return
        if not tree.nodes and _change(before, found) < _WORTHWHILE:
            return
        search.narrow(found)
        # Should the new LP fail, the old one's bound and prices still hold.
        self.root = replace(self.root, basis=_basis_for(found, before, self.root.basis))
        lp = make_lp(search.matrix, search.pool, search.clock, settings.lp, lasting=lasting)
        lp.restore(self.root.basis)
        cutting = _unfixed(search.matrix) < (1 - _FIXED) * _unfixed(before)
        self.root = root_again(search, lp, self.root, cutting=cutting) or self.root


def _unfixed(matrix: Matrix) -> int:
    return int(np.count_nonzero(matrix.integer & (matrix.lower < matrix.upper)))


def _change(before: Matrix, presolved: Presolved) -> float:
    """The share of the rows that are gone or tighter, plus that of the integer columns fixed."""
    rows = len(before.rows) - len(presolved.rows) + int(presolved.lifted.sum())
    left = _unfixed(replace(before, lower=presolved.lower, upper=presolved.upper))
    return rows / max(len(before.rows), 1) + 1 - left / max(_unfixed(before), 1)


def _basis_for(presolved: Presolved, before: Matrix, basis: Basis) -> Basis:
    """Return a basis without the rows that are gone. The LP solvers mend what that leaves."""
    columns = len(before.cost)
    cuts = np.arange(columns + len(before.rows), len(basis.status))
    kept = np.concatenate([np.arange(columns), columns + presolved.origin, cuts])
    return Basis(basis.cuts, basis.status[kept])
