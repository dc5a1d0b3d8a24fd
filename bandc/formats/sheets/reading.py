"""From named tables to an instance, with an account of every cell."""

from collections.abc import Mapping
from typing import Any

from bandc.errors import InputError
from bandc.formats.reading import Reading
from bandc.formats.sheets import records, settings
from bandc.formats.sheets.book import Book, Catalogue, Source, opened, stated_problem
from bandc.formats.sheets.clues import Clues, find_demand, may_be_demand
from bandc.formats.sheets.demand import read_demand
from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.numbers import has_number
from bandc.formats.sheets.table import texts
from bandc.formats.sheets.values import Values
from bandc.formats.sheets.vocabulary import CHOICES, Vocabulary, nearest
from bandc.modelling.fields import FieldError
from bandc.problems import registry

_MOST_NAMED = 5


def read_book(
    book: Book, problem: str | None = None, fields: Mapping[str, Any] | None = None
) -> Reading:
    """Read the instance that the tables describe.

    ``problem`` serves where they name none. ``fields`` then complete or overrule the tables, and
    hold the choices between readings. If the tables name another problem, only the choices apply.
    """
    shown, given = opened(book), dict(fields or {})
    stated = stated_problem(shown) or problem
    if stated is None:
        raise InputError(
            f"no table names the problem, one of {', '.join(registry.names())}. Add a row such as "
            "'problem, clsp', or give --problem and --set FIELD=VALUE. If the other tables are in "
            "CSV files beside this one, give the folder"
        )
    values = Values(Vocabulary(stated))
    for name in [name for name in CHOICES if name in given]:
        settings.choose(name, given.pop(name), values.account)
    for title in [title for title in book if title not in shown]:
        values.account.put_table_aside(f"table {title!r}", None)
    overruled = given if problem in (None, stated) else {}
    catalogue = Catalogue(shown, values)
    _read_sources(catalogue, values)
    _suspect_unused(catalogue, values)
    titles = [source.title.name for source in catalogue.sources]
    values.account.close(
        catalogue.tables.values(), {*values.given, *overruled, *titles, "settings"}
    )
    encodings = sorted({table.encoding for table in catalogue.tables.values()} - {""})
    return _reading(values, overruled, encodings)


def _read_sources(catalogue: Catalogue, values: Values) -> None:
    """The demand comes first, then what is firm, and last what may give way to that."""
    demand, ranks = find_demand(catalogue, values.vocabulary), [*values.vocabulary.tables, ""]
    others = [source for source in catalogue.sources if source is not demand]
    read_demand(demand, Clues(demand.block, others, values), values)
    values.account.use(demand.naming)
    others.sort(key=lambda source: ranks.index(source.title.name))
    for source in (source for source in others if source.firm):
        _read_table(source, demand, values)
    values.firm = set(values.given)
    for setting in catalogue.loose:
        settings.give(setting, values, is_stray="settings" in catalogue.exact)
    for source in (source for source in others if not source.firm):
        _read_table(source, demand, values)


def _read_table(source: Source, demand: Source, values: Values) -> None:
    vocabulary, account, block = values.vocabulary, values.account, source.block
    is_one_column = len(block.header) == 1 and values.axes["period"].find(block.header[0]) is None
    is_field = source.title.name in vocabulary.fields and source.title.name != "demand"
    is_titled = is_field and (is_one_column or not source.title.vague)
    title = source.title if is_titled else vocabulary.link(texts(block.heads))
    if block.key.table is demand.block.key.table and not title and may_be_demand(block, vocabulary):
        raise block.key.error(
            "a second table with periods; if it is demand, join it to the first. "
            "Otherwise title it with its field, or name its title in the setting 'ignore'"
        )
    named = set(vocabulary.fields_in([*block.header, *block.names]))
    if not (title or named - {"demand"} or source.title.exact):
        _suspect_matrix(block, values)
        return
    before = len(values.given)
    axis = next((a for a, key in vocabulary.lists.items() if key == source.title.name), None)
    if axis and block.key.blank:  # the title says what the names are
        block = block._replace(key=block.key._replace(instead=axis))
    records.read_block(block, title, values, source.firm and (source.title.exact or not axis))
    account.use(source.naming)
    gained = list(values.given)[before:]
    if gained and demand.firm and not (source.title.name or source.firm):
        account.warn(block.key, f"this table is taken to give {', '.join(map(repr, gained))}")
    if source.firm and named and not account.has_used(block.key):
        raise block.key.error("the names below are not the items or periods of the demand")


def _suspect_matrix(block: Block, values: Values) -> None:
    """Hold it against a table without a title that it has numbers from each item to each other."""
    items, sides = values.axes["item"], [block.header, *map(block.below, block.heads[:3])]
    has_numbers = any(has_number(block.beside(name)) for name in block.names)
    if len(items.names) > 1 and has_numbers and sum(map(items.covers, sides)) > 1:
        pairs = [name for name, field in values.vocabulary.fields.items() if field.zero_diagonal]
        cure = "Name it so; or to set it aside, start its name with '_'"
        error = block.key.error(f"is this table {' or '.join(map(repr, pairs))}? {cure}")
        values.account.suspects += [(name, error) for name in pairs]


def _suspect_unused(catalogue: Catalogue, values: Values) -> None:
    """Hold it against a sheet that gave nothing that its name is nearly that of a table."""
    vocabulary, used = values.vocabulary, {given.origin.table for given in values.given.values()}
    for title, table in catalogue.tables.items():
        near = None if table in used else nearest(title, vocabulary.tables)
        if near and vocabulary.table(title) is None and not vocabulary.foreign(title):
            cause = f"{vocabulary.problem} has no table {title!r}; did you mean {near!r}?"
            error = InputError(f"{cause} A name that starts with '_' is ignored")
            values.account.suspects.append((near, error))


def _reading(values: Values, overruled: dict[str, Any], encodings: list[str]) -> Reading:
    vocabulary, account = values.vocabulary, values.account
    data = values.read(skipped=overruled) | {"problem": vocabulary.problem} | overruled
    try:
        instance = registry.from_dict(data)
    except FieldError as error:
        if error.field in values.given and error.field not in overruled:
            raise values.located(error) from None
        if error.field in overruled or not error.cause.startswith("is required"):
            raise
        aside = "; ".join(account.set_aside[:_MOST_NAMED])  # the missing field may be among it
        cause = f"{error}; give it in a table, or with --set {error.field}=VALUE"
        raise InputError(cause + (f". Set aside so far: {aside}" if aside else "")) from None
    fields = [name for name in vocabulary.fields if name in data]
    return Reading(instance, fields, account.set_aside, account.warnings, encodings)
