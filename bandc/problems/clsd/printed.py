"""F1 and F2 of Almada-Lobo et al. (2007), column for column as the paper prints them.

The columns are ``lot`` (X), ``stock`` (I), ``changeover`` (T; from, to, period), ``state`` (alpha;
one period more, for the end) and, in F1, ``order`` (V). Only the changeovers and the first state
are integer. (9) and (10) are in both models, since without them F1 has solutions that are no plan.
"""

import itertools
from collections.abc import Callable

import numpy as np

from bandc.engine.family import Family
from bandc.modelling.builder import Builder, Model, assign
from bandc.modelling.lots import any_lot
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, Formulation
from bandc.modelling.stock import item_unit, remaining_demand, stock_balance
from bandc.problems.clsd.instance import ClsdInstance, machines_of
from bandc.problems.clsd.plan import from_plan, to_plan
from bandc.structure.sums import Sums
from separators import LS, Separator, Subtour, tolerances
from separators.arrays import Floats, Ints, values
from separators.no_setup import NoSetup


def build_f2(instance: ClsdInstance, builder: Builder, context: Context) -> None:
    """(1) to (6), (9) and (10); the required separator ``subtour`` supplies (13)."""
    lot = builder.columns("lot", instance.demand.shape, unit=item_unit(instance))
    stock_balance(builder, instance, lot)
    state, changeover = _setup_columns(instance, builder)
    largest = _largest_lot(instance, builder)
    for t, capacity in enumerate(instance.capacity):
        used = [(lot[:, t], instance.unit_time), (changeover[:, :, t], instance.changeover_time)]
        builder.row(used, "<=", capacity)  # (3)
        builder.row([(state[:, t], 1)], "==", 1)  # (5)
    for i, t in np.ndindex(lot.shape):
        into, out = changeover[:, i, t], changeover[i, :, t]
        ready = np.append(state[i, t], into)
        builder.row([(lot[i, t], 1), (ready, -largest[i, t])], "<=", 0)  # (4)
        builder.row([(ready, 1), (state[i, t + 1], -1), (out, -1)], "==", 0)  # (6)
        builder.row([(out, 1)], "<=", 1)  # (9)
        builder.row([(into, 1)], "<=", 1)  # (10)


def build_f1(instance: ClsdInstance, builder: Builder, context: Context) -> None:
    """F2's rows with (7), which orders the items of a period, in place of (13)."""
    build_f2(instance, builder, context)
    items, periods = instance.demand.shape
    state, changeover = builder.families["state"], builder.families["changeover"]
    order = builder.columns("order", (items, periods))
    for t, (i, j) in itertools.product(range(periods), itertools.permutations(range(items), 2)):
        terms = [(order[i, t], 1), (order[j, t], -1), (changeover[i, j, t], items)]
        builder.row([*terms, (state[i, t], -items)], "<=", items - 1)


def _setup_columns(instance: ClsdInstance, builder: Builder) -> tuple[Ints, Ints]:
    items, periods = instance.demand.shape
    opening = np.arange(periods + 1) == 0
    state = builder.columns(
        "state",
        (items, periods + 1),
        lower=np.outer(np.arange(items) == machines_of(instance).first[0], opening),
        upper=1,
        integer=opening & (instance.initial_setup is None),
        period=np.maximum(np.arange(periods + 1) - 1, 0),
    )
    changeover = builder.columns(
        "changeover",
        (items, items, periods),
        cost=instance.changeover_cost[..., None],
        upper=1,
        integer=True,
        where=~np.eye(items, dtype=bool)[:, :, None],
    )
    return state, changeover


def _largest_lot(instance: ClsdInstance, builder: Builder) -> Floats:
    """The paper's M. A user's rules may ask for more than the demand."""
    fitting = instance.capacity / instance.unit_time[:, None]
    if builder.restricted:
        setups = len(instance.periods) * instance.changeover_cost.max(axis=0).sum()
        return any_lot(builder, instance, fitting, np.zeros(fitting.shape), setups)
    return np.minimum(fitting, remaining_demand(instance))


