"""A bare model, with what a formulation would have said of each column: size, period, priority."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bandc.engine.matrix import Matrix
from bandc.structure.counts import Counts
from bandc.structure.description import Description
from bandc.structure.priorities import by_switching
from bandc.structure.reading.items import Items
from bandc.structure.reading.normal import Normal
from bandc.structure.terms import Terms, joined, ranks
from separators.arrays import Floats

_SPREADING_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Bare:
    """A model without items has no hints but priorities."""

    description: Description
    matrix: Matrix
    unit: Floats | None = None
    period: Floats | None = None
    priority: Floats | None = None

    @staticmethod
    def of(description: Description) -> "Bare":
        matrix, items = description.matrix, description.items
        priority = by_switching(matrix)
        if not items.count:
            return Bare(description, matrix, priority=priority)
        hints = _units(matrix, items), _periods(matrix, items)
        if (whole := _priorities(description.normal, items)) is not None:
            priority = whole if priority is None else priority + whole
        return Bare(description, matrix, *hints, priority)

    def with_counts(self, counts: Counts) -> "Bare":
        ones, periods = np.ones(2 * counts.periods), np.tile(np.arange(counts.periods), 2)
        pairs = (self.unit, ones), (self.period, periods), (self.priority, ones)
        hints: Iterable[Any] = (
            None if hint is None else np.append(hint, more) for hint, more in pairs
        )
        return Bare(self.description, counts.added_to(self.matrix), *hints)


def _units(matrix: Matrix, items: Items) -> Floats:
    """A stock or lot's unit is its item's typical demand. Other columns match their rows' terms."""
    due = items.demand > 0
    least, most = np.full(items.count, np.inf), np.zeros(items.count)
    np.minimum.at(least, items.item[due], items.demand[due])
    np.maximum.at(most, items.item[due], items.demand[due])
    flows = _flows(items, len(matrix.cost))
    flows = flows[most[items.item[flows.owner]] > 0]
    item = items.item[flows.owner]
    size = np.log(least[item]) / 2 + np.log(most[item]) / 2 - np.log(flows.weight)
    known = np.where(matrix.integer, 0.0, _means(flows.column, size, len(matrix.cost)))
    return np.exp(_spread(matrix, known, np.log(np.abs(matrix.rows.value))))


def _periods(matrix: Matrix, items: Items) -> Floats:
    """A column's period is that of its cell, or else the mean of its rows' other columns."""
    columns = len(matrix.cost)
    flows = joined(_flows(items, columns), items.setup)
    known = _means(flows.column, ranks(items.item)[flows.owner].astype(np.float64), columns)
    return np.floor(_spread(matrix, known, np.zeros(len(matrix.rows.value))) + 0.5)


def _priorities(model: Normal, items: Items) -> Floats | None:
    """Binary columns go first if some lots or stocks are whole numbers."""
    flows = _flows(items, model.columns).column
    whole = (model.integer & ~model.binary)[flows].any()
    return model.binary[: model.columns].astype(np.float64) if whole else None


def _flows(items: Items, columns: int) -> Terms:
    inflow = items.inflow[~np.isin(items.inflow.column, items.leak.column)]
    flows = joined(items.made, items.stock, items.backlog, inflow, items.outflow)
    return flows[flows.column < columns]


def _means(groups: np.ndarray, values: Floats, count: int) -> Floats:
    """The mean of each group's values that are known; NaN if none is."""
    known = ~np.isnan(values)
    sizes = np.bincount(groups[known], minlength=count)
    sums = np.bincount(groups[known], values[known], count)
    return np.where(sizes > 0, sums / np.maximum(sizes, 1), np.nan)


def _spread(matrix: Matrix, known: Floats, offset: Floats) -> Floats:
    """Fill in the unknown values so that ``value + offset`` is about equal along each row."""
    row, column = matrix.rows.owners(), matrix.rows.index
    for _ in range(_SPREADING_ROUNDS):
        if not np.isnan(known).any():
            break
        level = _means(row, known[column] + offset, len(matrix.rows))
        known = np.where(np.isnan(known), _means(column, level[row] - offset, len(known)), known)
    return np.nan_to_num(known)
