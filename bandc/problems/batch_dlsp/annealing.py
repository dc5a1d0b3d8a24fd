"""The two-phase simulated annealing of Brueggemann and Jahnke, their section 3."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Annotated, Any

import numpy as np
from annotated_types import Gt, Lt

from bandc._settings import Count, Positive
from bandc.engine.clock import Clock
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, MethodFailedError
from bandc.problems.batch_dlsp._kernels import Stage, Terms, exchange
from bandc.problems.batch_dlsp.construction import first_batches
from bandc.problems.batch_dlsp.instance import BatchInstance
from bandc.problems.batch_dlsp.schedule import Batch, batches_in, plan_of, shifted_right
from separators import tolerances
from separators.arrays import Floats, Ints

Factor = Annotated[float, Gt(0), Lt(1)]

_WORK_PER_CALL = 20_000_000
"""Trials times periods between two looks at the clock: some hundredths of a second."""


@dataclass(frozen=True)
class Stages:
    """The paper's geometric cooling. A stage ends after so many ``acceptances`` or ``trials``."""

    temperature: float
    factor: float
    trials: int | None = None
    acceptances: int | None = None
    floor: float = 0.0
    """Cooling ends at this temperature, if a stage without acceptance has not ended it before."""


FEASIBILITY = Stages(temperature=0.6, factor=0.95)
COST = Stages(temperature=0.5, factor=0.8)
_BLEND = Stages(temperature=0.75, factor=0.95, floor=0.45)
_BLEND_PENALTY = 2.0
"""For each lacking run, in the unit of phase 2's temperature."""


