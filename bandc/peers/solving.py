"""One solve by a peer: hand it the model, answer its callbacks, and check what it hands in."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from copy import copy
from dataclasses import replace

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.external.shuffle import Shuffle
from bandc.engine.matrix import Matrix, Rows
from bandc.engine.search import Search
from bandc.engine.statistics import Phase, Progress
from bandc.errors import SolverError
from bandc.peers.request import PEERS, PeerRequest
from bandc.peers.task import Answer
from bandc.solving.pipeline import result_of
from bandc.solving.request import Subject
from bandc.solving.result import Result
from bandc.solving.result.log import History
from bandc.solving.roots import unsearched
from separators import tolerances
from separators.arrays import Floats, Ints

_NONE = np.empty(0, np.int64)
_SPAN = 1e7
"""Between a model's numbers, and 1: the most that the solvers' tolerances resolve."""
_LIMITS = ("time limit", "node limit")


class _Referee:
    """Stands between a solver and the separators of a search that never runs.

    The solver has the user's units, minimises, and has its own order of columns.
    """

    def __init__(self, search: Search, seed: int) -> None:
        self._search, self.shuffle = search, Shuffle(seed, len(search.matrix.cost))
        self.error: BaseException | None = None
        """Of a separator. It could not pass through the solver."""
        self.start_clock()

    def start_clock(self) -> None:
        self.clock = Clock()
        self.history = History(self.clock, None)

    def model(self) -> Matrix:
        search, sign = self._search, self._search.standing.sign
        model = search.original
        listed = np.concatenate([search.separation.upfront(required=r) for r in (True, False)])
        rows = model.rows.followed_by(self._unscaled(listed))
        # CBC takes a fractional bound of an integer column for a whole value.
        lower = np.where(model.integer, search.matrix.lower, model.lower)
        upper = np.where(model.integer, search.matrix.upper, model.upper)
        cost, offset = sign * model.cost, sign * model.offset
        return self.shuffle.matrix(Matrix(cost, offset, lower, upper, model.integer, rows))

    @property
    def stop(self) -> bool:
        return self.error is not None

    def cuts(self, x: Floats, depth: int, round_: int) -> Rows:
        tighten = self._search.separation.tighten
        return self._rows(lambda: tighten(self.scaled(x), _NONE, depth, round_))

    def broken(self, x: Floats) -> Rows:
        search = self._search
        return self._rows(lambda: search.separation.enforce(search.rounded(self.scaled(x))))

    def note(self, objective: float, bound: float, nodes: int) -> None:
        self.history.note(self._reported(bound), self._reported(objective), nodes)

    def scaled(self, x: Floats) -> Floats:
        return self.shuffle.taken(x) / self._search.scaling.unit

    def _reported(self, value: float) -> float | None:
        return self._search.standing.sign * value if math.isfinite(value) else None

    def _rows(self, find: Callable[[], Ints]) -> Rows:
        try:
            cuts = _NONE if self.stop else find()
        except BaseException as error:
            self.error, cuts = error, _NONE
        return self.shuffle.rows(self._unscaled(cuts))

    def _unscaled(self, cuts: Ints) -> Rows:
        return self._search.pool.unscaled(cuts, self._search.scaling.unit)


def execute(
    subject: Subject, peer: PeerRequest, timing: AbstractContextManager[object] | None = None
) -> Result:
    """Solve. Only the solver's own search is within ``timing``, the time limit and ``seconds``."""
    prepared, search, run, _ = unsearched(subject, peer.options)
    referee = _Referee(search, peer.task.seed)
    task = replace(
        peer.task,
        matrix=referee.model(),
        start=referee.shuffle.given(prepared.starts[0].x) if prepared.starts else None,
        priority=referee.shuffle.given(search.controls.priority),
        separates=bool(prepared.attached),
        enforces=bool(search.separation.required),
    )
    solver = peer.solver(task)
    with timing or nullcontext():
        referee.start_clock()
        answers, phases = zip(*_timed(solver.searches(referee), referee, peer.name), strict=True)
    last, seconds = answers[-1], sum(each.seconds for each in phases)
    separators = {each.separator.name: copy(each.statistics) for each in prepared.attached}
    message = _check(last, referee, search, PEERS[peer.name].title)
    run.model, problem = prepared.model, getattr(subject, "problem", None)
    run.fields |= {"separators": separators, "message": message, "problem": problem}
    if doubt := _doubt(task.matrix):
        run.fields["details"] = {"doubt": doubt}
    result, nodes = result_of(run, peer.request), sum(each.nodes for each in phases)
    history = [_no_better(each, result, search) for each in referee.history.points]
    return replace(
        result,
        nodes=nodes,
        seconds=seconds,
        load_seconds=result.seconds + result.load_seconds - seconds,
        engine=None,
        engine_cuts=True,
        method="exact",
        phases=phases,
        history=(*history, Progress(seconds, result.bound, result.objective, nodes)),
        stopped=last.outcome if last.outcome in _LIMITS and not run.standing.closed else None,
    )


def _timed(
    searches: Iterator[Answer], referee: _Referee, name: str
) -> Iterator[tuple[Answer, Phase]]:
    began = 0.0
    for answer in searches:
        now = referee.clock.elapsed
        if referee.error is not None:
            raise referee.error
        yield answer, Phase(f"{name} {answer.search}", answer.nodes, now - began, answer.outcome)
        began = now


def _check(answer: Answer, referee: _Referee, search: Search, title: str) -> str | None:
    """Give the search the solution, if that holds, and the bound. Return why there is no proof."""
    standing, money = search.standing, abs(search.scaling.money)
    standing.gap += tolerances.CONTRADICTION  # The solver's own objective is no more exact.
    holds = answer.x is None or search.submit(referee.scaled(answer.x))
    noise = tolerances.CONTRADICTION * max(abs(standing.objective), money)
    if answer.bound > standing.objective + noise:
        raise SolverError(
            f"{title}'s bound {standing.sign * answer.bound:z.10g} is beyond its own solution, "
            f"which is worth {standing.sign * standing.objective:.10g}"
        )
    search.prove(answer.bound / money)
    if not holds:
        return f"{title}'s best solution does not hold once its integer columns are rounded"
    if answer.outcome == "finished":
        return f"checked and priced, {title}'s solution is not within the gap of its bound"
    return None if answer.outcome in _LIMITS else f"{title} ended with: {answer.outcome}"


def _doubt(matrix: Matrix) -> str | None:
    """Say why a solver's tolerances may not bear a proof on a model as its author wrote it."""
    sides = np.append(matrix.rows.lower, matrix.rows.upper)
    for kind, values in (("costs", matrix.cost), ("weights", matrix.rows.value), ("sides", sides)):
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        if sizes.max(initial=1) > _SPAN * sizes.min(initial=1):
            return f"its {kind} range from {sizes.min():.0e} to {sizes.max():.0e}"
    return None


def _no_better(claim: Progress, result: Result, search: Search) -> Progress:
    """Only the last solution is checked, so no earlier one counts for more than that."""
    sign = search.standing.sign
    if claim.objective is None or sign * claim.objective >= search.standing.objective:
        return claim
    return replace(claim, objective=result.objective)
