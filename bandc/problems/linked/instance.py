"""The data of lot sizing with setup carry-over."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bandc import _limits
from bandc.modelling.fields import FieldError, declare
from bandc.modelling.instance import Instance
from separators.arrays import Floats

NOTHING = -1
"""In place of an item: the machine is set up for none."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LinkedInstance(Instance):
    """One machine that keeps its setup between periods; setups do not depend on the sequence."""

    capacity: Floats = declare("period", "machine time available")
    unit_time: Floats = declare("item", "machine time per unit", 1, positive=True)
    setup_cost: Floats = declare("cost", "cost of setting up for an item")
    setup_time: Floats = declare("item", "machine time of a setup", 0)
    initial_setup: str | None = declare("item-name", "the item that the machine starts on", None)

    single_setup: ClassVar[bool] = False
    """Whether a bucket holds at most one setup."""

    @property
    def parts(self) -> int:
        """The number of buckets in a period."""
        return 1

    @property
    def bucket_capacity(self) -> Floats:
        """The length of every bucket."""
        return np.repeat(self.capacity / self.parts, self.parts)

    @property
    def first_state(self) -> int:
        """The position of the initial setup, or ``NOTHING``."""
        return NOTHING if self.initial_setup is None else self.items.index(self.initial_setup)

    def at_period_ends(self, by_period: Floats) -> Floats:
        """Item x bucket: each period's value in its last bucket, and zero in the others."""
        spread = np.zeros((len(by_period), by_period.shape[1] * self.parts))
        spread[:, self.parts - 1 :: self.parts] = by_period
        return spread


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ClsplInstance(LinkedInstance):
    """Linked lots (Suerie and Stadtler 2003): any number of setups in a period."""

    problem = "clspl"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PlspInstance(LinkedInstance):
    """Proportional lots (Haase 1994): at most one setup in a micro-period."""

    problem = "plsp"
    single_setup = True

    micro_periods: int = declare("count", "equal parts of a period, each with one setup at most", 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        periods = len(self.periods) * self.micro_periods
        if periods > _limits.PERIODS or periods * len(self.items) > _limits.CELLS:
            raise FieldError(
                "micro_periods",
                f"{periods} of them in all are past the limits of {_limits.PERIODS} periods and "
                f"{_limits.CELLS} items times periods",
            )

    @property
    def parts(self) -> int:
        return self.micro_periods


def load(instance: LinkedInstance) -> tuple[Floats, Floats]:
    """Per period: the production time of the net demand, and the capacity."""
    return instance.unit_time @ instance.net_demand, instance.capacity


def too_many_setups(instance: LinkedInstance) -> tuple[str, str] | None:
    """Name that cause if more items are due by some period than its buckets so far can set up."""
    if not instance.single_setup:
        return None
    due = np.cumsum(instance.net_demand, axis=1) > 0
    needed = due[np.arange(len(due)) != instance.first_state].sum(axis=0)
    room = instance.parts * np.arange(1, len(needed) + 1)
    for t in np.flatnonzero(needed > room)[:1]:
        return "setups", (
            f"{needed[t]} items need a setup by the end of period {instance.periods[t]}, "
            f"which leaves room for {room[t]}"
        )
    return None
