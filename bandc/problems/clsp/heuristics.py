"""Plans without a solver: smoothing, then annealing."""

from typing import TYPE_CHECKING

import numpy as np

from bandc._settings import Positive
from bandc.modelling.builder import Model
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, MethodFailedError
from bandc.modelling.stock import item_unit
from bandc.problems.clsp.dynamic_program import uncapacitated
from bandc.problems.clsp.instance import ClspInstance, largest_lot, least_lot, lot_demand
from bandc.problems.clsp.plan import to_plan
from bandc.problems.clsp.smoothing import smoothed
from bandc.problems.shared import cooling
from separators import tolerances
from separators.arrays import Floats

if TYPE_CHECKING:
    from bandc.problems.clsp._kernels import Data, State

_MOVES_PER_CELL = 2000
_MOST_MOVES = 3e6
"""Of a run of effort 1, which then takes about a second."""
_MOVE_WORK = 50
_GUIDED_EFFORT = 0.25
_SMALL = 30
"""Items times periods up to which the tree is quicker than annealing."""
_FEW_CELLS = 1000
"""With more, the check of a plan takes too long to offer lot for lot beside a better one."""


def start(instance: ClspInstance, context: Context) -> None:
    """Offer first plans to an exact search."""
    if instance.demand.size > _SMALL:
        annealing(instance, context, effort=0.5)
    else:
        offer_smoothed(instance, context, uncapacitated(instance, context.clock)[0])


def annealing(instance: ClspInstance, context: Context, *, effort: Positive = 5) -> None:
    """Smooth the uncapacitated optimum until it fits, then anneal by shifting quantities."""
    unlimited, _ = uncapacitated(instance, context.clock)
    lots = offer_smoothed(instance, context, unlimited)
    if context.plan is None or instance.demand.size < _FEW_CELLS:
        offer_smoothed(instance, context, lot_demand(instance))
    if (_padded(instance, lots) != unlimited).any() or instance.overtime_cost is not None:
        _anneal(instance, context, lots, effort, cooling.HOT)
    if context.plan is None:
        raise MethodFailedError("annealing found no plan that fits the capacity and lot limits")


def offer_smoothed(instance: ClspInstance, context: Context, lots: Floats) -> Floats:
    """Move what does not fit of some lots, offer the plan, and return its lots."""
    lots = smoothed(instance, lots, context.clock)
    context.offer(_plan(instance, lots))
    return lots


def from_relaxation(model: Model[ClspInstance], x: Floats, context: Context) -> Plan | None:
    """Anneal briefly from the lots of an LP point, which overload only by their partial setups."""
    instance = model.instance
    if instance.demand.size <= _SMALL:
        return None
    lots = x[model.columns["lot"]]
    lots = np.where(lots > tolerances.INTEGRALITY * item_unit(instance), lots, 0.0)
    if instance.integer_lots:
        made = np.ceil(np.cumsum(lots, axis=1) - tolerances.INTEGRALITY)
        lots = np.diff(np.maximum(made, 0.0), axis=1, prepend=0.0)
    if instance.min_lot.any():  # The annealer adds the surplus that it needs by itself.
        needed = lot_demand(instance).sum(axis=1, keepdims=True)
        lots = np.diff(np.minimum(np.cumsum(lots, axis=1), needed), axis=1, prepend=0.0)
    return _anneal(instance, context, lots, _GUIDED_EFFORT, cooling.WARM)


def _anneal(
    instance: ClspInstance, context: Context, first: Floats, effort: float, heat: float
) -> Plan | None:
    """Offer the best plan met, even if time runs out, and return it."""
    from bandc.problems.clsp._kernels import COST, anneal

    data = _data(instance)
    state = _state(instance, first, data)
    pace = np.where(instance.unit_time > 0, instance.unit_time, 1.0)[:, None]
    moves = effort * min(_MOVES_PER_CELL * first.size, _MOST_MOVES)
    schedule = cooling.Cooling(instance, instance.setup_cost, pace, moves, _MOVE_WORK)
    noise = 0.1 * tolerances.OVERLOAD * (pace * instance.net_demand).sum() / first.shape[1]
    best, record, plan = np.zeros(state.lots.shape), np.inf, None
    try:
        for temperature, batch, seed in schedule.steps(context, heat):
            prices = (temperature, schedule.penalty, noise)
            record, feasible = anneal(
                data, state, best, record, instance.integer_lots, prices, batch, seed
            )
            if schedule.adapt(feasible, record < np.inf):
                state = _state(instance, best[:, : first.shape[1]], data)
                state.totals[COST] = record
    finally:
        if record < np.inf:
            plan = _plan(instance, best[:, : first.shape[1]])
            context.offer(plan)
    return plan


def _padded(instance: ClspInstance, lots: Floats) -> Floats:
    """The lots, with each that is too small raised to its least size."""
    return np.where(lots > 0, np.maximum(lots, least_lot(instance)), 0.0)


def _plan(instance: ClspInstance, lots: Floats) -> Plan:
    return to_plan(instance, _padded(instance, lots))


def _data(instance: ClspInstance) -> "Data":
    from bandc.problems.clsp._kernels import Data

    items, periods = instance.demand.shape

    def extended(given: Floats | None, shape: tuple[int, ...], beyond: float) -> Floats:
        array = np.full((*shape, periods + instance.final_backlog), beyond)
        array[..., :periods] = np.inf if given is None else given
        return array

    to_the_end = np.cumsum(instance.holding_cost[:, ::-1], axis=1)[:, ::-1]
    return Data(
        setup_cost=extended(instance.setup_cost, (items,), 0.0),
        unit_cost=extended(instance.unit_cost, (items,), 0.0),
        holding_cost=extended(instance.holding_cost, (items,), 0.0),
        backlog_cost=extended(instance.backlog_cost, (items,), 0.0),
        surplus_cost=extended(instance.unit_cost + to_the_end, (items,), 0.0),
        least=extended(least_lot(instance), (items,), 0.0),
        largest=extended(largest_lot(instance), (items,), np.inf),
        unit_time=instance.unit_time.copy(),
        setup_time=instance.setup_time.copy(),
        capacity=extended(instance.capacity, (), np.inf),
        overtime_cost=extended(instance.overtime_cost, (), 0.0),
    )


def _state(instance: ClspInstance, first: Floats, data: "Data") -> "State":
    from bandc.problems.clsp._kernels import State

    lots, periods, pace = np.zeros(data.largest.shape), first.shape[1], data.unit_time
    lots[:, :periods] = first
    lots[:, periods:] = np.maximum((lot_demand(instance) - first).sum(axis=1, keepdims=True), 0.0)
    stock = np.cumsum(first - instance.net_demand, axis=1)
    load = pace @ np.maximum(lots, data.least * (lots > 0)) + data.setup_time @ (lots > 0)
    missing = np.maximum(load - data.capacity, 0.0) @ np.isinf(data.overtime_cost)
    missing += np.where(pace > 0, pace, 1.0) @ np.maximum(lots - data.largest, 0.0).sum(axis=1)
    return State(lots, np.ascontiguousarray(stock), load, np.array([0.0, missing]))
