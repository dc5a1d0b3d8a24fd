"""Which rows of the demand are items and which columns are periods, and what the others are.

Each line is judged three times: by its label, by whether it sums up others, and by how it fits its
neighbours. Where two readings remain, the user is asked; where one is much likelier, warned.
"""

from collections.abc import Callable
from functools import partial

from bandc.errors import InputError
from bandc.formats.sheets import calendar, labels, layout, oddities, settings, totals, words
from bandc.formats.sheets.calendar import Timely
from bandc.formats.sheets.clues import Clues
from bandc.formats.sheets.labels import has_summary_word, has_word, is_made_of, is_summary
from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.numbers import has_number, is_count, readings, unit_of
from bandc.formats.sheets.order import LIST_PERIODS
from bandc.formats.sheets.table import Cell, filled, texts
from bandc.formats.sheets.totals import Evidence
from bandc.formats.sheets.values import Values
from bandc.formats.sheets.vocabulary import Named
from bandc.formats.sheets.words import folded, tokens

FieldLine = tuple[Named, Cell, str]
"""A line that gives another field: that field, its label, and the axis that it runs along."""


def sift(block: Block, clues: Clues, values: Values) -> tuple[Block, list[FieldLine]]:
    """Return the block of the items and periods alone, and the lines that give other fields."""
    items, periods = _Items(clues, values), _Periods(clues, values)
    block = items.by_label(periods.by_label(block.turn()).turn())
    fits = periods.in_series(block.header)
    core = block.turn().with_rows([head for head in block.header if head in fits or not fits])
    block = items.by_sums(block, core.turn()).turn()
    block = periods.by_fit(periods.by_sums(block, block)).turn()
    items.check_fit(block)
    return block, periods.fields + items.fields


