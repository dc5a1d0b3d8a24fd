"""The cells and the capacity rows on which ``cover`` works."""

from collections.abc import Callable

import numpy as np

from bandc.structure.description import Description
from bandc.structure.reading.items import Items
from bandc.structure.terms import Terms, firsts, ranks, spans
from separators.arrays import ABSENT, Ints
from separators.cover import Capacities, Cells, RowCover

Columns = Callable[[Terms, int], Ints]
"""From so many sums of quantities to the columns that stand for them."""


def covers(description: Description, window: Ints, columns: Columns) -> list[RowCover]:
    """Return the separators. ``window`` is per cell."""
    items, found, count = description.items, description.capacity, len(window)
    if not len(found):
        return []
    entering = items.stock.owned_by(items.stock.owner + 1)
    entering = entering[np.append(items.follows, False)[entering.owner]]
    reach = np.minimum(np.bincount(items.item)[items.item] - ranks(items.item), window)
    sums = (entering, _uncovered(items), items.setup, items.startup, items.made)
    stock, backlog, setup, startup, lot = (columns(each, count) for each in sums)
    rows = Capacities(
        np.searchsorted(found.row, np.arange(len(found) + 1)),
        found.cell,
        lot[found.cell],
        found.unit_time,
        found.setup_time,
        found.capacity,
        columns(found.overtime, len(found)),
    )
    plain = RowCover(Cells(items.demand, stock, backlog, setup, reach, startup), rows)
    _, pool = np.unique(found.row * 2**32 + setup[found.cell], return_inverse=True)
    if pool.max() + 1 == len(pool):
        return [plain]
    return [_pooled(description, pool, reach, (entering, sums[1]), rows, columns)]


def _pooled(
    description: Description,
    pool: Ints,
    reach: Ints,
    slack: tuple[Terms, Terms],
    rows: Capacities,
    columns: Columns,
) -> RowCover:
    """Members that share a setup count as one item, measured in the time of their row.

    ``pool`` numbers these items, and each gets a window of cells. ``slack`` has each plain cell's
    entering stock and backlog.
    """
    items, found = description.items, description.capacity
    shortest = firsts(pool, reach[found.cell])
    length = np.maximum(reach[found.cell[shortest]], 1)
    first, count = np.cumsum(length) - length, int(length.sum())
    sizes = length[pool]
    pace = np.repeat(found.unit_time, sizes)
    parts = Terms(spans(first[pool], sizes), spans(found.cell, sizes), pace)
    opening = Terms(first[pool], found.cell, found.unit_time)
    setups = parts.marks().through(items.setup).marks()
    setup, pooled_reach = columns(setups, count), np.zeros(count, np.int64)
    pooled_reach[first] = reach[found.cell[shortest]]
    demand = np.bincount(parts.owner, pace * items.demand[parts.column]).astype(np.float64)
    stock = columns(opening.through(slack[0]), count)
    backlog = columns(parts.through(slack[1].merged()), count)
    rows = rows._replace(
        start=np.searchsorted(found.row[shortest], np.arange(len(found) + 1)),
        cell=first,
        lot=columns(opening.through(items.made.merged()), count)[first],
        unit_time=np.ones(len(first)),
        setup_time=np.bincount(pool, found.setup_time).astype(np.float64),
    )
    return RowCover(Cells(demand, stock, backlog, setup, pooled_reach, setup), rows)


def _uncovered(items: Items) -> Terms:
    """The backlog of each cell, and the inflows since the last cell with demand before it.

    A cover counts the backlog of each cell with demand, and so every inflow of its window.
    """
    due = np.append(np.flatnonzero(items.demand > 0), ABSENT)
    cell = due[np.searchsorted(due[:-1], items.inflow.owner)]
    same = items.item[cell] == items.item[items.inflow.owner]
    return items.backlog + items.inflow.owned_by(np.where(same, cell, ABSENT))
