"""Running the separators: their settings, their statistics, and one round of cuts."""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from bandc._inequalities import inequality
from bandc._settings import Count, Natural, Positive
from bandc.engine.clock import Clock
from bandc.engine.controls import Controls
from bandc.engine.matrix import Matrix, Rows, Scaling, violates
from bandc.engine.node_view import LpState, NodeView
from bandc.engine.pool import Candidates, Pool
from bandc.engine.recorder import CutRecord, Recorder
from bandc.engine.roster import Roster
from bandc.engine.shortening import Equations
from bandc.engine.statistics import SeparatorStatistics, in_heuristic
from bandc.errors import InputError, InvalidCutError
from separators import Separator, tolerances
from separators.arrays import Bools, Floats, Ints
from separators.cut import Cuts, TooManyError, listed, takes_node
from separators.general import General

_TREE_ROUNDS = 1
_TREE_CUTS = 25
_TREE_VIOLATION = 1e-3
_PAYS, _TRIAL = 0.1, 20
"""A user's separator with this share of the root's gain may get as many calls from the heuristics
as from the search itself, and so many more."""
_CALL_WORK, _ENTRY_WORK = 20.0, 0.1
"""In pivots: what it takes to make cuts as Python objects, for a call and for each entry."""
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
    in_heuristics: bool | None = None
    """Whether an optional separator is asked at the nodes of the heuristics' small trees."""
    shorten: bool | None = None
    """Whether equations of the model are added to a cut where that leaves it fewer entries."""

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
    named: bool = True
    """False if it runs only because it is a default."""

    @property
    def shortens(self) -> bool:
        chosen = None if self.settings is None else self.settings.shorten
        return getattr(self.separator, "shorten", False) is True if chosen is None else chosen


class _Place(NamedTuple):
    """Where a point comes from."""

    x: Floats
    at: LpState | None = None
    depth: int = 0
    round: int = 0
    presolved: bool = False
    """Whether the cuts that were found here need only hold in the presolved model."""


