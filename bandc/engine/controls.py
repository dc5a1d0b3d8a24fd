"""What a caller tells a search."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from bandc.engine.standing import Candidate
from separators import tolerances
from separators.arrays import Floats, Ints


def at_face_value(x: Floats, objective: float) -> Candidate:
    """The judge that takes every point of the model for a solution."""
    return Candidate(objective, x)


@dataclass(frozen=True, kw_only=True)
class Controls:
    """How to search, and what the caller knows of the model. Numbers are in the user's units."""

    tolerance: float = tolerances.VIOLATION
    """By which a solution may break a row."""
    node_limit: int | None = None
    threads: int = 1
    seed: int = 0
    heuristics: bool = True
    settings: Any = None
    """An instance of the engine's own settings class."""
    branching: Callable[..., int] | None = None
    node_selector: Callable[..., Any] | None = None
    trace: bool = False
    label: Callable[[int], str] = field(default=lambda column: f"x{column}")
    """A column's name."""
    own_columns: int | None = None
    """A user's separator sees only so many columns, the first, unless it sees its node."""
    unit: Floats | None = None
    priority: Floats | None = None
    period: Floats | None = None
    neighbourhoods: Sequence[Ints] = ()
    """Sets of columns that fix-and-optimize frees in turn, after its windows of periods."""
    objective_step: float | None = None
    judge: Callable[[Floats, float], Candidate | None] = field(default=at_face_value)
    """Checks each better point, given with its objective, and prices it. None refuses it."""
    guides: Sequence[Callable[[Floats], Floats | Iterator[Floats] | None]] = ()
    """The caller's heuristics: from an LP point to a solution, with NaN where free."""
