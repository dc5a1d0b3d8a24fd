"""The standard and the facility-location formulation.

Both have the columns ``lot``, ``setup``, ``stock`` and, where they apply, ``backlog`` and
``overtime``, so every separator serves both.
"""

import numpy as np

from bandc.problems.clsp.instance import ClspInstance, has_fractions, largest_lot, lot_demand
from bandc.problems.clsp.plan import from_plan, to_plan
from bandc.problems.model import Builder, Model, Term, assign
from bandc.problems.plan import Plan
from bandc.problems.problem import Context
from bandc.problems.stock import item_unit, remaining_demand, stock_balance
from separators import tolerances
from separators.arrays import ABSENT, Floats, Ints, values


def build_standard(instance: ClspInstance, builder: Builder, context: Context) -> None:
    """Stock balance, capacity, and a setup for every lot."""
    shape, largest = instance.demand.shape, largest_lot(instance)
    lot = builder.columns(
        "lot",
        shape,
        cost=instance.unit_cost,
        upper=largest,
        integer=instance.integer_lots,
        unit=item_unit(instance),
    )
    setup = builder.columns(
        "setup", shape, cost=instance.setup_cost, upper=1, integer=True, priority=1
    )
    stock_balance(
        builder,
        instance,
        lot,
        backlog_cost=instance.backlog_cost,
        final_backlog=instance.final_backlog,
        upper=remaining_demand(instance) - instance.net_demand + has_fractions(instance),
    )
    _capacity(instance, builder, lot, setup)
    for i, t in np.argwhere(largest > 0):
        builder.row([(lot[i, t], 1), (setup[i, t], -largest[i, t])], "<=", 0)
    if has_fractions(instance) and not builder.elastic:
        _fractions_are_left_over(instance, builder)


def build_facility_location(instance: ClspInstance, builder: Builder, context: Context) -> None:
    """The standard rows, with each lot split by the period that it serves (Krarup and Bilde).

    ``share[i, t, k]`` is the part of period ``k``'s net demand that is made in ``t``. With final
    backlog, ``t`` runs one past the horizon, for what is never made.
    """
    build_standard(instance, builder, context)
    net, setup = instance.net_demand, builder.families["setup"]
    items, periods = net.shape
    source = np.arange(periods + instance.final_backlog)[:, None]
    in_time = (source <= np.arange(periods)) | (instance.backlog_cost is not None)
    share = builder.columns(
        "share", (items, len(source), periods), upper=1, where=in_time & (net[:, None, :] > 0)
    )
    for i, k in np.argwhere(net > 0):
        builder.row([(share[i, :, k], 1)], "==", 1)
        for t in np.flatnonzero(in_time[:periods, k]):
            builder.row([(share[i, t, k], 1), (setup[i, t], -1)], "<=", 0)
    _lots_are_shares(instance, builder, share)
    if instance.backlog_cost is not None:
        _backlog_is_late_shares(instance, builder, share)


def _capacity(instance: ClspInstance, builder: Builder, lot: Ints, setup: Ints) -> None:
    if instance.capacity is None:
        return
    overtime = None
    if instance.overtime_cost is not None:
        typical = (instance.unit_time * item_unit(instance)[:, 0] + instance.setup_time).mean()
        overtime = builder.columns(
            "overtime", instance.capacity.shape, cost=instance.overtime_cost, unit=typical or 1.0
        )
    for t, capacity in enumerate(instance.capacity):
        terms: list[Term] = [(lot[:, t], instance.unit_time), (setup[:, t], instance.setup_time)]
        builder.row(terms if overtime is None else [*terms, (overtime[t], -1)], "<=", capacity)


def _fractions_are_left_over(instance: ClspInstance, builder: Builder) -> None:
    """Whole lots miss a fractional total demand, upwards as stock or downwards as backlog."""
    stock = builder.families["stock"]
    backlog = builder.families.get("backlog", np.full(stock.shape, ABSENT))
    above = np.cumsum(lot_demand(instance), axis=1) - np.cumsum(instance.net_demand, axis=1)
    for i, t in np.argwhere(np.abs(above - 0.5) < 0.499):
        over, under = above[i, t], 1 - above[i, t]
        builder.row([(stock[i, t], under), (backlog[i, t], over)], ">=", over * under)


def _lots_are_shares(instance: ClspInstance, builder: Builder, share: Ints) -> None:
    """A whole lot may hold a surplus besides, if the demand is fractional."""
    lot, surplus = builder.families["lot"], has_fractions(instance)
    for i, t in np.ndindex(lot.shape):
        terms: list[Term] = [(lot[i, t], 1), (share[i, t], -instance.net_demand[i])]
        builder.row(terms, ">=" if surplus else "==", 0)


def _backlog_is_late_shares(instance: ClspInstance, builder: Builder, share: Ints) -> None:
    """Without this, early and late shares would cancel in the stock balance."""
    backlog, net = builder.families["backlog"], instance.net_demand
    for i, t in np.ndindex(net.shape):
        terms: list[Term] = [(backlog[i, t], 1), (share[i, t + 1 :, t], -net[i, t])]
        if t > 0:
            terms += [(backlog[i, t - 1], -1), (share[i, t, :t], net[i, :t])]
        builder.row(terms, "==", 0)


def decode(model: Model[ClspInstance], x: Floats) -> Plan:
    """Read the lots; a setup without one is dropped."""
    instance, lots = model.instance, x[model.columns["lot"]]
    lots = np.rint(lots) if instance.integer_lots else lots
    made = (values(x, model.columns["setup"]) > 0.5) & (
        lots > tolerances.ROUNDING * item_unit(instance)
    )
    return to_plan(instance, np.where(made, lots, 0.0))


def encode(model: Model[ClspInstance], plan: Plan, x: Floats) -> None:
    """Write a plan's setups and lots."""
    setups, lots = from_plan(model.instance, plan)
    assign(x, model.columns["setup"], setups)
    assign(x, model.columns["lot"], lots)
