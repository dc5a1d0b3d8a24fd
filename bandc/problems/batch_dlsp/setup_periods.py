"""The formulation (1) to (15) of Brueggemann and Jahnke.

Columns, with the paper's letters: ``setup`` (v), ``run`` (y), ``end`` (e), ``stock`` (I), and per
demand instant ``ends`` (E), ``setups`` (V), ``open_setups`` (D) and ``usable`` (y-tilde; item,
instant, period).
"""

import numpy as np

from bandc import _limits
from bandc.engine.family import Family
from bandc.modelling.builder import Builder, Model, assign
from bandc.modelling.plan import Plan, Step
from bandc.modelling.problem import Context, Formulation
from bandc.problems.batch_dlsp.instance import BatchInstance
from bandc.problems.batch_dlsp.schedule import batches_in, batches_of, plan_of
from bandc.problems.batch_dlsp.stock import balance_in_runs
from bandc.structure.p_max import PMax, per_item
from separators import WagnerWhitin
from separators.arrays import ABSENT, Floats, Ints, values


def _instants(instance: BatchInstance) -> Ints:
    """The periods ``T_m``: those with net demand, and the last."""
    return np.append(
        np.flatnonzero(instance.run_demand[:, :-1].any(axis=0)), len(instance.periods) - 1
    )


def refusal(instance: BatchInstance) -> str | None:
    columns = instance.demand.size * len(_instants(instance))
    too_many = columns > 2 * _limits.COLUMNS
    return f"it would have more than {_limits.COLUMNS} columns" if too_many else None


def build(instance: BatchInstance, builder: Builder, context: Context) -> None:
    """(1) is in the columns' costs, (3a) and (15) in their bounds."""
    shape = instance.demand.shape
    after_setup = np.arange(shape[1]) >= instance.setup_periods[:, None]
    setup = builder.columns("setup", shape, cost=instance.setup_period_cost, upper=1, integer=True)
    run = builder.columns("run", shape, upper=after_setup, integer=True)
    end = builder.columns("end", shape, upper=1, integer=True)
    balance_in_runs(builder, instance, run)
    _setups_precede_batches(instance, builder, setup, run)
    _one_activity_a_period(builder, setup, run)
    _ends_of_batches(builder, run, end)
    _counts_at_instants(instance, builder, setup, end)
    _only_complete_batches_serve(instance, builder, setup, run)


def _setups_precede_batches(
    instance: BatchInstance, builder: Builder, setup: Ints, run: Ints
) -> None:
    """(3)."""
    for i, length in enumerate(instance.setup_periods.tolist()):
        for t in range(length, run.shape[1]):
            for column in setup[i, t - length : t]:
                builder.row([(column, 1), (run[i, t], -1), (run[i, t - 1], 1)], ">=", 0)


def _one_activity_a_period(builder: Builder, setup: Ints, run: Ints) -> None:
    """(4)."""
    for t in range(run.shape[1]):
        builder.row([(run[:, t], 1), (setup[:, t], 1)], "<=", 1)


def _ends_of_batches(builder: Builder, run: Ints, end: Ints) -> None:
    """(5), (6) and (7)."""
    following = np.pad(run[:, 1:], ((0, 0), (0, 1)), constant_values=ABSENT)
    for place in np.ndindex(run.shape):
        builder.row([(end[place], 1), (run[place], -1), (following[place], 1)], ">=", 0)
        builder.row([(end[place], 1), (run[place], -1)], "<=", 0)
        builder.row([(end[place], 1), (following[place], 1)], "<=", 1)


def _counts_at_instants(instance: BatchInstance, builder: Builder, setup: Ints, end: Ints) -> None:
    """(8), (9) and (10)."""
    instants = _instants(instance)
    shape = (len(setup), len(instants))
    ends, setups, still_open = (
        builder.columns(name, shape, period=instants) for name in ("ends", "setups", "open_setups")
    )
    for i, m in np.ndindex(shape):
        builder.row([(ends[i, m], 1), (end[i, : instants[m] + 1], -1)], "==", 0)
        builder.row([(setups[i, m], 1), (setup[i, : instants[m] + 1], -1)], "==", 0)
        used = (ends[i, m], instance.setup_periods[i])
        builder.row([(still_open[i, m], 1), (setups[i, m], -1), used], "==", 0)


def _only_complete_batches_serve(
    instance: BatchInstance, builder: Builder, setup: Ints, run: Ints
) -> None:
    """(11), (12), and (13) with (14)."""
    instants, (items, periods) = _instants(instance), run.shape
    setups, still_open = builder.families["setups"], builder.families["open_setups"]
    usable = builder.columns(
        "usable",
        (items, len(instants), periods),
        upper=1,
        integer=True,
        where=np.arange(periods) <= instants[:, None],
        period=instants[:, None],
    )
    for i, m in np.ndindex(setups.shape):
        for t in range(instants[m] + 1):
            builder.row([(usable[i, m, t], 1), (run[i, t], -1)], "<=", 0)
            since = [(setups[i, m], -1), (setup[i, : t + 1], 1), (still_open[i, m], 1)]
            builder.row([(usable[i, m, t], 1), *since], "<=", instance.setup_periods[i])
        builder.row([(usable[i, m], 1)], ">=", instance.runs_before[i, instants[m] + 1])


def decode(model: Model[BatchInstance], x: Floats) -> Plan:
    """Read the runs; a setup period that no batch needs is dropped, unless a rule may want it."""
    running = values(x, model.columns["run"]) > 0.5
    made = np.where(running.any(axis=0), running.argmax(axis=0), -1)
    plan = plan_of(model.instance, batches_in(made.tolist()))
    if not model.builder.restricted:
        return plan
    periods = list(plan.periods)
    for i, t in np.argwhere(values(x, model.columns["setup"]) > 0.5):
        periods[t] = (Step("setup", model.instance.items[i]),)
    return Plan(periods)


def encode(model: Model[BatchInstance], plan: Plan, x: Floats) -> None:
    instance, columns = model.instance, model.columns
    instants = _instants(instance)
    for name in ("setup", "run", "end", "usable"):
        assign(x, columns[name], 0)
    for batch in batches_of(instance, plan):
        i, runs = batch.item, slice(batch.first, batch.last + 1)
        x[columns["setup"][i, batch.first - instance.setup_periods[i] : batch.first]] = 1
        x[columns["run"][i, runs]] = x[columns["end"][i, batch.last]] = 1
        x[columns["usable"][i, instants >= batch.last, runs]] = 1
    for t, steps in enumerate(plan.periods if model.builder.restricted else ()):
        for step in steps:
            x[columns["setup"][instance.items.index(str(step.item)), t]] = step.kind == "setup"


def _wagner_whitin(model: Model[BatchInstance], *, p_max: PMax = None) -> WagnerWhitin:
    """Demand is met from stock, unless a batch ends by the time that it is due."""
    demand = np.diff(model.instance.runs_before, axis=1)
    return WagnerWhitin(
        demand,
        model.columns["stock"],
        None,
        model.columns["end"],
        p_max=per_item(p_max, model.instance.demand.shape),
    )


_OWN = {"wagner-whitin": Family(_wagner_whitin)}
SETUP_PERIODS = Formulation(build, decode, encode, _OWN, refusal, defaults=[*_OWN])
