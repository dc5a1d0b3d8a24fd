"""For people who write cuts: check a separator against enumeration on a tiny instance."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import highspy
import mip
import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.highs_lp import load
from bandc.engine.matrix import Rows
from bandc.engine.search import Controls, Search
from bandc.engine.separation import Attached
from bandc.errors import InputError, InvalidCutError, SolverError
from bandc.problems.instance import Instance
from bandc.problems.plan import Plan
from bandc.problems.registry import problem_of
from bandc.solving.api import build, validate
from bandc.solving.separator_choice import is_separator
from bandc.solving.summary import plan_header, plan_rows
from separators import Cut, tolerances
from separators.arrays import Floats
from separators.cut import Cuts

__all__ = ["check_separator"]

_MAX_LPS = 100_000
_REACH = 1e4
"""Unbounded columns are explored up to this many times the largest number of the scaled model."""


def check_separator(
    subject: Instance | mip.Model,
    separator: Any,
    *,
    formulation: str | None = None,
    settings: Mapping[str, Any] | None = None,
    feasible: Callable[[Floats], bool] | None = None,
    samples: int = 10,
    seed: int = 0,
) -> int:
    """Raise ``InvalidCutError`` if a cut of ``separator`` removes a feasible solution.

    Returns how many different cuts were checked: assert that it is not zero. The cuts are gathered
    at points of the LP relaxation under its own objective and ``samples`` random ones. Each is then
    held against every feasible value of the integer columns, with the continuous ones at their
    worst. ``subject`` is a tiny instance, with ``separator`` in any form that :func:`bandc.solve`
    takes, or a python-mip model with a separator object.

    A required separator decides itself which points are feasible, so only its consistency can be
    checked, unless ``feasible`` says so instead from a point's integer columns. A separator that
    adds columns of its own is held against all values that the model's rows allow them.

    >>> import bandc
    >>> tiny = bandc.instance("clsp", demand=[[3, 4, 2]], holding_cost=1, setup_cost=9)
    >>> check_separator(tiny, "ls") > 0
    True
    """
    attached, unit, model, decode = _opened(subject, separator, formulation, settings)
    tested, judges = attached[0].separator, attached if feasible is None else attached[1:]
    search = Search(model, judges, Clock(), Controls(unit=unit))
    cuts = _gathered(_Relaxation(search), tested, samples, np.random.default_rng(seed))
    relaxation = _Relaxation(search)
    for cut in cuts:
        x = _counterexample(relaxation, cut, feasible or (lambda x: True))
        if x is not None:
            raise InvalidCutError(_accusation(tested.name, cut, x, model, decode(x)))
    return len(cuts)


def _opened(
    subject: Instance | mip.Model, separator: Any, formulation: str | None, settings: Any
) -> tuple[list[Attached], Floats | None, mip.Model, Callable[[Floats], Plan | None]]:
    """Return the separator and the required ones, the columns' units, the model and its decoder."""
    if isinstance(subject, mip.Model):
        if formulation is not None or settings or not is_separator(separator):
            raise InputError("a python-mip model takes a separator object and no other choice")
        required = bool(getattr(separator, "required", False))
        return [Attached(separator, None, required)], None, subject, lambda x: None
    setup = validate(
        subject, True, formulation=formulation, separators=[separator], settings=settings
    )
    built = build(subject, setup.formulation_name)
    decode = problem_of(subject).formulations[str(setup.formulation_name)].decode
    return setup.attach(built), built.builder.hint("unit"), built.mip, lambda x: decode(built, x)


class _Relaxation:
    """The scaled LP under changing objectives and bounds."""

    def __init__(self, search: Search) -> None:
        self.search, self.unit, matrix = search, search.scaling.unit, search.matrix
        numbers = np.abs([*matrix.lower, *matrix.upper, *matrix.rows.lower, *matrix.rows.upper])
        reach = np.ceil(_REACH * numbers[np.isfinite(numbers)].max(initial=1.0))
        self.lower, self.upper = np.maximum(matrix.lower, -reach), np.minimum(matrix.upper, reach)
        self._every, self._solved = np.arange(len(self.unit), dtype=np.int32), 0
        self._highs = load(matrix, matrix.rows)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("primal_feasibility_tolerance", tolerances.PLAN_FEASIBILITY)

    def minimise(self, cost: Floats, lower: Floats, upper: Floats) -> Floats | None:
        self._solved += 1
        if self._solved > _MAX_LPS:
            raise InputError(f"too large to enumerate with {_MAX_LPS} LPs; use a smaller instance")
        highs, statuses = self._highs, highspy.HighsModelStatus
        highs.changeColsCost(len(cost), self._every, cost)
        highs.changeColsBounds(len(cost), self._every, lower, upper)
        for _ in range(2):
            highs.run()
            if highs.getModelStatus() == statuses.kOptimal:
                return np.clip(highs.getSolution().col_value, lower, upper)
            if highs.getModelStatus() == statuses.kInfeasible:
                return None
            highs.clearSolver()
        raise SolverError("an LP of the enumeration failed to solve")

    def add(self, rows: Rows) -> None:
        start, index = rows.start[:-1].astype(np.int32), rows.index.astype(np.int32)
        self._highs.addRows(len(rows), rows.lower, rows.upper, len(index), start, index, rows.value)

    def scaled(self, cut: Cut) -> tuple[Floats, float]:
        """Return a ``>=`` cut as a dense row with entries around one."""
        row = np.bincount(cut.indices, cut.coefficients, len(self.unit)) * self.unit
        sizes = np.abs(row[row != 0])
        size = np.sqrt(sizes.min() * sizes.max()) if sizes.size else abs(cut.rhs) or 1.0
        return row / size, cut.rhs / size


