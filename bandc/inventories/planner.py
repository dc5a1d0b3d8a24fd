"""What both procedures share: their arguments, and many solves on one clock."""

from collections.abc import Mapping
from dataclasses import MISSING
from typing import Any

from bandc import _settings
from bandc.engine.clock import Clock
from bandc.errors import InputError
from bandc.modelling.fields import Field, normalise
from bandc.modelling.instance import Instance
from bandc.problems.batch_dlsp.instance import BatchInstance
from bandc.problems.registry import problem_of
from bandc.solving.pipeline import solve_within
from bandc.solving.request import validate
from bandc.solving.result import Result
from separators.arrays import Floats


class Planner:
    """Solves variants of one instance by one method, under one time limit and one Ctrl-C."""

    def __init__(
        self,
        instance: Instance,
        method: str,
        settings: Mapping[str, Any] | None,
        seed: int,
        time_limit: float | None,
    ) -> None:
        problem_of(instance)
        if not isinstance(instance, BatchInstance):
            raise InputError(f"this needs an instance of batch-dlsp, not of {instance.problem}")
        self._options: dict[str, Any] = {
            "method": method,
            "settings": {} if settings is None else settings,
        }
        options = validate(instance, seed=seed, time_limit=time_limit, **self._options).options
        self.instance, self.seed, self.clock = instance, options.seed, Clock(options.time_limit)

    def solve(self, instance: Instance, clock: Clock, repeat: int = 0) -> Result:
        return solve_within(instance, clock, {**self._options, "seed": self.seed + repeat})

    @property
    def stopped(self) -> str | None:
        """What has ended the time, if anything has."""
        return self.clock.ending if self.clock.expired else None

    def per_item(self, name: str, value: Any) -> Floats:
        """Return an argument that is one number, or one per item."""
        found: Floats = normalise(
            name, Field("item", "a number per item", MISSING), value, self.instance.items, 1
        )
        return found


def count(name: str, value: Any) -> int:
    """Return an argument that is a whole number from 1."""
    return int(_settings.converted(name, _settings.Count, value))
