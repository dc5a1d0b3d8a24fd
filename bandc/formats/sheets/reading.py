"""From named tables to an instance, with an account of every cell."""

from collections.abc import Mapping
from typing import Any

from bandc.errors import InputError
from bandc.formats.reading import Reading
from bandc.formats.sheets import calendar, records, settings, words
from bandc.formats.sheets.account import Account
from bandc.formats.sheets.axes import Axis
from bandc.formats.sheets.book import Book, Catalogue, Shelf, Source
from bandc.formats.sheets.calendar import Timely
from bandc.formats.sheets.clues import Clues
from bandc.formats.sheets.demand import Demand, read_demand
from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.numbers import is_number
from bandc.formats.sheets.parts import is_series
from bandc.formats.sheets.records import Key
from bandc.formats.sheets.sieve import Sieve
from bandc.formats.sheets.table import find, texts
from bandc.formats.sheets.values import Given, Values
from bandc.formats.sheets.vocabulary import CHOICES, Named, Vocabulary
from bandc.formats.text import naming
from bandc.modelling.fields import FieldError
from bandc.problems import registry

_FLOW_SHOP = ("1", "2")
_MOST_NAMED = 5


def read_book(
    book: Book, problem: str | None = None, fields: Mapping[str, Any] | None = None
) -> Reading:
    """Read the instance that the tables describe.

    ``problem`` serves where they name none. ``fields`` then complete or overrule the tables, and
    hold the choices between readings. If the tables name another problem, only the choices apply.
    """
    shelf, given = Shelf(book), dict(fields or {})
    stated = shelf.problem() or problem
    if stated is None:
        raise InputError(
            f"no table names the problem, one of {', '.join(registry.names())}. Add a row such as "
            "'problem, clsp', or give --problem and --set FIELD=VALUE. If the other tables are in "
            "CSV files beside this one, give the folder"
        )
    reader = _Reader(shelf, Vocabulary(stated))
    for name in [name for name in CHOICES if name in given]:
        settings.choose(name, given.pop(name), reader.account)
    return reader.read(given if problem in (None, stated) else {})


