"""What sets a row of the demand apart from those around it."""

import itertools
from collections.abc import Collection, Iterator

from bandc.formats.sheets import calendar, words
from bandc.formats.sheets.labels import SUMMARY, has_summary_word, has_word, is_remark, is_summary
from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.numbers import amount, readings
from bandc.formats.sheets.table import Cell, filled
from bandc.formats.sheets.words import tokens

_STEADY = 1.3
"""The most that a capacity's largest period is expected to be of its smallest."""
_YEARS = range(1990, 2100)


def is_heading(block: Block, label: Cell) -> bool:
    """Whether a label without numbers is a note, or heads a group of items."""
    names, k, gaps = block.names, block.names.index(label), _gaps(block.names)
    has_data = [bool(filled(block.beside(name))) for name in names]
    last = max((j for j, each in enumerate(has_data) if each), default=-1)
    is_spaced = last > 0 and all(gaps[1 : last + 1])  # an empty row stands between all items
    is_apart = not is_spaced and (gaps[k] or any(gaps[last + 1 : k]))
    opens_groups = k == 0 and any(gaps[j] and not has_data[j] for j in range(last))
    is_merged = any(cell.anchor == label for cell in block.beside(label)[:1])
    has_subtotal = any(
        has_summary_word(other) and set(tokens(other.text)) - SUMMARY == set(tokens(label.text))
        for other in names[k + 1 :]
    )
    is_note = (k == 0 or k > last or label.text.endswith(":")) and is_remark(label, names)
    return is_merged or is_apart or opens_groups or has_subtotal or is_note or is_summary(label)


def _gaps(labels: list[Cell]) -> list[bool]:
    """Whether an empty row or column stands before each label."""
    return [False] + [
        label.column > previous.column + 1 and label._replace(column=label.column - 1).blank
        if label.row == previous.row
        else not label.table.filled(label.row - 1)
        for previous, label in itertools.pairwise(labels)
    ]


def set_apart(labels: list[Cell]) -> list[Cell]:
    """Return the labels on the shorter side of the only gap in a table."""
    gaps = [k for k, is_gap in enumerate(_gaps(labels)) if is_gap]
    if len(gaps) != 1 or 2 * gaps[0] == len(labels):
        return []
    return min(labels[: gaps[0]], labels[gaps[0] :], key=len)


def of_item(block: Block, label: Cell, fits: set[Cell], apart: bool) -> Iterator[str]:
    """Yield what sets an item at either end of the table apart from the others."""
    line, others = block.beside(label), [block.beside(n) for n in block.names if n != label]
    if not filled(line):
        return
    if apart:
        yield "it stands apart from the others"
        if has_word(label, words.PLANNING - words.AS_OFTEN_ITEMS):
            yield "its name speaks of the plan"
    elif len(fits) == len(others) > 1:
        yield "it is not named like the others"
    if len(line) < 3:
        return
    is_lone = filled(line) == line[:1] and not block.scattered
    if is_lone and all(filled(each) == each for each in others):
        yield "it has one number where the others have all"
    own = list(map(amount, line))
    rest = (sum(map(amount, cells)) for cells in zip(*others, strict=True))
    is_steady = max(own) <= min(own) * (_STEADY if len(others) > 1 else 1)
    if is_steady and min(own) >= max(rest) > 0:
        yield "it is steady and covers the others, like a capacity"
    steps = set(calendar.steps(own))
    are_years = all(each in _YEARS for each in own) and steps <= {0, 1}
    are_weeks = steps == {1} and calendar.dates(block.header[0].text)
    if label == block.names[0] and (are_years or are_weeks):
        yield "its numbers count like those of a header"


def is_beyond(
    block: Block, label: Cell, members: set[Cell], totals: Collection[Cell], has_series: bool
) -> bool:
    """Whether a line without a name lies past the end of the others, and does not continue them.

    A total ends them. A series also ends at a gap, or where whole numbers give way to fractions.
    """
    k, at = block.names.index(label), [j for j, name in enumerate(block.names) if name in members]
    if not at or at[0] < k < at[-1]:
        return False
    end = at[0] if k < at[0] else at[-1]
    if any(name in totals for name in block.names[min(k, end) + 1 : max(k, end)]):
        return True

    def has_fraction(name: Cell) -> bool:
        meant = (readings(cell).values() for cell in block.beside(name))
        return any(values and all(value % 1 for value in values) for values in meant)

    last = block.names[end]
    is_apart = abs(label.row - last.row) + abs(label.column - last.column) > 1
    return has_series and (
        is_apart or (has_fraction(label) and not any(map(has_fraction, members)))
    )
