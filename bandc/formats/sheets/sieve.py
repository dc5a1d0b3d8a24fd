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


def sift(block: Block, clues: Clues, values: Values) -> tuple[Block, dict[str, dict[Cell, Named]]]:
    """Return the block of the items and periods alone; and by the axis that they run along, the
    lines that give other fields."""
    items, periods = _Sieve("item", clues, values), _Sieve("period", clues, values)
    block = items.by_label(periods.by_label(block.turn()).turn())
    fits = periods.in_series(block.header)
    core = block._replace(header=[head for head in block.header if head in fits or not fits])
    block = items.by_sums(block, core).turn()
    block = periods.by_series(periods.by_sums(block, block)).turn()
    items.doubt_oddities(block)
    return block, {"item": periods.fields, "period": items.fields}


class _Sieve:
    """Judges the rows of a block, which are meant to be the names along one axis."""

    def __init__(self, axis: str, clues: Clues, values: Values) -> None:
        self._values, self._vocabulary, self._account = values, values.vocabulary, values.account
        self._listed, self._mentioned = clues.listed.get(axis), clues.mentioned[axis]
        self._is_period = axis == "period"
        self._one, self._other = ("a period", "item") if self._is_period else ("an item", "period")
        self._is_closed = bool(self._listed) and not self._is_period
        """Whether a table lists the items, so that no other row is one."""
        self._is_told = bool(self._listed or self._mentioned)
        """Whether other tables have names along this axis."""
        self._doubts: dict[Cell, str] = {}
        self.fields: dict[Cell, Named] = {}

    def in_series(self, names: list[Cell]) -> set[Cell]:
        """Return the labels that belong to a series."""
        if not self._is_period:
            return labels.numbered_alike(names)
        plain = [label.text for label in filled(names) if not is_summary(label)]
        if common := calendar.series(plain)[0]:
            return labels.members(names, plain, common)
        known = set(filter(self._is_known, names))
        return known if 2 * len(known) >= len(plain) else set()

    def _is_known(self, label: Cell) -> bool:
        """Whether the user says elsewhere that this is an item, or a period."""
        is_listed = self._listed is not None and self._listed.find(label) is not None
        is_mentioned = folded(label.text) in self._mentioned
        return is_listed or is_mentioned or self._account.keeps(label.text)

    def _ask(self, label: Cell, evidence: str) -> InputError:
        cure = "Name it in the setting 'keep' if it is, or else in the setting 'ignore'"
        return label.error(f"is {label.quoted} {self._one}? {evidence}. {cure}")

    def _doubt(self, label: Cell, evidence: str) -> None:
        """One doubt about a line is a warning; a second one is a question."""
        if earlier := self._doubts.get(label):
            raise self._ask(label, f"{earlier.capitalize()}, and {evidence}")
        self._doubts[label] = evidence
        doubt = f"{label.quoted} is taken as {self._one}, but {evidence}"
        self._account.warn(label, f"{doubt}; the setting 'keep' or 'ignore' decides")

    def _kept(self, block: Block, reason: Callable[[Cell], str | None]) -> Block:
        """Return the block without its fields, and the lines that have a reason against them."""
        kept = []
        for label in block.names:
            if why := reason(label):
                self._account.put_aside(label, block.beside(label), why)
            elif label not in self.fields:
                kept.append(label)
        return block._replace(names=kept)

    def by_label(self, block: Block) -> Block:
        """Take out the other fields, and what is no demand whatever its numbers are."""
        own = [each for each in block.names if self._vocabulary.fields_in([each]) == ["demand"]]
        own = [each for each in own if len(own) == 1 or not self._account.ignores(each.text)]
        sole = own[0] if len(own) == 1 and not (self._is_period or self._listed) else None
        fits = self.in_series(block.names)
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
        if is_corner or (self._is_period and labels.describes_only(label)):
            return f"it is neither {self._one} nor a field" if len(block.names) > 1 else ""
        if has_amounts or self._stays_without_numbers(block, label, label in fits):
            return ""
        return f"it holds no numbers; the setting 'keep' makes it {self._one}"

    def _take_field(self, named: Named, label: Cell) -> str:
        is_along = self._other in self._vocabulary.fields[named.name].axes
        if named.name != "demand" and (is_along or named.exact):
            self.fields[label] = named
            if named.vague:
                self._account.warn(label, f"{label.quoted} is taken as {named.name!r}")
            return ""
        if self._is_period or self._is_closed:
            return f"it is not {self._one}"
        raise self._ask(label, f"Its name is also one for {named.name!r}")

    def _stays_without_numbers(self, block: Block, label: Cell, fits: bool) -> bool:
        """Whether a line is one without demand, or with mistyped numbers, and no note."""
        cells = filled(block.beside(label))
        if self._is_period:
            is_plain = not cells and not calendar.series(texts(block.names))[0]
            return fits or is_plain or calendar.timely(label.text) == Timely.SURELY
        if cells:
            is_full = len(cells) == len(block.header) and cells[0].row == label.row
            is_note = label.word in words.DESCRIPTION or labels.is_remark(label, block.names)
            return is_full and label != block.names[0] and not is_note
        if fits or self._is_told or oddities.is_heading(block, label):
            return fits and not self._is_closed
        self._doubt(label, "it has no numbers")
        return True

    def by_sums(self, block: Block, core: Block) -> Block:
        """Take out totals and lines without a name. ``core`` has the cells that a total sums."""
        if not block.header:
            return block
        fits = self.in_series(block.names)
        series = labels.without_outlier(block.names, fits) if self._is_period else set()
        addends = series or {each for each in filled(block.names) if not has_summary_word(each)}
        sums = totals.summaries(core, addends) if addends else {}

        def reason(label: Cell) -> str | None:
            evidence, is_stray = sums.get(label), bool(series) and label not in series
            if label.blank and not evidence:
                if not oddities.is_beyond(block, label, addends, sums, bool(series)):
                    raise layout.nameless(label, block.beside(label))
                return "it has no name, and stands beyond the others"
            if addends and self._is_total(label, evidence, label in (series or fits), is_stray):
                return "it sums up the others" if evidence else "its name makes it a total"
            return None

        return self._kept(block, reason)

    def _is_total(self, label: Cell, evidence: Evidence | None, fits: bool, is_stray: bool) -> bool:
        """Weigh the name, the numbers, and whether the series or another table has the line."""
        if label.blank or self._account.keeps(label.text):
            return label.blank
        is_known, outside = self._is_known(label), is_stray or self._is_closed
        if evidence is None:
            if is_known or not has_summary_word(label):
                return False
            if is_summary(label) and not (outside or has_word(label, words.STATISTIC)):
                raise self._ask(label, "It is named as a total, but does not add up as one")
            if not (is_summary(label) or outside):
                self._doubt(label, "its name is like a total's")
            return is_summary(label)
        if is_known:
            if is_summary(label) or (is_stray and evidence.is_clear):
                raise self._ask(label, "Another table lists it, but it adds up as a total")
            if evidence.of_all and evidence.convinces and not fits:
                self._doubt(label, "it is the sum of the others")
        elif has_summary_word(label):
            if evidence.places < 2 and not is_summary(label):
                raise self._ask(label, "Its name is like a total's, and it may be one")
            return True
        elif fits and self._is_period:
            return False
        elif outside or (evidence.convinces and self._is_told):
            is_timely = calendar.timely(label.text) > Timely.NO
            if self._is_period and is_timely and not evidence.is_clear:
                raise self._ask(label, "It is the sum of other periods")
            return evidence.is_clear or (evidence.lines > 1 and not is_timely)
        elif evidence.convinces and (not fits or evidence == totals.BY_FORMULA):
            raise self._ask(label, "It sums up other lines, as a total or a mean does")
        elif not fits and evidence.places > 1 and (evidence.is_clear or evidence.of_all):
            self._doubt(label, "it sums up other lines")
        return False

    def _strangers(self, names: list[Cell], fits: set[Cell]) -> list[Cell]:
        return [label for label in names if label not in fits and not self._is_known(label)]

    def doubt_oddities(self, block: Block) -> None:
        """Doubt the items that differ from the others, unless a table lists them."""
        if self._listed or len(block.names) == 1:
            return
        fits, apart = self.in_series(block.names), oddities.set_apart(block.names)
        for label in self._strangers(block.names, fits):
            self._check_name(label)
            if label in apart or label in (block.names[0], block.names[-1]):
                for evidence in oddities.of_item(block, label, fits, label in apart):
                    self._doubt(label, evidence)

    def by_series(self, block: Block) -> Block:
        """Take out the lines at either end that are unlike the series of the periods."""
        fits = self.in_series(block.names)
        strangers = self._strangers(block.names, fits)
        if at := [k for k, label in enumerate(block.names) if label in fits]:
            inside = block.names[at[0] : at[-1]]
            return self._kept(block, {each: self._is_stray(each, inside) for each in strangers}.get)
        for label in strangers:
            self._check_name(label)
        if strangers and len(block.names) > 1:
            names = ", ".join(label.quoted for label in strangers)
            doubt = f"{names} are taken as periods, though they form no series that bandc knows"
            self._account.warn(strangers[0], f"{doubt}; to confirm it, {LIST_PERIODS}")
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

    def _check_name(self, label: Cell) -> None:
        """Ask about a label that speaks of the plan, and so hardly names an item or a period."""
        parts, near = tokens(label.text), self._vocabulary.resembled(label.text)
        is_field = self._vocabulary.foreign(label.text) or (near and near.exact)
        is_measure = has_word(label, words.PLANNING) and any(map(calendar.is_named, parts))
        is_plain = parts and len(parts[-1]) > 2 and label.word not in words.AS_OFTEN_ITEMS
        is_plan = is_plain and is_made_of(label, labels.ABOUT_THE_PLAN | words.DESCRIPTION)
        if is_field or is_plan or (is_measure and self._is_period):
            raise self._ask(label, "Its name speaks of the plan")
        if near:
            self._doubt(label, f"its name is like the field {near.name!r}")
