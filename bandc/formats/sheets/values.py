"""From the cells of each field to its value."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from bandc import _limits
from bandc.errors import InputError
from bandc.formats.sheets.account import Account
from bandc.formats.sheets.axes import Axis
from bandc.formats.sheets.numbers import Numbers, readings, unit_of
from bandc.formats.sheets.table import Cell
from bandc.formats.sheets.units import Units
from bandc.formats.sheets.vocabulary import MARKS, Named, Vocabulary, chosen, is_sparse
from bandc.formats.sheets.words import word
from bandc.modelling.fields import Field, FieldError

Index = tuple[int, ...]
_FLOW_SHOP = ("1", "2")
_TRUE = ("true", "yes", "1", "wahr", "ja", "vrai", "oui", "verdadero", "vero", "waar")
_FALSE = ("false", "no", "0", "falsch", "nein", "faux", "non", "falso", "onwaar")


class Key(NamedTuple):
    """One name of each value, by its position on an axis."""

    axis: str
    positions: list[int]
    role: str = ""
    """The word that tells two uses of one axis apart, such as "from"."""

    def taken(self, rows: Iterable[int]) -> "Key":
        return self._replace(positions=[self.positions[k] for k in rows])


class Given(NamedTuple):
    """The cells of one field. Along an axis that they do not name, each holds throughout."""

    origin: Cell
    places: Index
    """Which of the field's axes the cells are indexed by."""
    cells: dict[Index, Cell]
    unit: str


