"""The tables of all fields but the demand, read over the axes that each field declares.

A value's place is told by the names at the start of its row and by its header. The header is either
a field, or one more name of the field that the table is titled with. So one reading serves lists,
matrices and long tables.
"""

from collections.abc import Sequence
from typing import NamedTuple

from bandc.formats.sheets import axes, layout, settings, words
from bandc.formats.sheets.axes import Axis
from bandc.formats.sheets.labels import has_summary_word
from bandc.formats.sheets.layout import Block
from bandc.formats.sheets.long_form import named_rows
from bandc.formats.sheets.numbers import is_count, is_number
from bandc.formats.sheets.table import Cell
from bandc.formats.sheets.values import Given, Index, Values
from bandc.formats.sheets.vocabulary import Named, is_sparse, unit_in
from bandc.formats.sheets.words import word
from bandc.modelling.fields import Field


class Key(NamedTuple):
    """One name of each value."""

    axis: str
    role: str
    """The word that tells two uses of one axis apart, such as "from"; or nothing."""
    positions: Sequence[int]


def read_block(block: Block, title: Named | None, values: Values, *, firm: bool) -> None:
    """Give the fields that a block holds. One that is not ``firm`` may list more names."""
    vocabulary = values.vocabulary
    field = vocabulary.fields[title.name] if title else None
    if title and _read_bare_row(block, title, values):
        return
    if _is_turned(block, field, values):
        block = block.turn()
    heads = _name_heads(block, field, values)
    if not heads:
        if title:
            raise _expected(block, title.name, vocabulary.fields[title.name])
        return
    others = [head for head in (block.key, *block.header) if head not in heads]
    block, labels = named_rows(block, list(heads), values.account)
    block, keys = _known_rows(block, heads, labels, others, values, firm)
    values.account.use(heads)
    if title and field:
        if not block.names:
            raise block.key.table.error(f"field {title.name!r}: the table holds no data")
        others = _read_titled(block, keys, others, title, values)
    read_columns(block, keys, others, values, firm=firm)


def read_columns(
    block: Block, keys: list[Key], heads: list[Cell], values: Values, *, firm: bool
) -> None:
    """Give the fields that the headers name, and set the other columns aside."""
    vocabulary, account = values.vocabulary, values.account
    for head in heads:
        cells = block.below(head)
        filled = [cell for cell in cells if not cell.blank]
        named = vocabulary.field(head.text, filled[0].text if filled else "")
        if not filled:
            account.use([head])
        elif named and named.name != "demand" and not account.ignores(head.text):
            layout.check_lengths(block, [head])
            give(named, head, keys, cells, values)
        elif account.ignores(head.called):
            account.put_aside(head, cells, "")
        elif head.blank and any(map(is_number, filled)) and not is_count(filled):
            raise layout.nameless(head, filled)
        else:
            is_other = block.is_text(head) or vocabulary.foreign(head.text)
            if firm and not is_other:
                fields = [name for name in vocabulary.fields if name != "demand"]
                settings.suspect(head, "field", fields, vocabulary, account)
            account.put_aside(head, cells, f"it is no field of {vocabulary.problem}")


