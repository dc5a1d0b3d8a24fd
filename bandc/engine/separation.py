"""Running the separators: their settings, their statistics, and one round of cuts."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from bandc._settings import Count, Natural, Positive
from bandc.engine.matrix import Rows
from bandc.engine.pool import Candidates, Pool
from bandc.engine.statistics import SeparatorStatistics
from bandc.errors import InputError, InvalidCutError
from separators import Separator, tolerances
from separators.arrays import Floats, Ints
from separators.cut import Cuts

_TREE_ROUNDS = 1
_TREE_CUTS = 30
_TREE_VIOLATION = 1e-2
_NONE = np.empty(0, np.int64)


@dataclass(frozen=True, kw_only=True)
class SeparatorSettings:
    """Where and how much a separator runs. None leaves the choice to the engine."""

    where: Literal["upfront", "root", "tree"] = "tree"
    """All inequalities before the first LP; separated at the root; or in the tree too."""
    max_depth: Natural | None = None
    frequency: Count = 1
    """In the tree, run at every depth that is a multiple of this."""
    rounds: Natural | None = None
    """The most rounds at a node, the root included."""
    max_cuts: Count | None = None
    """The most cuts in a round."""
    min_violation: Positive | None = None
    """Of a cut scaled to have coefficients around one."""

    def runs(self, depth: int, round_: int) -> bool:
        """Whether the separator runs at a fractional point."""
        if self.where == "upfront":
            return False
        if depth == 0:
            return self.rounds is None or round_ < self.rounds
        return (
            self.where == "tree"
            and round_ < (_TREE_ROUNDS if self.rounds is None else self.rounds)
            and depth % self.frequency == 0
            and (self.max_depth is None or depth <= self.max_depth)
        )


@dataclass(frozen=True, eq=False)
class Attached:
    """A separator in one solve. Without settings it runs at integer points only."""

    separator: Separator
    settings: SeparatorSettings | None
    required: bool
    statistics: SeparatorStatistics = field(default_factory=SeparatorStatistics)
    foreign: bool = False
    """Whether it is a user's, whose cuts are held against the incumbent."""


class Separation:
    """Gives the separators the user's numbers, and the engines scaled rows of the pool.

    ``known`` is a feasible point: a cut that removes it raises ``InvalidCutError``.
    """

    def __init__(
        self, attached: Sequence[Attached], pool: Pool, unit: Floats, label: Callable[[int], str]
    ) -> None:
        self.attached, self.pool = attached, pool
        self.known: Floats | None = None
        self.incumbent: Floats | None = None
        self.required = [each for each in attached if each.required]
        self.in_tree = any(each.settings and each.settings.where == "tree" for each in attached)
        self._unit, self._label = unit, label
        self._lock = threading.Lock()

    def upfront(self) -> Ints:
        """Return all inequalities of the families that are added before the first LP."""
        found = [_NONE]
        for each in self.attached:
            if each.settings is not None and each.settings.where == "upfront":
                whole = getattr(each.separator, "upfront", None)
                if whole is None:
                    name = each.separator.name
                    raise InputError(f"{name}.where = 'upfront': its cuts cannot all be listed")
                candidates = self._call(each, whole, np.zeros(len(self._unit)))
                if candidates is not None:
                    found.append(self._store(each, candidates, np.arange(len(candidates.key))))
        return np.unique(np.concatenate(found))

    def tighten(self, x: Floats, present: Ints, depth: int, round_: int) -> Ints:
        """Return one round of cuts, none of them ``present``, at a point of a relaxation."""
        least, most = (_TREE_VIOLATION, _TREE_CUTS) if depth else (tolerances.VIOLATION, None)
        with self._lock:
            found = [_NONE]
            for each in self.attached:
                settings = each.settings
                if settings is not None and settings.runs(depth, round_) and not self.pool.full:
                    violation = max(settings.min_violation or least, tolerances.VIOLATION)
                    found.append(self._separate(each, x, violation, settings.max_cuts or most))
            if depth and round_ == 0:
                found.append(self.pool.violated(x, present, least, most))
            return _without(found, present)

    def enforce(self, x: Floats) -> Ints:
        """Return the required cuts that an integer point violates."""
        with self._lock:
            found = [self._separate(each, x, tolerances.VIOLATION, None) for each in self.required]
            return _without([_NONE, *found], _NONE)

    def _separate(self, each: Attached, x: Floats, least: float, most: int | None) -> Ints:
        candidates = self._call(each, lambda: each.separator.separate(x * self._unit), x)
        if candidates is None:
            return _NONE
        among = np.flatnonzero(candidates.violation > least)
        chosen = self.pool.select(candidates.rows, among, candidates.efficacy[among], most)
        return self._store(each, candidates, chosen) if len(chosen) else _NONE

    def _store(self, each: Attached, candidates: Candidates, chosen: Ints) -> Ints:
        numbers, new = self.pool.store(candidates, chosen)
        each.statistics.cuts += new
        return numbers

    def _call(
        self, each: Attached, call: Callable[[], Iterable[Any]], x: Floats
    ) -> Candidates | None:
        if not (each.foreign or each.statistics.calls):
            call()  # Loads the compiled code, which is no part of the separator's time.
        started = time.perf_counter()
        cuts = Cuts.of(call())
        each.statistics.calls += 1
        each.statistics.seconds += time.perf_counter() - started
        if not len(cuts):
            return None
        if self.known is not None:
            self._guard(each, cuts, self.known, "the known solution")
        if each.foreign and not each.required and self.incumbent is not None:
            self._guard(each, cuts, self.incumbent, "the best solution so far")
        malformed, candidates = self._measured(cuts, x)
        if malformed >= 0:
            raise InvalidCutError(
                f"separator {each.separator.name!r} returned a cut with a column outside "
                f"0..{len(x) - 1} or a number that is not finite: {cuts[malformed]}"
            )
        return candidates

    def _measured(self, cuts: Cuts, x: Floats) -> tuple[int, Candidates]:
        from bandc.engine._pool_kernels import normalise

        malformed, start, index, value, rhs, *measures = normalise(
            cuts.start, cuts.indices, cuts.coefficients, cuts.rhs, self._unit, x
        )
        rows = Rows(start, index, value, rhs, np.full(len(rhs), np.inf))
        return malformed, Candidates(rows, *measures)  # type: ignore[arg-type]

    def _guard(self, each: Attached, cuts: Cuts, known: Floats, what: str) -> None:
        malformed, candidates = self._measured(cuts, known)
        if malformed >= 0:
            return
        for k in np.flatnonzero(candidates.violation > tolerances.VIOLATION)[:1]:
            cut = cuts[k]
            entries = zip(cut.indices.tolist(), cut.coefficients, strict=True)
            terms = " ".join(f"{weight:+.10g} {self._label(j)}" for j, weight in entries) or "0"
            value = cut.coefficients @ (known * self._unit)[cut.indices]
            raise InvalidCutError(
                f"separator {each.separator.name!r} returned a cut that removes {what}, "
                f"where its left side is {value:.10g}: {terms} >= {cut.rhs:.10g}"
            )


def _without(found: list[Ints], present: Ints) -> Ints:
    numbers = set(np.concatenate(found).tolist())
    return np.array(sorted(numbers.difference(present.tolist()) if numbers else ()), np.int64)
