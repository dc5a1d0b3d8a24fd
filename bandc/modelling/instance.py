"""What every instance has."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from bandc.errors import unknown
from bandc.modelling.fields import (
    Axis,
    Field,
    FieldError,
    Names,
    axis_names,
    declare,
    demand_size,
    is_text,
    names,
    normalise,
    shortest,
)
from bandc.modelling.notebook import instance_html
from separators import tolerances
from separators.arrays import Floats

FORMAT = "bandc/1"
_FLOW_SHOP = {"machine": ("1", "2")}
"""The axis that the shape ``machine`` brings with it."""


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
        values = [(field, getattr(self, name)) for name, field in self._fields().items()]
        for key, axis in self._further_axes().items():
            object.__setattr__(self, key, axis_names(key, axis, getattr(self, key), values))
        more = {axis: each for axis, each in self.axes.items() if axis not in ("item", "period")}
        for name, field in self._fields().items():
            value = normalise(name, field, getattr(self, name), self.items, period_count, **more)
            object.__setattr__(self, name, value)

    @cached_property
    def axes(self) -> dict[str, Names]:
        """The names along each axis: ``item``, ``period`` and those that the problem declares."""
        fixed = _FLOW_SHOP if any(f.shape == "machine" for f in self._fields().values()) else {}
        further = {axis.name: getattr(self, key) for key, axis in self._further_axes().items()}
        return {"item": self.items, "period": self.periods, **fixed, **further}

    @classmethod
    def _further_axes(cls) -> dict[str, Axis]:
        """The axes besides items and periods, by the field that lists their names."""
        return {f.name: f.metadata["axis"] for f in dataclasses.fields(cls) if "axis" in f.metadata}

    @classmethod
    def _fields(cls) -> dict[str, Field]:
        declared = [f for f in dataclasses.fields(cls) if "field" in f.metadata]
        return {f.name: f.metadata["field"] for f in declared}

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
        for key in self._further_axes():
            if getattr(self, key):
                data[key] = list(getattr(self, key))
        for name, field in self._fields().items():
            value = shortest(field, getattr(self, name))
            if field.required or value != field.default:
                data[name] = value
        return data

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.problem, self.name, self.demand.tobytes()))

    def __repr__(self) -> str:
        lists = ("items", "periods", *(key for key in self._further_axes() if getattr(self, key)))
        size = ", ".join(f"{len(getattr(self, key))} {key}" for key in lists)
        return f"<{self.problem} instance {self.name!r}: {size}>"

    def _repr_html_(self) -> str:
        return instance_html(self.to_dict(), self._fields(), self.axes)
