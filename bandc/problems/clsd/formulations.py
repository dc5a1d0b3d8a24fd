"""The formulations F1 (``mtz``) and F2 (``cutset``) of Almada-Lobo et al. (2007).

Columns, with the paper's letters: ``lot`` (X), ``stock`` (I), ``changeover`` (T; from, to, period),
``state`` (alpha; one period more, for the end), ``order`` (V), and ``entered``, the sum of the
changeovers into an item, which keeps cuts sparse and is worth branching on.
"""

import itertools

import numpy as np

from bandc.problems.clsd.instance import ClsdInstance, first_item
from bandc.problems.clsd.plan import from_plan, to_plan
from bandc.problems.model import Builder, Model, assign
from bandc.problems.plan import Plan
from bandc.problems.problem import Context
from bandc.problems.stock import item_unit, remaining_demand, stock_balance
from separators import tolerances
from separators.arrays import Floats, Ints, values


def build_cutset(instance: ClsdInstance, builder: Builder, context: Context) -> None:
    """(1) to (6), (9) and (10); the required subtour separator supplies (13)."""
    items, periods = shape = instance.demand.shape
    largest = np.minimum(
        instance.capacity / instance.unit_time[:, None], remaining_demand(instance)
    )
    lot = builder.columns("lot", shape, upper=largest, unit=item_unit(instance))
    stock_balance(builder, instance, lot, upper=remaining_demand(instance) - instance.net_demand)
    fixed = np.zeros((items, periods + 1))
    if (first := first_item(instance)) is not None:
        fixed[first, 0] = 1
    state = builder.columns(
        "state",
        (items, periods + 1),
        lower=fixed,
        upper=1,
        integer=True,
        priority=1,
        period=np.maximum(np.arange(periods + 1) - 1, 0),
    )
    entered = builder.columns("entered", shape, upper=1, integer=True, priority=2)
    changeover = builder.columns(
        "changeover",
        (items, items, periods),
        cost=instance.changeover_cost[:, :, None],
        upper=1,
        integer=True,
        where=~np.eye(items, dtype=bool)[:, :, None],
    )
    _capacity(instance, builder, lot, changeover)
    _lots_need_setups(builder, lot, largest, state, entered)
    _setup_flow(builder, state, entered, changeover)


def build_mtz(instance: ClsdInstance, builder: Builder, context: Context) -> None:
    """F2's rows with (7), which orders the items of a period, in place of (13)."""
    build_cutset(instance, builder, context)
    items, periods = instance.demand.shape
    state, changeover = builder.families["state"], builder.families["changeover"]
    order = builder.columns("order", (items, periods), upper=items * items)
    for t, (i, j) in itertools.product(range(periods), itertools.permutations(range(items), 2)):
        terms = [(order[i, t], 1), (order[j, t], -1), (changeover[i, j, t], items)]
        builder.row([*terms, (state[i, t], -items)], "<=", items - 1)


def _capacity(instance: ClsdInstance, builder: Builder, lot: Ints, changeover: Ints) -> None:
    """(3)."""
    for t, capacity in enumerate(instance.capacity):
        terms = [(lot[:, t], instance.unit_time), (changeover[:, :, t], instance.changeover_time)]
        builder.row(terms, "<=", capacity)


def _lots_need_setups(
    builder: Builder, lot: Ints, largest: Floats, state: Ints, entered: Ints
) -> None:
    """(4)."""
    for i, t in np.argwhere(largest > 0):
        ready = [(state[i, t], -largest[i, t]), (entered[i, t], -largest[i, t])]
        builder.row([(lot[i, t], 1), *ready], "<=", 0)


def _setup_flow(builder: Builder, state: Ints, entered: Ints, changeover: Ints) -> None:
    """(5), (6), (9) and (10). The bound on ``entered`` is (10), and (6) carries (5) forward."""
    builder.row([(state[:, 0], 1)], "==", 1)
    for i, t in np.ndindex(entered.shape):
        builder.row([(changeover[:, i, t], 1), (entered[i, t], -1)], "==", 0)
        leaving = [(state[i, t], 1), (entered[i, t], 1), (state[i, t + 1], -1)]
        builder.row([*leaving, (changeover[i, :, t], -1)], "==", 0)
        builder.row(leaving, "<=", 1)


def decode(model: Model[ClsdInstance], x: Floats) -> Plan:
    """Follow each period's changeovers from the item that it starts on."""
    columns, sequences = model.columns, []
    used = values(x, columns["changeover"]) > 0.5
    for t in range(used.shape[2]):
        sequence = [int(x[columns["state"][:, t]].argmax())]
        while used[sequence[-1], :, t].any():
            successor = int(used[sequence[-1], :, t].argmax())
            used[sequence[-1], successor, t] = False
            sequence.append(successor)
        sequences.append(sequence)
    lots = x[columns["lot"]]
    lots = np.where(lots > tolerances.ROUNDING * item_unit(model.instance), lots, 0.0)
    return to_plan(model.instance, sequences, lots)


def encode(model: Model[ClsdInstance], plan: Plan, x: Floats) -> None:
    """Write a plan's lots and changeovers."""
    columns = model.columns
    sequences, lots = from_plan(model.instance, plan)
    assign(x, columns["lot"], lots)
    for name in ("state", "entered", "changeover"):
        assign(x, columns[name], 0)
    if "quiet" in columns:
        assign(x, columns["quiet"], [len(sequence) == 1 for sequence in sequences])
    for t, sequence in enumerate(sequences):
        x[columns["state"][sequence[0], t]] = x[columns["state"][sequence[-1], t + 1]] = 1
        for i, j in itertools.pairwise(sequence):
            x[columns["changeover"][i, j, t]] = x[columns["entered"][j, t]] = 1
