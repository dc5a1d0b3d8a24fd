"""Plans without a solver: smoothing, then annealing."""

import numpy as np

from bandc._settings import Positive
from bandc.modelling.annealing import HOT, WARM, Batch, Cooling, anneal, scales_of
from bandc.modelling.builder import Model
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, MethodFailedError
from bandc.modelling.stock import item_unit
from bandc.problems.clsp._kernels import TOTALS, Data, State, try_moves
from bandc.problems.clsp.dynamic_program import uncapacitated
from bandc.problems.clsp.instance import ClspInstance, largest_lot, least_lot, lot_demand
from bandc.problems.clsp.plan import to_plan
from bandc.problems.clsp.smoothing import smoothed
from separators import tolerances
from separators.arrays import Floats

_MOVES_PER_CELL = 2000
_MOST_MOVES = 3e6
"""Of a run of effort 1, which then takes about a second."""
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
        _anneal(instance, context, lots, effort, HOT)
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
    return _anneal(instance, context, lots, _GUIDED_EFFORT, WARM)


def _anneal(
    instance: ClspInstance, context: Context, first: Floats, effort: float, heat: float
) -> Plan | None:
    moves = effort * min(_MOVES_PER_CELL * first.size, _MOST_MOVES)
    return anneal(_Walk(instance, first), Cooling(moves, heat), context, context.clock)


class _Walk:
    """Over the lots. Its costs are counted from the first solution."""

    move_work = 50

    def __init__(self, instance: ClspInstance, first: Floats) -> None:
        pace = np.where(instance.unit_time > 0, instance.unit_time, 1.0)[:, None]
        self.scales = scales_of(instance, instance.setup_cost, pace)
        self._instance, self._data = instance, _data(instance, pace)
        self._state = _state(instance, first, self._data)
        self._best, self._record = np.zeros(self._state.lots.shape), np.inf

    def advance(self, step: Batch) -> tuple[float, bool]:
        self._record, feasible = try_moves(self._data, self._state, self._best, step)
        return self._record, feasible

    def go_back(self) -> None:
        self._state = _state(self._instance, self._best_lots(), self._data)
        self._state.totals.cost = self._record

    def best_plan(self) -> Plan:
        return _plan(self._instance, self._best_lots())

    def _best_lots(self) -> Floats:
        return self._best[:, : len(self._instance.periods)]


def _padded(instance: ClspInstance, lots: Floats) -> Floats:
    """The lots, with each that is too small raised to its least size."""
    return np.where(lots > 0, np.maximum(lots, least_lot(instance)), 0.0)


def _plan(instance: ClspInstance, lots: Floats) -> Plan:
    return to_plan(instance, _padded(instance, lots))


def _data(instance: ClspInstance, pace: Floats) -> Data:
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
        whole=instance.integer_lots,
        noise=0.1 * tolerances.OVERLOAD * (pace * instance.net_demand).sum() / periods,
    )


def _state(instance: ClspInstance, first: Floats, data: Data) -> State:
    lots, periods, pace = np.zeros(data.largest.shape), first.shape[1], data.unit_time
    lots[:, :periods] = first
    lots[:, periods:] = np.maximum((lot_demand(instance) - first).sum(axis=1, keepdims=True), 0.0)
    stock = np.cumsum(first - instance.net_demand, axis=1)
    load = pace @ np.maximum(lots, data.least * (lots > 0)) + data.setup_time @ (lots > 0)
    missing = np.maximum(load - data.capacity, 0.0) @ np.isinf(data.overtime_cost)
    missing += np.where(pace > 0, pace, 1.0) @ np.maximum(lots - data.largest, 0.0).sum(axis=1)
    totals = np.zeros(1, TOTALS)[0]
    totals.missing = missing
    return State(lots, np.ascontiguousarray(stock), load, totals)