class _Lines:
    """Judges the rows of a block, which are meant to be the names along one axis."""

    axis: str
    other: str
    one: str

    def __init__(self, clues: Clues, values: Values) -> None:
        self._values, self._vocabulary, self._account = values, values.vocabulary, values.account
        self._listed, self._mentioned = clues.listed.get(self.axis), clues.mentioned[self.axis]
        self._doubts: dict[Cell, str] = {}
        self.fields: list[FieldLine] = []

    def in_series(self, names: list[Cell]) -> set[Cell]:
        """Return the labels that belong to a series."""
        raise NotImplementedError

    def _without_numbers(self, block: Block, label: Cell, fits: bool) -> str:
        """Return why a line that holds no number is set aside, if it is."""
        raise NotImplementedError

    def _is_known(self, label: Cell) -> bool:
        """Whether the user says elsewhere that this is an item, or a period."""
        is_listed = self._listed is not None and self._listed.find(label) is not None
        is_mentioned = folded(label.text) in self._mentioned and not is_summary(label)
        return is_listed or is_mentioned or self._account.keeps(label.text)

    def _is_excluded(self, label: Cell) -> bool:
        return self.axis == "item" and self._listed is not None and not self._is_known(label)

    def _is_unmentioned(self, label: Cell) -> bool:
        """Whether other tables name the items, or the periods, and this is none of them."""
        return bool(self._listed or self._mentioned) and not self._is_known(label)

    def _ask(self, label: Cell, evidence: str) -> InputError:
        cure = "Name it in the setting 'keep' if it is, or else in the setting 'ignore'"
        return label.error(f"is {label.quoted} {self.one}? {evidence}. {cure}")

    def _doubt(self, label: Cell, evidence: str) -> None:
        """One doubt about a line is a warning; a second one is a question."""
        if earlier := self._doubts.get(label):
            raise self._ask(label, f"{earlier.capitalize()}, and {evidence}")
        self._doubts[label] = evidence
        doubt = f"{label.quoted} is taken as {self.one}, but {evidence}"
        self._account.warn(label, f"{doubt}; the setting 'keep' or 'ignore' decides")

    def _kept(self, block: Block, reason: Callable[[Cell], str]) -> Block:
        """Return the block without its fields, and the lines that have a reason against them."""
        kept = []
        for label in block.names:
            if why := reason(label):
                self._account.put_aside(label, block.beside(label), why)
            elif all(label != taken for _, taken, _ in self.fields):
                kept.append(label)
        return block.with_rows(kept)

    def by_label(self, block: Block) -> Block:
        """Take out the other fields, and what is no demand whatever its numbers are."""
        fits, is_open = self.in_series(block.names), self.axis == "item" and not self._listed
        own = [each for each in block.names if self._vocabulary.fields_in([each]) == ["demand"]]
        own = [each for each in own if len(own) == 1 or not self._account.ignores(each.text)]
        sole = own[0] if is_open and len(own) == 1 else None
        return self._kept(block, partial(self._is_no_demand, block, fits, sole))

    def _is_no_demand(self, block: Block, fits: set[Cell], sole: Cell | None, label: Cell) -> str:
        """Return why a line is set aside, if it is. ``sole`` is named as the demand itself."""
        label.check_saved()
        cells = filled(block.beside(label))
        if self._account.ignores(label.called):
            return "it is to be ignored"
        if self._is_known(label) or label == sole:
            return ""
        named = self._vocabulary.field(label.text, cells[0].text if cells else "")
        if named and (named.name != "demand" or len(block.names) > 1):
            return self._take_field(named, label)
        if label.blank:
            is_numbering = len(cells) > 1 and is_count(cells) and label == block.names[0]
            return "it holds no demand" if is_numbering or not has_number(cells) else ""
        if cells and all(unit_of(cell) == "%" for cell in cells):
            return "it holds percentages"
        has_amounts = has_number(cells) or any(c.void or readings(c, any_unit=True) for c in cells)
        if sole and not is_summary(label):
            if is_made_of(label, labels.ABOUT_THE_PLAN) or not has_amounts:
                return "it is neither the demand nor a field"
            raise self._ask(label, "It stands beside a line that is named as the demand")
        is_corner = label.text == "#" or label.word in words.NUMBERING | words.ITEM | words.PERIOD
        if is_corner or (self.axis == "period" and labels.describes_only(label)):
            return f"it is neither {self.one} nor a field" if len(block.names) > 1 else ""
        return "" if has_amounts else self._without_numbers(block, label, label in fits)

    def _take_field(self, named: Named, label: Cell) -> str:
        is_along = self.other in self._vocabulary.fields[named.name].axes
        if named.name != "demand" and (is_along or named.exact):
            self.fields.append((named, label, self.other))
            if named.vague:
                self._account.warn(label, f"{label.quoted} is taken as {named.name!r}")
            return ""
        if self.axis == "period" or self._is_excluded(label):
            return f"it is not {self.one}"
        raise self._ask(label, f"Its name is also one for {named.name!r}")

    def by_sums(self, block: Block, core: Block) -> Block:
        """Take out totals and lines without a name. ``core`` has the cells that a total sums."""
        if not block.header:
            return block
        fits = self.in_series(block.names)
        series = labels.without_outlier(block.names, fits) if self.axis == "period" else set()
        addends = series or {each for each in filled(block.names) if not has_summary_word(each)}
        sums = totals.summaries(core, addends) if addends else {}

        def reason(label: Cell) -> str:
            evidence = sums.get(label)
            outside = (bool(series) and label not in series) or self._is_excluded(label)
            outside |= bool(evidence and evidence.convinces and self._is_unmentioned(label))
            if addends and self._is_total(label, evidence, label in (series or fits), outside):
                return "it sums up the others" if evidence else "its name makes it a total"
            if label.blank and not oddities.is_beyond(block, label, addends, sums, bool(series)):
                raise layout.nameless(label, block.beside(label))
            return f"it has no name, and stands beyond the {self.axis}s" if label.blank else ""

        return self._kept(block, reason)

    def _is_total(self, label: Cell, evidence: Evidence | None, fits: bool, outside: bool) -> bool:
        """``outside`` says that the label is not in the list or the series of its axis."""
        if self._account.keeps(label.text):
            return False
        if not self._is_known(label) and (label.blank or has_summary_word(label)):
            return self._is_total_as_named(label, evidence, outside)
        if evidence is None:
            return False
        is_period, is_clear = self.axis == "period", min(evidence.lines, evidence.places) > 1
        if self._is_known(label):
            if is_summary(label) or (is_period and outside and is_clear):
                raise self._ask(label, "Another table lists it, but it adds up as a total")
            if evidence.of_all and evidence.convinces and not fits:
                self._doubt(label, "it is the sum of the others")
        elif fits and is_period:
            return False
        elif outside:
            is_timely = calendar.timely(label.text) > Timely.NO
            if is_clear or (evidence.lines > 1 and not is_timely):
                return True
            if is_period and is_timely:
                raise self._ask(label, "It is the sum of other periods")
        elif evidence.convinces and (not fits or evidence == totals.BY_FORMULA):
            raise self._ask(label, "It sums up other lines, as a total or a mean does")
        elif not fits and (
            is_clear or (evidence.places > 1 and evidence.lines and evidence.of_all)
        ):
            self._doubt(label, "it sums up other lines")
        return False

    def _is_total_as_named(self, label: Cell, evidence: Evidence | None, outside: bool) -> bool:
        """Judge a line that has no name, or a word of a total in its name."""
        if label.blank:
            return evidence is not None
        if is_summary(label):
            if not (evidence or outside or has_word(label, words.STATISTIC)):
                raise self._ask(label, "It is named as a total, but does not add up as one")
            return True
        if evidence and evidence.places < 2:
            raise self._ask(label, "Its name is like a total's, and it may be one")
        if not (evidence or outside):
            self._doubt(label, "its name is like a total's")
        return evidence is not None

    def _check_name(self, label: Cell) -> None:
        """Ask about a label that speaks of the plan, and so hardly names an item or a period."""
        parts, near = tokens(label.text), self._vocabulary.resembled(label.text)
        if self._vocabulary.foreign(label.text) or (near and near.exact):
            raise self._ask(
                label, f"Its name is like the field {near.name if near else label.text!r}"
            )
        is_measure = has_word(label, words.PLANNING) and any(map(calendar.is_named, parts))
        is_plain = parts and len(parts[-1]) > 2 and label.word not in words.AS_OFTEN_ITEMS
        is_plan = is_plain and is_made_of(label, labels.ABOUT_THE_PLAN | words.DESCRIPTION)
        if is_plan or (is_measure and self.axis == "period"):
            raise self._ask(label, "Its name speaks of the plan")
        if near:
            self._doubt(label, f"its name is like the field {near.name!r}")


