"""Annealing without an LP, for plans that owe nothing: the arrays that its kernel works on."""

import numpy as np

from bandc.engine.clock import Clock, Stop
from bandc.modelling.annealing import Batch, Cooling, Scales, anneal
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context
from bandc.problems.mlclsp._kernels import Data, Relations, State, links_of, try_moves
from bandc.problems.mlclsp.checker import to_plan
from bandc.problems.mlclsp.echelon import external_demand, requirements
from bandc.problems.mlclsp.instance import MlclspInstance, top_down, uses
from bandc.problems.mlclsp.patterns import between, groups, rivalry
from separators.arrays import Bools, Floats, Ints

_HOT, _COLD = 0.7, 0.04
"""The first and the last temperature, as shares of the cost of a typical setup."""
_DEAREST = 1e4
"""The highest price of missing time, as a multiple of the lowest."""
_ITEM_WORK = 25
"""About the array cells that a move visits for each item."""


def walk(
    instance: MlclspInstance, context: Context, first: Bools, moves: float, clock: Clock
) -> None:
    """Anneal from a pattern of two periods or more, and offer the best plan met.

    ``clock`` may end before the context's, which then goes on.
    """
    try:
        anneal(_Walk(instance, first), Cooling(moves, _HOT, _COLD, _DEAREST), context, clock)
    except Stop:
        context.clock.check()


class _Walk:
    """Over the setups."""

    def __init__(self, instance: MlclspInstance, first: Bools) -> None:
        order, members = top_down(instance), groups(instance)
        self._instance, self._order = instance, order
        self._data, self._relations = _data(instance, order, members), _relations(instance, members)
        self._state, self._trial, self._best = (_state(first, len(order)) for _ in range(3))
        self.scales = _scales(self._data, self._data.group < len(members))
        self.move_work = _ITEM_WORK * len(order)

    def advance(self, step: Batch) -> tuple[float, bool]:
        return try_moves(self._data, self._relations, self._state, self._trial, self._best, step)

    def go_back(self) -> None:
        self._state = State._make(each.copy() for each in self._best)

    def best_plan(self) -> Plan:
        lots, made = np.empty(self._instance.demand.shape), self._best.made
        lots[self._order] = (made[:-1] - made[1:]).T
        return to_plan(self._instance, lots)


def _scales(data: Data, set_up: Bools) -> Scales:
    """A decision is worth a setup, and so is the time that an item needs in a period."""
    need = data.total / len(data.demand)
    setup = data.setup_cost.mean(axis=0) + data.family_cost[data.family]
    holding = need * np.abs(data.price[0] - data.price[-1]) / len(data.demand)
    worth = float(max(setup[set_up].mean(), holding[set_up].mean())) or 1.0
    return Scales(worth, worth / (float((data.pace * need).mean()) or 1.0))


def _state(pattern: Bools, items: int) -> State:
    periods = pattern.shape[1]
    on = np.ones((periods, len(pattern) + 1), bool)
    on[1:, :-1] = pattern.T[1:]
    made, bias = np.zeros((periods + 1, items)), np.ones((periods, items))
    return State(made, on, bias, np.full(periods, np.inf), np.zeros(periods))


def _data(instance: MlclspInstance, order: Ints, members: Bools) -> Data:
    periods, leads = len(instance.periods), instance.lead_periods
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
        family=instance.family_index[order] % (len(instance.families) + 1),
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
    lead = np.broadcast_to((members * instance.lead_periods).max(axis=1)[:, None], others.shape)
    return Relations(
        below=links_of(goes_into.T, -lead.T),
        above=links_of(goes_into, lead),
        rivals=links_of(rivalry(instance, members) & others, np.zeros(others.shape)),
    )


def _to_the_end(array: Floats) -> Floats:
    """Each row's sums from a period on, and a zero after the last."""
    return np.pad(np.cumsum(array[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
