"""The tables of a workbook or a folder, each with what its name or its caption says it is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial

from bandc import _limits
from bandc.errors import InputError
from bandc.formats.sheets import layout, parts, settings, words
from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.numbers import is_number
from bandc.formats.sheets.table import Cell, Row, Table, check_cells
from bandc.formats.sheets.values import Values
from bandc.formats.sheets.vocabulary import Named
from bandc.formats.sheets.words import stem, word

Book = Mapping[str, Callable[[], Table]]
"""Tables by name, each loaded when it is called."""
_UNTITLED = Named("", exact=False)


@dataclass(eq=False)
class Source:
    """A block, with what its caption, its corner or its sheet's name calls it."""

    block: Block
    firm: bool
    """Whether it stands in a sheet that is named as a table of the instance."""
    title: Named = _UNTITLED
    naming: tuple[Cell, ...] = ()
    """The caption or the corner that gives the title, if one does."""


def opened(book: Book) -> Book:
    """Return the tables that are not hidden. Each loads once, and counts towards the limit."""
    if len(book) > _limits.TABLES:
        raise InputError(f"{len(book)} tables are past the limit of {_limits.TABLES}")
    sizes: dict[str, int] = {}

    def load(title: str) -> Table:
        check_cells(sum(sizes.values()))
        table = book[title]()
        sizes[title] = sum(len(row) - row.count(None) for row in table.rows)
        check_cells(sum(sizes.values()))
        return table

    return {title: cache(partial(load, title)) for title in book if not title.startswith("_")}


def stated_problem(book: Book) -> str | None:
    """Return the problem that the settings name, or failing that any table that can be loaded."""
    for title in sorted(book, key=lambda title: word(title) != "settings"):
        is_own = word(title) == "settings" or len(book) == 1
        try:
            if found := settings.find_problem(book[title](), strictly=is_own):
                return found
        except InputError:
            if is_own:
                raise
    return None


class Catalogue:
    """Finds the sources in a book, and reads its settings on the way."""

    def __init__(self, book: Book, values: Values) -> None:
        self._book, self._values = book, values
        self._vocabulary, self._account = values.vocabulary, values.account
        self.sources: list[Source] = []
        self.loose: list[settings.Setting] = []
        """The settings that stand in a sheet of another name, and so may give way."""
        self.tables: dict[str, Table] = {}
        """The sheets whose every cell must be accounted for."""
        self.exact: dict[str, str] = {}
        """By the name of a table of the instance: the sheet that is called just that."""
        known = {title: named for title in book if (named := self._vocabulary.table(title))}
        for title, named in known.items():
            if named.exact and self.exact.setdefault(named.name, title) != title:
                twins = f"{self.exact[named.name]!r} and {title!r}"
                raise InputError(f"the tables {twins} both give {named.name!r}")
        # The settings come first, as they may say that other sheets are to be ignored.
        ranks = {title: -1 - (n.name == "settings") - n.exact for title, n in known.items()}
        for title in sorted(book, key=lambda title: ranks.get(title, 0)):
            if self._account.ignores(title):
                self._account.put_table_aside(f"table {title!r}", None)
            elif twin := self._twin(title, known.get(title)):
                self._account.put_table_aside(f"table {title!r}", f"there is a table {twin!r}")
            else:
                self._add(title, known.get(title))

    def _twin(self, title: str, named: Named | None) -> str | None:
        """The table that this one is a copy or another version of, as "Demand 2023" is."""
        fields = self._vocabulary.fields
        if named:
            return self.exact.get(named.name) if named.name in fields and not named.exact else None
        is_copy = any(stem(each) in words.COPY or each.isdigit() for each in words.tokens(title))
        alike = (name for name in self.exact if stem(name) in stem(title))
        return next((self.exact[name] for name in alike if is_copy or name in fields), None)

    def _add(self, title: str, named: Named | None) -> None:
        is_field = named and named.name in self._vocabulary.fields and not named.vague
        is_needed = bool(is_field or (named and named.exact))
        firm = is_needed or len(self._book) == 1
        try:
            table = self._book[title]()
            found = parts.split(table, self._vocabulary)
        except InputError as error:
            if firm:
                raise
            self._account.put_table_aside(f"table {title!r}", str(error))
            return
        if is_needed and not found:
            raise table.error("the table is empty; fill it in or delete it")
        self.tables[title] = table
        for rows in (part.rows for part in found if part.is_settings):
            for setting in settings.read(rows, self._values):
                if firm:
                    settings.give(setting, self._values)
                else:
                    self.loose.append(setting)
        tables = [part.rows for part in found if not part.is_settings]
        blocks = [layout.find_block(rows, self._vocabulary.corners) for rows in tables]
        sources = [self._source(block, title, firm) for block in blocks if block]
        if named and named.name != "settings" and sources:
            _entitle(sources, named)
        elif named and named.name != "settings" and tables and is_needed:
            self._give_lone_value(tables[0], named)
        for source in sources:
            caption = next(iter([*source.naming, *source.block.captions]), None)
            if caption and self._account.ignores(caption.text):
                self._account.put_aside(caption, source.block.cells(), "")
            else:
                self.sources.append(source)

    def _source(self, block: Block, sheet: str, firm: bool) -> Source:
        """A block is titled by its corner, or else by the nearest caption that names a table."""
        header = [self._vocabulary.completed(head, sheet) for head in block.header]
        block = block._replace(header=header)
        corner = [] if block.key.word in self._vocabulary.corners else [block.key]
        for cell in (*corner, *block.captions):
            if (named := self._vocabulary.table(cell.text)) and named.name != "settings":
                return Source(block, firm, named, (cell,))
        return Source(block, firm)

    def _give_lone_value(self, rows: list[Row], named: Named) -> None:
        """A sheet without a header may hold one number, for the field that it is named for."""
        first, *rest = (cell for row in rows for cell in row)
        is_possible = named.name != "demand" and named.name in self._vocabulary.fields
        if rest or not (is_possible and is_number(first)):
            raise first.table.error(f"found no header row above the values of {named.name!r}")
        self._values.give(named, first, [], [first])


def _entitle(sources: list[Source], sheet: Named) -> None:
    """Give a sheet's name to the likeliest of its tables, unless a caption already has it."""
    if all(source.title.name != sheet.name for source in sources):
        free = [source for source in sources if not source.title.name] or sources
        wide = [source for source in free if parts.is_series(source.block.header)]
        source = wide[0] if wide and sheet.name == "demand" else free[0]
        source.title, source.naming = sheet, ()
