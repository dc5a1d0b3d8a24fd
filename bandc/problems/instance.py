"""What every instance has."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from bandc.errors import unknown
from bandc.problems.fields import Field, FieldError, declare, demand_size, is_text, names, normalise
from separators import tolerances
from separators.arrays import Floats

FORMAT = "bandc/1"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Instance:
    """The data of one problem: validated, in full shape and read-only.

    Each problem adds its own fields. Make one with :func:`bandc.instance` or :func:`bandc.read`.
    """

    problem: ClassVar[str]

    name: str = ""
    items: tuple[str, ...] = ()
    periods: tuple[str, ...] = ()
    demand: Floats = declare("demand", "units due at the end of each period")
    holding_cost: Floats = declare("cost", "cost per unit in stock at the end of a period")
    initial_stock: Floats = declare("item", "units in stock at the start", 0)
    final_stock: Floats = declare("item", "units to be left at the end", 0)

    def __post_init__(self) -> None:
        """Validate every declared field. A problem extends this with rules across fields."""
        if not is_text(self.name):
            raise FieldError("name", "must be one line of text")
        item_count, period_count = demand_size(self.demand)
        object.__setattr__(self, "items", names("items", self.items, item_count))
        object.__setattr__(self, "periods", names("periods", self.periods, period_count))
        for name, field in self._fields().items():
            value = normalise(name, field, getattr(self, name), self.items, period_count)
            object.__setattr__(self, name, value)

    @classmethod
    def _fields(cls) -> dict[str, Field]:
        return {f.name: f.metadata["field"] for f in dataclasses.fields(cls) if f.metadata}

    @classmethod
    def _from_fields(cls, given: dict[str, Any]) -> Self:
        known = [field.name for field in dataclasses.fields(cls)]
        for name in given:
            if name not in known:
                raise unknown(f"field of {cls.problem}", name, known)
        missing: dict[str, Any] = {n: None for n, field in cls._fields().items() if field.required}
        return cls(**missing | given)

    @cached_property
    def net_demand(self) -> Floats:
        """Item x period: what must be made, after the initial stock and with the final stock.

        Cuts and big-M values are valid on this demand only.
        """
        net = self.demand.copy()
        net[:, -1] += self.final_stock
        cumulative = np.cumsum(net, axis=1)
        uncovered = cumulative - self.initial_stock[:, None]
        uncovered[uncovered <= tolerances.ROUNDING * self.initial_stock[:, None]] = 0.0
        net = np.minimum(net, uncovered)
        net.flags.writeable = False
        return net

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed."""
        current = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return self._from_fields(current | changes)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form: each field in its shortest shape, defaults left out."""
        data: dict[str, Any] = {"format": FORMAT, "problem": self.problem}
        if self.name:
            data["name"] = self.name
        for axis in ("items", "periods"):
            if getattr(self, axis) != names(axis, None, len(getattr(self, axis))):
                data[axis] = list(getattr(self, axis))
        for name, field in self._fields().items():
            value = getattr(self, name)
            if isinstance(value, np.ndarray):
                value = _shortest(field, value)
            if field.required or value != field.default:
                data[name] = value
        return data

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.problem, self.name, self.demand.tobytes()))

    def __repr__(self) -> str:
        size = f"{len(self.items)} items, {len(self.periods)} periods"
        return f"<{self.problem} instance {self.name!r}: {size}>"

    def _repr_html_(self) -> str:
        from bandc.problems.notebook import instance_html

        return instance_html(self)


def _shortest(field: Field, array: Floats) -> Any:
    if field.shape != "demand":
        entries = array[~np.eye(len(array), dtype=bool)] if field.shape == "pair" else array.ravel()
        if (entries == entries[:1]).all():
            array = np.asarray(entries[0] if entries.size else 0.0)
        elif field.shape == "cost" and (array == array[:, :1]).all():
            array = array[:, 0]
    return (array.astype(np.int64) if (array == np.round(array)).all() else array).tolist()