class Separation:
    """Gives the separators the user's numbers, and the engines scaled rows of the pool.

    ``known`` is a feasible point: a cut that removes it raises ``InvalidCutError``.
    """

    def __init__(
        self,
        attached: Sequence[Attached],
        pool: Pool,
        matrix: Matrix,
        scaling: Scaling,
        clock: Clock,
        controls: Controls,
        original: Matrix,
    ) -> None:
        self.attached, self.pool, self._controls = attached, pool, controls
        self.known: Floats | None = None
        self.incumbent: Floats | None = None
        self.trace: Recorder | None = None
        self.shares = np.zeros(len(attached))
        """Each one's share of the root's gain."""
        self.work = {False: 0.0, True: 0.0}
        """What separators in plain Python have cost, by whether it was for a heuristic.

        A call that finds nothing is free, so that a separator which never cuts changes no search.
        """
        self.required = [each for each in attached if each.required]
        self.exact = [each for each in attached if hasattr(each.separator, "witness")]
        """Those that miss no cut of their kind. At the root they wait until the others are done."""
        self.below_ceiling = self.exact
        """Those of them that might still lift the root bound."""
        self.in_tree = any(each.settings and each.settings.where == "tree" for each in attached)
        self._matrix, self._scaling, self._clock = matrix, scaling, clock
        self._searched = matrix
        shortens = any(each.shortens for each in attached)
        self._equations = Equations.of(original) if shortens else None
        self._position = {each: k for k, each in enumerate(attached)}
        self._with_node = {each for each in attached if takes_node(each.separator)}
        narrow = {each for each in attached if each.foreign} - self._with_node
        own_columns = controls.own_columns
        self._seen = {each: slice(own_columns if each in narrow else None) for each in attached}
        self.roster = Roster(
            (k for k, each in enumerate(attached) if not (each.named or each.required)),
            (self._position[each] for each in self._with_node),
            len(matrix.rows.index),
        )
        self._pool_lock, users = threading.Lock(), threading.Lock()
        self._locks = {each: users if each.foreign else threading.Lock() for each in attached}
        """No separator runs twice at a time, and a user's, which may share state, one at a time."""

    def narrow(self, presolved: Matrix) -> None:
        """From now on, the LPs are those of a presolved model. Our general families build on it."""
        self._searched, unit = presolved, self._scaling.unit
        for each in self._with_node:
            if isinstance(each.separator, General) and not each.foreign:
                each.separator.narrow(presolved.lower * unit, presolved.upper * unit)

    def upfront(self, *, required: bool) -> Ints:
        """Return all inequalities of the required or the optional families that come up front."""
        found, place = [], _Place(np.zeros(len(self._scaling.unit)))
        for each in self.attached:
            if each.settings and each.settings.where == "upfront" and each.required == required:
                whole = getattr(each.separator, "upfront", None)
                if whole is None:
                    name = each.separator.name
                    raise InputError(f"{name}.where = 'upfront': its cuts cannot all be listed")
                try:
                    cuts = self._call(each, whole)
                except TooManyError as error:
                    name = each.separator.name
                    raise InputError(f"{name}.where = 'upfront': {error}") from None
                if len(cuts):
                    candidates = self._checked(each, cuts, place)
                    found.append(self._store(each, candidates, np.arange(len(cuts)), place))
        return self.pool.missing(found, _NONE)

    def define(self, x: Floats, at: LpState) -> Ints:
        """Return the required rows, not yet in the root's LP, that a fractional point violates.

        A user's separator is asked only if its settings let it see such points.
        """
        found = [
            self._separate(each, _Place(x, at), tolerances.VIOLATION, None)
            for each in self.required
            if not each.foreign or (each.settings is not None and each.settings.runs(0, 0))
        ]
        return self.pool.missing(found, at.lp.cuts)

    def tighten(
        self, x: Floats, present: Ints, depth: int, round_: int, at: LpState | None = None
    ) -> Ints:
        """Return one round of cuts, none of them ``present``, at a point of a relaxation."""
        place, found, roster = _Place(x, at, depth, round_), [], self.roster
        resting = roster.resting | roster.costly if at is None else roster.resting
        for k, each in enumerate(self.attached):
            settings = each.settings
            runs = settings is not None and k not in resting and settings.runs(depth, round_)
            if runs and self._is_due(k, depth) and not self.pool.full:
                found.append(self._round_of(each, place))
                if depth:
                    roster.note(k, bool(len(found[-1])))
        with self._pool_lock:
            if depth and round_ == 0:
                found.append(self.pool.violated(x, present, _TREE_VIOLATION, _TREE_CUTS))
            return self.pool.missing(found, present)

    def exactly(self, x: Floats, at: LpState, round_: int) -> Ints:
        """Return a round of the exact separators at the root, and note which have no more to add.

        Such a one stops at a ``witness``: a point that is as cheap as the LP's, and keeps all its
        cuts. The ceiling is reached if the other separators find nothing there either.
        """
        running = [each for each in self.exact if each.settings and each.settings.runs(0, round_)]
        running *= not self.pool.full
        found = [self._round_of(each, _Place(x, at, 0, round_)) for each in running]
        if len(cuts := self.pool.missing(found, at.lp.cuts)):
            return cuts
        witnesses = ((each, getattr(each.separator, "witness", None)) for each in running)
        for each, witness in [(each, point) for each, point in witnesses if point is not None][:1]:
            place = _Place(witness / self._scaling.unit)
            if not len(cuts := self.tighten(place.x, at.lp.cuts, 0, 0)):
                found = [self._round_of(other, place) for other in running if other is not each]
                cuts = self.pool.missing(found, at.lp.cuts)
            if not len(cuts):
                self.below_ceiling = [other for other in self.exact if other not in running]
        return cuts

    def enforce(self, x: Floats, at: LpState | None = None, depth: int = 0) -> Ints:
        """Return the required cuts that an integer point violates, if only in the user's units."""
        place, least = _Place(x, at, depth), tolerances.VIOLATION
        found = [self._separate(each, place, least, None, strictly=True) for each in self.required]
        with self._pool_lock:
            return self.pool.missing(found, _NONE)

    def are_required(self, cuts: Ints) -> Bools:
        return np.isin(self.pool.family[cuts], [self._position[each] for each in self.required])

    def _is_due(self, k: int, depth: int) -> bool:
        each = self.attached[k]
        if not depth:
            return each not in self.exact
        assert each.settings is not None
        if each.required or not in_heuristic.get():
            return self.roster.has_turn(k)
        if each.settings.in_heuristics is not None:
            return each.settings.in_heuristics
        if not each.foreign:
            return self.roster.has_turn(k)
        counts = each.statistics
        return self.shares[k] >= _PAYS and counts.heuristic_calls < counts.calls + _TRIAL

    def _round_of(self, each: Attached, place: _Place) -> Ints:
        least, most = (_TREE_VIOLATION, _TREE_CUTS) if place.depth else (tolerances.VIOLATION, None)
        assert each.settings is not None
        violation = max(each.settings.min_violation or least, tolerances.VIOLATION)
        return self._separate(each, place, violation, each.settings.max_cuts or most)

    def _separate(
        self, each: Attached, place: _Place, least: float, most: int | None, strictly: bool = False
    ) -> Ints:
        arguments: tuple[Any, ...] = ((place.x * self._scaling.unit)[self._seen[each]],)
        if each in self._with_node:
            view = (self._matrix, self._scaling, self.pool, place.at, place.depth, place.round)
            arguments += (node := NodeView(*view, self._searched.presolved),)
        with self._locks[each]:
            cuts = self._call(each, each.separator.separate, *arguments)
            if not len(cuts) or not self.roster.admits(self._position[each], cuts):
                return _NONE
            if each in self._with_node and self._searched.presolved is not None:
                place = place._replace(presolved=node.shows_presolve or not each.foreign)
            with self._pool_lock:
                candidates = self._checked(each, cuts, place)
                violated = candidates.violation > least
                if strictly:
                    x = place.x * self._scaling.unit
                    violated |= violates(Rows.of_cuts(cuts), x, self._controls.tolerance)
                chosen = self.pool.choose(candidates, violated, most)
                return self._store(each, candidates, chosen, place) if len(chosen) else _NONE

    def _store(self, each: Attached, candidates: Candidates, chosen: Ints, place: _Place) -> Ints:
        first = self.pool.count
        numbers, new = self.pool.store(chosen, self._position[each])
        each.statistics.count(cuts=len(new))
        if self.trace is not None:
            node = None if place.at is None else place.at.number
            self.trace.cuts += [
                CutRecord(first + k, node, place.depth, place.round, violation)
                for k, violation in enumerate(candidates.violation[new].tolist())
            ]
        return numbers

    def _call(self, each: Attached, call: Callable[..., Iterable[Any]], *arguments: Any) -> Cuts:
        started = self._clock.elapsed
        cuts = _packed(each, returned := call(*arguments))
        if len(cuts) and cuts is not returned:
            self.work[in_heuristic.get()] += _CALL_WORK + _ENTRY_WORK * len(cuts.indices)
        if len(cuts) and self._equations is not None and each.shortens:
            cuts = self._equations.shortened(cuts)
        each.statistics.count(calls=1, seconds=self._clock.elapsed - started)
        return cuts

    def _checked(self, each: Attached, cuts: Cuts, place: _Place) -> Candidates:
        if self.known is not None:
            self._guard(each, cuts, place, self.known, "the known solution")
        if each.foreign and not each.required and self.incumbent is not None:
            self._guard(each, cuts, place, self.incumbent, "the best solution so far")
        return self._measured(each, cuts, place.x, place)

    def _measured(self, each: Attached, cuts: Cuts, x: Floats, place: _Place) -> Candidates:
        # A cut that holds within the model's own bounds, as all that see no LP do, holds anywhere.
        local = cuts.local is not None and bool(cuts.local.any()) and self._narrowed(place)
        x = x[self._seen[each]]
        candidates = self.pool.measure(cuts, self._scaling.unit, x, may_be_local=local)
        if candidates.malformed >= 0:
            raise InvalidCutError(
                f"separator {each.separator.name!r} returned a cut with a column outside "
                f"0..{len(x) - 1} or a number that is not finite: {cuts[candidates.malformed]}"
            )
        return candidates

    def _narrowed(self, place: _Place) -> bool:
        at, matrix = place.at, self._searched
        return at is not None and bool(
            ((at.lower > matrix.lower) | (at.upper < matrix.upper)).any()
        )

    def _guard(self, each: Attached, cuts: Cuts, place: _Place, known: Floats, what: str) -> None:
        candidates, at = self._measured(each, cuts, known, place), place.at
        removing = candidates.violation > tolerances.VIOLATION
        if cuts.local is not None and at is not None:
            removing &= ~(cuts.local & ((known < at.lower) | (known > at.upper)).any())
        if place.presolved and removing.any() and not self._searched.holds(known):
            return
        for k in np.flatnonzero(removing)[:1]:
            cut = cuts[k]
            terms = zip(cut.indices.tolist(), cut.coefficients, strict=True)
            text = inequality(terms, ">=", cut.rhs, self._controls.label)
            value = cut.coefficients @ (known * self._scaling.unit)[cut.indices]
            raise InvalidCutError(
                f"separator {each.separator.name!r} returned a cut that removes {what}, "
                f"where its left side is {value:.10g}: {text}"
            )


def _packed(each: Attached, returned: Iterable[Any]) -> Cuts:
    """An exception of the separator's own passes; a malformed cut is named."""
    if isinstance(returned, Cuts):
        return returned
    cuts = listed(returned)
    try:
        return Cuts.of(cuts)
    except (TypeError, ValueError) as error:
        name = each.separator.name
        raise InvalidCutError(f"separator {name!r} returned a malformed cut: {error}") from None
