"""The stock balance of both formulations, counted in runs."""

import numpy as np
from numpy.typing import ArrayLike

from bandc.modelling.builder import Builder
from bandc.problems.batch_dlsp.instance import BatchInstance
from separators.arrays import ABSENT, Ints


def balance_in_runs(
    builder: Builder, instance: BatchInstance, made: Ints, upper: ArrayLike = np.inf
) -> None:
    """(2) and (14). ``stock`` counts the runs made before they are due.

    The stock that a plan holds even if it makes every run just in time costs a constant.
    """
    due = np.diff(instance.runs_before, axis=1)
    holding = instance.run_holding_cost
    stock = builder.columns("stock", due.shape, cost=holding, upper=upper)
    for i, t in np.ndindex(due.shape):
        earlier = stock[i, t - 1] if t else ABSENT
        builder.row([(earlier, 1), (made[i, t], 1), (stock[i, t], -1)], "==", due[i, t])
    supplied = (
        instance.initial_stock[:, None] + instance.rate[:, None] * instance.runs_before[:, 1:]
    )
    held = np.maximum(supplied - np.cumsum(instance.demand, axis=1), 0.0)
    held[:, -1] = np.maximum(held[:, -1], instance.final_stock)
    builder.constant(float((instance.holding_cost * held).sum()))
    if not (holding % 1).any() and not (instance.setup_cost_before % 1).any():
        builder.objective_step = 1.0
