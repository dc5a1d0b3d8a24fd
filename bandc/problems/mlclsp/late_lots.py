"""Annealing without an LP, for plans that owe nothing: the arrays that its kernel works on."""

import math

import numpy as np

from bandc.modelling.problem import Context
from bandc.problems.mlclsp._kernels import Data, Relations, State, anneal, links_of
from bandc.problems.mlclsp.checker import to_plan
from bandc.problems.mlclsp.echelon import external_demand, requirements
from bandc.problems.mlclsp.instance import (
    MlclspInstance,
    family_of,
    lead_times,
    top_down,
    uses,
)
from bandc.problems.mlclsp.patterns import between, groups, rivalry
from bandc.structure.effort import Effort, cooled
from separators.arrays import Bools, Floats, Ints

_HOT, _COLD = 0.7, 0.04
"""The first and the last temperature, as shares of the cost of a typical setup."""
_STEPS, _STEP_WORK = 300, 2e5
"""A walk has at least so many steps, each of at most so many moves times items."""
_RATE, _DEAREST = 1.25, 1e4
"""The price of missing time rises by this factor in a step that always lacks some, up to so many
times its least. Else it falls half as fast."""


def walk(
    instance: MlclspInstance, context: Context, first: Bools, effort: Effort, seed: int
) -> None:
    """Anneal from a pattern of two periods or more, and offer the best plan met.

    The effort is in moves.
    """
    order, members, random = top_down(instance), groups(instance), np.random.default_rng(seed)
    data, relations = _data(instance, order, members), _relations(instance, members)
    states = _state(first, len(order)), _state(first, len(order)), _state(first, len(order))
    scale, lot_time = _typical(data, data.group < len(members))
    batch = math.ceil(min(effort.work / _STEPS, _STEP_WORK / len(order)))
    record, moves, factor = math.inf, 0, 1.0
    try:
        while (progress := effort.progress(moves)) < 1:
            prices = scale * cooled(_HOT, _COLD, progress), factor * scale / lot_time
            draw = int(random.integers(2**31))
            record, feasible = anneal(data, relations, states, record, prices, batch, draw)
            factor = min(max(factor * (_RATE**-0.5 if feasible else _RATE), 1.0), _DEAREST)
            moves += batch
    finally:
        if record < math.inf:
            lots, made = np.empty(instance.demand.shape), states[2].made
            lots[order] = (made[:-1] - made[1:]).T
            context.offer(to_plan(instance, lots))


def _typical(data: Data, set_up: Bools) -> tuple[float, float]:
    """Return what a setup is worth, and the time that an item needs in a period."""
    need = data.total / len(data.demand)
    setup = data.setup_cost.mean(axis=0) + data.family_cost[data.family]
    holding = need * np.abs(data.price[0] - data.price[-1]) / len(data.demand)
    worth = max(setup[set_up].mean(), holding[set_up].mean())
    return float(worth) or 1.0, float((data.pace * need).mean()) or 1.0


def _state(pattern: Bools, items: int) -> State:
    periods = pattern.shape[1]
    on = np.ones((periods, len(pattern) + 1), bool)
    on[1:, :-1] = pattern.T[1:]
    made, bias = np.zeros((periods + 1, items)), np.ones((periods, items))
    return State(made, on, bias, np.full(periods, np.inf), np.zeros(periods))


def _data(instance: MlclspInstance, order: Ints, members: Bools) -> Data:
    periods, leads = len(instance.periods), lead_times(instance)
    arrival = np.minimum(np.arange(periods) + leads[:, None], periods)
    demand, holding = (
        _to_the_end(each) for each in (external_demand(instance), instance.holding_cost)
    )
    price = instance.unit_cost + np.take_along_axis(holding, arrival, axis=1)
    price -= instance.bill_of_materials.T @ holding[:, :-1]
    users = uses(instance)[order].T
    used = np.flatnonzero(users.any(axis=1))
    used = used[np.argsort((users[used] * np.arange(len(order))).max(axis=1), kind="stable")]
    overtime = np.full(
        len(users), np.inf if instance.overtime_cost is None else instance.overtime_cost
    )
    pace, bill = instance.unit_time.sum(axis=1), instance.bill_of_materials[np.ix_(order, order)]

    def by_period(array: Floats) -> Floats:
        return array[order].T.copy()

    return Data(
        demand=by_period(np.take_along_axis(demand, arrival, axis=1)),
        total=requirements(instance).made.sum(axis=1)[order],
        lead=leads[order],
        pace=np.where(pace > 0, pace, pace.max() or 1.0)[order],
        price=by_period(price),
        holding_cost=by_period(instance.holding_cost),
        setup_cost=by_period(instance.setup_cost),
        group=np.vstack([members, np.ones(len(order), bool)]).argmax(axis=0)[order],
        family=family_of(instance)[order] % (len(instance.families) + 1),
        family_cost=np.append(instance.family_setup_cost, 0.0),
        family_time=np.vstack([instance.family_setup_time, np.zeros(len(users))])[:, used].copy(),
        setup_time=instance.setup_time[np.ix_(order, used)].copy(),
        capacity=instance.capacity[used].T.copy(),
        overtime_cost=overtime[used],
        parents=links_of(bill > 0, bill),
        components=links_of(bill.T > 0, bill.T),
        users=links_of(users[used], instance.unit_time[order].T[used]),
    )


def _relations(instance: MlclspInstance, members: Bools) -> Relations:
    others = ~np.eye(len(members), dtype=bool)
    goes_into = between(members, instance.bill_of_materials > 0) & others
    lead = np.broadcast_to((members * lead_times(instance)).max(axis=1)[:, None], others.shape)
    return Relations(
        below=links_of(goes_into.T, -lead.T),
        above=links_of(goes_into, lead),
        rivals=links_of(rivalry(instance, members) & others, np.zeros(others.shape)),
    )


def _to_the_end(array: Floats) -> Floats:
    """Each row's sums from a period on, and a zero after the last."""
    return np.pad(np.cumsum(array[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
