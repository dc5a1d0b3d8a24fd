"""Demand with one value a row, beside its item and its period."""

import math

from bandc.formats.sheets import axes, calendar, layout, words
from bandc.formats.sheets.account import Account
from bandc.formats.sheets.calendar import Timely
from bandc.formats.sheets.labels import has_summary_word
from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.numbers import amount, has_number
from bandc.formats.sheets.parts import is_series
from bandc.formats.sheets.table import Cell, find, repeats, texts
from bandc.formats.sheets.values import Values
from bandc.formats.sheets.vocabulary import Vocabulary
from bandc.formats.sheets.words import folded


def find_long(block: Block, values: Values) -> tuple[Block, list[Cell]] | None:
    """Return the demand of a long table, laid out wide, and the headers of its other columns."""
    vocabulary, account = values.vocabulary, values.account
    heads = [head for head in block.heads if not account.ignores(head.text)]
    if len(block.header) > 1 and is_series(block.header):
        return None
    if len(heads) == 2:
        return (outline, []) if (outline := _outline(block, account)) else None
    value = _value_head(block, heads, vocabulary)
    keys = _name_heads(block, [head for head in heads if head != value], value, vocabulary)
    if keys is None:
        return None
    rest = [head for head in vocabulary.no_fields(heads) if head not in keys]
    numeric = [h for h in rest if not block.is_text(h) and h.word not in words.DESCRIPTION]
    if value is None and len(numeric) != 1:
        raise block.key.error("a long table needs exactly one column named 'demand'")
    value = value or numeric[0]
    block, (items, periods) = named_rows(block, list(keys), account)
    layout.check_lengths(block, [*keys, value])
    account.use([block.key, *keys, value, *items, *periods])
    others = [head for head in block.heads if head not in (*keys, value)]
    return _gathered(value, items, periods, block.below(value)), others


def _gathered(head: Cell, items: list[Cell], periods: list[Cell], values: list[Cell]) -> Block:
    """Return the values below a header, with a row for each item and a column for each period."""
    down, across = axes.first_of_each(items), axes.first_of_each(periods)
    cells: dict[tuple[Cell, Cell], Cell] = {}
    for item, period, value in zip(items, periods, values, strict=True):
        place = down[folded(item.text)], across[folded(period.text)]
        if (earlier := cells.setdefault(place, value)) is not value:
            names = f"{item.quoted} and {period.quoted}"
            raise value.error(f"{names} already have a value, in cell {earlier.address}")
    return Block(head, [*across.values()], [*down.values()], [], scattered=cells)


def entries(block: Block) -> tuple[list[int], list[int], list[Cell]]:
    """Return the rows, the columns and the cells of the values, as the long table lists them."""
    rows, columns = (
        {name: k for k, name in enumerate(side)} for side in (block.names, block.header)
    )
    kept = {(i, k): cell for (i, k), cell in block.scattered.items() if i in rows and k in columns}
    return [rows[i] for i, _ in kept], [columns[k] for _, k in kept], list(kept.values())


def named_rows(block: Block, keys: list[Cell], account: Account) -> tuple[Block, list[list[Cell]]]:
    """Return the rows that have all their names, and those names by column.

    Subtotals and notes are set aside. The leftmost name may be written once for a run of rows.
    """
    k = keys.index(min(keys, key=lambda head: head.column))
    rows: list[Cell] = []
    found: list[list[Cell]] = []
    for row in block.names:
        names = [block.at(row, head).anchor for head in keys]
        if missing := [j for j, name in enumerate(names) if name.blank]:
            line = [row, *block.beside(row)]
            if not has_number(block.at(row, head) for head in block.heads if head not in keys):
                continue
            if total := next(filter(has_summary_word, line), None):
                account.put_aside(total, line, "its name makes it a total")
                continue
            if len(keys) > 1 and found and missing == [k]:
                names[k] = found[-1][k]
            elif _sums_up(block, row, rows, [each[k] for each in found]):
                account.put_aside(names[k], line, "it sums up the rows above")
                continue
            else:
                raise names[missing[0]].error("this row has numbers, but no name here")
        rows.append(row)
        found.append(names)
    return block._replace(names=rows), [[names[j] for names in found] for j in range(len(keys))]