class _Items(_Lines):
    axis, other, one = "item", "period", "an item"

    def in_series(self, names: list[Cell]) -> set[Cell]:
        return labels.numbered_alike(names)

    def _without_numbers(self, block: Block, label: Cell, fits: bool) -> str:
        if cells := filled(block.beside(label)):
            is_full = len(cells) == len(block.header) and cells[0].row == label.row
            is_note = label.word in words.DESCRIPTION or labels.is_remark(label, block.names)
            is_mistyped = is_full and label != block.names[0] and not is_note
            return "" if is_mistyped else "it holds no numbers"
        if self._is_excluded(label) or (
            not fits and (self._is_unmentioned(label) or oddities.is_heading(block, label))
        ):
            return "it has no numbers, like a heading or note; the setting 'keep' makes it an item"
        if not fits:
            self._doubt(label, "it has no numbers")
        return ""

    def check_fit(self, block: Block) -> None:
        """Doubt the items that differ from the others, unless a table lists them."""
        if self._listed or len(block.names) == 1:
            return
        fits = self.in_series(block.names)
        apart = oddities.set_apart(block.names)
        for label in block.names:
            if label not in fits and not self._is_known(label):
                self._check_name(label)
                if label in apart or label in (block.names[0], block.names[-1]):
                    for evidence in oddities.of_item(block, label, fits, label in apart):
                        self._doubt(label, evidence)


class _Periods(_Lines):
    axis, other, one = "period", "item", "a period"

    def in_series(self, names: list[Cell]) -> set[Cell]:
        plain = [label.text for label in filled(names) if not is_summary(label)]
        if common := calendar.series(plain)[0]:
            return labels.members(names, plain, common)
        known = set(filter(self._is_known, names))
        return known if 2 * len(known) >= len(plain) else set()

    def _without_numbers(self, block: Block, label: Cell, fits: bool) -> str:
        if fits or calendar.timely(label.text) == Timely.SURELY:
            return ""
        is_empty = not filled(block.beside(label)) and not calendar.series(texts(block.names))[0]
        return "" if is_empty else "it holds no numbers"

    def by_fit(self, block: Block) -> Block:
        """Take out the lines at either end that are unlike the series of the periods."""
        fits = self.in_series(block.names)
        unknown = [each for each in block.names if each not in fits and not self._is_known(each)]
        if fits:
            at = [k for k, label in enumerate(block.names) if label in fits]
            inside, strays = block.names[at[0] : at[-1]], set(unknown)
            return self._kept(
                block, lambda each: self._is_stray(each, inside) if each in strays else ""
            )
        for label in unknown:
            self._check_name(label)
        if unknown and len(block.names) > 1:
            names = ", ".join(label.quoted for label in unknown)
            doubt = f"{names} are taken as periods, though they form no series that bandc knows"
            self._account.warn(unknown[0], f"{doubt}; to confirm it, {LIST_PERIODS}")
        return block

    def _is_stray(self, label: Cell, inside: list[Cell]) -> str:
        level = calendar.timely(label.text)
        if level == Timely.SURELY or (level == Timely.NUMBERED and len(label.word) < 4):
            self._doubt(label, "it is not named like the others")
            return ""
        if label in inside or level == Timely.NUMBERED or has_word(label, words.OUTSIDE_THE_SERIES):
            raise self._ask(label, "It does not fit the series of the others")
        if not self._vocabulary.foreign(label.text):
            settings.suspect(label, list(self._vocabulary.fields), self._values)
        return "it is no field and unlike the periods; the setting 'keep' makes it a period"