class _Reader:
    def __init__(self, shelf: Shelf, vocabulary: Vocabulary) -> None:
        self.vocabulary, self.account = vocabulary, Account()
        self.catalogue = Catalogue(shelf, vocabulary, self.account)
        self.values = Values(vocabulary, self.account)
        if "machine" in vocabulary.axes and "machine" not in vocabulary.lists:
            self.values.axes["machine"] = Axis("machine", _FLOW_SHOP)

    def read(self, overruled: dict[str, Any]) -> Reading:
        sources, loose_settings = [], []
        for title in self.catalogue.titles():
            for source in self.catalogue.sources(title):
                if source.part.kind == "table":
                    sources.append(source)
                elif source.firm:
                    self._read_settings(source)
                else:
                    loose_settings += self._read_settings(source)
        demand = self._find_demand(sources)
        others = [source for source in sources if source is not demand]
        self._read_demand(demand, others)
        for source in sorted(others, key=self._rank):
            if source.firm:
                self._read_table(source, demand)
        self.values.firm = set(self.values.given)
        for name, given in loose_settings:
            self._give_loosely(name, given)
        for source in sorted(others, key=self._rank):
            if not source.firm:
                self._read_table(source, demand)
        self._close(sources, overruled)
        return self._reading(overruled)

    def _rank(self, source: Source) -> int:
        """Lists come first, and then the fields in their declared order."""
        tables = self.vocabulary.tables
        return tables.index(source.name) if source.name in tables else len(tables)

    def _read_settings(self, source: Source) -> list[tuple[str, Given]]:
        """Give the settings of a firm source; return those of another, which may give way."""
        found = []
        first = source.part.rows[0]
        if len(first) == 1 and (named := self.vocabulary.table(first[0].text)):
            self.account.use(first if named.name == "settings" else ())
        for named, label, value in settings.read_settings(
            source.part, self.vocabulary, self.account
        ):
            if named.name in CHOICES:
                with naming(value.place):
                    settings.choose(named.name, value.text, self.account)
            else:
                found.append((named.name, Given(label, (), {(): value}, named.unit)))
        for name, given in found if source.firm else ():
            self.values.give(name, given)
        return found

    def _give_loosely(self, name: str, given: Given) -> None:
        """Beside a table of settings, one elsewhere is doubtful, and a name is something else's."""
        if "settings" in self.catalogue.exact and name not in self.values.given:
            if name not in self.vocabulary.fields:
                self.account.put_aside(
                    given.origin, given.cells.values(), "it is not in 'settings'"
                )
                return
            self.account.warn(given.origin, f"this is taken to give {name!r}")
        self.values.give(name, given)

    def _find_demand(self, sources: list[Source]) -> Source:
        titled = [source for source in sources if source.name == "demand"]
        titled = [s for s in titled if s.title and s.title.exact] or titled
        own = [source for source in sources if source.sheet == self.catalogue.exact.get("demand")]
        if "demand" in self.catalogue.exact and not (titled and own):
            raise InputError(f"the table {self.catalogue.exact['demand']!r} holds no demand")
        untitled = [
            s for s in sources if s.title is None or s.name in self.vocabulary.lists.values()
        ]
        found = titled or [s for s in untitled if s.block and self._may_be_demand(s.block)]
        others = [source for source in untitled if source.block and source.title is None]
        for tables in ([source for source in others if self._is_wide(source.block)], others):
            found = found or (tables if len(tables) == 1 else [])
        if not found:
            raise InputError("there is no table 'demand', and no other that looks like one")
        if len(found) > 1:
            first, second = (source.part.rows[0][0].place for source in found[:2])
            raise InputError(
                f"is the demand at {first} or at {second}? Title only one of them 'demand', "
                "or name the other in the setting 'ignore'"
            )
        return found[0]

    def _may_be_demand(self, block: Block) -> bool:
        """Whether a table has periods, and numbers that belong to no other field."""
        fields = [self.vocabulary.field(cell.text) for cell in (*block.header, *block.names)]
        if any(named and named.name == "demand" and not named.vague for named in fields):
            return True
        if all(fields[len(block.header) :]):
            return False
        if block.key.word in words.FROM or set(texts(block.header)) == set(texts(block.names)):
            return False
        if find(block.heads, words.ITEM) and find(block.heads, words.PERIOD):
            return True
        down = calendar.series(texts(block.names))[1]
        if is_series(block.header):
            lines = [(name, block.beside(name)) for name in block.names]
        elif block.key.word in words.PERIOD or down == Timely.SURELY:
            lines = [(head, block.below(head)) for head in block.header]
        else:
            return False
        return any(
            any(map(is_number, cells)) and not self.vocabulary.field(label.text)
            for label, cells in lines
        )

    def _is_wide(self, block: Block | None) -> bool:
        """Whether several columns of numbers, and some row of them, belong to no field."""
        if block is None or set(texts(block.header)) <= set(texts(block.names)):
            return False
        columns = [head for head in block.header if not self.vocabulary.field(head.text)]
        rows = [name for name in block.names if not self.vocabulary.field(name.text)]
        return any(sum(is_number(block.at(row, head)) for head in columns) > 1 for row in rows)

    def _read_demand(self, source: Source, others: list[Source]) -> None:
        block = source.block
        if block is None:
            cause = "found no header row: one that starts with 'item', then the periods"
            raise source.part.table.error(cause)
        clues = Clues(others, self.vocabulary, self.account)
        listed = clues.lists(block)
        self.values.axes |= {axis: listed[axis] for axis in listed.keys() - {"item", "period"}}
        sieve = Sieve(self.vocabulary, self.account, listed, clues.mentioned())
        demand = read_demand(block, sieve, clues.components())
        self.values.axes |= {"item": demand.items, "period": demand.periods}
        self.account.use([source.caption] if self._is_titled_by_caption(source) else ())
        labels = [demand.long.value] if demand.long else demand.grid.down[:1]
        units = [named.unit for cell in labels if (named := self.vocabulary.field(cell.text))]
        unit = "".join(units) or (
            source.title.unit if source.name == "demand" and source.title else ""
        )
        self.values.give("demand", Given(block.key, (0, 1), dict(demand.entries()), unit))
        self._read_beside_demand(demand, sieve)

    def _read_beside_demand(self, demand: Demand, sieve: Sieve) -> None:
        sides = {"item": demand.grid.down, "period": demand.grid.across}
        for line in sieve.fields:
            cells = [line.cells[name] for name in sides[line.axis]]
            if all(cell is None or cell.blank for cell in cells):
                self.account.use([line.label])
                continue
            positions = self.values.axes[line.axis].positions(sides[line.axis], each_once=False)
            records.give(
                line.named, line.label, [Key(line.axis, "", positions)], cells, self.values
            )
        if long := demand.long:
            items, periods = demand.items.match(long.items), demand.periods.match(long.periods)
            rows = [
                k for k, pair in enumerate(zip(items, periods, strict=True)) if None not in pair
            ]
            keys = [
                Key(axis, "", [found[k] or 0 for k in rows])
                for axis, found in (("item", items), ("period", periods))
            ]
            block = long.block.with_rows([long.block.names[k] for k in rows])
            records.read_columns(block, keys, long.others, self.values, firm=True)

    def _is_titled_by_caption(self, source: Source) -> bool:
        named = source.caption and self.vocabulary.table(source.caption.text)
        return named is not None and named == source.title

    def _read_table(self, source: Source, demand: Source) -> None:
        block, table = source.block, source.part.table
        title = source.title if source.name in self.vocabulary.fields else None
        if title and (title.name == "demand" or (title.vague and not self._has_one_column(block))):
            title = None
        if title and not self.vocabulary.fields[title.name].axes:
            raise table.error(f"field {title.name!r} is one value: give it in the table 'settings'")
        if block is None:
            if title:
                self._read_lone_value(source, title)
            return
        named = [self.vocabulary.field(cell.text) for cell in (*block.header, *block.names)]
        title = title or self.vocabulary.link(texts(block.heads))
        has_fields = title or any(each and each.name != "demand" for each in named)
        if table is demand.part.table and not title and self._may_be_demand(block):
            raise block.key.error(
                "a second table with periods; if it is demand, join it to the first. "
                "Otherwise title it with its field, or name its title in the setting 'ignore'"
            )
        if has_fields or (source.title and source.title.exact):
            before = set(self.values.given)
            is_list = source.name in self.vocabulary.lists.values()
            firm = source.firm and (not is_list or bool(source.title and source.title.exact))
            records.read_block(block, title, self.values, firm=firm)
            self.account.use([source.caption] if self._is_titled_by_caption(source) else ())
            self._check_gain(source, block, before, named, demand)
        elif self._is_by_pair(block):
            self._suspect_matrix(block)

    def _has_one_column(self, block: Block | None) -> bool:
        if block is None or len(block.header) != 1:
            return False
        return self.values.axes["period"].find(block.header[0]) is None

    def _read_lone_value(self, source: Source, title: Named) -> None:
        first, *rest = (cell for row in source.part.rows for cell in row)
        if rest or not is_number(first):
            cause = "found no header row above the values"
            raise source.part.table.error(f"field {title.name!r}: {cause}")
        self.values.give(title.name, Given(first, (), {(): first}, title.unit))

    def _is_by_pair(self, block: Block) -> bool:
        """Whether a table has numbers from each item to each other."""
        items = self.values.axes["item"]
        sides = [block.header, *map(block.below, block.heads[:3])]
        has_numbers = any(is_number(cell) for name in block.names for cell in block.beside(name))
        return len(items.names) > 1 and has_numbers and sum(map(items.covers, sides)) > 1

    def _suspect_matrix(self, block: Block) -> None:
        pairs = [name for name, field in self.vocabulary.fields.items() if field.zero_diagonal]
        error = block.key.error(
            f"is this table {' or '.join(map(repr, pairs))}? Name it so; "
            "or to set it aside, start its name with '_'"
        )
        for name in pairs:
            self.account.suspect(name, error)

    def _check_gain(
        self,
        source: Source,
        block: Block,
        before: set[str],
        named: list[Named | None],
        demand: Source,
    ) -> None:
        gained = [name for name in self.values.given if name not in before]
        if gained and source.title is None and not source.firm and demand.firm:
            self.account.warn(
                block.key, f"this table is taken to give {', '.join(map(repr, gained))}"
            )
        if source.firm and not self.account.has_used(block.key) and any(named):
            raise block.key.error("the names below are not the items or periods of the demand")

    def _close(self, sources: list[Source], overruled: dict[str, Any]) -> None:
        used = {given.origin.table for given in self.values.given.values()}
        read = {s.sheet for s in sources if s.part.table in used}
        for title in {source.sheet: None for source in sources if source.sheet not in read}:
            self.catalogue.refuse_near_miss(title)
        titles = [source.name for source in sources if source.name]
        present = [*self.values.given, *overruled, *titles, "settings"]
        self.account.close(self.catalogue.tables, present)

    def _reading(self, overruled: dict[str, Any]) -> Reading:
        data = self.values.read(skipped=overruled) | {"problem": self.vocabulary.problem}
        try:
            instance = registry.from_dict(data | overruled)
        except FieldError as error:
            raise (error if error.field in overruled else self._explained(error)) from None
        fields = [name for name in self.vocabulary.fields if name in data or name in overruled]
        return Reading(instance, fields, self.account.set_aside, self.account.warnings)

    def _explained(self, error: FieldError) -> InputError:
        """A field that is missing may be among what was set aside."""
        if error.field in self.values.given or not error.cause.startswith("is required"):
            return self.values.located(error)
        cure = f"give it in a table, or with --set {error.field}=VALUE"
        aside = "; ".join(self.account.set_aside[:_MOST_NAMED])
        return InputError(f"{error}; {cure}" + (f". Set aside so far: {aside}" if aside else ""))