def _gathered(
    relaxation: _Relaxation, separator: Any, samples: int, random: np.random.Generator
) -> list[Cut]:
    found: dict[tuple[bytes, bytes, float], Cut] = {}

    def keep(cuts: Any) -> None:
        for cut in Cuts.of(cuts):
            inside = ((cut.indices >= 0) & (cut.indices < len(relaxation.unit))).all()
            if not (inside and np.isfinite([*cut.coefficients, cut.rhs]).all()):
                raise InvalidCutError(
                    f"separator {separator.name!r} returned a cut with an unknown column or a "
                    f"number that is not finite: {cut}"
                )
            found[cut.indices.tobytes(), cut.coefficients.tobytes(), cut.rhs] = cut

    for x in _points(relaxation, samples, random):
        keep(separator.separate(x * relaxation.unit))
    if callable(getattr(separator, "upfront", None)):
        keep(separator.upfront())
    return list(found.values())


def _points(relaxation: _Relaxation, samples: int, random: np.random.Generator) -> Iterator[Floats]:
    """Yield the points of a random dive for each objective, and mixtures with earlier ones."""
    matrix, integers = relaxation.search.matrix, relaxation.search.integers
    bounded, earlier = np.isfinite(matrix.upper), None
    for sample in range(samples + 1):
        noise = random.normal(size=len(bounded))
        cost = np.where(bounded & (sample % 2 == 1), noise, matrix.cost * np.exp(noise))
        lower, upper = relaxation.lower.copy(), relaxation.upper.copy()
        while (x := relaxation.minimise(cost if sample else matrix.cost, lower, upper)) is not None:
            yield x
            if earlier is not None:
                yield x + random.random() * (earlier - x)
            fractional = integers[np.abs(x - np.rint(x))[integers] > tolerances.INTEGRALITY]
            if earlier is None or random.random() < 0.5:
                earlier = x
            if not len(fractional):
                break
            column = random.choice(fractional)
            lower[column] = upper[column] = np.floor(x[column] + random.random())


def _counterexample(
    relaxation: _Relaxation, cut: Cut, feasible: Callable[[Floats], bool]
) -> Floats | None:
    """Enumerate depth first, skipping the branches in which the LP shows that the cut holds."""
    search, (row, side) = relaxation.search, relaxation.scaled(cut)
    branches, enforced = [(relaxation.lower, relaxation.upper)], set[int]()
    while branches:
        lower, upper = branches.pop()
        x = relaxation.minimise(row, lower, upper)
        if x is None or row @ x >= side - tolerances.VIOLATION:
            continue
        free = search.matrix.integer & (lower < upper)
        distance = np.abs(x - search.rounded(x))
        if distance.max(initial=0) <= tolerances.PLAN_FEASIBILITY:
            x = search.rounded(x)
            rows = search.separation.enforce(x)
            if not enforced.issuperset(rows.tolist()):
                enforced.update(rows.tolist())
                relaxation.add(search.pool.rows.take(rows))
                branches.append((lower, upper))
                continue
            if not len(rows) and feasible(x * relaxation.unit):
                return x * relaxation.unit
        if free.any():
            # The cut's own columns come first: they settle it soonest.
            column = int(np.argmax(np.where(free, distance * np.where(row, 1e3, 1), -1)))
            branches += _split(lower, upper, column, x[column])
    return None


def _split(lower: Floats, upper: Floats, column: int, value: float) -> list[tuple[Floats, Floats]]:
    below, above = upper.copy(), lower.copy()
    below[column] = min(np.floor(value), upper[column] - 1)
    above[column] = below[column] + 1
    return [(lower, below), (above, upper)]


def _accusation(name: str, cut: Cut, x: Floats, model: mip.Model, plan: Plan | None) -> str:
    entries = zip(cut.indices.tolist(), cut.coefficients, strict=True)
    terms = " ".join(f"{weight:+.10g} {model.vars[j].name}" for j, weight in entries) or "0"
    values = ", ".join(f"{model.vars[j].name} = {x[j]:.10g}" for j in np.flatnonzero(x).tolist())
    lines = [
        f"separator {name!r} returned a cut that removes a feasible solution",
        f"cut: {terms} >= {cut.rhs:.10g}",
        f"left side: {cut.coefficients @ x[cut.indices]:.10g}",
        f"solution: {values or 'all zero'}",
    ]
    if plan is not None:
        lines += ["   ".join(row) for row in (plan_header(plan), *plan_rows(plan))]
    return "\n".join(lines)