def give(
    named: Named, origin: Cell, keys: list[Key], cells: Sequence[Cell | None], values: Values
) -> None:
    """Give a field. Along a key that is not one of its axes, its cells must agree."""
    if values.gives_way(named.name, origin, cells):
        return
    field = values.vocabulary.fields[named.name]
    places = _places(field, keys)
    own = sorted((place, key) for place, key in zip(places, keys, strict=True) if place is not None)
    found: dict[Index, Cell] = {}
    for k, cell in enumerate(cells):
        index = tuple(key.positions[k] for _, key in own)
        earlier = found.get(index)
        if cell is None or (earlier and None in places and cell.text in ("", earlier.text)):
            continue
        if earlier and not (None in places and earlier.blank):
            names = [repr(values.axes[key.axis].names[key.positions[k]]) for _, key in own]
            who = " and ".join(names) or "it"
            verb = "have" if len(names) > 1 else "has"
            cause = f"{who} already {verb} a value, in cell {earlier.address}"
            raise cell.error(f"field {named.name!r}: {cause}")
        found[index] = cell
    if len(own) == len(keys) == 1:
        values.axes[keys[0].axis].refuse_missing(origin.table, keys[0].positions)
    values.account.use(cells)
    values.give(named.name, Given(origin, tuple(place for place, _ in own), found, named.unit))
    if field.zero_diagonal and [key.axis for _, key in own].count(field.axes[-1]) == 1:
        doubt = f"{origin.quoted} is taken as {named.name!r} to each item, from any other"
        values.account.warn(origin, doubt)


def _roles(field: Field) -> list[str]:
    if field.zero_diagonal:
        return [""] * (len(field.axes) - 2) + ["from", "to"]
    return list(map(word, field.roles)) if is_sparse(field) else [""] * len(field.axes)


def _places(field: Field, keys: list[Key]) -> list[int | None]:
    """Which of the field's axes each key stands for. A lone item of a changeover is its target."""
    roles, places = _roles(field), {}
    for k, key in enumerate(keys):
        if key.role and key.role in roles:
            places[k] = roles.index(key.role)
    for k, key in enumerate(keys):
        free = [
            p for p, axis in enumerate(field.axes) if axis == key.axis and p not in places.values()
        ]
        if k not in places and free:
            is_lone = field.zero_diagonal and [each.axis for each in keys].count(key.axis) == 1
            places[k] = free[-1] if is_lone else free[0]
    return [places.get(k) for k in range(len(keys))]


def _read_bare_row(block: Block, title: Named, values: Values) -> bool:
    """Give a field from a row of names over a row of values, if the block is no more than that."""
    if len(block.names) != 1 or len(block.heads) < 2:
        return False
    for kind in values.vocabulary.fields[title.name].axes:
        axis = values.axes.get(kind)
        if axis and len(axis.names) == len(block.heads) and axis.covers(block.heads):
            key = Key(kind, "", axis.positions(block.heads, each_once=True))
            cells = [block.at(block.names[0], head) for head in block.heads]
            values.account.use(block.heads)
            give(title, block.key, [key], cells, values)
            return True
    return False


def _is_turned(block: Block, field: Field | None, values: Values) -> bool:
    """Whether the fields run down, or the only row is the ``field``, and the names across."""
    down, across = (
        sum(values.vocabulary.field(cell.text) is not None for cell in side)
        for side in (block.names, block.header)
    )
    known = values.axes.values()
    down += field is not None and len(field.axes) == len(block.names) == 1
    if not down or across or any(axis.covers(block.names) for axis in known):
        return False
    return any(axis.covers(block.header) for axis in known)


