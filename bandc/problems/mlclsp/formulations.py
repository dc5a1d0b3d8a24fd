"""The standard formulation, on each item's own stock (Billington, McClain and Thomas 1983).

It has the columns ``lot``, ``setup``, ``family_setup``, ``stock`` and, where they apply,
``backlog`` and ``overtime``. A setup that takes neither money nor time has no column, unless a
user's rules may speak of it.
"""

from dataclasses import dataclass

import numpy as np

from bandc.modelling.builder import Builder, Model, Term, assign
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context
from bandc.problems.clsp.plan import from_plan
from bandc.problems.mlclsp.checker import to_plan
from bandc.problems.mlclsp.echelon import (
    Requirements,
    certain_stock,
    external_demand,
    item_unit,
    requirements,
)
from bandc.problems.mlclsp.forced_stock import least_made
from bandc.problems.mlclsp.instance import MlclspInstance, on_arrival, uses
from bandc.problems.mlclsp.lot_bounds import any_lot, fitting_lot, useful_lot
from bandc.problems.mlclsp.trimming import trimmed
from separators import tolerances
from separators.arrays import ABSENT, Bools, Floats, Ints, values


@dataclass
class Notes:
    """What the heuristics of one search remember."""

    annealed: bool = False


def build(instance: MlclspInstance, builder: Builder, context: Context) -> Notes:
    """Stock balances over the bill of materials, capacities, and a setup for every lot."""
    build_essentials(instance, builder)
    if instance.overtime_cost is None:
        _family_lots_fit(instance, builder)
    builder.neighbourhoods += _neighbourhoods(instance, builder)
    return Notes()


def build_essentials(instance: MlclspInstance, builder: Builder) -> None:
    """Write and describe all but the rows that only tighten the relaxation."""
    needed = requirements(instance)
    largest = _largest_lot(instance, builder, needed)
    unit = item_unit(instance, needed)
    builder.columns(
        "lot",
        largest.shape,
        cost=instance.unit_cost,
        upper=largest,
        where=instance.can_start,
        unit=unit,
    )
    _setup_columns(instance, builder)
    balances = _stock_balance(instance, builder, needed, unit)
    capacities = _capacity(instance, builder, largest, unit)
    _lots_need_setups(instance, builder, largest)
    _setups_need_families(instance, builder)
    builder.describe(
        balances=balances,
        setups=on_arrival(instance, switches(instance, builder), ABSENT),
        capacities=capacities,
        least_made=0.0 if builder.elastic else on_arrival(instance, least_made(instance)),
    )


def costly_items(instance: MlclspInstance) -> Bools:
    """Per item: whether its own setup takes money or time."""
    return np.asarray(instance.setup_cost.any(axis=1) | instance.setup_time.any(axis=1))


def costly_families(instance: MlclspInstance) -> Bools:
    """Per family: whether it has items, and its setup takes money or time."""
    costly = (instance.family_setup_cost > 0) | instance.family_setup_time.any(axis=1)
    return np.asarray(costly & np.isin(np.arange(len(costly)), instance.family_index))


def switches(instance: MlclspInstance, builder: Builder) -> Ints:
    """Item x period: the column that allows a lot: its own setup, else its family's, else none.

    The choice is by item. Where a lead time leaves an item's own setup without a column, there is
    no lot either, and the family's setup must not stand in: it does not take the item's time.
    """
    own = builder.families["setup"]
    has_own = (own != ABSENT).any(axis=1, keepdims=True)
    return np.where(has_own, own, _family_columns(instance, builder))


def _family_columns(instance: MlclspInstance, builder: Builder) -> Ints:
    """Item x period: the setup of the item's family."""
    none = np.full(len(instance.periods), ABSENT)
    return np.vstack([builder.families["family_setup"], none])[instance.family_index]


