"""A plan, in one form for every problem: what the machines do in each period, in order."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from bandc.errors import InputError, unknown
from bandc.modelling.fields import finite_number


@dataclass(frozen=True)
class Step:
    """One thing that a machine does.

    A ``lot`` makes ``quantity`` units of ``item``. A ``setup`` prepares the machine for ``item``;
    it is the changeover from whatever came before, and its item is None for a changeover to
    idleness. Where setups take whole periods, each of those periods holds one setup step.
    """

    kind: Literal["lot", "setup"]
    item: str | None
    quantity: float = 0.0
    micro_period: int | None = None
    """Where a period is split: the part that holds the step, from 1."""
    times: tuple[float, ...] | None = None
    """Where timing is a decision: start and end on each machine, from the period's start."""
    machine: str | None = None
    """Where there is a choice of machines: the name of the one that takes the step."""

    def _to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"kind": self.kind, "item": self.item}
        if self.kind == "lot":
            data["quantity"] = float(self.quantity)
        if self.micro_period is not None:
            data["micro_period"] = int(self.micro_period)
        if self.times is not None:
            data["times"] = [float(time) for time in self.times]
        if self.machine is not None:
            data["machine"] = self.machine
        return data


@dataclass(frozen=True, init=False)
class Plan:
    """The steps of every period. ``initial_setup`` is the item that the machine starts on.

    With several machines, a period lists the steps of all of them, each machine's in its own order,
    and ``initial_setups`` has the item that each starts on, by the machine's name.
    """

    periods: tuple[tuple[Step, ...], ...]
    initial_setup: str | None
    initial_setups: Mapping[str, str] = dataclasses.field(default_factory=dict, hash=False)

    def __init__(
        self,
        periods: Iterable[Iterable[Step]],
        initial_setup: str | None = None,
        initial_setups: Mapping[str, str] | None = None,
    ) -> None:
        object.__setattr__(self, "periods", tuple(tuple(steps) for steps in periods))
        object.__setattr__(self, "initial_setup", initial_setup)
        object.__setattr__(self, "initial_setups", dict(initial_setups or {}))

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form."""
        periods = [[step._to_dict() for step in steps] for steps in self.periods]
        several = {"initial_setups": dict(self.initial_setups)} if self.initial_setups else {}
        return {"initial_setup": self.initial_setup, **several, "periods": periods}

    @staticmethod
    def from_dict(data: Any) -> "Plan":
        """Read the JSON form."""
        _expect_keys("plan", data, ["initial_setup", "initial_setups", "periods"])
        periods, first = data.get("periods"), data.get("initial_setup")
        if not isinstance(periods, list) or not all(isinstance(steps, list) for steps in periods):
            raise InputError("plan: 'periods' must hold a list of steps for each period")
        if not isinstance(first, str | None):
            raise InputError("plan: 'initial_setup' must be an item's name or null")
        several = data.get("initial_setups", {})
        if not isinstance(several, dict) or not all(isinstance(v, str) for v in several.values()):
            raise InputError("plan: 'initial_setups' must give an item's name for each machine")
        return Plan(
            (
                [_step(f"plan, period {t + 1}, step {k + 1}", step) for k, step in enumerate(steps)]
                for t, steps in enumerate(periods)
            ),
            first,
            several,
        )


def _step(place: str, data: Any) -> Step:
    _expect_keys(place, data, [field.name for field in dataclasses.fields(Step)])
    kind, item, part, times = (data.get(key) for key in ("kind", "item", "micro_period", "times"))
    quantity = data.get("quantity", None if kind == "lot" else 0.0)
    rules = {
        "'kind' must be 'lot' or 'setup'": kind in ("lot", "setup"),
        "'item' must be an item's name": isinstance(item, str) or (item, kind) == (None, "setup"),
        "'quantity' must be a finite number": finite_number(quantity),
        "'micro_period' must be a whole number": part is None or type(part) is int,
        "'times' must be a list of finite numbers": times is None
        or (isinstance(times, list) and all(map(finite_number, times))),
        "'machine' must be a machine's name": isinstance(data.get("machine"), str | None),
    }
    for cause, holds in rules.items():
        if not holds:
            raise InputError(f"{place}: {cause}")
    timing = None if times is None else tuple(times)
    return Step(kind, item, float(quantity), part, timing, data.get("machine"))


def _expect_keys(place: str, data: Any, known: list[str]) -> None:
    if not isinstance(data, dict):
        raise InputError(f"{place}: must be an object with the keys {', '.join(known)}")
    for key in data:
        if key not in known:
            raise InputError(f"{place}: {unknown('key', key, known)}")
