"""Searches by an external solver, of which only what can be checked or is safe gets believed."""

import math
from dataclasses import replace

import numpy as np

from bandc.engine.clock import Clock, Stop
from bandc.engine.external.leaks import integrality
from bandc.engine.external.messages import (
    IMPROVEMENT,
    Incumbent,
    Message,
    Point,
    Reply,
    Status,
    Task,
)
from bandc.engine.external.process import Lost, perform
from bandc.engine.root import Root
from bandc.engine.search import Search
from separators import tolerances
from separators.arrays import Floats, Ints

_TOLERANCES = (tolerances.LP_FEASIBILITY, tolerances.PLAN_FEASIBILITY)
_FINEST = 1e-14
"""The least integrality tolerance that floating point can keep."""
_CRASHES = 3
_OBJECTIVE_SIZE = 1e3
"""The solvers compare objectives by absolute tolerances, so small ones are scaled up to this."""
_ROOM = 1e-4 * _OBJECTIVE_SIZE
_SCOUT_SHARE = 0.3
_SCOUT_PATIENCE = 3.0
"""Seconds of silence after which a scout counts as hung; more on a model that is slow to solve."""
_SCOUT_POINTS = 10
"""The most points that a scout may send, per node that it is allowed."""
_CIRCLES = 100
"""A solver that sends this many points in a row, none of them new, is stuck."""


class Audit:
    """Drives one solver for one search.

    The solver gets the model with the required rows known so far, which is a relaxation: its
    bounds hold, while its solutions are only candidates.
    """

    def __init__(self, search: Search, root: Root, name: str, solver: str) -> None:
        self._search, self._name, self._solver = search, name, solver
        self._rows, self._size = set(root.cuts.tolist()), abs(root.solution.bound)
        self._tightened = self._crashes = 0
        self._integrality = integrality(search.matrix)
        self._patience = max(_SCOUT_PATIENCE, 3 * search.clock.elapsed)

    @property
    def open(self) -> bool:
        """Whether another search is needed and allowed."""
        search = self._search
        return not search.closed and search.message is None and self._nodes_left() != 0

    def scout(self, nodes: int, *, cuts: bool) -> bool:
        """Look for plans and rows with lazy constraints. Return whether nodes ran out."""
        search, left = self._search, self._nodes_left()
        nodes = nodes if left is None else min(nodes, math.ceil(_SCOUT_SHARE * left))
        job = self._job(nodes, lazy=True, cuts=cuts)
        try:
            return not job.run(search.clock.share(_SCOUT_SHARE), self._patience, trusted=False)
        except (Lost, Stop):
            return False

    def prove(self, *, cuts: bool) -> None:
        """Search the relaxation. If that teaches nothing, tighten the tolerances, then give up."""
        search = self._search
        before, trusted = (len(self._rows), search.cutoff), self._integrality >= _FINEST
        try:
            self._job(self._nodes_left(), lazy=False, cuts=cuts).run(search.clock, trusted=trusted)
        except Lost as loss:
            self._crashes += 1
            if self._crashes >= _CRASHES:
                search.message = f"{self._name} {loss} in {_CRASHES} attempts; try another engine"
            return
        if self.open and (len(self._rows), search.cutoff) == before:
            self._tightened += 1
            if self._tightened == len(_TOLERANCES):
                search.message = (
                    f"{self._name}'s tolerances cannot support a proof on these numbers; "
                    "try engine 'tree'"
                )

    def _nodes_left(self) -> int | None:
        limit = self._search.controls.node_limit
        return None if limit is None else max(limit - (self._search.nodes or 0), 0)

    def _job(self, nodes: int | None, *, lazy: bool, cuts: bool) -> "_Job":
        search, controls = self._search, self._search.controls
        size = abs(search.cutoff) if math.isfinite(search.cutoff) else self._size
        scale = 2.0 ** math.ceil(math.log2(_OBJECTIVE_SIZE / np.clip(size, 0.1, _OBJECTIVE_SIZE)))
        matrix = search.with_rows(np.array(sorted(self._rows), np.int64))
        # A cutoff just below the optimum invites solutions that beat it within tolerances only.
        cutoff = search.cutoff + _ROOM / scale if self._tightened else search.threshold
        task = Task(
            solver=self._solver,
            matrix=replace(matrix, cost=matrix.cost * scale, offset=0.0),
            cutoff=(cutoff - matrix.offset) * scale,
            start=search.x,
            priority=controls.priority,
            tolerance=_TOLERANCES[self._tightened],
            integrality=min(_TOLERANCES[self._tightened], max(self._integrality, _FINEST)),
            node_limit=None if nodes is None else min(nodes, 2**31 - 2),
            seed=(controls.seed + self._crashes) % (2**31 - 1),
            threads=controls.threads,
            settings=controls.settings,
            lazy=lazy,
            cuts=cuts,
        )
        return _Job(search, task, scale, cutoff, self._rows)


