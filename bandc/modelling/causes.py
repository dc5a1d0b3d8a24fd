"""Which of an instance's optional rules leaves it without a plan."""

from collections.abc import Callable, Mapping
from typing import Any

from bandc.modelling.instance import Instance

Feasible = Callable[[Any], bool | None]
"""Solves a variant briefly; None if that does not tell."""


def lot_rules(min_lot: Any, max_lot: Any) -> dict[str, Any]:
    """Return the limits on lots that are in force, each with the value that lifts it."""
    lifted: dict[str, Any] = {"min_lot": 0} if min_lot.any() else {}
    return lifted if max_lot is None else lifted | {"max_lot": None}


def rule_at_fault(
    instance: Instance, lifted: Mapping[str, Any], feasible: Feasible
) -> tuple[str, str] | None:
    """Name the fields without which there is a plan; None if there is none even without all.

    ``lifted`` has each field that is in force, with the value that lifts it.
    """
    without_all = bool(lifted) and feasible(instance.replace(**lifted))
    if without_all is None:
        return "rules", f"no plan meets all the demand under {' and '.join(lifted)}"
    if not without_all:
        return None
    alone = [
        name
        for name, value in lifted.items()
        if len(lifted) == 1 or feasible(instance.replace(**{name: value}))
    ]
    names = ", or without ".join(alone) or " and ".join(lifted)
    return "rules", f"no plan meets all the demand, but one would without {names}"