class Annealer:
    """Runs the phases on pure schedules, which list each run's item, and -1 for idleness."""

    def __init__(self, instance: BatchInstance, seed: int, clock: Clock) -> None:
        self._instance, self._clock = instance, clock
        self._random = np.random.default_rng(seed)
        self._failures, self._found = 0, False
        holding = instance.run_holding_cost
        held_from = np.pad(_tail_sums(_tail_sums(holding)), ((0, 0), (0, 1)))
        self._lacking_stock = Terms(
            setup_time=instance.setup_periods,
            runs_before=np.ascontiguousarray(instance.runs_before),
            setup_cost=instance.setup_cost_before,
            held_from=np.ascontiguousarray(held_from),
            priced=False,
            penalty=1.0,
            noise=0.0,
        )
        self._typical_move = float(instance.setup_cost.mean() + holding.mean())
        self._noise = tolerances.ROUNDING * (self._typical_move + float(held_from.max()))

    def find_feasible(self, cooling: Stages = FEASIBILITY) -> tuple[Ints, bool]:
        """Phase 1: from one batch per item, exchange runs until no initial stock is lacking.

        Without idle periods, two batches of an item cannot follow each other. So until the first
        success, every second call adds some.
        """
        instance = self._instance
        runs = instance.runs_before[:, -1]
        splits = min(spare_periods(instance), int(runs.sum())) * (self._failures % 2)
        pure = np.repeat([*range(len(runs)), -1], [*runs, splits])
        pure, lacking = self._cool(pure, cooling, 400)
        self._found |= lacking == 0
        self._failures = 0 if self._found else self._failures + 1
        return pure, lacking == 0

    def improve(self, pure: Ints, cooling: Stages = COST) -> Ints:
        """Phase 2: exchange any two periods of a feasible schedule, and keep it feasible."""
        idle = len(self._instance.periods) - len(pure)
        return self._cool(np.append(pure, np.full(idle, -1)), cooling, 200, math.inf)[0]

    def blend(self, pure: Ints) -> tuple[Ints, bool]:
        """Beyond the paper: minimise the cost plus a penalty for lacking stock.

        On a full horizon few exchanges stay feasible, so phase 2 alone rarely saves a setup.
        """
        pure, cost = self._cool(pure.copy(), _BLEND, 2000, _BLEND_PENALTY * self._typical_move)
        return pure, cost < math.inf

    def _cool(
        self, pure: Ints, cooling: Stages, sweeps: int, penalty: float | None = None
    ) -> tuple[Ints, float]:
        """Cool until a stage accepts no change of value, or the time is up.

        The value is the lacking stock, or with a ``penalty`` for that, the cost. A stage has
        ``sweeps`` trials for each entry of the schedule, unless the cooling says otherwise.
        """
        size, best, lowest = len(pure), pure.copy(), math.inf
        if not size:
            return best, 0.0
        trials = cooling.trials or min(sweeps * size, 100_000_000 // size)
        acceptances = cooling.acceptances or max(trials // 10, 1)
        terms, unit = self._lacking_stock, 1.0
        if penalty is not None:
            terms = terms._replace(priced=True, penalty=penalty, noise=self._noise)
            unit = self._typical_move
        temperature, chunk, accepted = cooling.temperature, _WORK_PER_CALL // size, 1
        while accepted and temperature >= cooling.floor:
            accepted = 0
            for done in range(0, trials, chunk):
                if self._clock.expired:
                    return best, lowest
                stage = Stage(
                    temperature=unit * temperature,
                    trials=min(chunk, trials - done),
                    acceptances=min(acceptances - accepted, chunk),
                    seed=int(self._random.integers(2**31)),
                )
                more, lowest = exchange(pure, best, terms, stage)
                accepted += more
                if accepted >= acceptances:
                    break
            temperature *= cooling.factor
        return best, lowest


def _tail_sums(array: Floats) -> Floats:
    return np.cumsum(array[:, ::-1], axis=1)[:, ::-1]


def expanded(instance: BatchInstance, pure: Ints) -> list[Batch]:
    """Return the batches of a pure schedule, each moved back by the setups up to its own."""
    batches, setups = list[Batch](), 0
    for batch in batches_in(pure.tolist()):
        split = batch.first > 1 and pure[batch.first - 2 : batch.first].tolist() == [batch.item, -1]
        setups += int(instance.setup_periods[batch.item]) - split
        batches.append(batch._replace(first=batch.first + setups))
    return batches


def _pure(batches: Sequence[Batch]) -> Ints:
    """Return batches that have no idleness between them as a pure schedule."""
    pure: list[int] = []
    for _, runs, item in batches:
        pure += [-1] * (pure[-1:] == [item]) + [item] * runs
    return np.array(pure, dtype=np.int64)


def _plans(instance: BatchInstance, pure: Ints) -> Iterator[Plan]:
    """The schedule shifted right, and as it is, since a later setup may be dearer."""
    batches = expanded(instance, pure)
    yield plan_of(instance, shifted_right(instance, batches))
    if np.ptp(instance.setup_cost, axis=1).any():
        yield plan_of(instance, batches)


def spare_periods(instance: BatchInstance) -> int:
    """The periods that one batch per item leaves free. If negative, there is no plan."""
    runs = instance.runs_before[:, -1]
    return len(instance.periods) - int((runs + instance.setup_periods)[runs > 0].sum())


def _default_restarts(instance: BatchInstance) -> int:
    """A run's work grows with the square of the horizon, so long horizons get fewer."""
    return min(max(round(12 * (60 / len(instance.periods)) ** 2), 1), 12)


def annealing(
    instance: BatchInstance,
    context: Context,
    *,
    restarts: Count | None = None,
    trials: Count | None = None,
    acceptances: Count | None = None,
    feasibility_temperature: Positive = FEASIBILITY.temperature,
    feasibility_cooling: Factor = FEASIBILITY.factor,
    cost_temperature: Positive = COST.temperature,
    cost_cooling: Factor = COST.factor,
    blend: bool = True,
) -> dict[str, Any]:
    """Run both phases and the right shift ``restarts`` times, and offer each plan.

    Left to its default, the number of restarts triples while no feasible schedule is found.
    With ``blend``, which is not in the paper, a stage on cost plus penalty joins the phases.
    Phase 1's temperature is in runs of lacking stock, phase 2's in mean setup costs plus the mean
    cost of holding a run for a period.
    """
    if spare_periods(instance) < 0:
        context.prove(math.inf)
        return {"restarts": 0, "feasible_restarts": 0}
    feasibility = Stages(feasibility_temperature, feasibility_cooling, trials, acceptances)
    cost = Stages(cost_temperature, cost_cooling, trials, acceptances)
    annealer = Annealer(instance, context.seed, context.clock)
    usual = restarts or _default_restarts(instance)
    done, found = 0, 0
    while done < (usual if found or restarts else 3 * usual) and not context.clock.expired:
        pure, feasible = annealer.find_feasible(feasibility)
        if blend:
            pure, feasible = annealer.blend(pure)
        done, found = done + 1, found + feasible
        if feasible:
            for plan in _plans(instance, annealer.improve(pure, cost)):
                context.offer(plan)
    if not found:
        context.clock.check()
        raise MethodFailedError(
            f"phase 1 of the annealing found no feasible schedule in {done} runs; "
            "raise annealing.restarts, or let the exact method decide whether there is one"
        )
    return {"restarts": done, "feasible_restarts": found}


def start(instance: BatchInstance, context: Context) -> None:
    """Offer a constructed plan, and anneal until phase 2 has run from a few feasible schedules."""
    if spare_periods(instance) < 0:
        return
    batches = first_batches(instance, context.clock.share(0.3))
    if batches is not None:
        context.offer(plan_of(instance, shifted_right(instance, batches)))
    annealer = Annealer(instance, context.seed, context.clock)
    runs = (annealer.blend(annealer.find_feasible()[0]) for _ in range(_default_restarts(instance)))
    constructed = [] if batches is None else [_pure(batches)]
    for pure in islice(chain(constructed, (pure for pure, feasible in runs if feasible)), 2):
        for plan in _plans(instance, annealer.improve(pure)):
            context.offer(plan)