class _Job:
    """The parent's side of one task. It adds the required rows that it meets to ``rows``."""

    def __init__(
        self, search: Search, task: Task, scale: float, cutoff: float, rows: set[int]
    ) -> None:
        self._search, self._task, self._scale, self._rows = search, task, scale, rows
        self._present = np.array(sorted(rows), np.int64)
        self._nodes_before = search.nodes or 0
        self._ceiling = cutoff
        """What the solver prunes with, so the most that it can prove."""
        self._seen: set[int] = set()
        self._stop_at = math.inf
        self._late = False
        self._points: set[int] = set()
        self._repeats = 0

    def run(self, clock: Clock, patience: float = math.inf, *, trusted: bool) -> bool:
        """Return whether the solver ran out of nodes. Its bounds count only if it is trusted."""
        self._ceiling = self._ceiling if trusted else -math.inf
        search, seconds = self._search, clock.remaining
        # The solvers get no time limit: one that strikes within an LP can pass for infeasibility.
        # They are asked to stop a little early, to hand in what they have, and killed at the limit.
        self._stop_at = search.clock.elapsed + max(0.95 * seconds, seconds - 0.2)
        end = perform(self._task, self._answer, clock, patience)
        self._note(Status(end.nodes, math.inf if end.exhausted else -math.inf))
        if self._late and not search.closed:
            raise Stop
        return end.exhausted

    def _answer(self, message: Message) -> Reply:
        search, cuts = self._search, None
        if isinstance(message, Status):
            self._note(message)
        elif isinstance(message, Incumbent):
            self._adopt(message.x)
        else:
            cuts = self._separate(message)
        self._late = search.clock.elapsed >= self._stop_at
        rows = search.pool.rows.take(cuts) if cuts is not None and len(cuts) else None
        return Reply(self._late or search.closed, rows)

    def _note(self, status: Status) -> None:
        search = self._search
        search.nodes = max(search.nodes or 0, self._nodes_before + status.nodes)
        search.prove(min(status.bound / self._scale + search.matrix.offset, self._ceiling))

    def _adopt(self, x: Floats) -> None:
        value = self._objective(x)
        if value < self._ceiling:
            self._ceiling = value - IMPROVEMENT / self._scale
        if (key := hash(x.tobytes())) not in self._seen:
            self._seen.add(key)
            self._examine(x, repair=True)

    def _separate(self, point: Point) -> Ints:
        task, key = self._task, hash(np.round(point.x, 9).tobytes())
        self._repeats = self._repeats + 1 if key in self._points else 0
        self._points.add(key)
        most = _CIRCLES + _SCOUT_POINTS * (task.node_limit or 0) if task.lazy else math.inf
        if self._repeats > _CIRCLES or len(self._points) > most:
            raise Lost("went round in circles")
        if point.integral:
            return self._examine(point.x, repair=False)
        return self._search.separation.tighten(point.x, self._present, point.depth, point.round)

    def _examine(self, x: Floats, *, repair: bool) -> Ints:
        """Return the required rows that an integer point violates, and make a plan of it."""
        search = self._search
        cuts, first_new = search.separation.enforce(search.rounded(x)), search.pool.count
        if (np.diff(search.pool.rows.take(cuts).start) == 0).any():
            search.prove(math.inf)
        elif (repair or not len(cuts)) and self._objective(x) < search.cutoff:
            kept = search.submit(x)
            if len(cuts) and not kept:
                search.try_heuristic(x)
        self._rows.update(cuts.tolist(), range(first_new, search.pool.count))
        return cuts

    def _objective(self, x: Floats) -> float:
        return float(self._search.matrix.cost @ x) + self._search.matrix.offset
