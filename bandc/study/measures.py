"""The runs as arrays with a row per case (an instance and a seed) and a column per arm."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np

from bandc.study.definition import Choices
from bandc.study.store import Record
from separators import tolerances
from separators.arrays import Floats

TIME_SHIFT = 1.0
NODE_SHIFT = 10.0


@dataclass(frozen=True)
class Disagreement:
    """One run's bound is above another's plan, so one of the two is wrong."""

    bounding: Record
    planning: Record


class Measures:
    """What is compared between arms. An entry that is not known is NaN."""

    def __init__(self, runs: list[Record]) -> None:
        self.runs = runs
        self.options: dict[str, Choices] = {run["arm"]: run["options"] for run in runs}
        self.arms = list(self.options)
        instances = _numbered([run["instance_id"] for run in runs])
        self._rows = _numbered([(run["instance_id"], run["seed"]) for run in runs])
        self._columns = _numbered([run["arm"] for run in runs])
        self._fields: dict[Any, Floats] = {}
        self.instance_count = max(instances) + 1
        self.instance = np.zeros(max(self._rows) + 1, dtype=np.int64)
        """The number of each case's instance."""
        self.instance[self._rows] = instances

    def of(self, figure: str | Callable[[Record], Any]) -> Floats:
        """Return a field of the runs, or a function of them, as case x arm (x its own axis)."""
        if figure in self._fields:
            return self._fields[figure]
        read = itemgetter(figure) if isinstance(figure, str) else figure
        values = np.array([read(run) for run in self.runs], dtype=np.float64)
        array = np.full((len(self.instance), len(self.arms), *values.shape[1:]), np.nan)
        array[self._rows, self._columns] = values
        self._fields[figure] = array
        return array

    @cached_property
    def exact(self) -> Any:
        """Which arms search for a proof, as opposed to a bound or a plan alone."""
        return np.array([_is_exact(options) for options in self.options.values()])

    @cached_property
    def solved(self) -> Floats:
        """1 if optimality or infeasibility was proven, else 0."""
        return self.of(lambda run: run["status"] in ("optimal", "infeasible"))

    @cached_property
    def finished(self) -> Floats:
        """1 if the run did what its arm is for, be that a proof, a bound or a plan."""
        return self.of(_finished)

    @cached_property
    def seconds(self) -> Floats:
        """A run that did not finish, for whatever reason, counts at its time limit."""
        return self.of(lambda r: r["seconds"] if _finished(r) else r["options"]["time_limit"])

    @cached_property
    def nodes(self) -> Floats:
        """Of solved runs only: a search that was cut short has no size."""
        return np.where((self.solved == 1) & self.exact, self.of("nodes"), np.nan)

    @cached_property
    def best(self) -> Floats:
        """The cheapest plan that any run found for each case's instance, as one column."""
        best = np.full(self.instance_count, np.nan)
        np.fmin.at(best, self.instance, np.fmin.reduce(self.of("objective"), axis=1))
        return best[self.instance, None]

    def gap(self, field: str) -> Floats:
        """Return how far a bound is below the best plan, in percent of that plan."""
        return percent(self.best - self.of(field), self.best)

    def closed(self, bound: Floats) -> Floats:
        """Return the percentage of each run's LP gap that ``bound`` closes, if it has a gap."""
        relaxation = self.of("lp_bound")
        gap = self.best - relaxation
        has_gap = gap > tolerances.OBJECTIVE * np.abs(self.best)
        return np.where(has_gap, percent(bound - relaxation, gap), np.nan)

    def lift(self, bound: Floats) -> Floats:
        """Return by how many percent ``bound`` is above the LP bound."""
        relaxation = self.of("lp_bound")
        return percent(bound - relaxation, relaxation)

    def by_instance(self, values: Floats) -> Floats:
        """Return the mean over its seeds for each instance that has a value."""
        known = np.isfinite(values)
        counts = np.bincount(self.instance[known])
        return np.bincount(self.instance[known], values[known])[counts > 0] / counts[counts > 0]


def percent(part: Floats, whole: Floats) -> Floats:
    """Return ``part`` in percent of ``whole``; nothing of nothing is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(whole != 0, 100 * part / np.abs(whole), np.where(part == 0, 0.0, np.nan))


def common_cases(values: Floats) -> Any:
    """Return the cases that have a value in every arm that has any."""
    known = np.isfinite(values)
    return known[:, known.any(axis=0)].all(axis=1) & known.any()


def common_mean(values: Floats) -> Floats:
    """Return each arm's mean over the common cases, so that the means can be compared."""
    cases = common_cases(values)
    return values[cases].mean(axis=0) if cases.any() else np.full(values.shape[1], np.nan)


def shifted_geometric_mean(values: Floats, shift: float) -> Floats:
    """Return ``exp(mean(log(value + shift))) - shift`` for each arm, over the common cases."""
    return np.maximum(np.exp(common_mean(np.log(values + shift))) - shift, 0.0)


def disagreements(runs: list[Record]) -> list[Disagreement]:
    """Return every run whose bound, or claim of infeasibility, a checked plan refutes."""
    with_plan = defaultdict(list)
    for run in runs:
        if run["objective"] is not None:
            with_plan[run["instance_id"]].append(run)
    best = {key: min(found, key=lambda run: run["objective"]) for key, found in with_plan.items()}
    return [
        Disagreement(run, best[run["instance_id"]])
        for run in runs
        if run["instance_id"] in best and _refutes(best[run["instance_id"]]["objective"], run)
    ]


def _refutes(objective: float, run: Record) -> bool:
    if run["status"] == "infeasible":
        return True
    bound = run["bound"]
    return bound is not None and bound - objective > tolerances.CONTRADICTION * abs(bound)


def _numbered(keys: list[Any]) -> list[int]:
    numbers: dict[Any, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _is_exact(options: Choices) -> bool:
    return options.get("method", "exact") == "exact" and not options.get("bound_only")


def _finished(run: Record) -> bool:
    if run["status"] in ("optimal", "infeasible"):
        return True
    if run["status"] == "failed" or run.get("stopped") or _is_exact(run["options"]):
        return False
    return bool(run["options"].get("bound_only")) or run["status"] == "feasible"
