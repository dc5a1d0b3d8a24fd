"""Plans without a solver: smoothing, then annealing."""

from typing import Any

import numpy as np

from bandc._settings import Positive
from bandc.problems import cooling
from bandc.problems.clsp.dynamic_program import uncapacitated
from bandc.problems.clsp.instance import ClspInstance, largest_lot, lot_demand
from bandc.problems.clsp.plan import to_plan
from bandc.problems.clsp.smoothing import smoothed
from bandc.problems.model import Model
from bandc.problems.plan import Plan
from bandc.problems.problem import Context, MethodFailedError
from bandc.problems.stock import item_unit
from separators import tolerances
from separators.arrays import Floats

_MOVES_PER_CELL = 2000
_MOST_MOVES = 3e6
"""Of a run of effort 1, which then takes about a second."""
_MOVE_WORK = 50
_GUIDED_EFFORT = 0.25


def start(instance: ClspInstance, context: Context) -> None:
    """Offer first plans to an exact search."""
    annealing(instance, context, effort=0.5)


def annealing(instance: ClspInstance, context: Context, *, effort: Positive = 5) -> None:
    """Smooth the uncapacitated optimum until it fits, then anneal by shifting quantities."""
    clock = context.clock
    context.offer(to_plan(instance, smoothed(instance, lot_demand(instance), clock)))
    unlimited, _ = uncapacitated(instance, clock)
    lots = smoothed(instance, unlimited, clock)
    context.offer(to_plan(instance, lots))
    if (lots != unlimited).any() or instance.overtime_cost is not None:
        _anneal(instance, context, lots, effort, cooling.HOT)
    if context.plan is None:
        raise MethodFailedError("annealing found no plan that fits the capacity and lot limits")


def from_relaxation(model: Model[ClspInstance], x: Floats, context: Context) -> Plan | None:
    """Anneal briefly from the lots of an LP point, which overload only by their partial setups."""
    instance = model.instance
    lots = x[model.columns["lot"]]
    lots = np.where(lots > tolerances.INTEGRALITY * item_unit(instance), lots, 0.0)
    if instance.integer_lots:
        made = np.ceil(np.cumsum(lots, axis=1) - tolerances.INTEGRALITY)
        lots = np.diff(np.maximum(made, 0.0), axis=1, prepend=0.0)
    return _anneal(instance, context, lots, _GUIDED_EFFORT, cooling.WARM)


def _anneal(
    instance: ClspInstance, context: Context, first: Floats, effort: float, heat: float
) -> Plan | None:
    """Offer the best plan met, even if time runs out, and return it."""
    from bandc.problems.clsp._kernels import anneal

    data = _data(instance)
    state = _state(instance, first, data)
    pace = np.where(instance.unit_time > 0, instance.unit_time, 1.0)[:, None]
    moves = effort * min(_MOVES_PER_CELL * first.size, _MOST_MOVES)
    schedule = cooling.Cooling(instance, instance.setup_cost, pace, moves, _MOVE_WORK)
    noise = 0.1 * tolerances.OVERLOAD * (pace * instance.net_demand).sum() / first.shape[1]
    best, record, plan = np.zeros(state[0].shape), np.inf, None
    try:
        for temperature, batch, seed in schedule.steps(context, heat):
            prices = (temperature, schedule.penalty, noise)
            record, feasible = anneal(
                data, state, best, record, instance.integer_lots, prices, batch, seed
            )
            if schedule.adapt(feasible, record < np.inf):
                state = _state(instance, best[:, : first.shape[1]], data)
                state[3][0] = record
    finally:
        if record < np.inf:
            plan = to_plan(instance, best[:, : first.shape[1]])
            context.offer(plan)
    return plan


def _data(instance: ClspInstance) -> Any:
    items, periods = instance.demand.shape

    def extended(given: Floats | None, shape: tuple[int, ...], beyond: float) -> Floats:
        array = np.full((*shape, periods + instance.final_backlog), beyond)
        array[..., :periods] = np.inf if given is None else given
        return array

    costs = (instance.setup_cost, instance.unit_cost, instance.holding_cost, instance.backlog_cost)
    return (
        *(extended(cost, (items,), 0.0) for cost in costs),
        extended(largest_lot(instance), (items,), np.inf),
        instance.unit_time.copy(),
        instance.setup_time.copy(),
        extended(instance.capacity, (), np.inf),
        extended(instance.overtime_cost, (), 0.0),
    )


def _state(instance: ClspInstance, first: Floats, data: tuple[Floats, ...]) -> Any:
    *_, largest, pace, setup_time, capacity, overtime_cost = data
    lots, periods = np.zeros(largest.shape), first.shape[1]
    lots[:, :periods] = first
    lots[:, periods:] = np.maximum((lot_demand(instance) - first).sum(axis=1, keepdims=True), 0.0)
    stock = np.cumsum(first - instance.net_demand, axis=1)
    load = pace @ lots + setup_time @ (lots > 0)
    missing = np.maximum(load - capacity, 0.0) @ np.isinf(overtime_cost)
    missing += np.where(pace > 0, pace, 1.0) @ np.maximum(lots - largest, 0.0).sum(axis=1)
    return lots, np.ascontiguousarray(stock), load, np.array([0.0, missing])
