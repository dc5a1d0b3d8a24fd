"""From named tables to an instance, driven by the declarations of its fields."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from bandc import _limits
from bandc.errors import InputError
from bandc.formats.sheets import axes, grids, layout, settings
from bandc.formats.sheets.axes import Axis
from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.numbers import Numbers
from bandc.formats.sheets.table import (
    ITEM,
    NOTE,
    PERIOD,
    TOTAL,
    VALUE,
    Cell,
    Table,
    check_cells,
    find,
    word,
)
from bandc.problems import registry
from bandc.problems.fields import Field, FieldError, check_size
from bandc.problems.instance import Instance

Book = Mapping[str, Callable[[], Table]]
"""Tables by name, each loaded only if it belongs to the instance."""

_LISTS = {"item": ITEM, "period": PERIOD}
_DASHES = ("-", "\u2013", "\u2014")


def table_names(problem: str) -> list[str]:
    """Return the names of all tables that an instance of a problem may have."""
    return ["settings", "items", "periods", *registry.problem(problem).instance._fields()]


def read_problem(book: Book) -> tuple[str, dict[str, Cell]]:
    """Return the problem that the settings name, and the settings."""
    if len(book) > _limits.TABLES:
        raise InputError(f"{len(book)} tables are past the limit of {_limits.TABLES}")
    table = _load(book, "settings")
    if table is None:
        raise InputError(
            "there is no table 'settings', which names the problem; "
            "'bandc convert' writes tables to fill in"
        )
    return settings.read_settings(table)


def read_book(book: Book) -> Instance:
    """Return the instance that the tables describe."""
    problem, given = read_problem(book)
    _refuse_near_misses(book, problem)
    tables, count = {}, 0
    for name in table_names(problem)[1:]:
        if table := _load(book, name):
            tables[name] = table
            count += sum(len(row) - row.count(None) for row in table.rows)
            check_cells(count)
    if "demand" not in tables:
        raise InputError("there is no table 'demand'")
    return _Reader(problem, tables, given).instance()


def _load(book: Book, name: str) -> Table | None:
    titles = [title for title in book if word(title) == word(name) and not title.startswith("_")]
    if len(titles) > 1:
        raise InputError(f"the tables {titles[0]!r} and {titles[1]!r} both give {name!r}")
    table = book[titles[0]]() if titles else None
    if table and not layout.top_rows(table):
        raise table.error("the table is empty; fill it in or delete it")
    return table


def _nearest(name: str, known: Iterable[str]) -> str | None:
    by_word, bare = {word(each): each for each in known}, word(name)
    close = difflib.get_close_matches(bare, by_word, n=1, cutoff=0.75)
    close += [each for each in by_word if len(bare) > 4 and each.startswith(bare.rstrip("s"))]
    close += [each for each in by_word if len(each) > 5 and each in bare]
    return by_word[close[0]] if close else None


def _refuse_near_misses(book: Book, problem: str) -> None:
    """Other tables are ignored, but not one whose data seems meant for the instance."""
    own, present = table_names(problem), {word(title) for title in book}
    for title in book:
        if word(title) in map(word, own) or title.startswith("_"):
            continue
        every = {word(name) for each in registry.PROBLEMS for name in table_names(each)}
        near = None if word(title) in every else _nearest(title, own)
        if word(title) in every or (near and word(near) not in present):
            hint = f"did you mean {near!r}? " if near else ""
            raise InputError(
                f"{problem} has no table {title!r}; {hint}A name that starts with '_' is ignored"
            )


class _Reader:
    """Gathers the cells of every field, in the field's shape, and then reads them."""

    def __init__(self, problem: str, tables: dict[str, Table], given: dict[str, Cell]) -> None:
        self.problem, self.tables = problem, tables
        self.fields = registry.problem(problem).instance._fields()
        self.cells: dict[str, Any] = dict(given)
        self.origins = dict(given)
        lists = {kind: self._list(f"{kind}s", kind) for kind in _LISTS if f"{kind}s" in tables}
        self.axes = self._read_demand({kind: found.names for kind, found in lists.items()})
        for kind, found in lists.items():
            self._read_columns(found, kind)
        for name in self.fields:
            if name in tables and name != "demand":
                self._read_table(name)

    def instance(self) -> Instance:
        mark = self.cells.pop("decimal_mark", None)
        numeric = [self.cells[name] for name in self.cells if self._is_numeric(name)]
        numbers = Numbers(_flat(numeric), mark and _decimal_mark(mark))
        data = {name: self._value(name, numbers) for name in self.cells}
        names = {f"{kind}s": self.axes[kind].names for kind in _LISTS}
        try:
            return registry.from_dict(data | names | {"problem": self.problem})
        except FieldError as error:
            raise self._located(error) from None

    def _give(self, name: str, cells: Any, origin: Cell) -> None:
        if earlier := self.origins.get(name):
            place = f"{earlier.table.place}, cell {earlier.address}"
            raise origin.error(f"field {name!r} is also given in {place}; keep one")
        self.cells[name], self.origins[name] = cells, origin

    def _list(self, name: str, kind: str) -> Block:
        table = self.tables[name]
        columns = {*map(word, self.fields), *VALUE}
        found = layout.keyed(table, _LISTS[kind]) or layout.unkeyed(table, columns)
        if found is None:
            raise table.error(f"found no header row: one with a column {kind!r}")
        return found

    def _read_demand(self, listed: dict[str, list[Cell]]) -> dict[str, Axis]:
        known = {k: Axis(k, [c.text for c in cells]) for k, cells in listed.items() if cells}
        grid = grids.read_grid(
            self.tables["demand"], "demand", "period", known.get("item"), known.get("period")
        )
        items = axes.item_axis(grid, _named(listed.get("item", []), grid.first))
        periods = axes.period_axis(grid, _named(listed.get("period", []), grid.second))
        check_size(len(items.names), len(periods.names))
        self._give("demand", grids.arranged(grid, items, periods), grid.first[0])
        self.origins |= {"items": grid.first[0], "periods": grid.second[0]}
        return {"item": items, "period": periods, "machine": Axis("machine", ["1", "2"])}

    def _read_columns(self, found: Block, kind: str) -> None:
        allowed = [
            name
            for name, field in self.fields.items()
            if field.shape == kind or field.shape == "cost"
        ]
        for head in found.header:
            if all(cell.blank for cell in found.below(head)) or head.word in NOTE:
                continue
            if not found.is_text(head) or _nearest(head.text, self.fields):
                name = settings.chosen(head, f"field per {kind} of {self.problem}", allowed)
                self._read_column(found, head, name, kind)

    def _read_column(self, found: Block, head: Cell, name: str, kind: str) -> None:
        layout.check_lengths(found, [head])
        axis = self.axes[kind]
        rows = [row for row in found.names if row.word not in TOTAL or axis.find(row) is not None]
        if not rows:
            raise head.error(f"field {name!r}: the table holds no data")
        by_position = dict(zip(axis.positions(rows, each_once=True), rows, strict=True))
        cells: list[Any] = [layout.at(by_position[k], head) for k in range(len(rows))]
        if kind == "period" and self.fields[name].shape == "cost":
            cells = [cells] * len(self.axes["item"].names)
        self._give(name, cells, head)

    def _read_table(self, name: str) -> None:
        field, table = self.fields[name], self.tables[name]
        if not field.axes:
            raise table.error(f"field {name!r} is one value: give it in the table 'settings'")
        kind, words = field.axes[0], {word(name), *VALUE}
        found = self._list(name, kind) if len(field.axes) == 1 else layout.keyed(table, ITEM)
        head = found and find(found.header, words)
        by_item = found and field.shape == "cost" and not find(found.header, PERIOD)
        if found and head and (len(field.axes) == 1 or by_item):
            self._read_column(found, head, name, kind)
        elif len(field.axes) == 1:
            raise table.error(f"expected the columns {kind!r} and {name!r}")
        else:
            items, across = self.axes["item"], self.axes[field.axes[1]]
            grid = grids.read_grid(table, name, across.kind, items, across)
            self._give(name, grids.arranged(grid, items, across), grid.first[0])

    def _is_numeric(self, name: str) -> bool:
        field = self.fields.get(name)
        return field is not None and (bool(field.axes) or field.shape == "count")

    def _value(self, name: str, numbers: Numbers) -> Any:
        cell, field = self.cells[name], self.fields.get(name)
        if field is None:
            return cell.text.lower() if name == "format" else cell.text
        if self._is_numeric(name):
            return self._numbers(name, field, cell, (), numbers)
        if field.shape == "item-name":
            return self.axes["item"].names[self.axes["item"].position(cell)]
        if field.shape == "choice":
            return settings.chosen(cell, f"value of {name}", field.choices)
        return settings.flag(cell)

    def _numbers(
        self, name: str, field: Field, cell: Any, index: tuple[int, ...], numbers: Numbers
    ) -> Any:
        if isinstance(cell, list):
            return [self._numbers(name, field, c, (*index, k), numbers) for k, c in enumerate(cell)]
        if field.shape == "pair" and len(index) == 2 and index[0] == index[1]:
            return 0.0
        nothing = cell is None or cell.blank or cell.text in _DASHES
        if nothing and (name == "demand" or (field.default == 0 and field.shape != "pair")):
            return 0.0
        if cell is None:
            names = [self.axes[axis].names[k] for axis, k in zip(field.axes, index, strict=True)]
            cause = f"field {name!r}: there is no row for {names[0]!r} and {names[1]!r}"
            raise self.origins[name].table.error(cause)
        return numbers.read(cell, name)

    def _located(self, error: FieldError) -> InputError:
        cell = self.cells.get(error.field)
        for k in error.index:
            cell = cell[k] if isinstance(cell, list) else cell
        cause = f"field {error.field!r}: {error.cause}"
        if isinstance(cell, Cell):
            return cell.error(cause)
        origin = self.origins.get(error.field)
        return origin.table.error(cause) if origin else error


def _named(listed: list[Cell], in_demand: list[Cell]) -> list[Cell]:
    """Return the listed names but for a row of totals."""
    demanded = {cell.word for cell in in_demand}
    return [cell for cell in listed if cell.word not in TOTAL or cell.word in demanded]


def _flat(cells: Any) -> Iterator[Cell]:
    if isinstance(cells, list):
        for each in cells:
            yield from _flat(each)
    elif cells is not None:
        yield cells


def _decimal_mark(cell: Cell) -> str:
    marks = {"point": ".", "comma": ","}
    if cell.text in marks.values():
        return cell.text
    return marks[settings.chosen(cell, "decimal_mark", marks)]
