"""The tables of all fields but the demand, read over the axes that each field declares.

A value's place is told by the names at the start of its row and by its header. The header is either
a field, or one more name of the field that the table is titled with. So one reading serves lists,
matrices and long tables.
"""

from collections.abc import Collection

from bandc.formats.sheets import axes, layout, settings, words
from bandc.formats.sheets.axes import Axis
from bandc.formats.sheets.labels import has_summary_word
from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.long_form import named_rows
from bandc.formats.sheets.numbers import has_number, is_count
from bandc.formats.sheets.table import Cell, filled, find, texts
from bandc.formats.sheets.values import Key, Values, places_of, roles_of
from bandc.formats.sheets.vocabulary import Named, is_sparse, unit_in
from bandc.modelling.fields import Field

Meaning = tuple[str, str]
"""Of a column of names: its axis, and its role."""


def read_block(block: Block, title: Named | None, values: Values, firm: bool) -> None:
    """Give the fields that a block holds. One that is not ``firm`` may list more names."""
    field = values.vocabulary.fields[title.name] if title else None
    if title and field and not field.axes:
        cure = "give it in the table 'settings'"
        raise block.key.table.error(f"field {title.name!r} is one value: {cure}")
    if title and field and _read_bare_row(block, title, field, values):
        return
    block = block.turn() if _is_turned(block, field, values) else block
    heads = _name_heads(block, field, values)
    if not heads:
        if title and field:
            raise _expected(block, title, field)
        return
    others = [head for head in (block.key, *block.header) if head not in heads]
    block, keys = _known_rows(block, heads, others, values, firm)
    values.account.use(heads)
    if title and field:
        read = _read_titled(block, keys, others, title, values)
        others = [head for head in others if head not in read]
    read_columns(block, keys, others, values, firm)


def read_columns(
    block: Block, keys: list[Key], heads: list[Cell], values: Values, firm: bool
) -> None:
    """Give the fields that the headers name, and set the other columns aside."""
    vocabulary, account = values.vocabulary, values.account
    for head in heads:
        cells = filled(block.below(head))
        named = vocabulary.field(head.text, cells[0].text if cells else "")
        if not cells:
            account.use([head])
        elif account.ignores(head.called):
            account.put_aside(head, cells, "")
        elif named and named.name != "demand":
            layout.check_lengths(block, [head])
            values.give(named, head, keys, block.below(head))
        elif head.blank and has_number(cells) and not is_count(cells):
            raise layout.nameless(head, cells)
        else:
            if firm and not (block.is_text(head) or vocabulary.foreign(head.text)):
                settings.suspect(head, [n for n in vocabulary.fields if n != "demand"], values)
            account.put_aside(head, cells, f"it is no field of {vocabulary.problem}")


def give_matrix(named: Named, block: Block, keys: list[Key], across: Key, values: Values) -> None:
    """Give a field from all cells of a block, whose header is one more name of each."""
    rows = [i for i in range(len(block.names)) for _ in block.header]
    columns = across._replace(positions=across.positions * len(block.names))
    cells = [cell for name in block.names for cell in block.beside(name)]
    values.give(named, block.key, [*(key.taken(rows) for key in keys), columns], cells)


def _read_bare_row(block: Block, title: Named, field: Field, values: Values) -> bool:
    """Give a field from a row of names over a row of values, if the block is no more than that."""
    heads = block.heads
    for axis in values.known(field.axes) if len(block.names) == 1 < len(heads) else ():
        if len(axis.names) == len(heads) and axis.covers(heads):
            values.account.use(heads)
            cells = [block.at(block.names[0], head) for head in heads]
            values.give(title, block.key, [Key(axis.kind, axis.positions(heads))], cells)
            return True
    return False


def _is_turned(block: Block, field: Field | None, values: Values) -> bool:
    """Whether the fields run down, or the only row is the ``field``, and the names across."""
    down, across = map(values.vocabulary.fields_in, (block.names, block.header))
    if across or not (down or (field and len(field.axes) == len(block.names) == 1)):
        return False
    in_names, in_header = (values.covered(values.axes, s) for s in (block.names, block.header))
    return bool(in_header) and not in_names


def _name_heads(block: Block, field: Field | None, values: Values) -> dict[Cell, Meaning]:
    """The columns of names, each with its meaning: by header, or else by content."""
    vocabulary = values.vocabulary
    allowed = list(field.axes) if field else vocabulary.axes
    meanings = vocabulary.meanings(allowed)
    heads = [block.key, *([] if block.turned else vocabulary.no_fields(block.header))]
    found: dict[Cell, Meaning] = {}
    for head in heads:
        meaning = meanings.get(head.word)
        is_name = head != block.key and any(a.find(head) is not None for a in values.known(allowed))
        if meaning and meaning not in found.values() and not (field and is_name):
            known = values.axes.get(meaning[0])
            if known is None or set(known.match(block.below(head))) - {None} or not block.names:
                found[head] = meaning
    wanted = 2 if field and len(allowed) > 1 and not values.covered(allowed, block.header) else 1
    for head in heads:
        is_values = head.word in words.VALUE or [head] == block.header[-1:]
        is_values |= not (field or head == block.key or block.is_text(head))
        if len(found) >= wanted or head in found or is_values:
            continue
        taken = [axis for axis, _ in found.values()]
        free = [axis for axis in dict.fromkeys(allowed) if taken.count(axis) < allowed.count(axis)]
        best = axes.likeliest(values.known(free), block.below(head))
        if len(best) > 1 and head.blank and len(block.header) == 1:
            raise head.error(f"say here what the names below are: {best[0]!r} or {best[-1]!r}")
        if best:
            found[head] = (best[0], "")
    if not found and field and block.key.word in meanings:  # so that a wrong name is shown
        found[block.key] = meanings[block.key.word]
    return found


