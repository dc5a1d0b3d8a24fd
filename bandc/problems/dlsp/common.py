"""What the formulations share: states, changeovers, stock, cuts, and the way to and from plans.

Their columns are ``initial`` (per state), ``state`` (state x period; the paper's y), ``changeover``
(from x to x first period; w), ``startup`` (item x period; z), ``stock`` (item x period; I, in units
of the normal form) and, where an idle machine keeps its setup, ``made`` (item x period).
"""

import numpy as np
from numpy.typing import ArrayLike

from bandc.engine.family import Family
from bandc.modelling.builder import Builder, Model, assign
from bandc.modelling.instance import Instance
from bandc.modelling.plan import Plan
from bandc.modelling.stock import stock_balance
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.normal import Normal, units_needed
from bandc.problems.dlsp.schedule import NOTHING, changeovers, from_plan, to_plan
from bandc.structure.p_max import PMax, per_item
from separators.arrays import ABSENT, Floats, Ints, values
from separators.discrete_wagner_whitin import DiscreteWagnerWhitin


def add_states(builder: Builder, normal: Normal, where: ArrayLike = True) -> tuple[Ints, Ints]:
    """Add the states, (9). Return them by period, and shifted to give each period's predecessor."""
    allowed = True if normal.initial is None else np.arange(normal.states) == normal.initial
    initial = builder.columns(
        "initial", (normal.states,), upper=1, integer=True, where=allowed, period=0
    )
    shape = (normal.states, normal.periods)
    state = builder.columns("state", shape, upper=1, integer=True, where=where)
    builder.row([(initial, 1)], "==", 1)
    return state, np.column_stack([initial, state[:, :-1]])


def add_changeovers(builder: Builder, normal: Normal, where: ArrayLike = True) -> Ints:
    shape, cost = (normal.states, normal.states, normal.periods), normal.changeover_cost[..., None]
    return builder.columns("changeover", shape, cost=cost, upper=1, where=where)


def conserve_flow(
    builder: Builder, normal: Normal, state: Ints, before: Ints, changeover: Ints
) -> None:
    """(5) and (6): a state is left and reached by one changeover each, which may be to itself."""
    for i, t in np.ndindex(state.shape):
        builder.row([(before[i, t], 1), (changeover[i, :, t], -1)], "==", 0)
        builder.row([(state[i, t], 1), (_arriving(normal, changeover, i, t), -1)], "==", 0)


def _arriving(normal: Normal, changeover: Ints, target: int, period: int) -> Ints:
    """Per source, the changeover that ends just before ``period`` of ``target``."""
    begin = period - normal.changeover_time[:, target]
    columns = changeover[np.arange(normal.states), target, np.maximum(begin, 0)]
    return np.where(begin >= 0, columns, ABSENT)


def _starting(normal: Normal, changeover: Ints, item: int, period: int) -> Ints:
    """(1): a run starts where a changeover from another state ends."""
    return np.delete(_arriving(normal, changeover, item, period), item)


def add_startups(builder: Builder, normal: Normal, changeover: Ints) -> Ints:
    startup = builder.columns("startup", normal.demand.shape, upper=1)
    for item, t in np.ndindex(startup.shape):
        builder.row([(startup[item, t], 1), (_starting(normal, changeover, item, t), -1)], "==", 0)
    return startup


def add_stock(builder: Builder, instance: DLSP, normal: Normal, made: Ints) -> None:
    """(4) and (8); where the setup is kept, no more is made than the demand needs."""
    if builder.elastic:
        stock_balance(builder, instance, made, instance.rate)
        if normal.keeps_setup:
            for columns, needed in zip(made, units_needed(instance)[:, -1], strict=True):
                builder.row([(columns, 1)], "<=", min(needed, normal.periods))
        return
    to_come = normal.demand.sum(axis=1, keepdims=True) - np.cumsum(normal.demand, axis=1)
    plain = Instance(demand=normal.demand.astype(float), holding_cost=np.zeros(made.shape))
    # A unit's holding cost may be past the limit that an instance's own numbers have.
    object.__setattr__(plain, "holding_cost", normal.holding_cost)
    stock_balance(builder, plain, made, upper=to_come if normal.keeps_setup else np.inf)
    builder.constant(normal.constant)
    builder.objective_step = normal.cost_step


def decode(model: Model[DLSP], x: Floats) -> Plan:
    """Return the plan of a feasible point."""
    filled = values(x, model.columns.get("made", model.columns["state"])) > 0.5
    schedule = np.where(filled.any(axis=0), filled.argmax(axis=0), NOTHING)
    start = int(values(x, model.columns["initial"]).argmax()) if model.builder.restricted else None
    return to_plan(model.instance, model.data, schedule, start)


def encode(model: Model[DLSP], plan: Plan, x: Floats) -> None:
    """Write a plan into every column."""
    normal: Normal = model.data
    schedule = from_plan(model.instance, normal, plan)
    named = plan.initial_setup if model.builder.restricted else None
    first = None if named is None else model.instance.items.index(named)
    start, changes = changeovers(normal, schedule, first)
    point = {name: np.zeros(columns.shape) for name, columns in model.columns.items()}
    point["initial"][start] = 1
    beginning = {change.period: change.target for change in changes}
    current, t = start, 0
    while t < normal.periods:
        target = beginning.get(t, current)
        arrival = t + normal.changeover_time[current, target]
        point["changeover"][current, target, t] = 1
        if "changing" in point:
            point["changing"][current, target, t:arrival] = 1
        point["state"][target, arrival : arrival + 1] = 1
        if "startup" in point and current != target < normal.items:
            point["startup"][target, arrival : arrival + 1] = 1
        current, t = target, arrival + 1
    made = schedule == np.arange(normal.items)[:, None]
    point |= {"made": made * 1.0, "stock": np.cumsum(made - normal.demand, axis=1) * 1.0}
    point["changing_over"] = 1 - point["state"].sum(axis=0)
    for name, columns in model.columns.items():
        assign(x, columns, point[name])


def _wagner_whitin(model: Model[DLSP], *, p_max: PMax = None) -> DiscreteWagnerWhitin:
    """(2). In a model without columns for the start-ups, they are written out by (1)."""
    columns, normal = model.columns, model.data
    startup = columns.get("startup")
    if startup is None:
        cells = np.ndindex(normal.demand.shape)
        sums = [_starting(normal, columns["changeover"], item, t) for item, t in cells]
        startup = np.reshape(sums, (normal.items, normal.periods, -1))
    return DiscreteWagnerWhitin(
        np.minimum(normal.demand, 1),
        columns["stock"],
        columns["state"][: normal.items],
        startup,
        p_max=per_item(p_max, model.instance.demand.shape),
    )


def without_kept_setup(instance: DLSP) -> str | None:
    """The refusal of the formulations in which idleness can only be a state."""
    return None if instance.idle == "state" else "it models only the idle rule 'state'"


SEPARATORS = {"wagner-whitin": Family(_wagner_whitin)}
