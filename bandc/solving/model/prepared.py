"""Where instances and bare models meet: a model with all that a search needs."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import mip

from bandc.engine.matrix import Matrix
from bandc.engine.separation import Attached
from bandc.engine.standing import Candidate
from separators.arrays import Floats


@dataclass(frozen=True, eq=False)
class Given:
    """Values of columns from outside the search, NaN where free."""

    x: Floats
    error: str | None = None
    """What to tell the user if no solution has them; None if they are only a suggestion."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Prepared:
    """All numbers are in the model's own units."""

    model: mip.Model
    matrix: Matrix
    attached: Sequence[Attached]
    judge: Callable[[Floats, float], Candidate | None]
    """Checks a point, given with its objective, and prices it. None refuses it."""
    hints: dict[str, Any] = field(default_factory=dict)
    """``unit``, ``priority``, ``period`` and ``objective_step``, as far as they are known."""
    guides: Sequence[Callable[[Floats], Floats | Iterator[Floats] | None]] = ()
    starts: Sequence[Given] = ()
    known: Given | None = None
    """A solution that no cut may remove."""
    ceiling: float = math.inf
    """No solution that the model lacks is better than this, so no proof goes further."""
    beyond: str | None = None
    """What to tell the user if only the ceiling keeps a search from its proof."""
    cut_down: bool = False
    """Whether it lacks solutions because a better one is known. Its LP is then no relaxation."""
    cutoff: float | None = None
    """The worst objective that the user will take."""
    searched: Matrix | None = None
    """If not ``matrix``: that with more columns after the model's. Points and hints have these."""
    added: Sequence[str] = ()
    """Their names."""

    def label(self, column: int) -> str:
        beyond = column - len(self.matrix.cost)
        return str(self.model.vars[column].name) if beyond < 0 else self.added[beyond]
