"""The data of the discrete lot-sizing and scheduling problem."""

from dataclasses import dataclass
from typing import ClassVar

from bandc.modelling.fields import FieldError, declare
from bandc.modelling.instance import Instance
from separators.arrays import Floats


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DLSP(Instance):
    """In each period one machine makes one item at its full rate, changes over, or is idle."""

    problem: ClassVar[str] = "dlsp"

    rate: Floats = declare("item", "units made in a period of production", 1, positive=True)
    changeover_cost: Floats = declare("pair", "cost of changing from one item to another", 0)
    changeover_time: Floats = declare("pair", "periods that a changeover takes", 0, whole=True)
    initial_setup: str | None = declare("item-name", "the item that the machine starts on", None)
    idle: str = declare(
        "choice",
        "whether an idle machine keeps its setup, or idleness is a state with changeovers",
        "keeps-setup",
        choices=("keeps-setup", "state"),
    )
    to_idle_cost: Floats = declare("item", "cost of changing from the item to idleness", 0)
    from_idle_cost: Floats = declare("item", "cost of changing from idleness to the item", 0)
    to_idle_time: Floats = declare("item", "periods from the item to idleness", 0, whole=True)
    from_idle_time: Floats = declare("item", "periods from idleness to the item", 0, whole=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("to_idle_cost", "from_idle_cost", "to_idle_time", "from_idle_time"):
            if self.idle != "state" and getattr(self, name).any():
                raise FieldError(name, "applies only where the field 'idle' is 'state'")