def _largest_lot(instance: MlclspInstance, builder: Builder, needed: Requirements) -> Floats:
    if builder.restricted:
        largest, ceiling = any_lot(instance, needed)
        builder.leave_out(ceiling)
        return largest
    if builder.elastic:
        return np.minimum(needed.made.sum(axis=1, keepdims=True), fitting_lot(instance))
    return useful_lot(instance, needed)


def _setup_columns(instance: MlclspInstance, builder: Builder) -> None:
    periods = len(instance.periods)
    items = costly_items(instance)[:, None] & instance.can_start
    families = costly_families(instance)[:, None]
    for name, cost, where in (
        ("setup", instance.setup_cost, items),
        ("family_setup", instance.family_setup_cost[:, None], families),
    ):
        present = where | builder.restricted
        builder.columns(name, (len(cost), periods), cost=cost, upper=1, integer=True, where=present)


def _stock_balance(
    instance: MlclspInstance, builder: Builder, needed: Requirements, unit: Floats
) -> Ints:
    """``stock`` leaves out the final stock and the unused initial stock of end items."""
    ends, lot = instance.is_end_item, builder.families["lot"]
    due = np.where(ends[:, None], needed.due, external_demand(instance))
    stock = builder.columns("stock", due.shape, cost=instance.holding_cost, unit=unit)
    constant = certain_stock(instance, needed)
    constant[:, -1] += instance.final_stock
    builder.constant((instance.holding_cost * constant).sum())
    backlog, unmet = _backlog_columns(instance, builder, due, unit), np.full(due.shape, ABSENT)
    if builder.elastic:
        unmet = builder.columns("unmet", due.shape, cost=1.0, upper=due, unit=unit)
    rows = np.empty(due.shape, np.int64)
    for i, lead in enumerate(instance.lead_periods):
        parents = np.flatnonzero(instance.bill_of_materials[i])
        quantities = instance.bill_of_materials[i, parents]
        for t in range(due.shape[1]):
            terms: list[Term] = [(stock[i, t], -1), (backlog[i, t], 1), (unmet[i, t], 1)]
            terms += [(lot[parents, t], -quantities), *[(lot[i, t - lead], 1)] * (t >= int(lead))]
            if t > 0:
                terms += [(stock[i, t - 1], 1), (backlog[i, t - 1], -1)]
            opening = instance.initial_stock[i] if t == 0 and not ends[i] else 0.0
            rows[i, t] = builder.row(terms, "==", due[i, t] - opening)
    return rows


def _backlog_columns(instance: MlclspInstance, builder: Builder, due: Floats, unit: Floats) -> Ints:
    if instance.backlog_cost is None:
        return np.full(due.shape, ABSENT)
    periods = due.shape[1]
    allowed = (np.arange(periods) < periods - 1) | instance.final_backlog
    return builder.columns(
        "backlog",
        due.shape,
        cost=instance.backlog_cost,
        upper=np.cumsum(due, axis=1),
        where=instance.may_owe[:, None] & allowed,
        unit=unit,
    )


def _capacity(
    instance: MlclspInstance, builder: Builder, largest: Floats, unit: Floats
) -> list[int]:
    overtime = np.full(instance.capacity.shape, ABSENT)
    if instance.overtime_cost is not None:
        setups = instance.setup_time.sum(axis=0) + instance.family_setup_time.sum(axis=0)
        most = instance.unit_time.T @ largest + setups[:, None]
        typical = (instance.unit_time.T @ unit + setups[:, None]) / len(unit)
        overtime = builder.columns(
            "overtime",
            most.shape,
            cost=instance.overtime_cost[:, None],
            upper=most,
            unit=np.where(typical > 0, typical, 1.0),
        )
    lot, setup, family = (builder.families[name] for name in ("lot", "setup", "family_setup"))
    rows = []
    for r, t in np.ndindex(overtime.shape):
        terms: list[Term] = [
            (lot[:, t], instance.unit_time[:, r]),
            (setup[:, t], instance.setup_time[:, r]),
            (family[:, t], instance.family_setup_time[:, r]),
            (overtime[r, t], -1),
        ]
        rows.append(builder.row(terms, "<=", instance.capacity[r, t]))
    return rows


