"""Kaczmarczyk's models (1) and (2), written over buckets and tightened.

Per item and bucket: ``state`` (v in model 1, y of the bucket before in model 2; one more for the
end), ``setup`` (z), ``kept`` (the item has the whole bucket to itself) and ``shared`` (what is made
in a bucket that is not kept). Per bucket: ``changing`` (1 - delta). Per item and period: ``lot``,
``stock``, ``entered`` (the number of setups) and ``so_far`` (their running total).

Stock is balanced by the period, because no demand or holding cost arises within one.
"""

import numpy as np

from bandc.modelling.builder import Builder, Model, Term, assign
from bandc.modelling.lots import any_lot
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context
from bandc.modelling.stock import item_unit, remaining_demand, stock_balance
from bandc.problems.linked.instance import NOTHING, LinkedInstance
from bandc.problems.linked.schedule import Schedule, from_plan, to_plan
from separators import tolerances
from separators.arrays import ABSENT, Floats, Ints


def build(instance: LinkedInstance, builder: Builder, context: Context) -> Floats:
    """Write the formulation ``standard``, and return the bounds on its lots."""
    largest, stock = _bounds(instance, builder)
    lot = builder.columns("lot", largest.shape, upper=largest, unit=item_unit(instance))
    stock_balance(builder, instance, lot, upper=stock)
    _add_columns(instance, builder)
    kept_or_changing = _carry_over(instance, builder)
    _count_setups(instance, builder)
    if not (instance.single_setup or builder.elastic) and len(lot) > 1:
        builder.count_setups(builder.families["setup"], "all_so_far")
    shared, lengths = _shared_buckets(instance, builder, largest)
    lots = _lots_need_time(instance, builder, largest)
    # No row limits the lots themselves, but in `clspl` these add up to one that does.
    capacities: list[list[Term]] = [
        [(lots[:, t], instance.unit_time), (shared[t], 1), (row, lengths[t])]
        for t, row in enumerate(kept_or_changing)
    ]
    carried = builder.families["state"][:, : -1 : instance.parts]
    builder.describe(setups=builder.families["entered"], carried=carried, capacities=capacities)
    return largest


def _bounds(instance: LinkedInstance, builder: Builder) -> tuple[Floats, Floats | float]:
    """The largest lot and the most stock that the model allows."""
    fitting, remaining = instance.capacity / instance.unit_time[:, None], remaining_demand(instance)
    if builder.restricted:
        setups = instance.parts * float(instance.setup_cost.sum())
        return any_lot(builder, instance, fitting, np.zeros(fitting.shape), setups), np.inf
    return np.minimum(fitting, remaining), remaining - instance.net_demand


def _add_columns(instance: LinkedInstance, builder: Builder) -> None:
    """What is decided by the period is branched on before its place within the period."""
    count, (items, periods) = instance.parts, instance.demand.shape
    shape, borders = (items, periods * count), np.arange(periods * count + 1)
    period = borders[:-1] // count
    start = (np.arange(items) == instance.first_state)[:, None]
    builder.columns(
        "state",
        (items, len(borders)),
        lower=start & (borders == 0) & instance.single_setup,
        upper=start | (borders > 0),
        integer=True,
        priority=borders % count == 0,
        period=np.append(0, period),
    )
    setup = builder.columns(
        "setup",
        shape,
        cost=instance.setup_cost[:, period],
        upper=instance.setup_time[:, None] <= instance.bucket_capacity * (1 + tolerances.ROUNDING),
        integer=True,
        priority=count == 1,
        period=period,
    )
    if count > 1:
        builder.columns("entered", (items, periods), upper=count, integer=True, priority=1)
    else:
        builder.families["entered"] = setup
    builder.columns("kept", shape, upper=1, period=period)
    builder.columns("changing", shape[1:], upper=1, period=period)
    builder.columns("shared", shape, unit=item_unit(instance), period=period)


def _carry_over(instance: LinkedInstance, builder: Builder) -> list[int]:
    """(1.5) to (1.9) as corrected, or (2.5), (2.6), (2.10) and (2.11).

    Return the rows of model (1) by which a bucket is either kept or changing.
    """
    state, setup, kept, changing = (
        builder.families[name] for name in ("state", "setup", "kept", "changing")
    )
    single, rows = instance.single_setup, []
    for i, b in np.ndindex(setup.shape):
        builder.row([(kept[i, b], 1), (state[i, b], -1)], "<=", 0)
        leaving = [(state[i, b + 1], 1), (kept[i, b], -1)]
        builder.row([*leaving, (setup[i, b], -1)], "==" if single else "<=", 0)
        if not single:
            builder.row(leaving, ">=", 0)
        if not (single and builder.restricted):  # a rule may ask for a setup that changes nothing
            present = [(state[i, b], 1), (setup[i, b], 1), (kept[i, b], -1)]
            builder.row([*present, (changing[b], -1)], "<=", 0)
    for b in range(len(changing)):
        builder.row([(state[:, b + 1], 1)], "<=", 1)
        if single:
            builder.row([(setup[:, b], 1), (changing[b], -1)], "==", 0)
            builder.row([(state[:, b + 1], 1), (state[:, b], -1)], ">=", 0)
        else:
            rows.append(builder.row([(kept[:, b], 1), (changing[b], 1)], "==", 1))
    return rows