def _name_heads(block: Block, field: Field | None, values: Values) -> dict[Cell, tuple[str, str]]:
    """The columns of names, each with its axis and role: by header, or else by content."""
    vocabulary = values.vocabulary
    allowed = list(dict.fromkeys(field.axes)) if field else vocabulary.axes
    roles = dict.fromkeys(words.FROM, ("item", "from")) | dict.fromkeys(words.TO, ("item", "to"))
    roles |= vocabulary.roles
    for axis in allowed:
        roles |= dict.fromkeys(vocabulary.axis_words(axis), (axis, ""))
    found: dict[Cell, tuple[str, str]] = {}
    for head in [block.key, *([] if block.turned else block.header)]:
        meaning = roles.get(head.word)
        is_field = head != block.key and vocabulary.field(head.text)
        is_name = field and head != block.key and _axis_of([head], allowed, values, whole=False)
        if meaning and meaning not in found.values() and not is_field and not is_name:
            known = values.axes.get(meaning[0])
            if known is None or set(known.match(block.below(head))) - {None} or not block.names:
                found[head] = meaning
    wanted = 2 if field and len(field.axes) > 1 and not _is_wide(block, allowed, values) else 1
    for head in [block.key, *([] if block.turned else block.header)]:
        is_value = head.word in words.VALUE or (head != block.key and vocabulary.field(head.text))
        if len(found) >= wanted or head in found or is_value:
            continue
        taken = [axis for axis, _ in found.values()]
        free = [a for a in allowed if taken.count(a) < (field.axes.count(a) if field else 1)]
        is_last = head == block.header[-1] if block.header else False
        if field is None and head != block.key and not block.is_text(head):
            continue
        if not is_last and (axis_name := _axis_of(block.below(head), free, values, whole=True)):
            found[head] = (axis_name, "")
            rival = _axis_of(block.below(head), free[::-1], values, whole=True)
            if rival != axis_name and head.blank and len(block.header) == 1:
                raise head.error(f"say here what the names below are: {axis_name!r} or {rival!r}")
    if not found and field and block.key.word in roles:
        found[block.key] = roles[block.key.word]
    return found


def _is_wide(block: Block, allowed: list[str], values: Values) -> bool:
    return any(values.axes[axis].covers(block.header) for axis in allowed if axis in values.axes)


def _axis_of(cells: list[Cell], allowed: list[str], values: Values, *, whole: bool) -> str | None:
    """The axis that most of the names belong to. Only ``whole`` columns may match by counting."""
    names = [cell for cell in cells if not cell.blank]
    known = [values.axes[axis] for axis in allowed if axis in values.axes]
    scores = [
        (sum(axis.find(cell) is not None for cell in names), whole and axis.covers(names))
        for axis in known
    ]
    best = max(range(len(known)), key=lambda k: scores[k][::-1], default=None)
    if best is None or not (scores[best][1] or 2 * scores[best][0] >= len(names) > 0):
        return None
    return known[best].kind


def _known_rows(
    block: Block,
    heads: dict[Cell, tuple[str, str]],
    labels: list[list[Cell]],
    others: list[Cell],
    values: Values,
    firm: bool,
) -> tuple[Block, list[Key]]:
    """Match the names of the rows. Totals and notes are set aside, and other strangers refused."""
    account, matched = values.account, []
    for (kind, _), names in zip(heads.values(), labels, strict=True):
        if kind not in values.axes and names:
            plain = [name for name in names if not has_summary_word(name)]
            values.axes[kind] = Axis(kind, [c.text for c in axes.first_of_each(plain).values()])
        matched.append(values.axes[kind].match(names) if names else [])
    is_whole = [
        len(set(found) - {None}) == len(values.axes[kind].names) if found else True
        for (kind, _), found in zip(heads.values(), matched, strict=True)
    ]
    kept = []
    for k, row in enumerate(block.names):
        line = [block.at(row, head) for head in (*heads, *others)]
        stranger = next((j for j, found in enumerate(matched) if found[k] is None), None)
        if stranger is None:
            kept.append(k)
            account.use(names[k] for names in labels)
            continue
        name = labels[stranger][k]
        if has_summary_word(name) or account.ignores(name.text):
            account.put_aside(name, line, "its name makes it a total")
        elif any(map(is_number, line[len(heads) :])):
            axis = values.axes[list(heads.values())[stranger][0]]
            if firm or not is_whole[stranger]:
                axis.position(name)
            account.put_aside(name, line, f"the demand has no such {axis.kind}")
    keys = [
        Key(kind, role, [int(found[k] or 0) for k in kept])
        for (kind, role), found in zip(heads.values(), matched, strict=True)
    ]
    if len(keys) == 1:
        axes.refuse_repeats([labels[0][k] for k in kept], keys[0].positions)
    return block.with_rows([block.names[k] for k in kept]), keys


