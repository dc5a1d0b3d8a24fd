"""From the cells of each field to its value."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bandc import _limits
from bandc.errors import InputError
from bandc.formats.sheets import settings
from bandc.formats.sheets.account import Account
from bandc.formats.sheets.axes import Axis
from bandc.formats.sheets.numbers import Numbers, readings, unit_of
from bandc.formats.sheets.table import Cell
from bandc.formats.sheets.units import Units
from bandc.formats.sheets.vocabulary import Vocabulary, is_sparse
from bandc.modelling.fields import Field, FieldError

Index = tuple[int, ...]


@dataclass(frozen=True)
class Given:
    """The cells of one field. Along an axis that they do not name, each holds throughout."""

    origin: Cell
    places: Index
    """Which of the field's axes the cells are indexed by."""
    cells: dict[Index, Cell]
    unit: str = ""


class Values:
    """Gathers the fields of an instance, and then reads their cells."""

    def __init__(self, vocabulary: Vocabulary, account: Account) -> None:
        self.vocabulary, self.account = vocabulary, account
        self.axes: dict[str, Axis] = {}
        self.given: dict[str, Given] = {}
        self.firm: set[str] = set()
        """Fields from the tables that are named for them. Other tables give way to those."""
        self._units = Units()

    def gives_way(self, name: str, label: Cell, cells: Iterable[Cell | None]) -> bool:
        """Set aside what a firm field already covers; refuse a field that is given twice."""
        earlier = self.given.get(name)
        if earlier and name not in self.firm:
            raise label.error(f"field {name!r} is also given in {earlier.origin.place}; keep one")
        if earlier:
            self.account.put_aside(label, cells, f"{name!r} is given in {earlier.origin.place}")
        return earlier is not None

    def give(self, name: str, given: Given) -> None:
        if not self.gives_way(name, given.origin, given.cells.values()):
            self.given[name] = given
            self.account.use([given.origin, *given.cells.values()])

    def read(self, skipped: Iterable[str]) -> dict[str, Any]:
        """Return the JSON form of the fields, but for the ``skipped`` ones."""
        names = [name for name in self.given if name not in skipped]
        numeric = {n: self.given[n].cells.values() for n in names if self._is_numeric(n)}
        numbers = Numbers(numeric, settings.MARKS.get(self.account.choices.get("decimal_mark", "")))
        data = {
            name: self._numbers(name, numbers) if name in numeric else self._other(name)
            for name in sorted(names, key=lambda name: name in numeric)
        }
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
        given, cause = self.given.get(error.field), f"field {error.field!r}: {error.cause}"
        if given is None:
            return error
        form = self._form(error.field)
        if len(error.index) == len(form):
            index = tuple(error.index[form.index(place)] for place in given.places)
            if cell := given.cells.get(index):
                return cell.error(cause)
        return given.origin.table.error(cause)

    def _is_numeric(self, name: str) -> bool:
        field = self.vocabulary.fields.get(name)
        return (
            field is not None and not field.names and (bool(field.axes) or field.shape == "count")
        )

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
            return settings.chosen(cell, f"value of {name}", field.choices)
        return settings.flag(cell)

    def _names(self, field: Field, given: Given) -> Any:
        kind = str(field.names)
        filled = {index: cell for index, cell in given.cells.items() if not cell.blank}
        if kind not in self.axes:
            names = dict.fromkeys(cell.text for cell in filled.values() if not cell.void)
            self.axes[kind] = Axis(kind, list(names))
        axis = self.axes[kind]
        chosen = {
            index: axis.names[axis.position(cell)]
            for index, cell in filled.items()
            if not cell.void or axis.find(cell) is not None
        }
        if not given.places:
            return chosen.get(())
        return [chosen.get((k,)) for k in range(len(self.axes[field.axes[0]].names))]

    def _numbers(self, name: str, numbers: Numbers) -> Any:
        given, field, form = self.given[name], self.vocabulary.fields[name], self._form(name)
        sizes = {place: len(self._axis(name, place).names) for place in form}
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
                raise self._no_row(name, index)
            cell = self._spread(name, cell)
            if not (cell.void and may_be_void):
                array[index] = numbers.read(cell, name)
        self._check_units(name, field, given)
        spread = array.reshape([sizes[place] if place in given.places else 1 for place in form])
        return np.broadcast_to(spread, list(sizes.values())) if form else float(array)

    def _axis(self, name: str, place: int) -> Axis:
        kind = self.vocabulary.fields[name].axes[place]
        if kind not in self.axes:
            table = self.vocabulary.lists[kind]
            raise self.given[name].origin.error(f"field {name!r}: add a table {table!r}")
        return self.axes[kind]

    def _spread(self, name: str, cell: Cell) -> Cell:
        """A value that is merged over several cells holds for each, but an amount is doubtful."""
        anchor = cell.anchor
        if anchor is cell or not readings(anchor):
            return cell
        if name == "demand":
            raise anchor.error("the demand is merged over several cells; give each its own number")
        return anchor

    def _no_row(self, name: str, index: Index) -> InputError:
        given = self.given[name]
        names = [self._axis(name, p).names[k] for p, k in zip(given.places, index, strict=True)]
        missing = " and ".join(map(repr, names))
        return given.origin.table.error(f"field {name!r}: there is no row for {missing}")

    def _check_units(self, name: str, field: Field, given: Given) -> None:
        kinds = [field.axes[place] for place in given.places]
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
        items = [None] if at is None else range(len(self.axes["item"].names))
        met |= (
            dict.fromkeys(itertools.product([given.unit], items), given.origin)
            if given.unit
            else {}
        )
        doubts = {
            self._units.meet(name, unit, cell, item): cell for (unit, item), cell in met.items()
        }
        for remark, cell in doubts.items():
            if remark:
                self.account.warn(cell, f"field {name!r} {remark}")


def _last_two(field: Field) -> Index:
    return (len(field.axes) - 2, len(field.axes) - 1)


def _is_mostly_zero(name: str, field: Field) -> bool:
    """Whether an empty cell, or a row that is left out, means 0."""
    is_routing = {"item", "resource"} <= set(field.axes)
    by_default = field.default == 0 and not field.zero_diagonal
    return name == "demand" or by_default or is_routing or is_sparse(field)
