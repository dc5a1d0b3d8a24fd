"""Simulated annealing on counts of successions, from a plan or from a rounded LP point."""

from collections.abc import Iterator

import numpy as np

from bandc import _limits
from bandc.engine.clock import Clock
from bandc.modelling.plan import Plan
from bandc.problems.flowshop._kernels import STAGE, Data, Run, State, anneal
from bandc.problems.flowshop.instance import FlowshopInstance
from bandc.problems.flowshop.schedule import completions, counts_of, plan_of, sequences_of, walk
from bandc.structure.effort import cooled
from separators.arrays import Ints

_WINDOW = 3
"""Periods that change together. All of them must end up without overtime at the same step."""
_MOVES = 60_000
"""Per period and cooling, from 12 items on."""


def too_many_successions(instance: FlowshopInstance) -> bool:
    """Whether a count for each pair of items and each period is past the size limit."""
    return instance.delay.size * len(instance.periods) > _limits.COLUMNS


class Improver:
    """Anneals counts of successions, and remembers what each period's time has been worth."""

    def __init__(self, instance: FlowshopInstance, seed: int) -> None:
        self._instance, self._random = instance, np.random.default_rng(seed)
        costs = (instance.unit_cost, instance.setup_cost, instance.holding_cost)
        stacked = np.array([*costs, instance.backlog_cost], order="C")
        self._data = Data(instance.delay, instance.net_demand.copy(), *stacked)
        self._price = np.zeros(len(instance.periods))
        self._job_worth = float(instance.backlog_cost.mean() or stacked.mean() or 1.0)
        self._job_time = float(instance.delay.diagonal()[:-1].mean() or instance.delay.max() or 1.0)

    def improved_plan(self, plan: Plan, heat: float, clock: Clock) -> Plan:
        """Return a plan that costs no more than a valid one."""
        sequences, nodes = sequences_of(self._instance, plan), len(self._instance.delay)
        return self.improved(np.stack([counts_of(each, nodes) for each in sequences]), heat, clock)

    def improved(self, counts: Ints, heat: float, clock: Clock) -> Plan:
        """Return a valid plan from balanced, connected counts (period x from x to).

        ``heat`` is the first temperature, as a share of the mean backlog cost.
        """
        items, periods = self._instance.demand.shape
        moves = _MOVES * min(items, 12) // 12 * 40 // max(items + periods, 40)
        for first, length in _windows(periods):
            if clock.expired:
                break
            effort = moves * length if length > 1 else moves // 2
            counts = self._annealed(counts, first, length, heat, effort)
        sequences = [walk(each) for each in counts]
        in_time = (
            sequence[completions(self._instance, sequence) <= allowed]
            for sequence, allowed in zip(sequences, self._instance.time_allowed, strict=True)
        )
        return plan_of(self._instance, in_time)

    def _annealed(self, counts: Ints, first: int, length: int, heat: float, moves: int) -> Ints:
        instance, best = self._instance, counts.copy()
        lots = counts.sum(axis=1).T.copy()
        overtime = (counts * instance.delay).sum(axis=(1, 2)) - instance.time_allowed
        hot = heat * self._job_worth
        temperatures = [cooled(hot, hot / 3, step / moves) for step in range(0, moves, STAGE)]
        stiffness, seed = 6 * hot / self._job_time**2, int(self._random.integers(2**31))
        run = Run(first, length, np.array(temperatures), stiffness, moves, seed)
        anneal(self._data, State(counts.copy(), lots, overtime, self._price), best, run)
        return best

    def random_heat(self) -> float:
        """Few items do best when hot, many when cold, so successive calls try both."""
        return float(np.exp(self._random.uniform(np.log(0.008), np.log(0.06))))


def _windows(periods: int) -> Iterator[tuple[int, int]]:
    """Overlapping windows, to move jobs between periods; then each period alone, to fill it."""
    length = min(_WINDOW, periods)
    for first in (*range(0, periods - length, _WINDOW - 1), periods - length):
        yield first, length
    for first in range(periods):
        yield first, 1
