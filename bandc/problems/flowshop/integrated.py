"""The exact model: how often each item follows each other one, in each period.

Columns: ``lot``, ``setup``, ``stock``, ``backlog``, and ``succession`` (from, to, period), in which
the last node is the empty shop. Balanced and connected counts are a sequence, and their delays add
up to its makespan. The subtour separator keeps them connected.
"""

import numpy as np

from bandc._settings import Natural
from bandc.problems.flowshop.instance import FlowshopInstance
from bandc.problems.flowshop.schedule import EMPTY, plan_of, sequences_of, walk
from bandc.problems.model import Builder, Model, assign
from bandc.problems.plan import Plan
from bandc.problems.problem import Context, Family
from bandc.problems.stock import stock_balance
from separators import Subtour
from separators.arrays import Floats, Ints, values
from separators.backlog import BacklogLS, BacklogWagnerWhitin
from separators.subtour import Backend


def build(instance: FlowshopInstance, builder: Builder, context: Context) -> None:
    """The paper's objective and (1), with the exact makespan in place of (2)."""
    shape, largest = instance.demand.shape, instance.largest_lot
    lot = builder.columns(
        "lot", shape, cost=instance.unit_cost, upper=largest, integer=True, priority=1
    )
    setup = builder.columns(
        "setup", shape, cost=instance.setup_cost, upper=largest > 0, integer=True, priority=2
    )
    stock_balance(builder, instance, lot, backlog_cost=instance.backlog_cost, final_backlog=True)
    succession = _succession_columns(instance, builder)
    _jobs_are_successions(builder, lot, succession)
    _lots_need_setups(builder, lot, largest, setup, succession)
    _makespan(instance, builder, succession)
    costs = (instance.unit_cost, instance.setup_cost, instance.holding_cost, instance.backlog_cost)
    if not any((each % 1).any() for each in (instance.net_demand, *costs)):
        builder.objective_step = 1.0


def _succession_columns(instance: FlowshopInstance, builder: Builder) -> Ints:
    visits = np.pad(instance.largest_lot, ((0, 1), (0, 0)), constant_values=1)
    shape = (len(visits), *visits.shape)
    most = np.minimum(visits[:, None], visits) - np.eye(len(visits))[:, :, None]
    return builder.columns("succession", shape, upper=most, integer=True, where=most > 0)


def _jobs_are_successions(builder: Builder, lot: Ints, succession: Ints) -> None:
    """Each job has a predecessor and a successor, and the shop opens at most once a period."""
    for i, t in np.ndindex(lot.shape):
        builder.row([(succession[:, i, t], 1), (lot[i, t], -1)], "==", 0)
        builder.row([(succession[i, :, t], 1), (lot[i, t], -1)], "==", 0)
    for t in range(lot.shape[1]):
        builder.row([(succession[EMPTY, :, t], 1)], "<=", 1)


def _lots_need_setups(
    builder: Builder, lot: Ints, largest: Floats, setup: Ints, succession: Ints
) -> None:
    """(3); and an item that is set up is entered, which is the subtour cut of one item."""
    for i, t in np.argwhere(largest > 0):
        builder.row([(lot[i, t], 1), (setup[i, t], -largest[i, t])], "<=", 0)
        builder.row([(lot[i, t], 1), (succession[i, i, t], -1), (setup[i, t], -1)], ">=", 0)


def _makespan(instance: FlowshopInstance, builder: Builder, succession: Ints) -> None:
    for t, capacity in enumerate(instance.capacity):
        if capacity < (instance.most_jobs[t] + 1) * instance.delay.max():
            builder.row([(succession[:, :, t], instance.delay)], "<=", capacity)


def decode(model: Model[FlowshopInstance], x: Floats) -> Plan:
    counts = np.rint(values(x, model.columns["succession"])).astype(np.int64)
    return plan_of(model.instance, map(walk, counts.transpose(2, 0, 1)))


def encode(model: Model[FlowshopInstance], plan: Plan, x: Floats) -> None:
    columns = model.columns
    counts = np.zeros(columns["succession"].shape)
    for t, sequence in enumerate(sequences_of(model.instance, plan)):
        np.add.at(counts, (np.append(EMPTY, sequence), np.append(sequence, EMPTY), t), 1)
    lots = counts[:EMPTY].sum(axis=1)
    assign(x, columns["succession"], counts)
    assign(x, columns["lot"], lots)
    assign(x, columns["setup"], lots > 0)


def _subtour(model: Model[FlowshopInstance], *, backend: Backend = "compiled") -> Subtour:
    by_period = model.columns["succession"].transpose(2, 0, 1)
    arcs, start = by_period[:, :EMPTY, :EMPTY], by_period[:, EMPTY, :EMPTY]
    return Subtour(arcs, start, model.columns["setup"].T, backend=backend)


def _ls(model: Model[FlowshopInstance]) -> BacklogLS:
    columns = (model.columns[name] for name in ("lot", "stock", "backlog", "setup"))
    return BacklogLS(model.instance.net_demand, *columns)


def _wagner_whitin(
    model: Model[FlowshopInstance], *, p_max: Natural | None = None
) -> BacklogWagnerWhitin:
    columns = (model.columns[name] for name in ("stock", "backlog", "setup"))
    return BacklogWagnerWhitin(model.instance.net_demand, *columns, p_max=p_max)


FAMILIES = {
    "ls": Family(_ls, places=("root", "tree")),
    "wagner-whitin": Family(_wagner_whitin),
    "subtour": Family(_subtour, required=True, places=("root", "tree")),
}
