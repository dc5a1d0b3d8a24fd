"""The formulations F1 (``mtz``) and F2 (``cutset``) of Almada-Lobo et al. (2007), per machine.

Columns, with the paper's letters: ``lot`` (X), ``stock`` (I), ``changeover`` (T; from, to, period),
``state`` (alpha; one period more, for the end), ``order`` (V), and ``entered``, the sum of the
changeovers into an item, which keeps cuts sparse and is worth branching on. On one machine, so
are its counts ``setups`` and ``so_far``. Where the instance needs them there are also ``backlog``;
``made``, which is 1 for a lot above zero; ``crossing``, 1 if the changeover into an item runs on
into the next period; and ``rest``, its time there.

In ``clsd-parallel`` all but ``stock``, ``backlog`` and the counts have the machine as their first
axis. The code here sees that axis in ``clsd`` too, through :class:`Columns`.
"""

import itertools
from typing import Any

import numpy as np

from bandc.modelling.builder import Builder, Model, Term, assign
from bandc.modelling.lots import any_lot, useful_lot, useful_stock
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context
from bandc.modelling.stock import item_unit, stock_balance
from bandc.problems.clsd.instance import ClsdInstance, Machines, lot_limit, machines_of
from bandc.problems.clsd.plan import from_plan, to_plan
from separators import tolerances
from separators.arrays import ABSENT, Floats, Ints, values


class Columns:
    """The families of columns that belong to machines, each with the machine as its first axis."""

    def __init__(self, instance: ClsdInstance, builder: Builder) -> None:
        self._builder, self._machines = builder, machines_of(instance)
        self._shape = (len(self._machines), *instance.demand.shape)

    def __getitem__(self, name: str) -> Ints:
        """A family; one that the model lacks is absent for each machine, item and period."""
        if name not in self._builder.families:
            return np.full(self._shape, ABSENT)
        family = self._builder.families[name]
        return family if self._machines.names else family[None]

    def add(self, name: str, shape: tuple[int, ...], **attributes: Any) -> Ints:
        """Add a family of ``shape`` for each machine, as ``Builder.columns`` does."""
        if self._machines.names:
            self._builder.columns(name, (len(self._machines), *shape), **attributes)
        else:
            single = {k: v[0] if np.ndim(v) > len(shape) else v for k, v in attributes.items()}
            self._builder.columns(name, shape, **single)
        return self[name]


def build_cutset(instance: ClsdInstance, builder: Builder, context: Context) -> None:
    """(1) to (6), (9) and (10); the required subtour separator supplies (13)."""
    machines, columns = machines_of(instance), Columns(instance, builder)
    largest, most_stock = bounds(instance, builder)
    lot = columns.add("lot", instance.demand.shape, upper=largest, unit=item_unit(instance))
    stock_balance(
        builder,
        instance,
        np.moveaxis(lot, 0, -1),
        backlog_cost=instance.backlog_cost,
        final_backlog=instance.final_backlog,
        upper=most_stock,
    )
    _setup_columns(instance, machines, columns)
    if instance.crossover:
        _crossover(instance, machines, builder, columns)
    _capacity(machines, builder, columns)
    _lots_need_setups(instance, builder, columns, largest)
    for of_machine in zip(*(columns[n] for n in ("state", "entered", "changeover")), strict=True):
        _setup_flow(builder, *of_machine)
    if len(machines) == 1 and len(instance.items) > 1 and not builder.elastic:
        builder.count_setups(columns["entered"][0], priority=2)
    if builder.elastic or instance.crossover or instance.backlog_cost is not None:
        _demand_without_setup(instance, builder, columns)
    state, entered = (np.moveaxis(columns[name], 0, -1) for name in ("state", "entered"))
    builder.describe(setups=entered, carried=state[:, :-1])


def build_mtz(instance: ClsdInstance, builder: Builder, context: Context) -> None:
    """F2's rows with (7), which orders the items of a period, in place of (13)."""
    build_cutset(instance, builder, context)
    order_items(instance, builder, upper=len(instance.items) ** 2)


def order_items(instance: ClsdInstance, builder: Builder, upper: float) -> None:
    """Add the columns ``order``, with an ``upper`` bound, and (7)."""
    items, periods = instance.demand.shape
    columns = Columns(instance, builder)
    orders = columns.add("order", (items, periods), upper=upper)
    pairs = list(itertools.permutations(range(items), 2))
    for order, state, arcs in zip(orders, columns["state"], columns["changeover"], strict=True):
        for t, (i, j) in itertools.product(range(periods), pairs):
            terms = [(order[i, t], 1), (order[j, t], -1), (arcs[i, j, t], items)]
            builder.row([*terms, (state[i, t], -items)], "<=", items - 1)


