"""Where instances and bare models meet: a model with all that a search needs."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import mip
import numpy as np

from bandc.engine.matrix import Matrix
from bandc.engine.search import Controls, Search
from bandc.engine.separation import Attached
from bandc.engine.standing import Candidate
from bandc.errors import InputError
from bandc.solving.request import Request
from bandc.solving.run import Run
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


def open_search(prepared: Prepared, request: Request, run: Run) -> Search:
    """Return a search that reports to the run, with the known solution in place."""
    options = request.options
    controls = Controls(
        tolerance=options.tolerance,
        node_limit=options.node_limit,
        threads=options.threads,
        seed=options.seed,
        heuristics=options.heuristics is not False,
        settings=request.engine_settings(),
        branching=options.branching,
        node_selector=options.node_selector,
        trace=options.trace,
        label=prepared.label,
        own_columns=len(prepared.matrix.cost),
        judge=prepared.judge,
        guides=prepared.guides,
        **prepared.hints,
    )
    run.standing.ceiling, matrix = prepared.ceiling, prepared.searched or prepared.matrix
    run.search = search = Search(matrix, prepared.attached, run.clock, controls, run.standing)
    if (known := prepared.known) is not None:
        point = known.x / search.scaling.unit
        search.separation.known = point if known.error is None else search.complete(point)
        if search.separation.known is None:
            raise InputError(known.error)
    return search


def start_search(search: Search, prepared: Prepared) -> None:
    """Give a search the user's cutoff, and the points that are known already."""
    if prepared.cutoff is not None:
        search.admit_up_to(prepared.cutoff / search.scaling.money)
    for given in prepared.starts:
        point = given.x / search.scaling.unit
        if search.submit(point) or given.error is None:
            continue
        whole = np.where(search.matrix.integer, point, np.nan)
        if prepared.cutoff is None or search.complete(whole) is None:
            raise InputError(given.error)
    if math.isfinite(search.bound):
        search.prove(search.bound)  # Rounds it up to the objective's step.