def _sums_up(block: Block, row: Cell, rows: list[Cell], outer: list[Cell]) -> bool:
    """Whether a row holds the sum of all ``rows``, or of those with the last ``outer`` name."""
    run = [each for each, name in zip(rows, outer, strict=True) if name.text == outer[-1].text]
    return any(
        math.isclose(total, sum(amount(block.at(each, head)) for each in addends))
        for head in block.header
        for addends in (rows, run)
        if (total := amount(block.at(row, head))) and len(addends) > 1
    )


def _value_head(block: Block, heads: list[Cell], vocabulary: Vocabulary) -> Cell | None:
    named = [head for head in heads if vocabulary.fields_in([head]) == ["demand"]]
    general = [head for head in heads if head.word in words.VALUE and not block.is_text(head)]
    found = [head for head in named if head.word == "demand"] or named or general
    if len(found) > 1:
        raise found[1].error(
            f"is the demand {found[0].quoted} or {found[1].quoted}? "
            "Name the other in the setting 'ignore'"
        )
    return found[0] if found else None


def _name_heads(
    block: Block, heads: list[Cell], value: Cell | None, vocabulary: Vocabulary
) -> tuple[Cell, Cell] | None:
    """The headers of the items and the periods: by their words, or else by what is below them."""
    item = block.key if block.key.word in words.ITEM else find(heads, words.ITEM)
    timed = [head for head in heads if head.word in words.PERIOD]
    period = max(timed, key=lambda head: len(set(texts(block.below(head)))), default=None)
    if item and period:
        return item, period
    others = [head for head in vocabulary.no_fields(heads) if head not in (item, period)]
    rest = [head for head in others if head.word not in words.DESCRIPTION | words.PERIOD]
    if value is None:
        # Without a word to go by, it takes names that repeat, or two columns of names.
        if len(rest) + bool(item or period) != 3:
            return None
        first, second, _ = (head for head in heads if head in (item, period, *rest))
        is_timed = _timely(block, second) >= Timely.NUMBERED and block.is_text(second)
        if not (repeats(block.below(first)) or (is_timed and not period)):
            return None
        rest = [head for head in (first, second) if head in rest]
    if item:
        found = [h for h in rest if len(rest) == 1 or _timely(block, h) >= Timely.NUMBERED]
        return (item, found[0]) if len(found) == 1 else None
    if len(rest) + bool(period) != 2:
        return None
    if period:
        recurs = len(set(texts(block.below(period)))) < len(block.names)
        return (rest[0], period) if block.is_text(rest[0]) or recurs else None
    first, second = sorted(rest, key=lambda head: _timely(block, head))
    if _timely(block, first) == _timely(block, second):
        raise first.error("head the two columns of names with 'item' and 'period'")
    return first, second


def _timely(block: Block, head: Cell) -> Timely:
    return calendar.series([name for name in dict.fromkeys(texts(block.below(head))) if name])[1]


def _outline(block: Block, account: Account) -> Block | None:
    """A pivot table's compact form: in one column, each item and below it its periods, or the
    other way round."""
    names = [name for name in block.names if not name.blank and not has_summary_word(name)]
    is_period = [
        calendar.timely(name.text) == Timely.SURELY or name.text.isdecimal() for name in names
    ]
    if len(set(is_period)) < 2 or not (repeats(names) or block.key.word in words.PIVOT):
        return None
    value, outer, inner = block.header[0], [], []
    for name, kind in zip(names, is_period, strict=True):
        if kind == is_period[0]:
            heading = name
            if not block.at(name, value).blank:
                account.put_aside(name, block.beside(name), "its number sums up the rows below it")
        else:
            outer.append(heading)
            inner.append(name)
    account.use([block.key, value, *names])
    items, periods = (inner, outer) if is_period[0] else (outer, inner)
    return _gathered(value, items, periods, block._replace(names=inner).below(value))
