"""The data of discrete lot sizing with batch availability."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from bandc.modelling.fields import declare
from bandc.modelling.instance import Instance
from bandc.modelling.ledger import shortage_allowance
from separators.arrays import Floats, Ints


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BatchInstance(Instance):
    """One machine, one activity a period, and units that count only once their batch is complete.

    A *run* is one period of production, which makes ``rate`` units.
    """

    problem: ClassVar[str] = "batch-dlsp"

    rate: Floats = declare("item", "units made in a period of production", 1, positive=True)
    setup_time: Floats = declare("item", "periods that a setup takes", positive=True, whole=True)
    setup_cost: Floats = declare("cost", "cost of a whole setup")

    @cached_property
    def run_demand(self) -> Floats:
        """Item x period: the net demand in whole runs."""
        owed = np.cumsum(self.net_demand, axis=1) - shortage_allowance(self)[:, None]
        with np.errstate(over="ignore"):
            runs = np.clip(np.ceil(owed / self.rate[:, None]), 0.0, 2.0**53)
        return np.diff(runs, axis=1, prepend=0.0)

    @cached_property
    def runs_before(self) -> Ints:
        """Item x (period + 1): the runs due before each period, and in the last column all.

        A single demand that exceeds the horizon is capped, at a value that still does.
        """
        capped = np.minimum(self.run_demand, len(self.periods) + 1).astype(np.int64)
        return np.pad(np.cumsum(capped, axis=1), ((0, 0), (1, 0)))

    @cached_property
    def run_holding_cost(self) -> Floats:
        """Item x period: the cost of holding what one run makes."""
        return self.holding_cost * self.rate[:, None]

    @cached_property
    def setup_periods(self) -> Ints:
        """Per item: the setup time, capped at the horizon."""
        return np.minimum(self.setup_time, len(self.periods)).astype(np.int64)

    @cached_property
    def setup_period_cost(self) -> Floats:
        """Item x period: the cost of one period of a setup, the paper's ``r``."""
        return self.setup_cost / self.setup_time[:, None]

    @cached_property
    def setup_cost_before(self) -> Floats:
        """Item x period: the cost of a setup that ends just before the period, if one fits."""
        cost = np.zeros(self.demand.shape)
        for i, length in enumerate(self.setup_periods.tolist()):
            setups = np.lib.stride_tricks.sliding_window_view(self.setup_cost[i], length)
            cost[i, length:] = setups[:-1].mean(axis=1)
        return cost


def load(instance: BatchInstance) -> tuple[Floats, Floats]:
    """Per period: the runs that fall due, and the one period that there is."""
    return instance.run_demand.sum(axis=0), np.ones(len(instance.periods))
