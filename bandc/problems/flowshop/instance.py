"""The data of lot sizing on a two-machine no-wait flow shop."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from bandc.modelling.fields import FieldError, declare
from bandc.modelling.instance import Instance
from separators import tolerances
from separators.arrays import Floats

JOBS = 100_000
"""The most jobs that a plan may have to list."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FlowshopInstance(Instance):
    """Each unit is a job that passes machine 1 and at once machine 2. Backlog may remain."""

    problem: ClassVar[str] = "flowshop"

    capacity: Floats = declare("period", "time within which every job of a period must finish")
    machine_unit_time: Floats = declare("machine", "time of one job on each machine")
    machine_setup_time: Floats = declare("machine", "time to set each machine up for an item", 0)
    unit_cost: Floats = declare("cost", "cost per unit made", 0)
    setup_cost: Floats = declare("cost", "cost of making an item in a period, paid once")
    backlog_cost: Floats = declare("cost", "cost per unit owed at the end of a period")

    def __post_init__(self) -> None:
        super().__post_init__()
        wanted = np.minimum(self.jobs_needed, self.largest_lot.sum(axis=1)).sum()
        jobs = min(wanted, self.most_jobs.sum())
        if jobs > JOBS:
            cause = f"a plan could list {jobs:.0f} jobs, one per unit, past the limit of {JOBS}"
            raise FieldError("demand", f"{cause}; count in larger units")

    @cached_property
    def delay(self) -> Floats:
        """From x to: the least time between the starts of two jobs on machine 1.

        The last row and column stand for the empty shop: the row holds the first job's start, the
        column the time until the last job is done. So a sequence's delays add up to its makespan.
        """
        first, second = np.pad(self.machine_unit_time, ((0, 1), (0, 0))).T
        setup_first, setup_second = np.pad(self.machine_setup_time, ((0, 1), (0, 0))).T
        delay = first[:, None] + np.maximum(setup_first, second[:, None] + setup_second - first)
        np.fill_diagonal(delay, np.maximum(first, second))
        return delay

    @cached_property
    def jobs_needed(self) -> Floats:
        """Per item: the jobs that meet all its demand. One more never saves time or money."""
        return np.ceil(self.net_demand.sum(axis=1) * (1 - tolerances.ROUNDING))

    @cached_property
    def fitting_lot(self) -> Floats:
        """Item x period: the jobs that fit if the item runs alone."""
        delay = self.delay
        room = self.time_allowed - (delay[-1, :-1] + delay[:-1, -1])[:, None]
        return np.where(room >= 0, _fitting(room, delay.diagonal()[:-1, None]) + 1, 0.0)

    @cached_property
    def largest_lot(self) -> Floats:
        """Item x period: the jobs that fit, and are needed at most."""
        return np.minimum(self.fitting_lot, self.jobs_needed[:, None])

    @cached_property
    def most_jobs(self) -> Floats:
        """Per period: a bound on the number of jobs that are needed."""
        return self.jobs_within(self.largest_lot)

    def jobs_within(self, largest: Floats) -> Floats:
        """Per period: a bound on the number of jobs, given one on each lot."""
        shortest = self.machine_unit_time.sum(axis=1).min()
        return np.minimum(_fitting(2 * self.time_allowed, shortest), largest.sum(axis=0))

    @cached_property
    def time_allowed(self) -> Floats:
        """The capacity, with room for the rounding error in a sum of times."""
        return self.capacity * (1 + 10 * tolerances.ROUNDING)


def _fitting(room: Floats, time: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where(time > 0, np.floor(room / time), np.inf)
