"""The default formulation: one column for each batch that a plan could hold."""

import numpy as np

from bandc import _limits
from bandc.engine.family import Family
from bandc.modelling.builder import Builder, Model, Term, assign
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, Formulation
from bandc.modelling.stock import stock_balance
from bandc.problems.batch_dlsp.instance import BatchInstance
from bandc.problems.batch_dlsp.schedule import Batch, batches_of, plan_of, without_surplus
from bandc.problems.batch_dlsp.stock import balance_in_runs
from bandc.structure.p_max import PMax, per_item
from separators.arrays import ABSENT, Floats, Ints, values
from separators.batch_wagner_whitin import BatchWagnerWhitin


def build(instance: BatchInstance, builder: Builder, context: Context) -> None:
    """``batch[i, t, n - 1]`` is a batch of ``n`` runs that ends in ``t``.

    Its units enter the stock only then, and its cost includes their holding until then.
    """
    batch = _batch_columns(instance, builder)
    finished = _count_batches(instance, builder, batch)
    _one_activity_a_period(instance, builder, batch)
    if builder.elastic:
        stock_balance(builder, instance, finished, instance.rate)
    elif builder.restricted:
        balance_in_runs(builder, instance, finished)
    else:
        still_due = instance.runs_before[:, -1:] - instance.runs_before[:, 1:]
        balance_in_runs(builder, instance, finished, still_due)


def refusal(instance: BatchInstance) -> str | None:
    too_many = instance.demand.size * int(_longest(instance).max()) > 2 * _limits.COLUMNS
    return "it would have too many columns, one for each possible batch" if too_many else None


def _longest(instance: BatchInstance, *, elastic: bool = False, surplus: bool = False) -> Ints:
    """Item x period: a batch ending there follows its setup, and holds only what is still due."""
    due_from = instance.runs_before[:, -1:] - instance.runs_before[:, :-1]
    if elastic:  # what an earlier run would have left over is missing if that run is not made
        due_from = np.minimum(due_from + 1, instance.runs_before[:, -1:])
    room = np.arange(1, len(instance.periods) + 1) - instance.setup_periods[:, None]
    return room if surplus else np.minimum(due_from, room)


def _batch_columns(instance: BatchInstance, builder: Builder) -> Ints:
    items, periods = instance.demand.shape
    longest = _longest(instance, elastic=builder.elastic, surplus=builder.restricted)
    shape = (items, periods, max(int(longest.max()), 1))
    first = np.maximum(np.arange(periods)[:, None] - np.arange(shape[2]), 0)
    # What the run of each period costs until the batch ends, then summed over the batch's runs.
    waiting = np.cumsum(instance.run_holding_cost[:, first] * (np.arange(shape[2]) > 0), axis=2)
    return builder.columns(
        "batch",
        shape,
        cost=instance.setup_cost_before[:, first] + np.cumsum(waiting, axis=2),
        upper=1,
        integer=True,
        where=np.arange(shape[2]) < longest[..., None],
        period=np.arange(periods)[:, None],
    )


def _count_batches(instance: BatchInstance, builder: Builder, batch: Ints) -> Ints:
    """Add the batches complete by each period, to branch on; return the runs that each adds."""
    shape = instance.demand.shape
    most = shape[1] if builder.restricted else instance.runs_before[:, -1:]
    count = builder.columns("count", shape, upper=most, integer=True, priority=1)
    finished = builder.columns("finished", shape, upper=most)
    runs = np.arange(1, batch.shape[2] + 1)
    for i, t in np.ndindex(shape):
        earlier = count[i, t - 1] if t else ABSENT
        builder.row([(count[i, t], 1), (earlier, -1), (batch[i, t], -1)], "==", 0)
        builder.row([(finished[i, t], 1), (batch[i, t], -runs)], "==", 0)
    return finished


def _one_activity_a_period(instance: BatchInstance, builder: Builder, batch: Ints) -> None:
    """(4), as a path through time whose arcs are batches with their setups, and idle periods."""
    periods = len(instance.periods)
    idle = builder.columns("idle", (periods,), upper=1)
    item, last, extra = np.nonzero(batch != ABSENT)
    begins = last - extra - instance.setup_periods[item]
    order = np.argsort(begins, kind="stable")
    leaving = np.split(
        batch[item, last, extra][order], np.searchsorted(begins[order], range(1, periods))
    )
    for t in range(periods):
        terms: list[Term] = [(idle[t], 1), (leaving[t], 1)]
        if t:
            terms += [(idle[t - 1], -1), (batch[:, t - 1], -1)]
        builder.row(terms, "==", 0 if t else 1)


def decode(model: Model[BatchInstance], x: Floats) -> Plan:
    chosen = np.argwhere(values(x, model.columns["batch"]) > 0.5).tolist()
    return plan_of(model.instance, (Batch(last - extra, extra + 1, i) for i, last, extra in chosen))


def encode(model: Model[BatchInstance], plan: Plan, x: Floats) -> None:
    instance, columns = model.instance, model.columns
    chosen = np.zeros(columns["batch"].shape)
    batches = batches_of(instance, plan)
    for batch in batches if model.builder.restricted else without_surplus(instance, batches):
        chosen[batch.item, batch.last, batch.runs - 1] = 1
    assign(x, columns["batch"], chosen)
    assign(x, columns["count"], np.cumsum(chosen.sum(axis=2), axis=1))


def _wagner_whitin(model: Model[BatchInstance], *, p_max: PMax = None) -> BatchWagnerWhitin:
    demand = np.diff(model.instance.runs_before, axis=1)
    return BatchWagnerWhitin(
        demand,
        model.columns["stock"],
        model.columns["batch"],
        p_max=per_item(p_max, model.instance.demand.shape),
    )


_OWN = {"wagner-whitin": Family(_wagner_whitin)}
BATCHES = Formulation(build, decode, encode, _OWN, refusal, defaults=[*_OWN])
