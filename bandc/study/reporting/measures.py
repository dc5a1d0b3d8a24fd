"""The runs as arrays with a row per case (an instance and a seed) and a column per arm."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np

from bandc.study.defining.definition import Choices
from bandc.study.reporting.algorithms import is_exact, unlike_cases
from bandc.study.store import Record, has_engine_cuts, time_limit
from separators import tolerances
from separators.arrays import Floats

TIME_SHIFT = 1.0
NODE_SHIFT = 10.0
_IN_MONEY = ("objective", "bound", "lp_bound", "root_bound", "engine_root_bound")
_ROUNDING = 1e-9
"""A bare model's optimum may be zero, where no relative tolerance helps."""


class Measures:
    """What is compared between arms. An entry that is not known is NaN.

    The objectives and bounds of a model that maximises are negated, so that lower is always better.
    """

    def __init__(self, runs: list[Record]) -> None:
        self.runs = runs
        self.options: dict[str, Choices] = {run["arm"]: run["options"] for run in runs}
        self.arms = list(self.options)
        self.rules: dict[str, frozenset[str]] = dict.fromkeys(self.arms, frozenset())
        """Each arm's own constraints."""
        for run in runs:
            self.rules[run["arm"]] |= set(run["rules"])
        instances = numbered([run["instance_id"] for run in runs])
        self._rows = numbered([(run["instance_id"], run["seed"]) for run in runs])
        self._columns = numbered([run["arm"] for run in runs])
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
        if figure in _IN_MONEY:
            values *= [sign(run) for run in self.runs]
        array = np.full((len(self.instance), len(self.arms), *values.shape[1:]), np.nan)
        array[self._rows, self._columns] = values
        self._fields[figure] = array
        return array

    @cached_property
    def exact(self) -> Any:
        """Which arms search for a proof, as opposed to a bound or a plan alone."""
        return np.array([is_exact(options) for options in self.options.values()])

    @cached_property
    def rivals(self) -> list[int]:
        """The exact arms if there are any: their times do not compare with a heuristic's."""
        return [arm for arm, exact in enumerate(self.exact) if exact or not self.exact.any()]

    @cached_property
    def unlike(self) -> list[list[Record]]:
        """The exact runs of each case on which they ran different algorithms."""
        return unlike_cases(self.runs)

    def unlike_count(self, first: str, second: str) -> int:
        """Return the number of cases on which two arms ran different algorithms."""
        runs = [run for case in self.unlike for run in case if run["arm"] in (first, second)]
        return len(unlike_cases(runs))

    @cached_property
    def with_engine_cuts(self) -> list[str]:
        """The arms in which an engine adds cuts of its own."""
        return list(dict.fromkeys(run["arm"] for run in self.runs if has_engine_cuts(run)))

    @cached_property
    def engine_root(self) -> Floats:
        """The bound after an engine's own cuts at its root, in the arms that have them on.

        Where bandc's root loop left the engine nothing to do, they added nothing.
        """
        root, idle = self.of("root_bound"), self.of(_engine_was_idle) == 1
        bound = np.where(idle, root, np.maximum(self.of("engine_root_bound"), root))
        bound = np.where(bound > self.best, self.best, bound)
        return np.where(self.of(has_engine_cuts) == 1, bound, np.nan)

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
        return self.of(lambda r: r["seconds"] if _finished(r) else time_limit(r))

    @cached_property
    def nodes(self) -> Floats:
        """Of solved runs only: a search that was cut short has no size."""
        return np.where((self.solved == 1) & self.exact, self.of("nodes"), np.nan)

    @cached_property
    def best(self) -> Floats:
        """The best plan for each case's instance, of any run that keeps the arm's constraints."""
        by_arm = np.full((self.instance_count, len(self.arms)), np.nan)
        np.fmin.at(by_arm, self.instance, self.of("objective"))
        rules = list(self.rules.values())
        best = {r: np.fmin.reduce(by_arm[:, [r <= s for s in rules]], axis=1) for r in set(rules)}
        return np.column_stack([best[each] for each in rules])[self.instance]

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


def sign(run: Record) -> float:
    """Return the factor that turns a run's objective into one to minimise."""
    return -1.0 if run.get("maximise") else 1.0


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


def disagreements(runs: list[Record]) -> list[tuple[Record, Record]]:
    """Pair each run whose bound or claim of infeasibility is refuted with the run of that plan."""
    best: dict[str, dict[frozenset[str], Record]] = defaultdict(dict)
    for run in sorted((run for run in runs if run["objective"] is not None), key=_cost):
        best[run["instance_id"]].setdefault(frozenset(run["rules"]), run)
    found = []
    for run in runs:
        plans = [
            plan for rules, plan in best[run["instance_id"]].items() if rules >= {*run["rules"]}
        ]
        if plans and _refutes(_cost(plans[0]), run):
            found.append((run, plans[0]))
    return found


def _cost(run: Record) -> float:
    return float(sign(run) * run["objective"])


def _refutes(cost: float, run: Record) -> bool:
    if run["status"] == "infeasible" or run["bound"] is None:
        return bool(run["status"] == "infeasible")
    slack = tolerances.CONTRADICTION * abs(run["bound"]) + _ROUNDING * ("maximise" in run)
    return bool(sign(run) * run["bound"] - cost > slack)


def _engine_was_idle(run: Record) -> bool:
    return (
        run["status"] == "optimal"
        and run["nodes"] == 0
        and run["engine_root_bound"] is None
        and bool(run["phases"])
    )


def numbered(keys: list[Any]) -> list[int]:
    """Number the distinct keys from 0, in their order, and return the number of each."""
    numbers: dict[Any, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _finished(run: Record) -> bool:
    if run["status"] in ("optimal", "infeasible"):
        return True
    if run["status"] == "failed" or run.get("stopped") or is_exact(run["options"]):
        return False
    return bool(run["options"].get("bound_only")) or run["status"] == "feasible"
