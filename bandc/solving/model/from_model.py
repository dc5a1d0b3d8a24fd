"""From a user's python-mip model to a search."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import mip
import numpy as np

from bandc.engine.backends import read_model
from bandc.engine.clock import Clock
from bandc.engine.matrix import Matrix, broken_row
from bandc.engine.separation import Attached
from bandc.engine.standing import Candidate
from bandc.errors import InputError
from bandc.solving.model.guides import Guide, partial_point
from bandc.solving.model.prepared import Given, Prepared
from bandc.solving.model.widening import widened
from bandc.solving.request import Request
from bandc.solving.result import Result
from bandc.solving.result.columns import Columns
from bandc.solving.run import Run
from bandc.structure import describe, lacking
from bandc.structure.bare import Bare
from bandc.structure.counts import Counts
from bandc.structure.general import GOMORY_IN_THE_TREE
from bandc.structure.patterns.annealing import annealing
from separators import tolerances
from separators.arrays import Floats
from separators.cut import takes_node

_NO_POINT = "debug_solution: no feasible solution has these values"
_NARROW, _GENERAL_SHARE = 2, 0.02
"""A model has general integers if this share of its integer columns has a wider range."""


class ModelSource:
    """Finds the model's structure, and judges points by its own rows. The model is not changed."""

    def __init__(self, model: mip.Model, request: Request, clock: Clock) -> None:
        self.run = Run(request.options, clock, sign=-1.0 if model.sense == mip.MAXIMIZE else 1.0)
        self._model, self._request = model, request

    def prepare(self) -> Prepared:
        model, run, options = self._model, self.run, self._request.options
        priority, start, known = (
            self._vector(name) for name in ("priorities", "start", "debug_solution")
        )
        with run.phase("model"):
            self._matrix = matrix = read_model(model, run.clock)
            found = Bare.of(describe(matrix, run.clock))
            run.fields["structure"] = found.description.summary()
            found, counts, attached = self._attach(found)
        partial = known is not None and np.isnan(known).any()
        if known is not None and not partial and broken_row(matrix.rows, known) is not None:
            run.warn("debug_solution breaks a row of the model, so a valid cut may remove it")
        guides: list[Any] = [Guide(each, model, run) for each in self._request.heuristics]
        hidden_rows = any(each.required for each in attached)
        if options.heuristics is not False and not hidden_rows:
            guides += filter(None, [annealing(found, run.clock, options.seed, run.standing.sign)])
        if priority is None:
            priority = found.priority
        prepared = Prepared(
            model=model,
            matrix=matrix,
            attached=attached,
            judge=self._judge,
            hints={"unit": found.unit, "period": found.period, "priority": priority},
            guides=guides,
            starts=self._starts(start),
            cutoff=options.cutoff,
            known=None if known is None else Given(known, _NO_POINT if partial else None),
        )
        return prepared if counts is None else widened(prepared, counts, found.matrix)

    def _attach(self, found: Bare) -> tuple[Bare, Counts | None, list[Attached]]:
        """Make the separators, on the model with counts of its setups where it may have them."""
        request = _for_general_integers(self._with_what_was_found(found), found.matrix)
        counts = Counts.of(found.description) if request.counts_setups else None
        if counts is not None:
            counted = found.with_counts(counts)
            attached = request.attach(counted, self._model)
            readers = [each for each in attached if each.foreign and takes_node(each.separator)]
            if not readers:
                return counted, counts, attached
            self.run.warn(
                f"separator {readers[0].separator.name!r} sees the nodes' LPs, so these get no "
                "counts of setups; set tree.counts to false in all solves that you compare"
            )
        return found, None, request.attach(found, self._model)

    def _with_what_was_found(self, found: Bare) -> Request:
        """Leave out the families that have nothing to work on, with their settings."""
        request, idle = self._request, set()
        for each in request.separators:
            if reason := lacking(each.family, found):
                idle.add(each.name)
                if not each.by_default or each.name in request.settings:
                    self.run.warn(f"separator {each.name!r} does not run: {reason}")
        return replace(
            request,
            separators=tuple(each for each in request.separators if each.name not in idle),
            settings={name: each for name, each in request.settings.items() if name not in idle},
        )

    def _judge(self, x: Floats, objective: float) -> Candidate | None:
        matrix, sign, options = self._matrix, self.run.standing.sign, self._request.options
        slack = tolerances.INTEGRALITY * matrix.integer
        inside = np.isfinite(x) & (x >= matrix.lower - slack) & (x <= matrix.upper + slack)
        whole = (x == np.rint(x))[matrix.integer]
        broken = broken_row(matrix.rows, x, options.tolerance)
        if not (inside.all() and whole.all()) or broken is not None:
            return None
        objective, gross = matrix.objective(x), np.abs(matrix.cost * x).sum()
        excess = 0.0 if options.cutoff is None else sign * (objective - options.cutoff)
        if excess > tolerances.PLAN_FEASIBILITY * gross:
            return None
        return Candidate(objective, x, tolerances.CONTRADICTION * float(gross))

    def _starts(self, start: Floats | None) -> list[Given]:
        model = self._model
        if start is None:
            kept = [pair for pair in model.start or () if pair[0].idx >= 0]
            return [Given(partial_point(kept, model.num_cols))] if kept else []
        error = "start: its integer columns are not part of any feasible solution"
        whole = start[self._matrix.integer]
        if (np.abs(whole - np.rint(whole)) > tolerances.INTEGRALITY).any():
            raise InputError(error)
        return [Given(start, error)]

    def _vector(self, name: str) -> Floats | None:
        values, columns = getattr(self._request.options, name), self._model.num_cols
        some = isinstance(values, Mapping | Result) and name != "priorities"
        try:
            values = self._by_position(values)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if values is None:
            return None
        try:
            vector = partial_point(values, columns) if some else np.array(values, dtype=np.float64)
        except (TypeError, ValueError, IndexError):
            vector = np.array(np.nan)
        if vector.shape != (columns,) or (np.isinf(vector) if some else ~np.isfinite(vector)).any():
            raise InputError(f"{name} must hold a finite number for each of {columns} columns")
        return vector

    def _by_position(self, given: Any) -> Any:
        """Put a result's values in the model's order, and positions in the place of names."""
        if isinstance(given, Result):
            if given.x is None or given.columns is None:
                return given.x
            return given.columns.point_in(self._model, given.x)
        if not isinstance(given, Mapping) or not any(isinstance(key, str) for key in given):
            return given
        named = Columns.of(self._model).named
        variables = self._model.vars
        return {variables[named(k)] if isinstance(k, str) else k: v for k, v in given.items()}


def _for_general_integers(request: Request, matrix: Matrix) -> Request:
    """With many such columns, a ``gomory`` that the user has not set runs in our tree too."""
    ranges = (matrix.upper - matrix.lower)[matrix.integer]
    general = np.count_nonzero(ranges > _NARROW) > _GENERAL_SHARE * len(ranges)
    if not general or request.engine != "tree" or "gomory" in request.settings:
        return request
    chosen = (
        replace(each, family=GOMORY_IN_THE_TREE)
        if each.by_default and each.name == "gomory"
        else each
        for each in request.separators
    )
    return replace(request, separators=tuple(chosen))
