"""What the label of a row or a column says by itself, and beside its neighbours."""

import re
from collections import Counter

from bandc.formats.sheets import calendar, words
from bandc.formats.sheets.calendar import Shape, Timely
from bandc.formats.sheets.table import Cell
from bandc.formats.sheets.words import tokens

_REMARK = re.compile(r"^[*#(†¹]|:|(?:\w{3}| \S+ \S+)[.!]$")
SUMMARY = words.TOTAL | words.STATISTIC
ABOUT_THE_PLAN = words.PLANNING | SUMMARY | words.ITEM | words.PERIOD


def has_summary_word(label: Cell) -> bool:
    text = label.text
    if SUMMARY.isdisjoint(tokens(text)):
        return text in ("∑", "Ø", "⌀", "=")
    return has_word(label, SUMMARY - {"all"}) or is_made_of(label, ABOUT_THE_PLAN)


def is_summary(label: Cell) -> bool:
    """Whether a label names a total or a statistic, and nothing else: "Total demand", "Q1 sum"."""
    if not has_summary_word(label):
        return False
    rest = [token for token in tokens(label.text) if token not in ABOUT_THE_PLAN]
    return not rest or len(label.text) == 1 or calendar.timely(" ".join(rest)) == Timely.SURELY


def has_word(label: Cell, known: frozenset[str]) -> bool:
    return not known.isdisjoint(tokens(label.text))


def is_made_of(label: Cell, known: frozenset[str]) -> bool:
    parts = tokens(re.sub(r"\([^()]*\)", "", label.text))
    return bool(parts) and known.issuperset(parts)


def describes_only(label: Cell) -> bool:
    return words.word(re.sub(r"\([^()]*\)", "", label.text)) in words.DESCRIPTION


def members(labels: list[Cell], plain: list[str], common: Shape) -> set[Cell]:
    """Return the labels in the series of periods that the ``plain`` ones hold.

    A remark may follow, as in "Week 3 holiday".
    """
    origin, taken, size = calendar.origin(plain), set(map(tokens, plain)), len(common)

    def is_member(label: Cell) -> bool:
        own, parts = calendar.shape(label.text), tokens(label.text)
        if own[:size] != common or has_summary_word(label):
            return own == origin
        is_span = any(calendar.timely(part) > Timely.NO for part in parts[size:])
        return own == common or not (
            parts[:size] in taken or is_span or has_word(label, words.PLANNING)
        )

    return set(filter(is_member, labels))


def numbered_alike(labels: list[Cell]) -> set[Cell]:
    """Return the labels that differ from another only in numbers or letters, as "Lid 2" does."""
    shapes = {
        label: tuple(re.sub(r"^(\d+|[a-z])$", "", token) for token in tokens(label.text))
        for label in labels
    }
    counts = Counter(shapes.values())
    return {label for label, shape in shapes.items() if counts[shape] > 1 and "" in shape}


def without_outlier(labels: list[Cell], series: set[Cell]) -> set[Cell]:
    """A first or last number that breaks the count, as in 1, 2, 3, 2024, is not of the series."""
    own = [label for label in labels if label in series]
    if len(own) > 3 and all(label.text.isdecimal() for label in own):
        *_, second, longest = sorted(own, key=lambda label: len(label.text))
        if longest in (own[0], own[-1]) and len(longest.text) > 1 + len(second.text):
            return series - {longest}
    return series


def is_remark(label: Cell, labels: list[Cell]) -> bool:
    """Whether a label reads like a sentence or a footnote, unlike its neighbours."""
    others = [other.text for other in labels[:3] if other != label]
    marked = _REMARK.search(label.text) and not (others and all(map(_REMARK.search, others)))
    longest = max((len(text.split()) for text in others), default=2)
    is_long = len(label.text.partition("(")[0].split()) > longest + 1
    return bool(marked) or is_long or not label.word or tokens(label.text)[0] in words.NOTE
