"""The demand table, which defines the items and the periods."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass

from bandc.formats.sheets import axes, calendar, layout, long_form, order, words
from bandc.formats.sheets.account import Account
from bandc.formats.sheets.axes import Axis
from bandc.formats.sheets.calendar import Timely
from bandc.formats.sheets.grid import Grid
from bandc.formats.sheets.labels import is_summary
from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.numbers import is_number
from bandc.formats.sheets.parts import is_series
from bandc.formats.sheets.sieve import Sieve
from bandc.formats.sheets.table import Cell, texts
from bandc.formats.sheets.words import folded
from bandc.modelling.fields import check_size


@dataclass(frozen=True)
class Demand:
    """The demand's cells, with the axes that it defines."""

    grid: Grid
    items: Axis
    periods: Axis
    long: long_form.Long | None

    def entries(self) -> Iterator[tuple[tuple[int, ...], Cell]]:
        """Yield each cell with the positions of its item and its period."""
        rows = self.items.positions(self.grid.down, each_once=False)
        columns = self.periods.positions(self.grid.across, each_once=self.long is None)
        axes.refuse_repeats(self.grid.down, rows)
        axes.refuse_repeats(self.grid.across, columns)
        for i, line in zip(rows, self.grid.cells, strict=True):
            yield from (((i, k), cell) for k, cell in zip(columns, line, strict=True) if cell)


