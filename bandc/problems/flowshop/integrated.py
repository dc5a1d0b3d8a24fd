"""The exact model: how often each item follows each other one, in each period.

Columns: ``lot``, ``setup``, ``stock``, ``backlog``, ``jobs``, and ``succession`` (from, to,
period), whose last node is the empty shop. Balanced and connected counts are a sequence, and their
delays add up to its makespan. The subtour separator keeps them connected.
"""

from contextlib import suppress

import numpy as np

from bandc import _limits
from bandc.engine.family import Family
from bandc.modelling.builder import Builder, Model, assign
from bandc.modelling.lots import any_lot
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, Formulation, MethodFailedError
from bandc.modelling.stock import stock_balance
from bandc.problems.flowshop.hierarchical import hierarchical
from bandc.problems.flowshop.improvement import Improver, too_many_successions
from bandc.problems.flowshop.instance import FlowshopInstance
from bandc.problems.flowshop.rounding import rounded
from bandc.problems.flowshop.schedule import EMPTY, counts_of, plan_of, sequences_of, walk
from separators import Subtour
from separators.arrays import ABSENT, Floats, Ints, values
from separators.subtour import Backend


def refusal(instance: FlowshopInstance) -> str | None:
    too_many = too_many_successions(instance)
    return f"it would have more than {_limits.COLUMNS} columns" if too_many else None


def build(instance: FlowshopInstance, builder: Builder, context: Context) -> Improver:
    """The paper's objective and (1), with the exact makespan in place of (2)."""
    shape, largest = instance.demand.shape, instance.largest_lot
    if builder.restricted:
        setups, least = float(instance.setup_cost.sum()), np.ones(shape)
        largest = any_lot(
            builder, instance, instance.fitting_lot, least, setups, instance.unit_cost
        )
    most = instance.jobs_within(largest)
    lot = builder.columns(
        "lot", shape, cost=instance.unit_cost, upper=largest, integer=True, priority=1
    )
    setup = builder.columns(
        "setup", shape, cost=instance.setup_cost, upper=largest > 0, integer=True, priority=1
    )
    stock_balance(builder, instance, lot, backlog_cost=instance.backlog_cost, final_backlog=True)
    builder.describe(setups=setup)
    succession = _succession_columns(builder, largest)
    _jobs_are_successions(builder, lot, succession)
    _lots_need_setups(builder, lot, largest, setup, succession)
    _makespan(instance, builder, succession, most)
    _count_jobs(builder, lot, np.cumsum(most))
    costs = (instance.unit_cost, instance.setup_cost, instance.holding_cost, instance.backlog_cost)
    if not any((each % 1).any() for each in (instance.net_demand, *costs)):
        builder.objective_step = 1.0
    return Improver(instance, context.seed)


def _succession_columns(builder: Builder, largest: Floats) -> Ints:
    visits = np.pad(largest, ((0, 1), (0, 0)), constant_values=1)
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


def _makespan(instance: FlowshopInstance, builder: Builder, succession: Ints, most: Floats) -> None:
    for t, capacity in enumerate(instance.capacity):
        if capacity < (most[t] + 1) * instance.delay.max():
            builder.row([(succession[:, :, t], instance.delay)], "<=", capacity)


def _count_jobs(builder: Builder, lot: Ints, most: Floats) -> None:
    """The jobs up to each period. A branch on one lot only moves its fraction to another item."""
    jobs = builder.columns("jobs", most.shape, upper=most, integer=True, priority=2)
    for t in range(len(jobs)):
        builder.row([(jobs[t], 1), (jobs[t - 1] if t else ABSENT, -1), (lot[:, t], -1)], "==", 0)


def decode(model: Model[FlowshopInstance], x: Floats) -> Plan:
    counts = np.rint(values(x, model.columns["succession"])).astype(np.int64)
    return plan_of(model.instance, map(walk, counts.transpose(2, 0, 1)))


def encode(model: Model[FlowshopInstance], plan: Plan, x: Floats) -> None:
    columns = model.columns
    sequences = sequences_of(model.instance, plan, lean=not model.builder.restricted)
    nodes = len(columns["succession"])
    counts = np.stack([counts_of(sequence, nodes) for sequence in sequences], axis=-1)
    lots = counts[:EMPTY].sum(axis=1)
    assign(x, columns["succession"], counts)
    assign(x, columns["lot"], lots)
    assign(x, columns["setup"], lots > 0)
    assign(x, columns["jobs"], np.cumsum(lots.sum(axis=0)))


def start(instance: FlowshopInstance, context: Context) -> None:
    """Offer the empty plan, the hierarchical one, and what annealing makes of the best."""
    context.offer(Plan([] for _ in instance.periods))
    with suppress(MethodFailedError):
        hierarchical(instance, context)
    assert context.plan is not None
    context.offer(Improver(instance, context.seed).improved_plan(context.plan, 0.1, context.clock))


def heuristic(model: Model[FlowshopInstance], x: Floats, context: Context) -> Plan:
    """Round the successions of a point, and anneal them gently."""
    by_period = values(x, model.columns["succession"]).transpose(2, 0, 1)
    counts = np.stack([rounded(each, model.instance.delay) for each in by_period])
    improver: Improver = model.data
    return improver.improved(counts, improver.random_heat(), context.clock)


def _subtour(model: Model[FlowshopInstance], *, backend: Backend = "compiled") -> Subtour:
    by_period = model.columns["succession"].transpose(2, 0, 1)
    arcs, start = by_period[:, :EMPTY, :EMPTY], by_period[:, EMPTY, :EMPTY]
    return Subtour(arcs, start, model.columns["setup"].T, backend=backend)


INTEGRATED = Formulation(
    build,
    decode,
    encode,
    {"subtour": Family(_subtour, required=True, places=("root", "tree"))},
    refusal,
    heuristic,
    defaults=("ls", "wagner-whitin", "subtour"),
)
