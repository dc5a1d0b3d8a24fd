"""A node as separators see it, translated from the scaled LP only when they ask."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bandc.engine.lp.protocol import Lp, Solution
from bandc.engine.matrix import Matrix, Places, Scaling
from bandc.engine.pool import Pool
from separators.arrays import Floats, Ints
from separators.node import LpRows, TableauRow

ROOT = 0
"""The root's number in the trace."""


@dataclass(frozen=True, eq=False)
class LpState:
    """An LP that has just been solved within some bounds, all scaled."""

    lp: Lp
    solution: Solution
    lower: Floats
    upper: Floats
    number: int | None = None
    """The node's number in the trace; None outside the main tree."""


class NodeView:
    """A :class:`separators.node.Node`.

    The LP of a presolved model has its rows at ``places``. The caller's rows are shown all the
    same, without a weight where the LP lacks them, and the lifted ones follow the cuts.
    """

    def __init__(
        self,
        matrix: Matrix,
        scaling: Scaling,
        pool: Pool,
        at: LpState | None,
        depth: int,
        round_: int,
        places: Places | None = None,
    ) -> None:
        self._places = places
        self.depth, self.round, self.has_lp = depth, round_, at is not None
        self._matrix, self._scaling, self._pool, self._at = matrix, scaling, pool, at

    @property
    def shows_presolve(self) -> bool:
        """Whether it has shown what holds in the presolved model only, and not as a node's own."""
        return self._places is not None and (not self.depth or "rows" in vars(self))

    @cached_property
    def lower(self) -> Floats:
        return (self._at or self._matrix).lower * self._scaling.unit

    @cached_property
    def upper(self) -> Floats:
        return (self._at or self._matrix).upper * self._scaling.unit

    @cached_property
    def cost(self) -> Floats:
        return self._matrix.cost * abs(self._scaling.money) / self._scaling.unit

    @property
    def bound(self) -> float | None:
        return None if self._at is None else self._scaling.objective(self._at.solution.bound)

    @cached_property
    def rows(self) -> LpRows | None:
        if self._at is None:
            return None
        rows = self._pool.unscaled(self._numbers, self._scaling.unit)
        return LpRows(*rows.arrays, self._pool.local[self._numbers])

    @cached_property
    def duals(self) -> Floats | None:
        if self._at is None:
            return None
        solution = self._at.solution
        first = len(solution.duals) - len(solution.cuts)
        by_cut = dict(zip(solution.cuts.tolist(), solution.duals[first:].tolist(), strict=True))
        of_cuts = [by_cut.get(cut, 0.0) for cut in self._at.lp.cuts.tolist()]
        duals = self._spread(np.append(solution.duals[:first], of_cuts))
        return duals * self._scaling.money / self._sizes

    @cached_property
    def reduced_costs(self) -> Floats | None:
        duals, rows, scaling = self.duals, self.rows, self._scaling
        if duals is None or rows is None:
            return None
        # Not the LP's own, which need not price the columns that are fixed.
        entries = rows.value * np.repeat(duals, np.diff(rows.start))
        prices = np.bincount(rows.index, entries, len(scaling.unit))
        return self._matrix.cost * scaling.money / scaling.unit - prices

    def multipliers(self, columns: ArrayLike) -> Floats | None:
        if self._at is None:
            return None
        indices = np.array(columns, dtype=np.int64, ndmin=1)
        if ((indices < 0) | (indices >= len(self._scaling.unit))).any():
            raise IndexError(f"the model has the columns 0..{len(self._scaling.unit) - 1}")
        weights = self._spread(self._at.lp.inverse_rows(indices))
        return weights * self._scaling.unit[indices, None] / self._sizes

    def tableau_row(self, column: int) -> TableauRow | None:
        weights, rows = self.multipliers([getattr(column, "idx", column)]), self.rows
        if weights is None or rows is None or not weights.any():
            return None
        entries = rows.value * np.repeat(weights[0], np.diff(rows.start))
        columns = np.bincount(rows.index, entries, len(self._scaling.unit))
        return TableauRow(columns.astype(float), weights[0])

    @cached_property
    def _numbers(self) -> Ints:
        assert self._at is not None
        first, parts = self._pool.model_rows, [self._at.lp.cuts]
        if self._places is not None:
            parts.append(self._places.written[self._places.written >= first])
        return np.concatenate([np.arange(first), *parts])

    def _spread(self, by_row: Floats) -> Floats:
        """From the rows that the LP has to those that are shown, along the last axis."""
        if self._places is None:
            return by_row
        first, place = self._pool.model_rows, self._places.written.copy()
        end = first + by_row.shape[-1] - len(place)
        place[place >= first] = np.arange(end, len(self._numbers))
        shown = np.zeros((*by_row.shape[:-1], len(self._numbers)))
        shown[..., np.concatenate([place, np.arange(first, end)])] = by_row
        return shown

    @cached_property
    def _sizes(self) -> Floats:
        return np.abs(self._pool.size[self._numbers])
