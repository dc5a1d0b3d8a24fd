"""A plan as a list of batches."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from bandc.modelling.plan import Plan, Step
from bandc.problems.batch_dlsp.instance import BatchInstance


class Batch(NamedTuple):
    """``runs`` periods of production from period ``first``, directly after their setup."""

    first: int
    runs: int
    item: int

    @property
    def last(self) -> int:
        return self.first + self.runs - 1


def plan_of(instance: BatchInstance, batches: Iterable[Batch]) -> Plan:
    """Return the plan with a step in each period of setup or production."""
    periods: list[list[Step]] = [[] for _ in instance.periods]
    for first, runs, item in batches:
        name = instance.items[item]
        for t in range(first - instance.setup_periods[item], first):
            periods[t].append(Step("setup", name))
        for t in range(first, first + runs):
            periods[t].append(Step("lot", name, float(instance.rate[item])))
    return Plan(periods)


def batches_in(made: Sequence[int]) -> list[Batch]:
    """Return the batches, in order, given the item made in each period or -1."""
    batches, first = [], 0
    for item, group in groupby(made):
        runs = len(list(group))
        if item >= 0:
            batches.append(Batch(first, runs, item))
        first += runs
    return batches


def batches_of(instance: BatchInstance, plan: Plan) -> list[Batch]:
    """Return the batches of a valid plan."""
    position = {name: i for i, name in enumerate(instance.items)}
    lots = ([step.item for step in steps if step.kind == "lot"] for steps in plan.periods)
    return batches_in([position[names[0]] if names and names[0] else -1 for names in lots])


def without_surplus(instance: BatchInstance, batches: Iterable[Batch]) -> list[Batch]:
    """Drop the last runs that no demand needs, which keeps a plan valid and never adds cost."""
    left = instance.runs_before[:, -1].tolist()
    kept = []
    for batch in batches:
        runs = min(batch.runs, left[batch.item])
        left[batch.item] -= runs
        if runs:
            kept.append(batch._replace(runs=runs))
    return kept


def shifted_right(instance: BatchInstance, batches: Sequence[Batch]) -> list[Batch]:
    """Move each batch of a plan without surplus as late as its demand and the next batch allow."""
    made = instance.runs_before[:, -1].copy()
    free_until = len(instance.periods)
    shifted = []
    for _, runs, item in reversed(batches):
        made[item] -= runs
        due = int(np.searchsorted(instance.runs_before[item], made[item], side="right")) - 1
        first = min(free_until, due + 1) - runs
        shifted.append(Batch(first, runs, item))
        free_until = first - int(instance.setup_periods[item])
    return shifted[::-1]
