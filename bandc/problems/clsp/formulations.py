"""The standard and the facility-location formulation.

Both have the columns ``lot``, ``setup``, ``stock`` and, where they apply, ``backlog``,
``overtime`` and ``made``, so every separator serves both.
"""

import numpy as np

from bandc.modelling.builder import Builder, Model, Term, assign
from bandc.modelling.lots import any_lot, useful_stock
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context
from bandc.modelling.stock import item_unit, stock_balance
from bandc.problems.clsp.instance import (
    ClspInstance,
    has_fractions,
    largest_lot,
    least_lot,
    lot_demand,
    lot_limit,
)
from bandc.problems.clsp.plan import from_plan, to_plan
from separators import tolerances
from separators.arrays import ABSENT, Floats, Ints, values


def build_standard(instance: ClspInstance, builder: Builder, context: Context) -> None:
    """Stock balance, capacity, and a setup for every lot."""
    shape, (largest, most_stock) = instance.demand.shape, _bounds(instance, builder)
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
        upper=most_stock,
    )
    builder.describe(setups=setup, capacities=_capacities(instance, builder, lot, setup))
    _lots_need_setups(instance, builder, largest)
    if instance.capacity is not None and len(setup) > 1 and not builder.elastic:
        builder.count_setups(setup)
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


def _bounds(instance: ClspInstance, builder: Builder) -> tuple[Floats, Floats | float]:
    """The largest lot and the most stock that the model allows."""
    least = least_lot(instance)
    if builder.restricted:
        setups = float(instance.setup_cost.sum())
        limit = lot_limit(instance)
        return any_lot(builder, instance, limit, least, setups, instance.unit_cost), np.inf
    return largest_lot(instance), useful_stock(instance, least) + has_fractions(instance)


def _lots_need_setups(instance: ClspInstance, builder: Builder, largest: Floats) -> None:
    """A setup without a lot is of no use, except under a user's rules.

    Only there does ``min_lot`` need the column ``made``, which is 1 if the lot is above zero.
    """
    lot, setup, least = builder.families["lot"], builder.families["setup"], least_lot(instance)
    bounded, switch = (least > 0) & (largest > 0), setup
    if builder.restricted and bounded.any():
        made = builder.columns("made", lot.shape, upper=1, integer=True, where=bounded)
        switch = np.where(bounded, made, setup)
        for i, t in np.argwhere(bounded):
            builder.row([(made[i, t], 1), (setup[i, t], -1)], "<=", 0)
    for i, t in np.argwhere(largest > 0):
        builder.row([(lot[i, t], 1), (switch[i, t], -largest[i, t])], "<=", 0)
    for i, t in np.argwhere(bounded):
        builder.row([(lot[i, t], 1), (switch[i, t], -least[i, t])], ">=", 0)


def _capacities(instance: ClspInstance, builder: Builder, lot: Ints, setup: Ints) -> list[int]:
    if instance.capacity is None:
        return []
    overtime, rows = np.full(instance.capacity.shape, ABSENT), []
    if instance.overtime_cost is not None:
        typical = (instance.unit_time * item_unit(instance)[:, 0] + instance.setup_time).mean()
        overtime = builder.columns(
            "overtime", instance.capacity.shape, cost=instance.overtime_cost, unit=typical or 1.0
        )
    for t, capacity in enumerate(instance.capacity):
        terms: list[Term] = [(lot[:, t], instance.unit_time), (setup[:, t], instance.setup_time)]
        rows.append(builder.row([*terms, (overtime[t], -1)], "<=", capacity))
    return rows


def _fractions_are_left_over(instance: ClspInstance, builder: Builder) -> None:
    """Whole lots miss a fractional total demand, upwards as stock or downwards as backlog."""
    stock = builder.families["stock"]
    backlog = builder.families.get("backlog", np.full(stock.shape, ABSENT))
    above = np.cumsum(lot_demand(instance), axis=1) - np.cumsum(instance.net_demand, axis=1)
    for i, t in np.argwhere(np.abs(above - 0.5) < 0.499):
        over, under = above[i, t], 1 - above[i, t]
        builder.row([(stock[i, t], under), (backlog[i, t], over)], ">=", over * under)


def _lots_are_shares(instance: ClspInstance, builder: Builder, share: Ints) -> None:
    """A lot may hold a surplus besides, where a rule can force one."""
    lot = builder.families["lot"]
    forced = (
        (np.count_nonzero(instance.min_lot, axis=1) > 0)
        | has_fractions(instance)
        | builder.restricted
    )
    for i, t in np.ndindex(lot.shape):
        terms: list[Term] = [(lot[i, t], 1), (share[i, t], -instance.net_demand[i])]
        builder.row(terms, ">=" if forced[i] else "==", 0)


def _backlog_is_late_shares(instance: ClspInstance, builder: Builder, share: Ints) -> None:
    """Without this, early and late shares would cancel in the stock balance."""
    backlog, net = builder.families["backlog"], instance.net_demand
    for i, t in np.ndindex(net.shape):
        terms: list[Term] = [(backlog[i, t], 1), (share[i, t + 1 :, t], -net[i, t])]
        if t > 0:
            terms += [(backlog[i, t - 1], -1), (share[i, t, :t], net[i, :t])]
        builder.row(terms, "==", 0)


def decode(model: Model[ClspInstance], x: Floats) -> Plan:
    """Read the lots. A setup without one is dropped, unless a user's rule may have asked for it."""
    instance, columns = model.instance, model.columns
    lots, setups = x[columns["lot"]], values(x, columns["setup"]) > 0.5
    lots = np.rint(lots) if instance.integer_lots else lots
    least = least_lot(instance)
    dust = np.where(least > 0, least / 2, tolerances.ROUNDING * item_unit(instance))
    lots = np.where(setups & (lots > dust), np.maximum(lots, least), 0.0)
    return to_plan(instance, lots, setups if model.builder.restricted else None)


def encode(model: Model[ClspInstance], plan: Plan, x: Floats) -> None:
    """Write a plan's setups and lots."""
    setups, lots = from_plan(model.instance, plan)
    if not model.builder.restricted:
        setups &= (lots > 0) | (model.instance.min_lot == 0)
    assign(x, model.columns["setup"], setups)
    assign(x, model.columns["lot"], lots)
    if "made" in model.columns:
        assign(x, model.columns["made"], lots > 0)
