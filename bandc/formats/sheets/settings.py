"""Settings: the problem, every field that is one value, and the choices between readings."""

from collections.abc import Iterator, Mapping

from bandc.errors import InputError, unknown
from bandc.formats.sheets import order, units, words
from bandc.formats.sheets.account import Account
from bandc.formats.sheets.numbers import readings
from bandc.formats.sheets.parts import in_two, settings_columns
from bandc.formats.sheets.table import Cell, Row, Table, find
from bandc.formats.sheets.values import Values
from bandc.formats.sheets.vocabulary import CHOICES, MARKS, Named, chosen, nearest
from bandc.formats.sheets.words import word
from bandc.formats.text import naming
from bandc.problems import registry

Setting = tuple[Named, Cell, Cell]
"""What it is, its label and its value."""
_OPTIONS = {
    "decimal_mark": tuple(MARKS),
    "demand_rows": ("items", "periods"),
    "period_order": (order.AS_WRITTEN, order.BY_TIME),
}
_UNIT_WORDS = 3
_PROBLEM = ("problem", "problemtype")


def find_problem(table: Table, *, strictly: bool) -> str | None:
    """Return the problem that a table names. ``strictly`` refuses an unknown one."""
    known = set(map(word, registry.names()))
    wrong = None
    for row, values in enumerate(table.rows):
        if not any(isinstance(value, str) and "problem" in value.lower() for value in values):
            continue
        cells = table.filled(row)
        cells = in_two(cells[0]) if len(cells) == 1 else cells
        if key := find(cells, _PROBLEM):
            below = [Cell(table, row + 1, key.column)] if row + 1 < len(table.rows) else []
            if found := find([*cells, *below], known):
                return chosen(found, "problem", registry.names())
            wrong = wrong or next((cell for cell in cells[cells.index(key) + 1 :]), None)
    return chosen(wrong, "problem", registry.names()) if wrong and strictly else None


def read(rows: list[Row], values: Values) -> Iterator[Setting]:
    """Note the choices between readings, and yield each other setting that has a value."""
    vocabulary, account = values.vocabulary, values.account
    if len(rows[0]) == 1 and (caption := vocabulary.table(rows[0][0].text)):
        account.use(rows[0] if caption.name == "settings" else ())
    for label, value, rest in _entries(rows, account):
        named = vocabulary.setting(label.text) or vocabulary.field(label.text, value.text)
        if label.text.startswith("#") and label.instead is None:
            account.use([label, value, *rest])
        elif account.ignores(label.text):
            account.put_aside(label, [value, *rest], "")
        elif named and value.blank:
            account.use([label, *(cell for cell in rest if not readings(cell))])
        elif named:
            if number := next((cell for cell in rest if readings(cell)), None):
                raise number.error(f"the setting {label.text!r} takes one value")
            account.use([label, value, *rest])
            if named.name in CHOICES:
                with naming(value.place):
                    choose(named.name, value.text, account)
            else:
                yield named._replace(unit=named.unit or _unit(rest)), label, value
        elif not value.blank:
            suspect(label, vocabulary.settings, values)
            account.put_aside(label, [value, *rest], f"it is no field of {vocabulary.problem}")


def give(setting: Setting, values: Values, *, is_stray: bool = False) -> None:
    """Give a setting. A stray beside a table of settings is doubtful, and a name is not ours."""
    named, label, value = setting
    if is_stray and named.name not in values.given:
        if named.name not in values.vocabulary.fields:
            values.account.put_aside(label, [value], "it is not in 'settings'")
            return
        values.account.warn(label, f"this is taken to give {named.name!r}")
    values.give(named, label, [], [value])


def suspect(label: Cell, known: list[str], values: Values) -> None:
    """Hold it against a label that it is another problem's field, or nearly one of this problem."""
    near = nearest(label.text, known)
    if missing := label.text if values.vocabulary.foreign(label.text) else near:
        error = unknown(f"field of {values.vocabulary.problem}", label.text[:80], known)
        hint = f"; did you mean {near!r}?" if near and "did you" not in str(error) else "."
        cure = "To set it aside, name it in the setting 'ignore'"
        values.account.suspects.append((missing, label.error(f"{error}{hint} {cure}")))


def choose(name: str, value: object, account: Account) -> None:
    """Note a choice between readings."""
    if name not in _OPTIONS:
        for each in value if isinstance(value, list | tuple) else [value]:
            account.list_under(name, str(each))
        return
    by_word: Mapping[str, str] = {words.stem(option): option for option in _OPTIONS[name]}
    marks = {mark: option for option, mark in MARKS.items() if name == "decimal_mark"}
    option = marks.get(str(value)) or by_word.get(words.stem(str(value)))
    if option is None:
        raise InputError(str(unknown(name, str(value)[:80], _OPTIONS[name])))
    account.choices.setdefault(name, option)


def _unit(rest: Row) -> str:
    """A unit in a cell of its own, beside a value."""
    short = [cell.text for cell in rest[:1] if len(words.tokens(cell.text)) <= _UNIT_WORDS]
    return next((text for text in short if all(map(units.is_unit_word, words.tokens(text)))), "")


def _entries(rows: list[Row], account: Account) -> Iterator[tuple[Cell, Cell, Row]]:
    """Yield each label with its value, which may be blank, and the rest of its row."""
    columns = None
    for cells in rows:
        if header := settings_columns(cells):
            columns = header
            account.use(cells)
        elif columns and cells[0].instead is None:
            label, value = (Cell(cells[0].table, cells[0].row, column) for column in columns)
            rest = [cell for cell in cells if cell.column not in columns]
            account.use(cell for cell in rest if cell.column < label.column and readings(cell))
            after = [cell for cell in rest if cell.column > value.column or not readings(cell)]
            yield label, value, after
        elif len(cells) > 1:
            beside = cells[0]._replace(column=cells[0].column + 1)
            is_remark = beside.blank and cells[0].instead is None and len(cells[1].text.split()) > 2
            yield (cells[0], beside, cells[1:]) if is_remark else (cells[0], cells[1], cells[2:])
        else:
            yield cells[0], cells[0]._replace(instead=""), []