def read_demand(block: Block, sieve: Sieve, components: list[Cell]) -> Demand:
    """Return the demand. What else its table holds is left with the sieve.

    The ``components`` of a bill of materials are items that need no row here.
    """
    long = long_form.find_long(block, sieve.vocabulary, sieve.account)
    if long is None:
        if _has_no_names(block):
            names = [name._replace(instead=str(k + 1)) for k, name in enumerate(block.names)]
            block = dataclasses.replace(block, header=block.heads, names=names)
        elif _periods_run_down(block, sieve):
            block = block.turn()
        check_size(len(block.names) // 2, len(block.header) // 2)
        cells: list[list[Cell | None]] = [list(block.beside(name)) for name in block.names]
        grid = Grid(block.names, block.header, cells)
    else:
        grid = long.grid()
    grid = sieve.sift(grid)
    if not grid.down or not grid.across:
        raise block.key.table.error("field 'demand': the table holds no data")
    if long is None:
        filled = [
            name for name in grid.down if block.turned or len(name.table.filled(name.row)) > 1
        ]
        layout.check_lengths(block.with_rows(filled), grid.across)
    sieve.account.use([block.key, *grid.down, *grid.across])
    items = _items(grid, sieve, components, wide=long is None)
    periods = Axis("period", _periods(grid, sieve.listed.get("period"), long, sieve.account))
    check_size(len(items.names), len(periods.names))
    return Demand(grid, items, periods, long)


def _has_no_names(block: Block) -> bool:
    """Whether the corner is the first period, with its demand below it."""
    shapes = {calendar.shape(head.text) for head in block.heads[:2]}
    is_period = len(shapes) == 1 and is_series(block.heads) and not block.key.blank
    return is_period and all(is_number(name) or name.void for name in block.names)


def _periods_run_down(block: Block, sieve: Sieve) -> bool:
    """Weigh the setting, the other tables, the names themselves and the corner, in that order."""
    if choice := sieve.account.choices.get("demand_rows"):
        return choice == "periods"
    for axis, down_if_in_header in (("item", True), ("period", False)):
        known = sieve.listed.get(axis)
        if not known or (axis == "period" and calendar.counts_to(known.names, len(known.names))):
            continue
        if known.covers(block.header) != known.covers(block.names):
            return known.covers(block.header) == down_if_in_header
    sides = (block.header, block.names)
    header, names = (_timely(side, sieve) for side in sides)
    in_header, in_names = (_holds_items(side, sieve) for side in sides)
    items, periods = (header, names) if in_header else (names, header)
    if in_header != in_names and (items < Timely.SURELY or items == periods):
        return in_header
    if Timely.SURELY in (header, names) and min(header, names) < Timely.NUMBERED:
        return names == Timely.SURELY
    if block.key.word in words.ITEM:
        if names == Timely.SURELY != header:
            _warn_rows(block, sieve.account, "items")
        return False
    if block.key.word in words.PERIOD:
        if header <= names:
            return True
        if header == Timely.SURELY or names == Timely.ITEMS:
            return False
        if not calendar.timelines(texts(block.header)[:2]):
            return True
        if not calendar.counts_to(texts(block.header)[:2], 2):
            raise _ask_rows(block)
        _warn_rows(block, sieve.account, "items")
        return False
    if names > header and (names == Timely.SURELY or header == Timely.ITEMS):
        return True
    if names == header == Timely.SURELY or (names > header and _may_count(block.names)):
        raise _ask_rows(block)
    if names >= header and not in_names:
        _warn_rows(block, sieve.account, "items")
    return False


def _may_count(labels: list[Cell]) -> bool:
    """Whether names start as periods do, and codes do not: in even steps."""
    names = [label.text for label in labels if calendar.timely(label.text) > Timely.NO][:3]
    lines = calendar.timelines(names) if len(names) > 1 else []
    return any(len(calendar.steps(times)) == 1 for times in lines)


def _timely(labels: list[Cell], sieve: Sieve) -> Timely:
    """How much the labels look like periods, leaving out those that are something else."""
    plain = [
        label.text
        for label in labels
        if not (label.blank or is_summary(label) or sieve.vocabulary.field(label.text))
        and label.word not in words.DESCRIPTION
    ]
    common, level = calendar.series(plain)
    members = [name for name in plain if calendar.shape(name) == common]
    is_run = calendar.are_akin(members) and 2 * len(members) > len(plain)
    if all(map(calendar.is_named, members)) and not is_run:
        return Timely.NO  # an item may be called "Spring" or "Set"
    return level if 2 * len(members) >= len(plain) else Timely.NO


def _holds_items(labels: list[Cell], sieve: Sieve) -> bool:
    """Whether a label is an item of another table, or names a field that runs along the periods."""
    named = [each.name for label in labels if (each := sieve.vocabulary.field(label.text))]
    return any(folded(label.text) in sieve.mentioned["item"] for label in labels) or any(
        name == "demand" or sieve.vocabulary.fields[name].axes == ("period",) for name in named
    )


def _ask_rows(block: Block) -> Exception:
    return block.key.error(
        "say here what the names below are: 'item' or 'period'; "
        "or add the setting demand_rows, 'items' or 'periods'"
    )


def _warn_rows(block: Block, account: Account, taken: str) -> None:
    doubt = f"the names below are taken as {taken}"
    account.warn(block.key, f"{doubt}; the setting demand_rows, 'items' or 'periods', decides")


def _items(grid: Grid, sieve: Sieve, components: list[Cell], *, wide: bool) -> Axis:
    """The items, in the order of a wide table that has them all, or else of their own table."""
    listed = sieve.listed.get("item")
    if listed and not wide:
        return listed
    own = axes.each_once("item", grid.down)
    more = [cell for cell in axes.first_of_each(components).values() if own.find(cell) is None]
    if listed:
        more = [cell for cell in more if listed.find(cell) is not None]
        listed.positions([*grid.down, *more], each_once=True)
        return listed if more else own
    if more:
        names = ", ".join(cell.quoted for cell in more)
        doubt = f"taken as further items, without demand of their own: {names}"
        sieve.account.warn(more[0], f"{doubt}; to confirm it, list all items in a table 'items'")
    return axes.each_once("item", [*grid.down, *more])


def _periods(
    grid: Grid, listed: Axis | None, long: long_form.Long | None, account: Account
) -> list[str]:
    written, cell = axes.each_once("period", grid.across).names, grid.across[0]
    only_counted = (
        listed is not None
        and calendar.counts_to(listed.names, len(written))
        and not set(written) & set(listed.names)
    )
    if listed and not only_counted:
        return (
            order.of_header(listed.names, cell, account) if long else _agreed(listed, grid, account)
        )
    if long is None:
        return order.of_header(written, cell, account)
    return order.of_rows(_runs(grid), cell, account, whole=only_counted)


def _agreed(listed: Axis, grid: Grid, account: Account) -> list[str]:
    written = [listed.names[k] for k in listed.positions(grid.across, each_once=True)]
    if written == listed.names and account.choices.get("period_order") != order.BY_TIME:
        return written
    cell = grid.across[0]
    ordered = order.of_header(written, cell, account)
    differs = ordered != order.of_header(listed.names, cell, Account())
    if differs and "period_order" not in account.choices:
        raise cell.error("the periods stand in another order in the table 'periods'")
    return ordered


def _runs(grid: Grid) -> list[list[str]]:
    """For each item of a long table: its periods, in the order of its rows."""
    return [
        [
            name.text
            for _, name in sorted(
                (cell.row, name) for cell, name in zip(line, grid.across, strict=True) if cell
            )
        ]
        for line in grid.cells
    ]