def _lots_need_setups(instance: MlclspInstance, builder: Builder, largest: Floats) -> None:
    lot, switch = builder.families["lot"], switches(instance, builder)
    for i, t in np.argwhere((largest > 0) & (switch != ABSENT)):
        builder.row([(lot[i, t], 1), (switch[i, t], -largest[i, t])], "<=", 0)


def _setups_need_families(instance: MlclspInstance, builder: Builder) -> None:
    """Under a user's rules the converse is needed too: no family is set up without an item."""
    setup, family = builder.families["setup"], _family_columns(instance, builder)
    for i, t in np.argwhere((setup != ABSENT) & (family != ABSENT)):
        builder.row([(setup[i, t], 1), (family[i, t], -1)], "<=", 0)
    if builder.restricted:
        families = instance.family_index
        for (f, t), column in np.ndenumerate(builder.families["family_setup"]):
            builder.row([(column, 1), (setup[families == f, t], -1)], "<=", 0)


def _family_lots_fit(instance: MlclspInstance, builder: Builder) -> None:
    """Together, a family's items use at most what its setup leaves, and nothing without it."""
    lot, setup, family = (builder.families[name] for name in ("lot", "setup", "family_setup"))
    families = instance.family_index
    for f in np.flatnonzero(costly_families(instance)):
        items = np.flatnonzero(families == f)
        for r in np.flatnonzero(np.count_nonzero(instance.unit_time[items], axis=0) > 1):
            for t, left in enumerate(instance.capacity[r] - instance.family_setup_time[f, r]):
                terms: list[Term] = [
                    (lot[items, t], instance.unit_time[items, r]),
                    (setup[items, t], instance.setup_time[items, r]),
                    (family[f, t], -max(left, 0.0)),
                ]
                builder.row(terms, "<=", 0)


def _neighbourhoods(instance: MlclspInstance, builder: Builder) -> list[Ints]:
    """The setups of each item with its direct components, and those of each resource in each half
    of the horizon and in its middle, after Helber and Sahling (2010)."""
    columns = np.stack([builder.families["setup"], _family_columns(instance, builder)])
    count = len(instance.periods)
    spans = [np.s_[first : first + (count + 1) // 2] for first in (0, count // 4, count // 2)]
    with_parts = (instance.bill_of_materials.T > 0) | np.eye(len(instance.items), dtype=bool)
    parts = [columns[:, items] for items in with_parts]
    parts += [columns[:, items, span] for items in uses(instance).T for span in spans]
    distinct = dict.fromkeys(tuple(np.unique(part[part != ABSENT])) for part in parts)
    return [np.array(part) for part in distinct if part]


def decode(model: Model[MlclspInstance], x: Floats) -> Plan:
    """Read the lots. A setup without one is dropped, unless a user's rules may need it."""
    instance, switch = model.instance, switches(model.instance, model.builder)
    ready = (switch == ABSENT) | (values(x, switch) > 0.5)
    lots = values(x, model.columns["lot"])
    unit = item_unit(instance, requirements(instance))
    lots = trimmed(instance, np.where(ready & (lots > tolerances.ROUNDING * unit), lots, 0.0), unit)
    return to_plan(instance, lots, ready if model.builder.restricted else None)


def encode(model: Model[MlclspInstance], plan: Plan, x: Floats) -> None:
    """Write a plan's setups and lots, and the setups of the families that they imply."""
    setups, lots = from_plan(model.instance, plan)
    members = model.instance.family_index == np.arange(len(model.instance.families))[:, None]
    assign(x, model.columns["setup"], setups)
    assign(x, model.columns["family_setup"], members @ setups)
    assign(x, model.columns["lot"], lots)
