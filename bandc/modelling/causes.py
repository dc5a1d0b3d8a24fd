"""Which optional rules an instance uses, and which of them leaves it without a plan."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bandc.modelling.instance import Instance

Feasible = Callable[[Any], bool | None]
"""Solves a variant briefly; None if that does not tell."""


def in_force(instance: Instance, *names: str) -> dict[str, Any]:
    """Return those of some fields that the instance has and uses, each with its default."""
    fields = instance._fields()
    defaults = {name: fields[name].default for name in names if name in fields}
    return {
        name: value for name, value in defaults.items() if np.any(getattr(instance, name) != value)
    }


def rule_at_fault(instance: Instance, feasible: Feasible, *rules: str) -> tuple[str, str] | None:
    """Name the fields without which there is a plan; None if there is none even without all."""
    lifted = in_force(instance, *rules)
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