def _read_titled(
    block: Block, keys: list[Key], heads: list[Cell], title: Named, values: Values
) -> list[Cell]:
    """Give the field that a block is titled with, and return the headers that remain."""
    vocabulary, field = values.vocabulary, values.vocabulary.fields[title.name]
    places = _places(field, keys)
    free = [axis for place, axis in enumerate(field.axes) if place not in places]
    named = [head for head in heads if (n := vocabulary.field(head.text)) and n.name == title.name]
    numeric = [head for head in heads if field.names or not block.is_text(head)]
    plain = [head for head in numeric if not vocabulary.field(head.text) and not head.blank]
    column = named or [head for head in plain if head.word in words.VALUE]
    across = next((a for a in free if _axis_of(plain, [a], values, whole=True)), None)
    across = next((a for a in free if _is_wide(block, [a], values)), across)
    if not (across or column) and (unknown := [a for a in free if a not in values.axes]) and plain:
        across = unknown[0]
        values.axes[across] = axes.each_once(across, [h for h in plain if not has_summary_word(h)])
    if across:
        return _read_wide(block, keys, heads, title, values.axes[across], values)
    column = column or [head for head in plain if head.word not in words.DESCRIPTION]
    if len(column) != 1 or (is_sparse(field) and free):
        raise _expected(block, title.name, field)
    layout.check_lengths(block, column)
    void = next((cell for cell in block.below(column[0]) if cell.anchor.void), None)
    if void and is_sparse(field):
        raise void.error(f"field {title.name!r}: a listed link needs a quantity")
    own = vocabulary.field(column[0].text)
    unit = (own.unit if own else "") or title.unit or unit_in(column[0].text)
    give(title._replace(unit=unit), column[0], keys, block.below(column[0]), values)
    return [head for head in heads if head != column[0]]


def _read_wide(
    block: Block, keys: list[Key], heads: list[Cell], title: Named, axis: Axis, values: Values
) -> list[Cell]:
    above = [cells[0].word for cells in block.titles[-1:] if len(cells) == 1]
    aside = [block.at(block.names[0], head).word for head in heads if head.blank]
    is_from_across = words.FROM.intersection(above) and words.TO.intersection(aside)
    if is_from_across or any(key.role == "to" for key in keys):
        raise block.key.error("rows must be the items changed from, under the header 'from/to'")
    matched = dict(zip(heads, axis.match(heads), strict=True))
    members = {head: k for head, k in matched.items() if k is not None}
    if len(set(members.values())) < len(axis.names):
        strangers = [head for head in heads if head not in members and not block.is_text(head)]
        axis.positions([*members, *strangers[:1]], each_once=True)
    axes.refuse_repeats(list(members), list(members.values()))
    field = values.vocabulary.fields[title.name]
    if is_sparse(field) and not keys[0].role:
        raise block.key.error(f"say here what the names below are: {' or '.join(field.roles)}")
    if len(keys) == 1 and not is_sparse(field):
        values.axes[keys[0].axis].refuse_missing(block.key.table, keys[0].positions)
    layout.check_lengths(block, list(members))
    repeated = [key._replace(positions=[p for p in key.positions for _ in members]) for key in keys]
    across = Key(axis.kind, "", list(members.values()) * len(block.names))
    cells = [block.at(name, head) for name in block.names for head in members]
    values.account.use(members)
    give(title, block.key, [*repeated, across], cells, values)
    return [head for head in heads if head not in members]


def _expected(block: Block, name: str, field: Field) -> Exception:
    names = [role or axis for role, axis in zip(_roles(field), field.axes, strict=True)]
    columns = ", ".join(map(repr, names))
    wide = f", or a column for each {field.axes[-1]}" if len(field.axes) > 1 else ""
    return block.key.error(
        f"field {name!r}: expected the columns {columns} and {name!r}{wide}, with the names that "
        "the other tables use. A table whose name starts with '_' is ignored"
    )
