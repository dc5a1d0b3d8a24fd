"""The data of lot sizing with setup carry-over."""

from dataclasses import dataclass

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


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ClsplInstance(LinkedInstance):
    """Linked lots (Suerie and Stadtler 2003): any number of setups in a period."""

    problem = "clspl"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PlspInstance(LinkedInstance):
    """Proportional lots (Haase 1994): at most one setup in a micro-period."""

    problem = "plsp"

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


def single_setup(instance: LinkedInstance) -> bool:
    """Whether a bucket holds at most one setup."""
    return isinstance(instance, PlspInstance)


def parts(instance: Instance) -> int:
    """The number of buckets in a period."""
    return instance.micro_periods if isinstance(instance, PlspInstance) else 1


def bucket_capacity(instance: LinkedInstance) -> Floats:
    """The length of every bucket."""
    return np.repeat(instance.capacity / parts(instance), parts(instance))


def at_period_ends(instance: Instance, by_period: Floats) -> Floats:
    """Item x bucket: each period's value in its last bucket, and zero in the others."""
    count = parts(instance)
    spread = np.zeros((len(by_period), by_period.shape[1] * count))
    spread[:, count - 1 :: count] = by_period
    return spread


def first_state(instance: LinkedInstance) -> int:
    """The position of the initial setup, or ``NOTHING``."""
    name = instance.initial_setup
    return NOTHING if name is None else instance.items.index(name)


def load(instance: LinkedInstance) -> tuple[Floats, Floats]:
    """Per period: the production time of the net demand, and the capacity."""
    return instance.unit_time @ instance.net_demand, instance.capacity


def too_many_setups(instance: LinkedInstance) -> tuple[str, str] | None:
    """Name that cause if more items are due by some period than its buckets so far can set up."""
    if not single_setup(instance):
        return None
    due = np.cumsum(instance.net_demand, axis=1) > 0
    needed = due[np.arange(len(due)) != first_state(instance)].sum(axis=0)
    room = parts(instance) * np.arange(1, len(needed) + 1)
    for t in np.flatnonzero(needed > room)[:1]:
        return "setups", (
            f"{needed[t]} items need a setup by the end of period {instance.periods[t]}, "
            f"which leaves room for {room[t]}"
        )
    return None
