"""The lot-sizing model (1) to (5) of Furtado, Ravetti and Souza, as they print it.

It has the columns of ``standard``, but only the capacity bounds a lot.
"""

import numpy as np

from bandc.modelling.builder import Builder
from bandc.modelling.causes import in_force
from bandc.modelling.instance import Instance
from bandc.modelling.problem import Context, Formulation
from bandc.modelling.stock import item_unit, stock_balance
from bandc.problems.clsp import formulations
from bandc.problems.clsp.instance import ClspInstance, has_fractions
from separators.arrays import Floats

_WIDEST = 1e4
"""The most that a period can make of an item, in multiples of its least demand. Beyond that, a
setup within the integrality tolerance of 0 would allow a lot that matters."""


def build(instance: ClspInstance, builder: Builder, context: Context) -> None:
    """Whole lots and whole demands make the stock and the backlog whole, as (5) asks."""
    assert instance.capacity is not None
    shape, whole = instance.demand.shape, instance.integer_lots
    lot = builder.columns(
        "lot", shape, cost=instance.unit_cost, integer=whole, unit=item_unit(instance)
    )
    setup = builder.columns("setup", shape, cost=instance.setup_cost, upper=1, integer=True)
    owing, final = instance.backlog_cost, instance.final_backlog
    stock_balance(builder, instance, lot, backlog_cost=owing, final_backlog=final)
    capacities = []
    for t, capacity in enumerate(instance.capacity):
        used = [(lot[:, t], instance.unit_time), (setup[:, t], instance.setup_time)]
        capacities.append(builder.row(used, "<=", capacity))  # (2)
        for i, time in enumerate(instance.unit_time):
            builder.row([(lot[i, t], time), (setup[i, t], -capacity)], "<=", 0)  # (3)
    builder.describe(setups=setup, capacities=capacities)


def too_wide(instance: Instance, capacity: Floats, unit_time: Floats) -> str | None:
    """Refuse an instance whose lots the capacity alone bounds too loosely."""
    least = np.where(instance.net_demand > 0, instance.net_demand, np.inf).min(axis=1)
    if (capacity.max() > _WIDEST * least * unit_time).any():
        return f"it bounds a lot by the capacity, which is over {_WIDEST:g} times a demand here"
    return None


def _refusal(instance: ClspInstance) -> str | None:
    if instance.capacity is None:
        return "the paper's model needs a capacity"
    beyond = list(in_force(instance, "min_lot", "max_lot", "overtime_cost"))
    if has_fractions(instance):
        beyond.append("whole lots for fractional demand")
    lacking = next((f"the paper's model has no {name}" for name in beyond), None)
    return too_wide(instance, instance.capacity, instance.unit_time) or lacking


PRINTED = Formulation(
    build, formulations.decode, formulations.encode, refusal=_refusal, defaults=["ls"]
)
