"""The demand table, which defines the items and the periods."""

from bandc.formats.sheets import axes, calendar, layout, long_form, order, records, words
from bandc.formats.sheets.account import Account
from bandc.formats.sheets.axes import Axis
from bandc.formats.sheets.book import Source
from bandc.formats.sheets.calendar import Timely
from bandc.formats.sheets.clues import Clues
from bandc.formats.sheets.labels import is_summary
from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.numbers import is_number
from bandc.formats.sheets.parts import is_series
from bandc.formats.sheets.sieve import sift
from bandc.formats.sheets.table import Cell, filled, texts
from bandc.formats.sheets.values import Key, Values
from bandc.formats.sheets.vocabulary import Named, Vocabulary
from bandc.formats.sheets.words import folded
from bandc.modelling.fields import check_size

_ROWS = "the setting demand_rows, 'items' or 'periods'"


def read_demand(source: Source, clues: Clues, values: Values) -> None:
    """Give the axes, the demand, and the other fields that its table holds."""
    long = long_form.find_long(source.block, values)
    block, others = long or (_upright(source.block, clues, values), [])
    check_size(len(block.names) // 2, len(block.header) // 2)
    block, beside = sift(block, clues, values)
    if not block.names or not block.header:
        raise block.key.table.error("field 'demand': the table holds no data")
    if not long:
        full = [row for row in block.names if block.turned or len(row.table.filled(row.row)) > 1]
        layout.check_lengths(block._replace(names=full), block.header)
    items = _items(block, clues, values.account)
    periods = Axis("period", _periods(block, clues.listed.get("period"), values.account))
    check_size(len(items.names), len(periods.names))
    values.axes |= clues.listed | {"item": items, "period": periods}
    rows = Key("item", items.positions(block.names))
    columns = Key("period", periods.positions(block.header, whole=not long))
    own = values.vocabulary.field((block.key if long else block.names[0]).text)
    unit = (own and own.unit) or (source.title.unit if source.title.name == "demand" else "")
    values.account.use([*block.names, *block.header])
    if long:
        down, across, cells = long_form.entries(block)
        keys = [rows.taken(down), columns.taken(across)]
        values.give(Named("demand", unit), block.key, keys, cells)
        records.read_columns(source.block._replace(names=cells), keys, others, values, firm=True)
    else:
        records.give_matrix(Named("demand", unit), block, [rows], columns, values)
    for side, key in ((block, rows), (block.turn(), columns)):
        for label, named in beside[key.axis].items():
            values.account.use([label])
            if filled(side.below(label)):
                values.give(named, label, [key], side.below(label))


def _upright(block: Block, clues: Clues, values: Values) -> Block:
    """Return a wide table with the items down and the periods across."""
    shapes = {calendar.shape(head.text) for head in block.heads[:2]}
    is_period = len(shapes) == 1 and is_series(block.heads) and not block.key.blank
    if is_period and all(is_number(name) or name.void for name in block.names):  # no names at all
        names = [name._replace(instead=str(k + 1)) for k, name in enumerate(block.names)]
        return block._replace(header=block.heads, names=names)
    return block.turn() if _periods_run_down(block, clues, values) else block


def _periods_run_down(block: Block, clues: Clues, values: Values) -> bool:
    """Weigh the setting, the other tables, the names themselves and the corner, in that order."""
    if choice := values.account.choices.get("demand_rows"):
        return choice == "periods"
    for known in filter(None, map(clues.listed.get, ("item", "period"))):
        only_counts = known.kind == "period" and calendar.counts_to(known.names, len(known.names))
        if not only_counts and known.covers(block.header) != known.covers(block.names):
            return known.covers(block.header) == (known.kind == "item")
    sides = (block.header, block.names)
    header, names = (_timely(side, values.vocabulary) for side in sides)
    in_header, in_names = (_holds_items(side, clues, values.vocabulary) for side in sides)
    items, periods = (header, names) if in_header else (names, header)
    if in_header != in_names and (items < Timely.SURELY or items == periods):
        return in_header
    if Timely.SURELY in (header, names) and min(header, names) < Timely.NUMBERED:
        return names == Timely.SURELY
    if block.key.word in words.ITEM:
        is_open, is_doubtful = False, names == Timely.SURELY != header
    elif block.key.word in words.PERIOD:  # which may head the row of periods, or their column
        first = texts(block.header)[:2]
        is_doubtful = header != Timely.SURELY and names != Timely.ITEMS
        if header <= names or (is_doubtful and not calendar.timelines(first)):
            return True
        is_open = is_doubtful and not calendar.counts_to(first, 2)
    elif names > header and (names == Timely.SURELY or header == Timely.ITEMS):
        return True
    else:
        is_open = names == header == Timely.SURELY or (names > header and _may_count(block.names))
        is_doubtful = names >= header and not in_names
    if is_open:
        raise block.key.error(
            f"say here what the names below are: 'item' or 'period'; or add {_ROWS}"
        )
    if is_doubtful:
        values.account.warn(block.key, f"the names below are taken as items; {_ROWS}, decides")
    return False


def _may_count(labels: list[Cell]) -> bool:
    """Whether names start as periods do, and codes do not: in even steps."""
    names = [label.text for label in labels if calendar.timely(label.text) > Timely.NO][:3]
    lines = calendar.timelines(names) if len(names) > 1 else []
    return any(len(set(calendar.steps(times))) == 1 for times in lines)


def _timely(labels: list[Cell], vocabulary: Vocabulary) -> Timely:
    """How much the labels look like periods, leaving out those that are something else."""
    others = [each for each in vocabulary.no_fields(filled(labels)) if not is_summary(each)]
    plain = [each.text for each in others if each.word not in words.DESCRIPTION]
    common, level = calendar.series(plain)
    members = [name for name in plain if calendar.shape(name) == common]
    is_run = calendar.are_akin(members) and 2 * len(members) > len(plain)
    if all(map(calendar.is_named, members)) and not is_run:
        return Timely.NO  # an item may be called "Spring" or "Set"
    return level if 2 * len(members) >= len(plain) else Timely.NO


def _holds_items(labels: list[Cell], clues: Clues, vocabulary: Vocabulary) -> bool:
    """Whether a label is an item of another table, or names a field that runs along the periods."""
    return any(folded(label.text) in clues.mentioned["item"] for label in labels) or any(
        name == "demand" or vocabulary.fields[name].axes == ("period",)
        for name in vocabulary.fields_in(labels)
    )


def _items(block: Block, clues: Clues, account: Account) -> Axis:
    """The items, in the order of a wide table that has them all, or else of their own table."""
    listed = clues.listed.get("item")
    if listed and block.scattered:
        return listed
    own = axes.each_once("item", block.names)
    components = axes.first_of_each(clues.components).values()
    more = [cell for cell in components if own.find(cell) is None]
    if listed:
        more = [cell for cell in more if listed.find(cell) is not None]
        listed.positions([*block.names, *more], whole=True)
        return listed if more else own
    if more:
        names = ", ".join(cell.quoted for cell in more)
        doubt = f"taken as further items, without demand of their own: {names}"
        account.warn(more[0], f"{doubt}; to confirm it, list all items in a table 'items'")
    return axes.each_once("item", [*block.names, *more])


def _periods(block: Block, listed: Axis | None, account: Account) -> list[str]:
    """The periods in order. They have the names of their own table, unless that only counts."""
    written, cell = axes.each_once("period", block.header).names, block.header[0]
    if not listed or (
        calendar.counts_to(listed.names, len(written)) and not {*written} & {*listed.names}
    ):
        if block.scattered:
            runs: list[list[str]] = [[] for _ in block.names]
            for i, k in zip(*long_form.entries(block)[:2], strict=True):
                runs[i].append(written[k])
            return order.of_rows(runs, cell, account, whole=bool(listed))
        return order.of_header(written, cell, account)
    if block.scattered:
        return order.of_header(listed.names, cell, account)
    written = [listed.names[k] for k in listed.positions(block.header, whole=True)]
    if written == listed.names and account.choices.get("period_order") != order.BY_TIME:
        return written
    ordered = order.of_header(written, cell, account)
    differs = ordered != order.of_header(listed.names, cell, Account())
    if differs and "period_order" not in account.choices:
        raise cell.error("the periods stand in another order in the table 'periods'")
    return ordered
