"""F1 and F2 of Almada-Lobo et al. (2007), column for column as the paper prints them.

The columns are ``lot`` (X), ``stock`` (I), ``changeover`` (T; from, to, period), ``state`` (alpha;
one period more, for the end) and, in F1, ``order`` (V). Only the changeovers and the first state
are integer. (9) and (10) are in both models, since without them F1 has solutions that are no plan.
"""

from collections.abc import Callable

import numpy as np

from bandc.engine.family import Family
from bandc.modelling.builder import Builder, Model
from bandc.modelling.causes import in_force
from bandc.modelling.problem import Context, Formulation
from bandc.modelling.stock import item_unit, stock_balance
from bandc.problems.clsd import formulations
from bandc.problems.clsd.cuts import WT
from bandc.problems.clsd.formulations import decode, encode
from bandc.problems.clsd.instance import ClsdInstance, machines_of
from bandc.structure.sums import Sums
from separators import LS, Separator, Subtour
from separators.arrays import Ints


def build_f2(instance: ClsdInstance, builder: Builder, context: Context) -> None:
    """(1) to (6), (9) and (10); the required separator ``subtour`` supplies (13)."""
    lot = builder.columns("lot", instance.demand.shape, unit=item_unit(instance))
    stock_balance(builder, instance, lot)
    state = _states(instance, builder)
    (changeover,) = formulations.add_changeovers(instance, formulations.Columns(instance, builder))
    (largest,), _ = formulations.bounds(instance, builder)  # The paper's M.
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
    formulations.order_items(instance, builder, upper=np.inf)


def _states(instance: ClsdInstance, builder: Builder) -> Ints:
    items, periods = instance.demand.shape
    opening = np.arange(periods + 1) == 0
    return builder.columns(
        "state",
        (items, periods + 1),
        lower=np.outer(np.arange(items) == machines_of(instance).first[0], opening),
        upper=1,
        integer=opening & (instance.initial_setup is None),
        period=np.maximum(np.arange(periods + 1) - 1, 0),
    )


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


def _refusal(instance: ClsdInstance) -> str | None:
    beyond = in_force(instance, "min_lot", "max_lot", "backlog_cost", "crossover")
    return next((f"the paper's model has no {name}" for name in beyond), None)


def _printed(build: Callable[..., None], *, subtours_required: bool) -> Formulation:
    families = {
        "ls": Family(_ls, places=("root", "tree")),
        "subtour": Family(_subtour, required=subtours_required, places=("root", "tree")),
        "wt": WT,
    }
    return Formulation(build, decode, encode, families, _refusal, defaults=("ls", "subtour"))


PRINTED = {
    "f1": _printed(build_f1, subtours_required=False),
    "f2": _printed(build_f2, subtours_required=True),
}
