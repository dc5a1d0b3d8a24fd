"""Limits on lots: those that an instance states, and those that a model may assume.

A *surplus* is what a plan makes beyond all demand. It never saves anything by itself, so a model
can usually leave it out. ``min_lot`` may force one, and so may a user's own rules.
"""

import numpy as np
from numpy.typing import ArrayLike

from bandc.modelling.builder import Builder
from bandc.modelling.fields import FieldError
from bandc.modelling.instance import Instance
from bandc.modelling.stock import item_unit, remaining_demand, unavoidable_holding_cost
from separators import tolerances
from separators.arrays import Floats

_LISTED = 5
_NARROWEST, _WIDEST = 10.0, 1e3
"""The range of a generous bound on a lot, in multiples of its item's whole demand. With a wider
one, a setup within the integrality tolerance of 0 would allow a lot that matters."""
_MARGIN = 10.0
"""Within that range, a lot at the bound costs this many times as much as a wasteful plan."""


def check_lot_rules(instance: Instance, min_lot: Floats, max_lot: Floats | None) -> None:
    """Refuse a ``min_lot`` above ``max_lot``, naming the items."""
    if max_lot is None or not (wrong := min_lot > max_lot).any():
        return
    places = [(int(i), int(wrong[i].argmax())) for i in np.flatnonzero(wrong.any(axis=1))]
    listed = [
        f"item {instance.items[i]!r} in period {instance.periods[t]} "
        f"({min_lot[i, t]:g} > {max_lot[i, t]:g})"
        for i, t in places[:_LISTED]
    ]
    more = f" and {len(places) - _LISTED} more items" if len(places) > _LISTED else ""
    raise FieldError("min_lot", f"is above max_lot for {', '.join(listed)}{more}", places[0])


def check_backlog_rules(backlog_cost: Floats | None, final_backlog: bool) -> None:
    """Refuse backlog at the end where there is none at all."""
    if final_backlog and backlog_cost is None:
        raise FieldError("final_backlog", "needs a backlog_cost; without one there is no backlog")


def useful_lot(instance: Instance, least: Floats, *, backlog: bool) -> Floats:
    """Item x period: the demand that a lot can serve, or its least size if that is more.

    Of the optimal plans, the one that makes least has no larger lot, as it could be cut back.
    """
    served = remaining_demand(instance)
    if backlog:
        served = np.broadcast_to(served[:, :1], served.shape)
    return np.where(served > 0, np.maximum(served, least), 0.0)


def useful_stock(instance: Instance, least: Floats) -> Floats:
    """Item x period: the most stock in that same plan.

    Its surplus is below the least size of the item's last lot, or that lot could shrink or go.
    """
    return remaining_demand(instance) - instance.net_demand + least.max(axis=1, keepdims=True)


def none_below(largest: Floats, least: Floats) -> Floats:
    """Return the bounds on lots, with 0 where the least size does not fit."""
    fits = largest >= least * (1 - tolerances.ROUNDING)
    return np.where(fits, np.maximum(largest, least), 0.0)


def any_lot(
    builder: Builder,
    instance: Instance,
    limit: Floats,
    least: Floats,
    setup_cost: float,
    unit_cost: ArrayLike = 0.0,
) -> Floats:
    """Return bounds on lots for a model that must hold every valid plan.

    They are ``limit``, which ends in the axes item x period, unless that is infinite or vast. There
    the bound is generous, and the builder learns what a plan beyond it costs at least.
    ``setup_cost`` is about the most that a plan's setups can cost; it only sizes the bound.
    """
    net, holding = instance.net_demand, instance.holding_cost
    due = np.cumsum(net, axis=1)
    size = np.maximum(np.maximum(due[:, -1:], item_unit(instance)), least)
    to_the_end = np.cumsum(holding[:, ::-1], axis=1)[:, ::-1]
    price = np.asarray(unit_cost) + to_the_end
    wasteful = setup_cost + (price.max(axis=1) * due[:, -1]).sum()
    wanted = np.divide(_MARGIN * wasteful, price, out=np.full(net.shape, np.inf), where=price > 0)
    generous = np.ceil(np.clip(size + wanted, _NARROWEST * size, _WIDEST * size))
    cut_short = limit > np.ceil(_WIDEST * size)
    # A lot of `generous` units leaves at least that many less `due` in each later period's stock.
    served = np.cumsum((holding * due)[:, ::-1], axis=1)[:, ::-1]
    cost = np.broadcast_to(price * generous - served, limit.shape)
    if cut_short.any():
        builder.leave_out(unavoidable_holding_cost(instance) + cost[cut_short].min())
    return np.where(cut_short, generous, limit)
