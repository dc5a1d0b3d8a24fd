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
"""The share of its integer columns that a tree must have fixed for good."""
_YOUNG = 200
"""A tree with more nodes than this is not given up."""
_CHANGED = 0.1
"""Cuts are sought again if so many of the integer columns were fixed, or of the rows lifted."""


class Restarts:
    """Decides by counts of nodes and columns, so that one seed gives one search."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._planted = 0
        """The nodes before the present tree."""
        self._judged: Domain | None = None

    def due(self, tree: Tree) -> bool:
        search, domain = self._search, tree.domain
        if domain is self._judged or not search.controls.settings.restarts:
            return False
        self._judged = domain
        before, left = _unfixed(search.matrix), len(domain.unfixed(search.integers))
        return tree.nodes - self._planted <= _YOUNG and left < (1 - _FIXED) * before

    def new_root(self, root: Root, tree: Tree, *, lasting: bool) -> Root:
        """Narrow the search to the tree's bounds, presolved, and return its root."""
        search, settings = self._search, self._search.controls.settings
        self._planted, before, threshold = tree.nodes, search.matrix, search.threshold
        matrix = replace(before, lower=tree.domain.lower, upper=tree.domain.upper)
        found: Presolved | None = Presolved.of(matrix)
        if settings.presolve:
            complete = not search.separation.required
            found = presolve(matrix, threshold, search.clock, complete=complete)
        if found is None:
            search.prove(threshold)
            return root
        search.narrow(found)
        basis = _basis_for(found, before, root.basis)
        lp = make_lp(search.matrix, search.pool, search.clock, settings.lp, lasting=lasting)
        lp.restore(basis)
        cutting = _unfixed(search.matrix) < (1 - _CHANGED) * _unfixed(
            before
        ) or found.lifted.sum() > _CHANGED * len(found.rows)
        return root_again(search, lp, root, cutting=cutting) or replace(root, basis=basis)


def _unfixed(matrix: Matrix) -> int:
    return int(np.count_nonzero(matrix.integer & (matrix.lower < matrix.upper)))


def _basis_for(presolved: Presolved, before: Matrix, basis: Basis) -> Basis:
    """Return a basis without the rows that are gone. The LP solvers mend what that leaves."""
    columns = len(before.cost)
    cuts = np.arange(columns + len(before.rows), len(basis.status))
    kept = np.concatenate([np.arange(columns), columns + presolved.origin, cuts])
    return Basis(basis.cuts, basis.status[kept])