def bounds(instance: ClsdInstance, builder: Builder) -> tuple[Floats, Floats | float]:
    """The largest lot and the most stock that the model allows."""
    limit, least = lot_limit(instance), instance.min_lot
    if builder.restricted:
        setups = len(instance.periods) * machines_of(instance).changeover_cost.max(axis=1).sum()
        return any_lot(builder, instance, limit, least, setups), np.inf
    useful = useful_lot(instance, least, backlog=instance.backlog_cost is not None)
    return np.minimum(limit, useful), useful_stock(instance, least)


def _setup_columns(instance: ClsdInstance, machines: Machines, columns: Columns) -> None:
    items, periods = instance.demand.shape
    fixed = np.zeros((len(machines), items, periods + 1))
    for m, first in enumerate(machines.first):
        if first is not None:
            fixed[m, first, 0] = 1
    columns.add(
        "state",
        (items, periods + 1),
        lower=fixed,
        upper=1,
        integer=True,
        priority=1,
        period=np.maximum(np.arange(periods + 1) - 1, 0),
    )
    columns.add("entered", (items, periods), upper=1, integer=True, priority=2)
    add_changeovers(instance, columns)


def add_changeovers(instance: ClsdInstance, columns: Columns) -> Ints:
    """Add the columns ``changeover``."""
    items, periods = instance.demand.shape
    return columns.add(
        "changeover",
        (items, items, periods),
        cost=instance.changeover_cost[..., None],
        upper=1,
        integer=True,
        where=~np.eye(items, dtype=bool)[:, :, None],
    )


def _crossover(
    instance: ClsdInstance, machines: Machines, builder: Builder, columns: Columns
) -> None:
    """Only the changeover into the item that the period ends on can cross, with its own time."""
    shape, periods = instance.demand.shape, len(instance.periods)
    following = np.pad(machines.capacity[:, None, 1:], ((0, 0), (0, 0), (0, 1)))
    longest = np.minimum(machines.changeover_time.max(axis=1)[..., None], following)
    possible = longest > 0
    crossing = columns.add("crossing", shape, upper=1, integer=True, where=possible, priority=1)
    rest = columns.add("rest", shape, upper=longest, where=possible, unit=longest)
    state, entered, changeover = (columns[name] for name in ("state", "entered", "changeover"))
    for m, j, t in np.argwhere(possible[..., : periods - 1]):
        time = np.minimum(machines.changeover_time[m, :, j], longest[m, j, t])
        builder.row([(rest[m, j, t], 1), (changeover[m, :, j, t], -time)], "<=", 0)
        builder.row([(rest[m, j, t], 1), (crossing[m, j, t], -longest[m, j, t])], "<=", 0)
        builder.row([(crossing[m, j, t], 1), (entered[m, j, t], -1)], "<=", 0)
        builder.row([(crossing[m, j, t], 1), (state[m, j, t + 1], -1)], "<=", 0)


def _capacity(machines: Machines, builder: Builder, columns: Columns) -> None:
    """(3), with the rest of a crossing changeover moved to the next period."""
    lot, changeover, rest = (columns[name] for name in ("lot", "changeover", "rest"))
    for (m, t), capacity in np.ndenumerate(machines.capacity):
        terms: list[Term] = [
            (lot[m, :, t], machines.unit_time[m]),
            (changeover[m, :, :, t], machines.changeover_time[m]),
            (rest[m, :, t], -1),
        ]
        builder.row([*terms, (rest[m, :, t - 1], 1)] if t else terms, "<=", capacity)


def _lots_need_setups(
    instance: ClsdInstance, builder: Builder, columns: Columns, largest: Floats
) -> None:
    """(4), where a changeover that crosses readies nothing.

    A setup needs no lot, so ``min_lot`` puts the switch ``made`` between the two.
    """
    bounded = (instance.min_lot > 0) & (largest > 0)
    if bounded.any():
        columns.add("made", largest.shape[1:], upper=1, integer=True, where=bounded, priority=2)
    names = ("lot", "made", "state", "entered", "crossing")
    lot, made, state, entered, crossing = (columns[name] for name in names)
    for m, i, t in np.argwhere(largest > 0):
        at = m, i, t
        ready = np.array([state[at], entered[at], crossing[at]]), np.array([1.0, 1.0, -1.0])
        if bounded[at]:
            builder.row([(made[at], -1), ready], ">=", 0)
            builder.row([(lot[at], 1), (made[at], -instance.min_lot[i, t])], ">=", 0)
            builder.row([(lot[at], 1), (made[at], -largest[at])], "<=", 0)
        else:
            builder.row([(lot[at], 1), (ready[0], -largest[at] * ready[1])], "<=", 0)