class Values:
    """Gathers the fields of an instance, and then reads their cells."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary, self.account = vocabulary, Account()
        self.axes: dict[str, Axis] = {}
        if "machine" in vocabulary.axes and "machine" not in vocabulary.lists:
            self.axes["machine"] = Axis("machine", _FLOW_SHOP)
        self.given: dict[str, Given] = {}
        self.firm: set[str] = set()
        """Fields from the tables that are named for them. Other tables give way to those."""
        self._units = Units()

    def known(self, kinds: Iterable[str]) -> list[Axis]:
        """Return those of the axes whose names are known by now."""
        return [self.axes[kind] for kind in kinds if kind in self.axes]

    def covered(self, kinds: Iterable[str], cells: list[Cell]) -> list[Axis]:
        """Return those of the axes whose every name the cells hold."""
        return [axis for axis in self.known(kinds) if axis.covers(cells)]

    def give(self, named: Named, origin: Cell, keys: list[Key], cells: list[Cell]) -> None:
        """Give a field, unless a firm table has. Along a key not its own, the cells must agree."""
        name, field = named.name, self.vocabulary.fields.get(named.name)
        if given := self.given.get(name):
            if name not in self.firm:
                raise origin.error(
                    f"field {name!r} is also given in {given.origin.place}; keep one"
                )
            self.account.put_aside(origin, cells, f"{name!r} is given in {given.origin.place}")
            return
        places = places_of(field, keys) if field else []
        own = dict(sorted(each for each in zip(places, keys, strict=True) if each[0] is not None))
        positions = [key.positions for key in own.values()]
        indices = zip(*positions, strict=True) if own else [()] * len(cells)
        found: dict[Index, Cell] = {}
        for index, cell in zip(indices, cells, strict=True):
            earlier = found.setdefault(index, cell)
            if None in places and earlier.blank:
                found[index] = cell
            elif earlier is not cell and not (None in places and cell.text in ("", earlier.text)):
                raise cell.error(f"field {name!r}: cell {earlier.address} already gives this value")
        if len(own) == len(keys) == 1:
            self.axes[keys[0].axis].refuse_missing(origin.table, keys[0].positions)
        self.account.use([origin, *cells])
        self.given[name] = Given(origin, tuple(own), found, named.unit)
        if field and field.zero_diagonal and len(own.keys() & _last_two(field)) == 1:
            self.account.warn(origin, f"this is taken as {name!r} to each item, from any other")

    def read(self, skipped: Iterable[str]) -> dict[str, Any]:
        """Return the JSON form of the fields, but for the ``skipped`` ones."""
        names = [name for name in self.given if name not in skipped]
        numeric = {n: self.given[n].cells.values() for n in names if self._is_numeric(n)}
        numbers = Numbers(numeric, MARKS.get(self.account.choices.get("decimal_mark", "")))
        data = {name: self._other(name) for name in names if name not in numeric}
        data |= {name: self._numbers(name, numbers) for name in numeric}
        for name, cell in numbers.guessed.items():
            if "format" not in self.given or cell.text.endswith("0"):  # as bandc writes none
                low, high = sorted(readings(cell, any_unit=True).values())
                doubt = f"{cell.quoted} is read as {low:g}, not {high:g}"
                cure = "the setting decimal_mark, 'point' or 'comma', decides"
                self.account.warn(cell, f"field {name!r}: {doubt}; {cure}")
        lists = self.vocabulary.lists.items()
        return data | {key: self.axes[axis].names for axis, key in lists if axis in self.axes}

    def located(self, error: FieldError) -> InputError:
        """Return an error of the instance with the place of its cause."""
        given, cause = self.given[error.field], f"field {error.field!r}: {error.cause}"
        form = self._form(error.field)
        if len(error.index) == len(form):
            index = tuple(error.index[form.index(place)] for place in given.places)
            if cell := given.cells.get(index):
                return cell.error(cause)
        return given.origin.table.error(cause)

    def _is_numeric(self, name: str) -> bool:
        field = self.vocabulary.fields.get(name)
        return bool(field and not field.names and (field.axes or field.shape == "count"))

    def _form(self, name: str) -> list[int]:
        """The places of the shortest form that the instance takes and that covers those given."""
        field = self.vocabulary.fields.get(name)
        forms = [field.places(form) for form in field.forms] if field else [[]]
        return next(form for form in forms if set(self.given[name].places) <= set(form))

    def _other(self, name: str) -> Any:
        given, field = self.given[name], self.vocabulary.fields.get(name)
        for cell in given.cells.values():
            cell.check_saved()
        if field and field.names:
            return self._names(field, given)
        cell = given.cells[()]
        if field is None:
            return cell.text.lower() if name == "format" else cell.text
        if field.shape == "choice":
            return chosen(cell, f"value of {name}", field.choices)
        text = cell.text.lower()
        return text in _TRUE if text in _TRUE + _FALSE else cell.text  # which the field refuses

    def _names(self, field: Field, given: Given) -> Any:
        kind = str(field.names)
        if kind not in self.axes:
            names = dict.fromkeys(cell.text for cell in given.cells.values() if not cell.void)
            self.axes[kind] = Axis(kind, list(names))
        axis, found = self.axes[kind], {}
        for index, cell in given.cells.items():
            if (k := axis.find(cell)) is not None:
                found[index] = axis.names[k]
            elif not cell.void:
                raise axis.unknown(cell)
        if not given.places:
            return found.get(())
        return [found.get((k,)) for k in range(len(self.axes[field.axes[0]].names))]

    def _numbers(self, name: str, numbers: Numbers) -> Any:
        given, field, form = self.given[name], self.vocabulary.fields[name], self._form(name)
        if missing := [field.axes[place] for place in form if field.axes[place] not in self.axes]:
            raise given.origin.error(
                f"field {name!r}: add a table {self.vocabulary.lists[missing[0]]!r}"
            )
        sizes = {place: len(self.axes[field.axes[place]].names) for place in form}
        kinds = [field.axes[place] for place in given.places]
        if np.prod(list(sizes.values()), dtype=float) > _limits.VALUES:
            raise given.origin.error(f"field {name!r} is past the limit of {_limits.VALUES} values")
        array = np.zeros([sizes[place] for place in given.places])
        may_be_void = _is_mostly_zero(name, field)
        has_diagonal = field.zero_diagonal and given.places[-2:] == _last_two(field)
        indices: Iterable[Index] = given.cells if may_be_void else np.ndindex(array.shape)
        for index in indices:
            cell = given.cells.get(index)
            if has_diagonal and index[-1] == index[-2]:
                continue
            if cell is None:
                names = (self.axes[kind].names[k] for kind, k in zip(kinds, index, strict=True))
                cause = f"there is no row for {' and '.join(map(repr, names))}"
                raise given.origin.table.error(f"field {name!r}: {cause}")
            cell = _spread(name, cell)
            if not (cell.void and may_be_void):
                array[index] = numbers.read(cell, name)
        self._check_units(name, kinds, given)
        spread = array.reshape([sizes[place] if place in given.places else 1 for place in form])
        return np.broadcast_to(spread, list(sizes.values())) if form else float(array)

    def _check_units(self, name: str, kinds: list[str], given: Given) -> None:
        at = kinds.index("item") if "item" in kinds else None
        met = {
            (unit, None if at is None else index[at]): cell
            for index, cell in reversed(given.cells.items())
            if (unit := unit_of(cell)) and readings(cell, any_unit=True)
        }
        percent = next((cell for (unit, _), cell in met.items() if unit == "%"), None)
        if "%" in given.unit and not percent:
            raise given.origin.error(f"field {name!r}: give the amount itself, not a percentage")
        if percent:
            doubt = f"{percent.quoted} is read as {min(readings(percent).values()):g}"
            self.account.warn(percent, f"field {name!r}: {doubt}, and as a share of nothing else")
        if given.unit:
            items = [None] if at is None else range(len(self.axes["item"].names))
            met |= {(given.unit, item): given.origin for item in items}
        doubts = {self._units.meet(name, u, cell, item): cell for (u, item), cell in met.items()}
        for remark in filter(None, doubts):
            self.account.warn(doubts[remark], f"field {name!r} {remark}")


def roles_of(field: Field) -> list[str]:
    """Return the word that tells each axis of a field from another of its kind, if any."""
    if field.zero_diagonal:
        return [""] * (len(field.axes) - 2) + ["from", "to"]
    return list(map(word, field.roles)) if is_sparse(field) else [""] * len(field.axes)


def places_of(field: Field, keys: list[Key]) -> list[Any]:
    """Return each key's place among the field's axes. A changeover's lone item is its target."""
    roles, kinds = roles_of(field), [key.axis for key in keys]
    places = [roles.index(key.role) if key.role and key.role in roles else None for key in keys]
    for k, kind in enumerate(kinds):
        free = [
            place for place, axis in enumerate(field.axes) if axis == kind and place not in places
        ]
        if places[k] is None and free:
            places[k] = free[-1 if field.zero_diagonal and kinds.count(kind) == 1 else 0]
    return places


def _spread(name: str, cell: Cell) -> Cell:
    """A value that is merged over several cells holds for each, but an amount is doubtful."""
    anchor = cell.anchor
    if anchor is cell or not readings(anchor):
        return cell
    if name == "demand":
        raise anchor.error("the demand is merged over several cells; give each its own number")
    return anchor


def _last_two(field: Field) -> Index:
    return (len(field.axes) - 2, len(field.axes) - 1)


def _is_mostly_zero(name: str, field: Field) -> bool:
    """Whether an empty cell, or a row that is left out, means 0."""
    is_routing = {"item", "resource"} <= set(field.axes)
    by_default = field.default == 0 and not field.zero_diagonal
    return name == "demand" or by_default or is_routing or is_sparse(field)
