"""A solve as it goes: its history for the result, and the log that a user can ask for."""

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TextIO

from bandc.engine.clock import Clock
from bandc.engine.matrix import Matrix
from bandc.engine.statistics import Phase, Progress, Round
from bandc.solving.result import Result, summary

_PAUSE = 0.1
"""Seconds between reports of a bound alone."""
_LINE_PAUSE = 1.0
"""Seconds between the log's lines while no solution is found."""
_LINE = "{:1} {:>9} {:>9} {:>15} {:>15} {:>9}"


class History:
    """Bound and incumbent over time, for the result and for ``on_progress``."""

    def __init__(self, clock: Clock, listener: Callable[[Progress], object] | None) -> None:
        self.points: list[Progress] = []
        self._clock, self._listener = clock, listener
        self._last = Progress(-math.inf, None, None, 0)

    def note(
        self, bound: float | None, objective: float | None, nodes: int, *, final: bool = False
    ) -> Progress | None:
        """Return the state, unless it is too soon after the last one to be worth a report."""
        now, last = self._clock.elapsed, self._last
        improved = objective != last.objective or (last.bound is None and bound is not None)
        if not (final or improved or now >= last.seconds + min(_PAUSE, 0.1 * now)):
            return None
        self._last = Progress(now, bound, objective, nodes)
        if final or improved or not self.points or now > 1.05 * self.points[-1].seconds:
            self.points.append(self._last)
        if self._listener is not None:
            self._listener(self._last)
        return self._last


class Log:
    """Prints the model, the root's rounds, a table of progress, and the verdict."""

    def __init__(self, target: bool | TextIO) -> None:
        self._file = sys.stdout if target is True else target or None
        self._rounds = self._phases = 0
        self._shown, self._in_table = Progress(0.0, None, None, 0), False

    def model(
        self, matrix: Matrix, engine: str, separators: Sequence[str], structure: Mapping[str, Any]
    ) -> None:
        self._say(
            f"model: {len(matrix.rows)} rows, {len(matrix.cost)} columns "
            f"({matrix.integer.sum()} integer), {len(matrix.rows.index)} nonzeros"
        )
        if found := summary.structure(structure):
            self._say(f"structure: {found}")
        self._say(f"engine {engine}, separators: {', '.join(separators) or 'none'}")

    def steps(self, rounds: Sequence[Round], phases: Sequence[Phase]) -> None:
        """Print the rounds and phases that are new."""
        for each in rounds[self._rounds :]:
            self._rounds += 1
            cuts = ", ".join(f"{name} {count}" for name, count in each.cuts.items() if count)
            bound = summary.number(each.bound)
            self._say(f"root round {self._rounds}: bound {bound}, cuts: {cuts or 'from the pool'}")
        for phase in phases[self._phases :]:
            self._phases += 1
            self._say(f"{phase.name}: {phase.outcome}, {phase.nodes} nodes, {phase.seconds:.2f} s")

    def progress(self, now: Progress, *, final: bool) -> None:
        """Print a line of the table; a star marks a better solution."""
        better = now.objective != self._shown.objective
        if self._file is None or not (better or final or now.seconds > self._due):
            return
        if not self._in_table:
            self._say(_LINE.format("", "seconds", "nodes", "bound", "incumbent", "gap"))
        figures = (*map(summary.number, (now.bound, now.objective)), summary.percent(now.gap))
        self._say(_LINE.format("*" * better, f"{now.seconds:.2f}", now.nodes, *figures))
        self._shown, self._in_table = now, True

    def verdict(self, result: Result) -> None:
        self._say(
            f"{summary.verdict(result)}: objective {summary.number(result.objective)}, bound "
            f"{summary.number(result.bound)}, {result.nodes or 0} nodes, {result.seconds:.2f} s "
            f"and {result.load_seconds:.2f} s of loading"
        )

    @property
    def _due(self) -> float:
        return self._shown.seconds + _LINE_PAUSE

    def _say(self, line: str) -> None:
        self._in_table = False
        if self._file is not None:
            print(line, file=self._file, flush=True)
