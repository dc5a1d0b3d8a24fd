"""The data of multi-level capacitated lot sizing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bandc import _limits
from bandc.modelling.fields import FieldError, declare, declare_axis
from bandc.modelling.instance import Instance
from bandc.modelling.lots import check_backlog_rules
from bandc.problems.mlclsp.bill import parents_first
from separators.arrays import ABSENT, Bools, Floats, Ints


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MlclspInstance(Instance):
    """Items that are made of each other, on resources that are set up anew in each period."""

    problem = "mlclsp"

    resources: tuple[str, ...] = declare_axis("resource", "the names of the resources")
    families: tuple[str, ...] = declare_axis("family", "the names of the setup families", 0)
    bill_of_materials: Floats = declare(
        ("item", "item"),
        "units of the component in one unit of the parent",
        roles=("component", "parent"),
    )
    capacity: Floats = declare(("resource", "period"), "time available", short=[("resource",)])
    unit_time: Floats = declare(("item", "resource"), "time per unit", short=[("item",)])
    setup_time: Floats = declare(("item", "resource"), "time of a setup", 0, short=[("item",)])
    setup_cost: Floats = declare("cost", "cost of setting up for an item in a period", 0)
    unit_cost: Floats = declare("cost", "cost per unit made", 0)
    overtime_cost: Floats | None = declare(
        ("resource",), "cost per unit of time beyond the capacity; none: no overtime", None
    )
    lead_time: Floats = declare("item", "periods until a lot enters stock", 0, whole=True)
    backlog_cost: Floats | None = declare(
        "cost", "cost per unit of an end item owed at a period's end; none: no backlog", None
    )
    final_backlog: bool = declare("flag", "whether backlog may remain at the end", False)
    family: tuple[str | None, ...] = declare(
        ("item",), "the family whose setup an item needs, if any", None, names="family"
    )
    family_setup_cost: Floats = declare(("family",), "cost of setting up a family in a period", 0)
    family_setup_time: Floats = declare(
        ("family", "resource"), "time of a family's setup", 0, short=[("family",)]
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_backlog_rules(self.backlog_cost, self.final_backlog)
        self._check_explosion()

    @property
    def is_end_item(self) -> Bools:
        """Per item: whether it is nobody's component."""
        return np.asarray(~self.bill_of_materials.any(axis=1))

    @property
    def may_owe(self) -> Bools:
        """Per item: whether its demand may be met late."""
        return self.is_end_item & (self.backlog_cost is not None)

    @property
    def lead_periods(self) -> Ints:
        """Per item: its lead time, but no longer than the horizon."""
        return np.minimum(self.lead_time, len(self.periods)).astype(np.int64)

    @property
    def can_start(self) -> Bools:
        """Item x period: whether a lot made then enters stock within the horizon."""
        return np.arange(len(self.periods)) + self.lead_periods[:, None] < len(self.periods)

    @property
    def family_index(self) -> Ints:
        """Per item: the position of its family, or -1."""
        position: dict[str | None, int] = {name: f for f, name in enumerate(self.families)}
        return np.array([position.get(name, ABSENT) for name in self.family], dtype=np.int64)

    @property
    def whole_setup_time(self) -> Floats:
        """Item x resource: the time of the item's setup and of its family's."""
        padded = np.vstack([self.family_setup_time, np.zeros(len(self.resources))])
        return np.asarray(self.setup_time + padded[self.family_index])

    @cached_property
    def _order(self) -> Ints:
        return parents_first(self.bill_of_materials, self.items)

    def _check_explosion(self) -> None:
        """Quantities multiply from level to level, and must stay within the limit as they do."""
        most = np.ones(len(self.items))
        for item in self._order:
            most[item] = max(self.bill_of_materials[item] @ most, 1.0)
            if most[item] > _limits.MAGNITUDE:
                cause = (
                    f"one unit of each end item needs {most[item]:g} units of "
                    f"{self.items[item]!r}, which is past the limit of {_limits.MAGNITUDE:g}"
                )
                raise FieldError("bill_of_materials", cause)


def top_down(instance: MlclspInstance) -> Ints:
    """The items, each before its components."""
    return instance._order


def on_arrival(instance: MlclspInstance, made: np.ndarray, nothing: float = 0.0) -> np.ndarray:
    """From the period in which a lot is made to that in which it enters the stock."""
    period = np.arange(made.shape[1]) - instance.lead_periods[:, None]
    return np.where(period >= 0, np.take_along_axis(made, np.maximum(period, 0), axis=1), nothing)


def uses(instance: MlclspInstance) -> Bools:
    """Item x resource: whether a lot or its setups take time there."""
    return np.asarray(instance.unit_time + instance.whole_setup_time > 0)


def warnings(instance: MlclspInstance) -> list[str]:
    """Warn of data that cannot matter."""
    unused = [name for name in instance.families if name not in instance.family]
    return [f"the family {name!r} has no item, so it is never set up" for name in unused]