def _setup_flow(builder: Builder, state: Ints, entered: Ints, changeover: Ints) -> None:
    """(5), (6), (9) and (10). The bound on ``entered`` is (10), and (6) carries (5) forward."""
    builder.row([(state[:, 0], 1)], "==", 1)
    for i, t in np.ndindex(entered.shape):
        builder.row([(changeover[:, i, t], 1), (entered[i, t], -1)], "==", 0)
        leaving = [(state[i, t], 1), (entered[i, t], 1), (state[i, t + 1], -1)]
        builder.row([*leaving, (changeover[i, :, t], -1)], "==", 0)
        builder.row(leaving, "<=", 1)


def _demand_without_setup(instance: ClsdInstance, builder: Builder, columns: Columns) -> None:
    """Without a setup, a period's demand comes from stock, is owed, or is unmet.

    These are the Wagner-Whitin inequalities of one period. The cuts know nothing of unmet demand or
    of a setup that crosses, and with backlog (4) alone says next to nothing.
    """
    net, families = instance.net_demand, builder.families
    backlog, unmet = (
        families.get(name, np.full(net.shape, ABSENT)) for name in ("backlog", "unmet")
    )
    signs = {"state": 1, "entered": 1, "crossing": -1}
    ready = [(columns[name], sign) for name, sign in signs.items()]
    for i, t in np.argwhere(net > 0):
        terms: list[Term] = [(family[:, i, t], sign * net[i, t]) for family, sign in ready]
        terms += [(unmet[i, t], 1), (backlog[i, t], 1)]
        builder.row([*terms, (families["stock"][i, t - 1], 1)] if t else terms, ">=", net[i, t])


def decode(model: Model[ClsdInstance], x: Floats) -> Plan:
    """Follow each period's changeovers from the item that it starts on."""
    instance, columns = model.instance, Columns(model.instance, model.builder)
    state, used = x[columns["state"]], values(x, columns["changeover"]) > 0.5
    ready = state[..., :-1] + used.sum(axis=1) - values(x, columns["crossing"]) > 0.5
    sequences = [
        [_follow(used[m, :, :, t], int(state[m, :, t].argmax())) for t in range(used.shape[-1])]
        for m in range(len(used))
    ]
    lots, least = x[columns["lot"]], instance.min_lot
    dust = np.where(least > 0, least / 2, tolerances.ROUNDING * item_unit(instance))
    lots = np.where(ready & (lots > dust), np.maximum(lots, least), 0.0)
    return to_plan(instance, sequences, lots)


def _follow(used: np.ndarray, first: int) -> list[int]:
    sequence = [first]
    while used[sequence[-1]].any():
        successor = int(used[sequence[-1]].argmax())
        used[sequence[-1], successor] = False
        sequence.append(successor)
    return sequence


def encode(model: Model[ClsdInstance], plan: Plan, x: Floats) -> None:
    """Write a plan's lots and changeovers. A last changeover crosses wherever it may."""
    columns = Columns(model.instance, model.builder)
    sequences, lots = from_plan(model.instance, plan)
    names = ("state", "entered", "changeover", "crossing")
    state, entered, changeover, crossing = (columns[name] for name in names)
    for family in (state, entered, changeover, crossing):
        assign(x, family, 0)
    assign(x, columns["lot"], lots)
    assign(x, columns["made"], lots > 0)
    if "quiet" in model.columns:
        assign(x, columns["quiet"], [[len(each) == 1 for each in own] for own in sequences])
    for m, of_machine in enumerate(sequences):
        for t, sequence in enumerate(of_machine):
            first, last = sequence[0], sequence[-1]
            x[state[m, first, t]] = x[state[m, last, t + 1]] = 1
            x[changeover[m, sequence[:-1], sequence[1:], t]] = 1
            assign(x, entered[m, sequence[1:], t], 1)
            if len(sequence) > 1 and (first == last or not lots[m, last, t]):
                assign(x, crossing[m, last, t], 1)
