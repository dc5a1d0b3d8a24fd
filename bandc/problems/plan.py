"""A plan, in one form for every problem: what the machine does in each period, in order."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from bandc.errors import InputError, unknown
from bandc.problems.fields import finite_number


@dataclass(frozen=True)
class Step:
    """One thing that the machine does.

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

    def _to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"kind": self.kind, "item": self.item}
        if self.kind == "lot":
            data["quantity"] = float(self.quantity)
        if self.micro_period is not None:
            data["micro_period"] = int(self.micro_period)
        if self.times is not None:
            data["times"] = [float(time) for time in self.times]
        return data


@dataclass(frozen=True, init=False)
class Plan:
    """The steps of every period. ``initial_setup`` is the item that the machine starts on."""

    periods: tuple[tuple[Step, ...], ...]
    initial_setup: str | None

    def __init__(self, periods: Iterable[Iterable[Step]], initial_setup: str | None = None) -> None:
        object.__setattr__(self, "periods", tuple(tuple(steps) for steps in periods))
        object.__setattr__(self, "initial_setup", initial_setup)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form."""
        periods = [[step._to_dict() for step in steps] for steps in self.periods]
        return {"initial_setup": self.initial_setup, "periods": periods}

    @staticmethod
    def from_dict(data: Any) -> "Plan":
        """Read the JSON form."""
        _expect_keys("plan", data, ["initial_setup", "periods"])
        periods, first = data.get("periods"), data.get("initial_setup")
        if not isinstance(periods, list) or not all(isinstance(steps, list) for steps in periods):
            raise InputError("plan: 'periods' must hold a list of steps for each period")
        if not isinstance(first, str | None):
            raise InputError("plan: 'initial_setup' must be an item's name or null")
        return Plan(
            (
                [_step(f"plan, period {t + 1}, step {k + 1}", step) for k, step in enumerate(steps)]
                for t, steps in enumerate(periods)
            ),
            first,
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
    }
    for cause, holds in rules.items():
        if not holds:
            raise InputError(f"{place}: {cause}")
    return Step(kind, item, float(quantity), part, None if times is None else tuple(times))


def _expect_keys(place: str, data: Any, known: list[str]) -> None:
    if not isinstance(data, dict):
        raise InputError(f"{place}: must be an object with the keys {', '.join(known)}")
    for key in data:
        if key not in known:
            raise InputError(f"{place}: {unknown('key', key, known)}")