def _count_setups(instance: LinkedInstance, builder: Builder) -> None:
    """Branching on the setups so far splits the plans more evenly than branching on one setup."""
    entered, count = builder.families["entered"], instance.parts
    most = count * np.arange(1, entered.shape[1] + 1)
    so_far = builder.columns("so_far", entered.shape, upper=most, integer=True, priority=1)
    setup = builder.families["setup"].reshape(*entered.shape, count)
    for i, t in np.ndindex(entered.shape):
        if count > 1:
            builder.row([(setup[i, t], 1), (entered[i, t], -1)], "==", 0)
        before = so_far[i, t - 1] if t else ABSENT
        builder.row([(before, 1), (entered[i, t], 1), (so_far[i, t], -1)], "==", 0)


def _shared_buckets(
    instance: LinkedInstance, builder: Builder, largest: Floats
) -> tuple[list[int], Floats]:
    """(1.3) and (1.4), or (2.3) and (2.4), for the buckets that no item keeps.

    Return each bucket's capacity row, and the length that it has there.
    """
    state, setup, kept, changing, shared = (
        builder.families[name] for name in ("state", "setup", "kept", "changing", "shared")
    )
    carried, after_setup = (_room(instance, largest, lost) for lost in (0.0, instance.setup_time))
    for i, b in np.ndindex(shared.shape):
        ready = [(state[i, b], -carried[i, b]), (kept[i, b], carried[i, b])]
        builder.row([(shared[i, b], 1), *ready, (setup[i, b], -after_setup[i, b])], "<=", 0)
    usable = instance.unit_time @ carried + instance.setup_time.sum()
    rows, lengths = [], np.minimum(instance.bucket_capacity, usable)
    for b, length in enumerate(lengths):
        used = [(shared[:, b], instance.unit_time), (setup[:, b], instance.setup_time)]
        rows.append(builder.row([*used, (changing[b], -length)], "<=", 0))
    return rows, lengths


def _lots_need_time(instance: LinkedInstance, builder: Builder, largest: Floats) -> Ints:
    """A period's lot is made in kept buckets and in shared ones. Return the rows that say so."""
    families, count = builder.families, instance.parts
    lot, state, entered = families["lot"], families["state"], families["entered"]
    kept, shared = (families[name].reshape(*lot.shape, count) for name in ("kept", "shared"))
    whole, rows = _room(instance, largest).reshape(kept.shape), np.full(lot.shape, ABSENT)
    for i, t in np.argwhere(largest > 0):
        room = [(kept[i, t], -whole[i, t]), (shared[i, t], -1)]
        rows[i, t] = builder.row([(lot[i, t], 1), *room], "<=", 0)
        if count > 1:
            ready = [(state[i, t * count], -largest[i, t]), (entered[i, t], -largest[i, t])]
            builder.row([(lot[i, t], 1), *ready], "<=", 0)
    return rows


def _room(instance: LinkedInstance, largest: Floats, lost: Floats | float = 0.0) -> Floats:
    """Item x bucket: how much of a ``largest`` lot fits if the time ``lost`` goes to a setup."""
    time = instance.bucket_capacity - np.reshape(lost, (-1, 1))
    return np.clip(time / instance.unit_time[:, None], 0.0, np.repeat(largest, instance.parts, 1))


def decode(model: Model[LinkedInstance], x: Floats) -> Plan:
    """Read the setups, and spread each period's lot over the room that its buckets have."""
    instance, columns = model.instance, model.columns
    setups, state = x[columns["setup"]] > 0.5, x[columns["state"]] > 0.5
    room = np.where(x[columns["kept"]] > 0.5, _room(instance, model.data), x[columns["shared"]])
    lots = x[columns["lot"]][:, :, None]
    room = np.where(setups | state[:, :-1], room, 0.0).reshape(*lots.shape[:2], -1)
    dust = tolerances.ROUNDING * item_unit(instance)[:, :, None]
    made = np.clip(lots - (np.cumsum(room, axis=2) - room), 0.0, room)
    made[made <= dust] = 0.0
    total = made.sum(axis=2, keepdims=True)
    made = np.divide(made, total, out=np.zeros(made.shape), where=total > 0) * lots
    last = np.where(state[:, 1:].any(axis=0), state[:, 1:].argmax(axis=0), NOTHING)
    return to_plan(instance, Schedule(setups, made.reshape(setups.shape), last))


def encode(model: Model[LinkedInstance], plan: Plan, x: Floats) -> None:
    """Write a plan. In ``clspl``, an item that is set up anew does not count as carried."""
    instance, columns = model.instance, model.columns
    schedule = from_plan(instance, plan, lean=not model.builder.restricted)
    setups, shape = schedule.setups, (*instance.demand.shape, -1)
    state = np.arange(len(setups))[:, None] == np.append(instance.first_state, schedule.last)
    if not instance.single_setup:
        state[:, :-1] &= ~setups
    assign(x, columns["state"], state)
    assign(x, columns["setup"], setups)
    assign(x, columns["entered"], setups.reshape(shape).sum(axis=2))
    assign(x, columns["so_far"], x[columns["entered"]].cumsum(axis=1))
    assign(x, columns["lot"], schedule.lots.reshape(shape).sum(axis=2))
