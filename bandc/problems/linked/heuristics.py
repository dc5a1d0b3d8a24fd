"""Plans without a solver: a construction, then annealing."""

import numpy as np

from bandc._settings import Positive
from bandc.modelling.annealing import HOT, WARM, Batch, Cooling, anneal, scales_of
from bandc.modelling.builder import Model
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, MethodFailedError
from bandc.problems.linked._kernels import Choice, Data, Solution, Work, try_moves
from bandc.problems.linked.backward import backward
from bandc.problems.linked.instance import LinkedInstance, too_many_setups
from bandc.problems.linked.linking import linked_lots
from bandc.problems.linked.schedule import Schedule, from_plan, to_plan
from separators import tolerances
from separators.arrays import Floats

_SMALL = 25
"""Items times periods up to which the tree is quicker than annealing."""
_MOVES_PER_CELL = 3000
_GUIDED_EFFORT = 0.05
_MOST_WORK = 1e8
"""Cells visited by a run of effort 1, which takes about a second."""


def start(instance: LinkedInstance, context: Context) -> None:
    """Offer first plans to an exact search."""
    if too_many_setups(instance):
        context.prove(np.inf)
    elif instance.demand.size <= _SMALL:
        _construct(instance, context)
    else:
        annealing(instance, context, effort=0.5)


def annealing(instance: LinkedInstance, context: Context, *, effort: Positive = 5) -> None:
    """Anneal the setups, with every lot made as late as its item's setups allow."""
    first = _construct(instance, context)
    if instance.net_demand.any():
        _anneal(instance, context, first, effort, HOT)
    if context.plan is None:
        raise MethodFailedError("annealing found no plan that meets all the demand in time")


def from_relaxation(model: Model[LinkedInstance], x: Floats, context: Context) -> Plan | None:
    """Anneal briefly from the rounded setups of an LP point."""
    if model.instance.demand.size <= _SMALL:
        return None
    setups, last = x[model.columns["setup"]] > 0.5, x[model.columns["state"]][:, 1:].argmax(axis=0)
    rounded = Schedule(setups, np.zeros(setups.shape), last)
    return _anneal(model.instance, context, rounded, _GUIDED_EFFORT, WARM)


def _construct(instance: LinkedInstance, context: Context) -> Schedule:
    """Offer a first plan. Return the best schedule so far, which need not be feasible."""
    clock = context.clock
    first = _taking_turns(instance) if instance.single_setup else linked_lots(instance, clock)
    context.offer(to_plan(instance, first))
    if context.plan is None and (searched := backward(instance, clock)) is not None:
        context.offer(to_plan(instance, searched))
    return first if context.plan is None else from_plan(instance, context.plan)


def _taking_turns(instance: LinkedInstance) -> Schedule:
    """The items take turns and nothing is made: a start for when no plan is known."""
    shape = (len(instance.items), len(instance.periods) * instance.parts)
    return Schedule(np.zeros(shape, bool), np.zeros(shape), np.arange(shape[1]) % shape[0])


def _anneal(
    instance: LinkedInstance, context: Context, first: Schedule, effort: float, heat: float
) -> Plan | None:
    walk = _Walk(instance, first)
    moves = effort * min(_MOVES_PER_CELL * instance.demand.size, _MOST_WORK / walk.move_work)
    return anneal(walk, Cooling(moves, heat), context, context.clock)


class _Walk:
    """Over the setups."""

    def __init__(self, instance: LinkedInstance, first: Schedule) -> None:
        self._instance, self._data = instance, _data(instance)
        self.scales = scales_of(instance, instance.setup_cost, instance.unit_time[:, None])
        self.move_work = self._data.demand.size
        buckets, items = shape = self._data.demand.shape
        last = np.where(first.last < 0, first.last.max(initial=0), first.last)
        extra = np.array(first.setups.T, order="C") & (not self._data.single)
        self._kept, self._trial = Choice(last, extra), Choice(last.copy(), extra.copy())
        self._best = Solution(np.zeros(shape, bool), np.zeros(shape), np.zeros(buckets, np.int64))
        self._work = Work(
            setups=np.zeros(shape, bool),
            lots=np.zeros(shape),
            urgency=np.zeros(shape),
            before=np.zeros(items),
            due=np.zeros(items),
            queue=np.zeros(items, np.int64),
        )

    def advance(self, step: Batch) -> tuple[float, bool]:
        return try_moves(self._data, self._kept, self._trial, self._work, self._best, step)

    def go_back(self) -> None:
        self._kept.last[:] = self._best.last
        self._kept.extra[:] = self._best.setups & (not self._data.single)

    def best_plan(self) -> Plan:
        best, pace = self._best, self._instance.unit_time[:, None]
        return to_plan(self._instance, Schedule(best.setups.T, best.lots.T / pace, best.last))


def _data(instance: LinkedInstance) -> Data:
    pace = instance.unit_time[:, None]
    demand = instance.at_period_ends(instance.net_demand * pace).T.copy()
    holding = instance.at_period_ends(instance.holding_cost / pace)
    return Data(
        demand=demand,
        held=(np.cumsum(holding, axis=1) - holding).T.copy(),
        setup_cost=np.repeat(instance.setup_cost, instance.parts, axis=1).T.copy(),
        setup_time=instance.setup_time.copy(),
        capacity=instance.bucket_capacity,
        first=instance.first_state,
        single=instance.single_setup,
        reach=instance.parts + 1,
        noise=tolerances.ROUNDING * demand.sum(),
    )
