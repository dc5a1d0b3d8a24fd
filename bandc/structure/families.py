"""The lot-sizing families, on the items and capacity rows that were found."""

from collections.abc import Iterator

import numpy as np

from bandc._settings import Natural
from bandc.engine.family import Family
from bandc.structure.description import Structure
from bandc.structure.reading.items import Items
from bandc.structure.sums import ListedOnSums, OnSums, Sums
from bandc.structure.terms import Terms, firsts, ones, ranks
from separators import LS, BacklogLS, BacklogWagnerWhitin, Separator, WagnerWhitin
from separators.arrays import ABSENT, Bools, Ints
from separators.cover import DEFAULT_WINDOW, Capacities, Cells, RowCover


def _ls(structure: Structure) -> OnSums:
    items, sums = structure.items, Sums(structure)
    cells, lots = len(items.item), len(items.lot_cell)
    stock, backlog, outflow = (
        sums.numbers(each, cells) for each in (items.stock, items.backlog, items.outflow)
    )
    place = ranks(items.lot_cell)
    lot, setup = np.full((2, cells, place.max(initial=0) + 1), ABSENT)
    lot[items.lot_cell, place] = sums.numbers(items.lot + items.leak.times(-1), lots)
    setup[items.lot_cell, place] = sums.numbers(items.lot_setup, lots)
    plain = ~items.having(items.backlog + items.outflow)
    supplied = items.having(items.inflow)
    parts: list[Separator] = [
        LS(items.demand[at], lot[at], stock[at], setup[at], balanced=balanced)
        for balanced in (True, False)
        for at in _grids(items, plain & (supplied != balanced))
    ]
    parts += [
        BacklogLS(items.demand[at], lot[at], stock[at], backlog[at], setup[at], outflow=outflow[at])
        for at in _grids(items, ~plain)
    ]
    return OnSums("ls", sums, parts)


def _wagner_whitin(structure: Structure, *, p_max: Natural | None = None) -> ListedOnSums:
    items, sums = structure.items, Sums(structure)
    # A free initial stock is as good as a setup in the first period, and keeps the plain form.
    later = ranks(items.item)[items.inflow.owner] > 0
    supplied = ones(items.inflow.owner[~later], structure.normal.one)
    carried = (items.setup + items.startup.times(-1) + supplied).merged()
    stock, backlog, inflow, setup, startup, state = (
        sums.numbers(each, len(items.item))
        for each in (items.stock, items.backlog, items.inflow, items.setup, items.startup, carried)
    )
    plain = ~items.having(items.backlog + items.inflow[later])
    parts: list[Separator] = [
        WagnerWhitin(items.demand[at], stock[at], state[at], startup[at], p_max=p_max)
        for at in _grids(items, plain)
    ]
    parts += [
        BacklogWagnerWhitin(
            items.demand[at], stock[at], backlog[at], setup[at], inflow=inflow[at], p_max=p_max
        )
        for at in _grids(items, ~plain)
    ]
    return ListedOnSums("wagner-whitin", sums, parts)


def _cover(structure: Structure, *, p_max: Natural = DEFAULT_WINDOW) -> OnSums:
    items, found, sums = structure.items, structure.capacity, Sums(structure)
    count, period = len(items.item), ranks(items.item)
    stock, backlog, setup = (
        sums.numbers(each, count) for each in (items.stock, _uncovered(items), items.setup)
    )
    entering = np.where(period > 0, np.roll(stock, 1), ABSENT)
    reach = np.minimum(np.bincount(items.item)[items.item] - period, min(p_max, count))
    rows = Capacities(
        np.searchsorted(found.row, np.arange(len(found) + 1)),
        items.lot_cell[found.lot],
        sums.numbers(items.lot, len(items.lot_cell))[found.lot],
        found.unit_time,
        found.setup_time,
        found.capacity,
        sums.numbers(found.overtime, len(found)),
    )
    cells = Cells(items.demand, entering, backlog, setup, reach, setup)
    return OnSums("cover", sums, [RowCover(cells, rows)])


def _uncovered(items: Items) -> Terms:
    """The backlog of each cell, and the inflows since the last cell with demand before it.

    A cover counts the backlog of each cell with demand, and so every inflow of its window.
    """
    due = np.append(np.flatnonzero(items.demand > 0), ABSENT)
    cell = due[np.searchsorted(due[:-1], items.inflow.owner)]
    same = items.item[cell] == items.item[items.inflow.owner]
    return items.backlog + items.inflow.owned_by(np.where(same, cell, ABSENT))


def _grids(items: Items, chosen: Bools) -> Iterator[Ints]:
    """Yield the cells of the chosen items, as item x period, for each length of horizon."""
    length, first = np.bincount(items.item), firsts(items.item)
    for periods in np.unique(length[chosen]):
        yield first[chosen & (length == periods), None] + np.arange(periods)


def _needs_items(structure: Structure) -> str | None:
    return None if structure.items.count else "no stock balance with setups was found in the model"


def _needs_capacity(structure: Structure) -> str | None:
    lacking = "no capacity row over the lots of several items was found in the model"
    return _needs_items(structure) or (None if len(structure.capacity) else lacking)


_SEPARATED = ("root", "tree")
FAMILIES = {
    "ls": Family(_ls, places=_SEPARATED, refusal=_needs_items),
    "wagner-whitin": Family(_wagner_whitin, refusal=_needs_items),
    "cover": Family(_cover, places=_SEPARATED, refusal=_needs_capacity),
}
