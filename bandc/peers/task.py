"""What a peer is given, what it may ask while it searches, and what it hands in."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from bandc.engine.matrix import Matrix, Rows
from bandc.errors import InputError
from separators.arrays import Floats

_ONE_COLUMN = Matrix(np.zeros(1), 0.0, np.zeros(1), np.ones(1), np.ones(1, bool), Rows.of([]))


@dataclass(frozen=True, kw_only=True, eq=False)
class Task:
    """Minimise over the matrix, which is in the user's units."""

    matrix: Matrix = _ONE_COLUMN
    start: Floats | None = None
    """NaN where it has no value."""
    priority: Floats | None = None
    """The branching priorities that bandc would use."""
    time_limit: float = math.inf
    node_limit: int | None = None
    gap: float = 0.0
    absolute_gap: float = 0.0
    threads: int = 1
    seed: int = 0
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """The user's, by the solver's own names."""
    separates: bool = False
    """Whether there is a separator to ask at the nodes."""
    enforces: bool = False
    """Whether a separator is required, so that the matrix lacks rows."""

    def configure(
        self, peer: str, ours: Mapping[str, Any], put: Callable[[str, Any], object]
    ) -> None:
        """Set the user's parameters and ``ours``, where None only reserves a name.

        ``put`` raises to refuse one.
        """
        for name, value in self.parameters.items():
            if any(each.lower().startswith(name.lower()) for each in ours):  # CBC abbreviates.
                raise InputError(
                    f"{peer}.{name}: the study sets this, by its options or separators"
                )
            try:
                put(name, value)
            except Exception as error:
                raise InputError(f"{peer}.{name} = {value!r}: {error}") from None
        for name, value in ours.items():
            if value is not None:
                put(name, value)


class Referee(Protocol):
    """Answers a solver's callbacks, and never raises in one."""

    @property
    def stop(self) -> bool:
        """Whether the solver must end at once."""

    def cuts(self, x: Floats, depth: int, round_: int) -> Rows:
        """Return a round of cuts at the point of a node's LP."""

    def broken(self, x: Floats) -> Rows:
        """Return the required rows that an integer point violates."""

    def note(self, objective: float, bound: float, nodes: int) -> None:
        """Record how the search stands. What is not known is infinite."""


@dataclass(frozen=True, eq=False)
class Answer:
    """What a solver says at the end of one search."""

    x: Floats | None
    bound: float
    """Infinite if there is no solution."""
    nodes: int
    outcome: str
    """``finished``, ``time limit``, ``node limit``, or else the solver's own word."""
    search: str = "search"
    """The name of its phase."""
