"""For an instance without a plan: little extra initial stock that gives it one."""

import numpy as np

from bandc.engine.clock import Clock
from bandc.problems.batch_dlsp.annealing import Annealer, expanded
from bandc.problems.batch_dlsp.instance import BatchInstance
from bandc.problems.batch_dlsp.schedule import Batch
from separators.arrays import Floats

_RUNS = 4


def lacking_stock(instance: BatchInstance, seed: int, clock: Clock) -> tuple[Floats, list[Batch]]:
    """Return the units per item that phase 1 of the annealing lacks, and its batches."""
    excess = _beyond_horizon(instance) * instance.rate
    fitting = instance.replace(initial_stock=instance.initial_stock + excess)
    annealer = Annealer(fitting, seed, clock)
    schedules = [expanded(fitting, annealer.find_feasible()[0]) for _ in range(_RUNS)]
    batches = min(schedules, key=lambda each: _lacking_runs(fitting, each).sum())
    return excess + _lacking_runs(fitting, batches) * instance.rate, batches


def _beyond_horizon(instance: BatchInstance) -> Floats:
    """Per item: the runs to give up, from the largest totals, until one batch of each fits."""
    runs, setup = instance.run_demand.sum(axis=1), instance.setup_periods
    periods = len(instance.periods)
    order = np.argsort(setup, kind="stable")
    started = order[(runs[order] > 0) & (np.cumsum(((setup + 1) * (runs > 0))[order]) <= periods)]
    kept = np.zeros(len(runs))
    room = periods - int(setup[started].sum())
    for done, item in enumerate(started[np.argsort(runs[started], kind="stable")]):
        kept[item] = min(runs[item], room // (len(started) - done))
        room -= int(kept[item])
    return runs - kept


def _lacking_runs(instance: BatchInstance, batches: list[Batch]) -> Floats:
    made, lacking = np.zeros((2, len(instance.items)))
    for batch in batches:
        short = instance.runs_before[batch.item, batch.last] - made[batch.item]
        lacking[batch.item] = max(lacking[batch.item], short)
        made[batch.item] += batch.runs
    return lacking