def decode(model: Model[ClsdInstance], x: Floats) -> Plan:
    """Follow each period's changeovers from the item that it starts on."""
    instance, columns = model.instance, model.columns
    used, lots = values(x, columns["changeover"]) > 0.5, x[columns["lot"]]
    sequences, visited = [], np.zeros(lots.shape, dtype=bool)
    for t in range(len(instance.periods)):
        sequence = [int(x[columns["state"][:, t]].argmax())]
        while used[sequence[-1], :, t].any():
            sequence.append(int(used[sequence[-1], :, t].argmax()))
            used[sequence[-2], sequence[-1], t] = False
        sequences.append(sequence)
        visited[sequence, t] = True
    made = visited & (lots > tolerances.ROUNDING * item_unit(instance))
    return to_plan(instance, [sequences], np.where(made, lots, 0.0)[None])


def encode(model: Model[ClsdInstance], plan: Plan, x: Floats) -> None:
    """Write a plan's lots, states and changeovers."""
    (sequences,), (lots,) = from_plan(model.instance, plan)
    state, changeover = model.columns["state"], model.columns["changeover"]
    assign(x, model.columns["lot"], lots)
    assign(x, state, 0)
    assign(x, changeover, 0)
    for t, sequence in enumerate(sequences):
        x[state[sequence[0], t]] = x[state[sequence[-1], t + 1]] = 1
        x[changeover[sequence[:-1], sequence[1:], t]] = 1
    if "quiet" in model.columns:
        assign(x, model.columns["quiet"], [len(each) == 1 for each in sequences])


def _entering(model: Model[ClsdInstance]) -> Ints:
    """Item x period x source."""
    return np.moveaxis(model.columns["changeover"], 0, -1)


def _ls(model: Model[ClsdInstance]) -> LS:
    """(18). It stands on states that the paper leaves continuous, of which no description could
    be sure."""
    columns = model.columns
    ready = np.concatenate([columns["state"][:, :-1, None], _entering(model)], axis=-1)
    return LS(model.instance.net_demand, columns["lot"], columns["stock"], ready)


def _subtour(model: Model[ClsdInstance]) -> Separator:
    """(13)."""
    sums, columns = Sums(model.mip.num_cols), model.columns
    arcs, start = np.moveaxis(columns["changeover"], -1, 0), columns["state"][:, :-1].T
    subtour = Subtour(arcs, start, sums.of(_entering(model)).T, required=False)
    return sums.separator(subtour.name, [subtour])


def _no_setup(model: Model[ClsdInstance], *, binary: bool = False) -> NoSetup:
    """The W_t inequalities; ``binary`` makes their columns integer."""
    quiet = model.builder.columns("quiet", (len(model.instance.periods),), upper=1, integer=binary)
    return NoSetup(model.columns["state"][:, :-1], model.columns["changeover"], quiet)


def _refusal(instance: ClsdInstance) -> str | None:
    beyond = {
        "min_lot": instance.min_lot.any(),
        "max_lot": instance.max_lot is not None,
        "backlog_cost": instance.backlog_cost is not None,
        "crossover": instance.crossover,
    }
    return next((f"the paper's model has no {name}" for name in beyond if beyond[name]), None)


def _printed(build: Callable[..., None], *, subtours_required: bool) -> Formulation:
    families = {
        "ls": Family(_ls, places=("root", "tree")),
        "subtour": Family(_subtour, required=subtours_required, places=("root", "tree")),
        "wt": Family(_no_setup, settings={"where": "upfront"}),
    }
    return Formulation(build, decode, encode, families, _refusal, defaults=("ls", "subtour"))


PRINTED = {
    "f1": _printed(build_f1, subtours_required=False),
    "f2": _printed(build_f2, subtours_required=True),
}
