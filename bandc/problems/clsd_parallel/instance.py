"""The data of ``clsd`` on several machines."""

from dataclasses import dataclass

import numpy as np

from bandc.modelling.fields import FieldError, declare, declare_axis
from bandc.problems.clsd.instance import ClsdInstance
from separators.arrays import Floats

_PAIRS = ("machine", "item", "item")
_BY_PAIR = {"short": [_PAIRS[1:]], "zero_diagonal": True, "roles": ("machine", "row", "column")}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ParallelInstance(ClsdInstance):
    """Machines that each obey the rules of ``clsd``, and fill one stock."""

    problem = "clsd-parallel"

    machines: tuple[str, ...] = declare_axis("machine", "the names of the machines", None)
    capacity: Floats = declare(("machine", "period"), "machine time available", short=[("period",)])
    unit_time: Floats = declare(
        ("machine", "item"), "machine time per unit", 1, short=[("item",)], positive=True
    )
    changeover_cost: Floats = declare(
        _PAIRS, "cost of changing from one item to another", 0, **_BY_PAIR
    )
    changeover_time: Floats = declare(_PAIRS, "machine time of that changeover", 0, **_BY_PAIR)
    initial_setup: tuple[str | None, ...] = declare(  # type: ignore[assignment]
        ("machine",), "the item that each machine starts on", None, names="item"
    )
    eligible: Floats = declare(
        ("machine", "item"), "1 if the machine can make the item, else 0", 1, whole=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for m, i in np.argwhere(self.eligible > 1).tolist():
            place = f", machine {m + 1}, item {i + 1}"
            raise FieldError(
                "eligible", f"must be 0 or 1, not {self.eligible[m, i]:g}", (m, i), place
            )
