"""Which table is the demand, and what the others say about its items and periods."""

from bandc.errors import InputError
from bandc.formats.sheets import axes, calendar, words
from bandc.formats.sheets.axes import Axis
from bandc.formats.sheets.book import Catalogue, Source
from bandc.formats.sheets.calendar import Timely
from bandc.formats.sheets.labels import has_summary_word, is_remark, is_summary
from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.numbers import has_number, is_number
from bandc.formats.sheets.parts import is_series
from bandc.formats.sheets.table import Cell, filled, find, texts
from bandc.formats.sheets.values import Values
from bandc.formats.sheets.vocabulary import Vocabulary
from bandc.formats.sheets.words import folded


def find_demand(catalogue: Catalogue, vocabulary: Vocabulary) -> Source:
    """Return the table that is titled as the demand, or else the only one that looks like it."""
    sources, own = catalogue.sources, catalogue.exact.get("demand")
    titled = [source for source in sources if source.title.name == "demand"]
    if own and all(each.block.key.table is not catalogue.tables.get(own) for each in titled):
        raise InputError(f"the table {own!r} holds no demand")
    untitled = [source for source in sources if not source.title.name]
    lists = [s for s in sources if s.title.name in ("", *vocabulary.lists.values())]
    found = [source for source in titled if source.title.exact] or titled
    found = found or [source for source in lists if may_be_demand(source.block, vocabulary)]
    if not found:
        found = [source for source in untitled if _is_wide(source.block, vocabulary)] or untitled
        if len(found) != 1:
            raise InputError("there is no table 'demand', and no other that looks like one")
    if len(found) > 1:
        raise InputError(
            f"is the demand at {found[0].block.key.place} or at {found[1].block.key.place}? "
            "Title only one of them 'demand', or name the other in the setting 'ignore'"
        )
    return found[0]


def may_be_demand(block: Block, vocabulary: Vocabulary) -> bool:
    """Whether a table has periods, and numbers that belong to no other field."""
    fields = [vocabulary.field(cell.text) for cell in (*block.header, *block.names)]
    if any(named and named.name == "demand" and not named.vague for named in fields):
        return True
    is_matrix = block.key.word in words.FROM or set(texts(block.header)) == set(texts(block.names))
    if is_matrix or all(fields[len(block.header) :]):
        return False
    if find(block.heads, words.ITEM) and find(block.heads, words.PERIOD):
        return True
    if not is_series(block.header):
        is_timed = calendar.series(texts(block.names))[1] == Timely.SURELY
        if not (is_timed or block.key.word in words.PERIOD):
            return False
        block = block.turn()
    return any(has_number(block.beside(name)) for name in vocabulary.no_fields(block.names))


def _is_wide(block: Block, vocabulary: Vocabulary) -> bool:
    """Whether several columns of numbers, and some row of them, belong to no field."""
    rows, columns = vocabulary.no_fields(block.names), vocabulary.no_fields(block.header)
    is_matrix = set(texts(block.header)) <= set(texts(block.names))
    counts = (sum(is_number(block.at(row, head)) for head in columns) for row in rows)
    return not is_matrix and any(count > 1 for count in counts)


class Clues:
    """What all tables but the demand say, before that is read."""

    def __init__(self, demand: Block, others: list[Source], values: Values) -> None:
        self._vocabulary, self._account = values.vocabulary, values.account
        with_data = [name for name in demand.names if filled(demand.beside(name))]
        self._in_demand = {cell.word for cell in (*with_data, *demand.header)}
        self.listed: dict[str, Axis] = {}
        """The axes that a table of their own lists."""
        self.mentioned: dict[str, set[str]] = {"item": set(), "period": set()}
        """By axis: the names that tables of fields have numbers for."""
        self.components: list[Cell] = []
        """The components in a bill of materials, which are items that need no row of demand."""
        for source in others:
            block, title = source.block, source.title
            if title.name in self._vocabulary.links or self._vocabulary.link(texts(block.heads)):
                self._note_components(block)
            down, across = map(self._vocabulary.fields_in, (block.names, block.header))
            block = block.turn() if block.header and down and not across else block
            if title.name != "demand" and not title.vague:
                self._note_mentions(block, title.name)
            for axis, key in self._vocabulary.lists.items():
                if title.name == key and title.exact and axis not in self.listed:
                    self._note_list(block, axis)

    def _note_components(self, block: Block) -> None:
        for head in block.heads:
            if self._vocabulary.roles.get(head.word) == ("item", "component"):
                names = [name for name in filled(block.below(head)) if not is_summary(name)]
                self.components += [name for name in names if not self._account.ignores(name.text)]

    def _note_mentions(self, block: Block, title: str) -> None:
        """The rows belong to the axis that the corner names, or else to that of the fields."""
        vocabulary = self._vocabulary
        named = {title, *vocabulary.fields_in(block.header)} - {"demand"}
        declared = [set(field.axes) for name, field in vocabulary.fields.items() if name in named]
        for axis, heads in (("item", words.ITEM | words.FROM), ("period", words.PERIOD)):
            is_implied = {axis} in declared and block.key.word not in vocabulary.corners
            if is_implied or (declared and block.key.word in heads):
                self.mentioned[axis] |= {
                    folded(name.text)
                    for name in vocabulary.no_fields(block.names)
                    if has_number(block.beside(name)) and not has_summary_word(name)
                }

    def _note_list(self, block: Block, axis: str) -> None:
        """Note the names in an axis's own table, without its totals and notes."""
        key = find([block.key, *block.header], self._vocabulary.axis_words(axis))
        if key and key != block.key and not block.turned:
            rest = [head for head in block.heads if head != key]
            block = block._replace(header=rest, names=block.below(key))
        with_data = {name for name in block.names if filled(block.beside(name))}
        names: list[Cell] = []
        for name in filled(block.names):
            is_note = with_data and name not in with_data and is_remark(name, block.names)
            is_total = is_summary(name) and (axis in ("item", "period") or len(names) > 1)
            is_stray = (is_note or is_total) and name.word not in self._in_demand
            if not (is_stray or self._account.ignores(name.text)):
                names.append(name)
        if names:
            self.listed[axis] = axes.each_once(axis, names)
