"""Searches of models that are made from another: a smaller one, and one with fewer integers."""

from dataclasses import replace

import numpy as np

from bandc.engine.columns import ColumnMap
from bandc.engine.controls import Controls
from bandc.engine.lp.protocol import Basis
from bandc.engine.matrix import Scaling
from bandc.engine.node_view import LpState
from bandc.engine.pool import Pool
from bandc.engine.reduction import Reduction
from bandc.engine.scope import Scope
from bandc.engine.standing import Candidate, Standing
from separators.arrays import Bools, Floats, Ints

_FIRST_ROUNDS = 2
"""Of cuts, at the top of a sub-search."""


class SubSearch(Scope):
    """The search of a reduced model for solutions that beat those of the ``outer`` one.

    Only points go up, and the outer search checks them like any other. The user's branching rule,
    node selector and trace stay with the outer search.
    """

    separation: "_OuterCuts"

    def __init__(self, outer: Scope, reduction: Reduction, gap: float) -> None:
        self._outer, self._reduction = outer, reduction
        matrix, columns, priority = reduction.matrix, reduction.columns, outer.controls.priority
        size = outer.pool.size[outer.matrix.places.number[reduction.rows]]
        scaling = Scaling(columns.down(outer.scaling.unit), outer.scaling.money, size)
        pool = Pool(matrix.rows, len(matrix.cost), size)
        controls = Controls(
            settings=outer.controls.settings,
            tolerance=outer.controls.tolerance,
            priority=None if priority is None else columns.down(priority),
        )
        limit, absolute_gap = outer.standing.limit, outer.standing.absolute_gap
        standing = Standing(gap=gap, absolute_gap=absolute_gap, limit=limit)
        cuts, resolution = _OuterCuts(outer, columns, pool), outer.resolution
        super().__init__(matrix, scaling, resolution, pool, cuts, outer.clock, controls, standing)
        self.catch_up()

    def submit(self, x: Floats) -> bool:
        better = self._outer.submit(self._reduction.columns.up(x))
        if better:
            self.x = x.copy()
        self.catch_up()
        return better

    def catch_up(self) -> None:
        """Take the outer search's best objective as the one to beat. Other threads may lower it."""
        if (objective := self._outer.standing.objective) < self.standing.objective:
            self.standing.keep(Candidate(objective))

    def inherit(self, basis: Basis, integer: Bools) -> Basis:
        """Return a warm start from an outer one, none of whose cuts may be local.

        It keeps the cuts in which a column is left that is ``integer`` in the caller's model.
        """
        outer, columns = self._outer, self._reduction.columns
        cuts = columns.rows_down(outer.pool.rows, basis.cuts)
        useful = np.flatnonzero(cuts.sums(columns.down(integer)[cuts.index]))
        rows = np.concatenate([self._reduction.rows, len(outer.matrix.rows) + useful])
        variables = np.concatenate([columns.kept, len(outer.matrix.cost) + rows])
        weights = None if basis.weights is None else basis.weights[variables]
        return Basis(self.separation.down(basis.cuts[useful]), basis.status[variables], weights)


class _OuterCuts:
    """Asks the outer search's separators, in its columns, and copies their cuts down.

    They see no LP, so their cuts hold for the outer model and stay in its pool too.
    """

    def __init__(self, outer: Scope, columns: ColumnMap, pool: Pool) -> None:
        self.required = outer.separation.required
        self._outer, self._columns, self._pool = outer, columns, pool
        self._own: dict[int, int] = {}
        """By a cut's number in the outer pool, that of its copy."""
        self._originals = np.empty(0, np.int64)
        """The other way round, from the first cut on."""

    def tighten(
        self, x: Floats, present: Ints, depth: int, round_: int, at: LpState | None = None
    ) -> Ints:
        """To the separators, the top of a sub-search is a node below the root at every round."""
        if not depth and round_ >= _FIRST_ROUNDS:
            return present[:0]
        place = (depth, round_) if depth else (1, 0)
        present = self._originals[present - self._pool.model_rows]
        return self.down(self._outer.separation.tighten(self._columns.up(x), present, *place))

    def enforce(self, x: Floats, at: LpState | None = None, depth: int = 0) -> Ints:
        return self.down(self._outer.separation.enforce(self._columns.up(x), None, depth))

    def down(self, cuts: Ints) -> Ints:
        """Return the numbers of the copies of some outer cuts. Each is copied once."""
        numbers, source = cuts.tolist(), self._outer.pool
        if fresh := [cut for cut in numbers if cut not in self._own]:
            new = np.array(fresh)
            copies = self._pool.append(self._columns.rows_down(source.rows, new), source.size[new])
            self._own.update(zip(fresh, copies.tolist(), strict=True))
            self._originals = np.concatenate([self._originals, new])
        return np.array([self._own[cut] for cut in numbers], np.int64)


class Relaxation(Scope):
    """A model in which only the ``whole`` ones of the integer columns stay so.

    Its solutions are none of the outer model's, so it keeps them to itself, unchecked.
    """

    def __init__(self, outer: Scope, whole: Bools) -> None:
        matrix = replace(outer.matrix, integer=outer.matrix.integer & whole)
        standing = Standing(gap=outer.standing.gap, absolute_gap=outer.standing.absolute_gap)
        standing.prove(outer.standing.model_bound)  # A point as good as this is good enough.
        super().__init__(
            matrix,
            outer.scaling,
            replace(outer.resolution, step=0.0),
            outer.pool,
            outer.separation,
            outer.clock,
            outer.controls,
            standing,
        )

    def submit(self, x: Floats) -> bool:
        better = self.standing.keep(Candidate(self.objective(x) * self._money))
        if better:
            self.x = x.copy()
        return better
