"""The stock balance, which every formulation shares."""

import numpy as np
from numpy.typing import ArrayLike

from bandc.modelling.builder import Builder, Term
from bandc.modelling.instance import Instance
from separators.arrays import Floats, Ints


def item_unit(instance: Instance) -> Floats:
    """Item x 1: a typical quantity, midway on a log scale between the extreme net demands."""
    net = instance.net_demand
    smallest = np.where(net > 0, net, np.inf).min(axis=1, initial=np.inf)
    demanded = net.any(axis=1)
    unit = np.sqrt(np.where(demanded, smallest, 1.0)) * np.sqrt(net.max(axis=1))
    return np.where(demanded, unit, unit.max() or 1.0)[:, None]


def remaining_demand(instance: Instance) -> Floats:
    """Item x period: the net demand from each period to the end."""
    return np.cumsum(instance.net_demand[:, ::-1], axis=1)[:, ::-1]


def unavoidable_holding_cost(instance: Instance) -> float:
    """The holding cost of the initial stock until it is used, and of the final stock."""
    due = instance.demand.copy()
    due[:, -1] += instance.final_stock
    held = np.maximum(instance.initial_stock[:, None] - np.cumsum(due, axis=1), 0.0)
    held[:, -1] += instance.final_stock
    return float((instance.holding_cost * held).sum())


def stock_balance(
    builder: Builder,
    instance: Instance,
    made: Ints,
    rate: ArrayLike = 1.0,
    *,
    backlog_cost: Floats | None = None,
    final_backlog: bool = False,
    upper: ArrayLike = np.inf,
) -> Ints:
    """Add the columns ``stock`` (and ``backlog``), and balance them against the net demand.

    ``made`` is item x period, with one more axis if several columns add up to a period's
    production; each counts ``rate`` units, given per item. The columns hold *net* stock: what is
    left of the initial stock, and the final stock, are not in them, and cost a constant.
    """
    net, unit = instance.net_demand, item_unit(instance)
    items, periods = net.shape
    stock = builder.columns("stock", net.shape, cost=instance.holding_cost, upper=upper, unit=unit)
    builder.constant(unavoidable_holding_cost(instance))
    carried = [(stock, 1.0)]
    if backlog_cost is not None:
        allowed = (np.arange(periods) < periods - 1) | final_backlog
        owed = np.cumsum(net, axis=1)
        backlog = builder.columns(
            "backlog", net.shape, cost=backlog_cost, upper=owed, where=allowed, unit=unit
        )
        carried.append((backlog, -1.0))
    if builder.elastic:
        unmet = builder.columns("unmet", net.shape, cost=1.0, upper=net, unit=unit)
    rates, builder.balances = np.broadcast_to(rate, items), np.empty(net.shape, np.int64)
    for i, t in np.ndindex(items, periods):
        terms: list[Term] = [(made[i, t], rates[i])]
        terms += [(columns[i, t], -sign) for columns, sign in carried]
        if t > 0:
            terms += [(columns[i, t - 1], sign) for columns, sign in carried]
        if builder.elastic:
            terms.append((unmet[i, t], 1.0))
        builder.balances[i, t] = builder.row(terms, "==", net[i, t])
    return stock