def _known_rows(
    block: Block, heads: dict[Cell, Meaning], others: list[Cell], values: Values, firm: bool
) -> tuple[Block, list[Key]]:
    """Match the names of the rows. Totals and notes are set aside, and other strangers refused."""
    account = values.account
    block, labels = named_rows(block, list(heads), account)
    if not block.names:
        return block, [Key(axis, [], role) for axis, role in heads.values()]
    for (kind, _), names in zip(heads.values(), labels, strict=True):
        if kind not in values.axes:
            plain = axes.first_of_each([name for name in names if not has_summary_word(name)])
            values.axes[kind] = Axis(kind, texts(plain.values()))
    known = values.known(kind for kind, _ in heads.values())
    matched = [axis.match(names) for axis, names in zip(known, labels, strict=True)]
    is_whole = [axis.covers(names) for axis, names in zip(known, labels, strict=True)]
    kept = []
    for k, row in enumerate(block.names):
        j = next((j for j, found in enumerate(matched) if found[k] is None), None)
        if j is None:
            kept.append(k)
            account.use(names[k] for names in labels)
            continue
        name, line = labels[j][k], [block.at(row, head) for head in (*heads, *others)]
        if has_summary_word(name) or account.ignores(name.text):
            account.put_aside(name, line, "its name makes it a total")
        elif has_number(line[len(heads) :]):
            if firm or not is_whole[j]:
                raise known[j].unknown(name)
            account.put_aside(name, line, f"the demand has no such {known[j].kind}")
    columns = zip(heads.values(), matched, strict=True)
    keys = [Key(axis, [found[k] or 0 for k in kept], role) for (axis, role), found in columns]
    return block._replace(names=[block.names[k] for k in kept]), keys


def _read_titled(
    block: Block, keys: list[Key], heads: list[Cell], title: Named, values: Values
) -> Collection[Cell]:
    """Give the field that a block is titled with, and return the headers of its columns."""
    vocabulary, field = values.vocabulary, values.vocabulary.fields[title.name]
    if not block.names:
        raise block.key.table.error(f"field {title.name!r}: the table holds no data")
    free = [axis for place, axis in enumerate(field.axes) if place not in places_of(field, keys)]
    plain = [h for h in vocabulary.no_fields(filled(heads)) if field.names or not block.is_text(h)]
    column = [head for head in heads if vocabulary.fields_in([head]) == [title.name]]
    column = column or [head for head in plain if head.word in words.VALUE]
    across = values.covered(free, block.header)
    across = across or [axis for axis in values.known(free) if axes.likeliest([axis], plain)]
    if not (across or column) and plain and (new := [a for a in free if a not in values.axes]):
        values.axes[new[0]] = axes.each_once(new[0], [h for h in plain if not has_summary_word(h)])
        across = [values.axes[new[0]]]
    if across:
        return _read_wide(block, keys, heads, title, across[0], values)
    column = column or [head for head in plain if head.word not in words.DESCRIPTION]
    if len(column) != 1 or (is_sparse(field) and free):
        raise _expected(block, title, field)
    layout.check_lengths(block, column)
    head, cells = column[0], block.below(column[0])
    if is_sparse(field) and (void := next((cell for cell in cells if cell.anchor.void), None)):
        raise void.error(f"field {title.name!r}: a listed link needs a quantity")
    own = vocabulary.field(head.text)
    unit = (own and own.unit) or title.unit or unit_in(head.text)
    values.give(title._replace(unit=unit), head, keys, cells)
    return column


def _read_wide(
    block: Block, keys: list[Key], heads: list[Cell], title: Named, axis: Axis, values: Values
) -> Collection[Cell]:
    aside = [block.at(block.names[0], head) for head in heads if head.blank]
    is_from_across = block.titles and find(block.titles[-1], words.FROM) and find(aside, words.TO)
    if is_from_across or any(key.role == "to" for key in keys):
        raise block.key.error("rows must be the items changed from, under the header 'from/to'")
    matched = dict(zip(heads, axis.match(heads), strict=True))
    members = {head: k for head, k in matched.items() if k is not None}
    if len(set(members.values())) < len(axis.names):
        strangers = [head for head in heads if head not in members and not block.is_text(head)]
        axis.positions([*members, *strangers[:1]], whole=True)
    field = values.vocabulary.fields[title.name]
    if is_sparse(field) and not keys[0].role:
        raise block.key.error(f"say here what the names below are: {' or '.join(field.roles)}")
    if len(keys) == 1 and not is_sparse(field):
        values.axes[keys[0].axis].refuse_missing(block.key.table, keys[0].positions)
    block = block._replace(header=list(members))
    layout.check_lengths(block, block.header)
    values.account.use(members)
    give_matrix(title, block, keys, Key(axis.kind, list(members.values())), values)
    return members


def _expected(block: Block, title: Named, field: Field) -> Exception:
    names = [role or axis for role, axis in zip(roles_of(field), field.axes, strict=True)]
    wide = f", or a column for each {field.axes[-1]}" if len(field.axes) > 1 else ""
    return block.key.error(
        f"field {title.name!r}: expected the columns {', '.join(map(repr, names))} and "
        f"{title.name!r}{wide}, with the names that the other tables use. "
        "A table whose name starts with '_' is ignored"
    )
