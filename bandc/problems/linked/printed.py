"""Models (1) and (2) of Kaczmarczyk (2009), column for column as he prints them.

Per item and bucket: ``lot`` (x), ``stock`` (I), ``setup`` (z) and ``ready`` (y). Model (1) adds
``state`` (v) and, per bucket, ``alone`` (delta). In model (2), ``ready`` has one more bucket in
front, for the start, and ``state`` names the same columns: y of the bucket before.
"""

import numpy as np

from bandc.engine.family import Family
from bandc.modelling.builder import Builder, Model, Term, assign
from bandc.modelling.instance import Instance
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, Formulation
from bandc.modelling.stock import item_unit, stock_balance, unavoidable_holding_cost
from bandc.problems.clsp.printed import too_wide
from bandc.problems.linked.instance import NOTHING, LinkedInstance
from bandc.problems.linked.schedule import Schedule, from_plan, to_plan
from bandc.structure.p_max import PMax, per_item
from separators import WagnerWhitin, tolerances
from separators.arrays import Floats, Ints


def build(instance: LinkedInstance, builder: Builder, context: Context) -> None:
    """The stock balance and the capacity, which are the same in both models, and then the rest."""
    demand, cost = (
        instance.at_period_ends(each) for each in (instance.net_demand, instance.holding_cost)
    )
    lot = builder.columns("lot", demand.shape, unit=item_unit(instance))
    stock_balance(builder, Instance(demand=demand, holding_cost=cost), lot)
    builder.constant(unavoidable_holding_cost(instance))
    setup = builder.columns(
        "setup",
        demand.shape,
        cost=np.repeat(instance.setup_cost, instance.parts, axis=1),
        upper=1,
        integer=builder.restricted or not instance.single_setup,
    )
    for b, length in enumerate(instance.bucket_capacity):
        used = [(lot[:, b], instance.unit_time), (setup[:, b], instance.setup_time)]
        builder.row(used, "<=", length)
    (_proportional_lots if instance.single_setup else _linked_lots)(instance, builder, setup)


def _time(instance: LinkedInstance, builder: Builder, i: int, b: int) -> list[Term]:
    """The machine time that an item takes in a bucket."""
    lot, setup = builder.families["lot"], builder.families["setup"]
    return [(lot[i, b], instance.unit_time[i]), (setup[i, b], instance.setup_time[i])]


def _linked_lots(instance: LinkedInstance, builder: Builder, setup: Ints) -> None:
    """(1.3) and (1.5) to (1.9), with (1.8) moved by a period and (1.9) reversed."""
    items, periods = setup.shape
    ready = builder.columns("ready", setup.shape, upper=1, integer=True)
    start = (np.arange(items) == instance.first_state)[:, None]
    state = builder.columns("state", setup.shape, upper=start | (np.arange(periods) > 0))
    alone = builder.columns("alone", (periods,), upper=1, integer=True)
    for t in range(periods):
        builder.row([(state[:, t], 1)], "<=", 1)
    for i, t in np.ndindex(setup.shape):
        time = _time(instance, builder, i, t)
        builder.row([*time, (ready[i, t], -instance.capacity[t])], "<=", 0)
        builder.row([(setup[i, t], 1), (state[i, t], 1), (ready[i, t], -1)], "==", 0)
        builder.row([(setup[i, t], 1), (alone[t], 1)], "<=", 1)
        if t + 1 < periods:
            builder.row([(state[i, t + 1], 1), (ready[i, t], -1)], "<=", 0)
            builder.row([(state[i, t : t + 2], 1), (alone[t], -1)], "<=", 1)


def _proportional_lots(instance: LinkedInstance, builder: Builder, setup: Ints) -> None:
    """(2.3), (2.5), (2.6), (2.10) and (2.11).

    A machine that starts set up for nothing may stay so, which makes (2.5) an inequality.
    """
    items, buckets = setup.shape
    start, later = (np.arange(items) == instance.first_state)[:, None], np.arange(buckets + 1) > 0
    ready = builder.families["state"] = builder.columns(
        "ready",
        (items, buckets + 1),
        lower=start & ~later,
        upper=start | later,
        integer=True,
        period=np.maximum(np.arange(buckets + 1) - 1, 0),
    )
    for b, length in enumerate(instance.bucket_capacity):
        builder.row([(ready[:, b + 1], 1)], "==" if start.any() else "<=", 1)
        for i in range(items):
            before, after = ready[i, b], ready[i, b + 1]
            time = _time(instance, builder, i, b)
            builder.row([*time, (before, -length), (after, -length)], "<=", 0)
            builder.row([(after, 1), (before, -1), (setup[i, b], -1)], "<=", 0)
            builder.row([(setup[i, b], 1), (after, -1)], "<=", 0)
            if not builder.restricted:  # a rule may ask for a setup that changes nothing
                builder.row([(setup[i, b], 1), (before, 1)], "<=", 1)


def decode(model: Model[LinkedInstance], x: Floats) -> Plan:
    """Read the setups, the lots, and the item that each bucket hands on."""
    instance, columns = model.instance, model.columns
    setups, state, lots = x[columns["setup"]] > 0.5, x[columns["state"]] > 0.5, x[columns["lot"]]
    buckets = setups.shape[1]
    made = (setups | state[:, :buckets]) & (lots > tolerances.ROUNDING * item_unit(instance))
    following = np.pad(state, ((0, 0), (0, 1)))[:, 1 : buckets + 1]
    last = np.where(following.any(axis=0), following.argmax(axis=0), NOTHING)
    return to_plan(instance, Schedule(setups, np.where(made, lots, 0.0), last))


def encode(model: Model[LinkedInstance], plan: Plan, x: Floats) -> None:
    """Write a plan. In model (1), an item that is set up anew does not count as carried."""
    instance, columns = model.instance, model.columns
    schedule = from_plan(instance, plan, lean=not model.builder.restricted)
    setups = schedule.setups
    state = np.arange(len(setups))[:, None] == np.append(instance.first_state, schedule.last)
    if not instance.single_setup:
        state = state[:, :-1] & ~setups
        assign(x, columns["ready"], state | setups)
        assign(x, columns["alone"], ~setups.any(axis=0))
    assign(x, columns["state"], state)
    assign(x, columns["setup"], setups)
    assign(x, columns["lot"], schedule.lots)


def _wagner_whitin(model: Model[LinkedInstance], *, p_max: PMax = None) -> WagnerWhitin:
    """(2.12), over buckets. ``p_max`` counts periods, as in ``standard``.

    It stands on columns that the paper leaves continuous, of which no description could be sure.
    """
    instance, columns = model.instance, model.columns
    demand = instance.at_period_ends(instance.net_demand)
    windows = [instance.parts * each for each in per_item(p_max, instance.demand.shape)]
    state = columns["state"][:, : demand.shape[1]]
    return WagnerWhitin(demand, columns["stock"], state, columns["setup"], p_max=windows)


def _refusal(instance: LinkedInstance) -> str | None:
    return too_wide(instance, instance.bucket_capacity, instance.unit_time)


_OWN = {"wagner-whitin": Family(_wagner_whitin)}
PRINTED = Formulation(build, decode, encode, _OWN, _refusal, defaults=[*_OWN])
