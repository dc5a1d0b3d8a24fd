"""Which heuristics a solve runs, and for how long."""

import math

import numpy as np

from bandc._settings import Positive
from bandc.engine.clock import Clock
from bandc.modelling.builder import Model
from bandc.modelling.problem import Context, MethodFailedError
from bandc.problems.clsp.plan import from_plan
from bandc.problems.mlclsp import late_lots, priced_walk
from bandc.problems.mlclsp.backward import backward_lots
from bandc.problems.mlclsp.checker import to_plan
from bandc.problems.mlclsp.echelon import external_demand, firm_demand, requirements
from bandc.problems.mlclsp.formulations import switches
from bandc.problems.mlclsp.instance import MlclspInstance
from bandc.problems.mlclsp.patterns import groups, pattern_of
from bandc.structure.effort import Effort
from bandc.structure.patterns.annealing import FEW_CELLS
from bandc.structure.patterns.grid import rounded_pattern
from separators import tolerances
from separators.arrays import Bools, Floats, values

_MOVES_PER_CELL, _MOST_MOVES = 600, 5e5
"""Of a walk without an LP at effort 1. A cell is a group in a period."""
_PIVOTS_PER_CELL, _MOST_PIVOTS = 1500, 4e5
"""Of a walk with an LP at effort 1."""
_POLISH = 0.02
"""The share of that work which follows a walk without an LP."""
_FIRST_EFFORT, _GUIDED_EFFORT, _FULL_EFFORT = 0.1, 0.1, 12.0
_HARD = 12.0
"""A gap worth so many of the plan's setups gets the full effort, and half of it an eighth."""
_WIDE = 0.05
"""Below this relative gap the tree finds better plans, so the effort falls with its square."""
_TIME_SHARE = 0.9
"""The most of the time left that the walks take after the root."""


def start(instance: MlclspInstance, context: Context) -> None:
    """Offer first plans to an exact search."""
    for demand in (external_demand(instance), firm_demand(instance)):
        lots = backward_lots(instance, demand, requirements(instance, demand), context.clock)
        if context.offer(to_plan(instance, lots)):
            break
    if _cells(instance) > FEW_CELLS:
        _without_lp(instance, context, context.clock, None, _FIRST_EFFORT)


def annealing(instance: MlclspInstance, context: Context, *, effort: Positive = 3) -> None:
    """Anneal over the setups: with each lot as late as it can be, and then with the LP's lots."""
    start(instance, context)
    _anneal(instance, context, None, effort)
    if context.plan is None:
        raise MethodFailedError("annealing found no plan that fits the capacities")


def from_relaxation(model: Model[MlclspInstance], x: Floats, context: Context) -> None:
    """Once in a search: anneal from the LP's setups, and the longer the wider the gap then is."""
    instance, matrix = model.instance, model.matrix
    if model.data.annealed or model.builder.restricted or _cells(instance) <= FEW_CELLS:
        return
    bound = float(matrix.cost @ x) + matrix.offset
    guide = rounded_pattern(values(x, switches(instance, model.builder)))
    _anneal(instance, context, guide, _GUIDED_EFFORT)
    if context.plan is not None and context.cutoff > 0:
        model.data.annealed = True
        gap = 1 - bound / context.cutoff - context.gap
        setups = pattern_of(groups(instance), _best_setups(instance, context)).sum()
        effort = _FULL_EFFORT * min(gap * setups / _HARD, 1.0) ** 3
        effort *= min(gap / _WIDE, 1.0) ** 2
        if effort > _GUIDED_EFFORT:
            _anneal(instance, context, guide, effort)


def _anneal(instance: MlclspInstance, context: Context, guide: Bools | None, effort: float) -> None:
    """``guide`` has setups to start from, item x period."""
    clock = context.clock.share(_TIME_SHARE)
    if instance.may_owe.any():
        _without_lp(instance, context, clock, guide, min(effort, _FIRST_EFFORT))
        _with_lp(instance, context, clock, guide, effort)
        return
    _without_lp(instance, context, clock.share(_TIME_SHARE), guide, effort)
    _with_lp(instance, context, clock, None, effort * _POLISH)


def _without_lp(
    instance: MlclspInstance, context: Context, clock: Clock, guide: Bools | None, effort: float
) -> None:
    shape = len(groups(instance)), len(instance.periods)
    due = instance.unit_time.T @ requirements(instance).made
    late = np.cumsum(due - instance.capacity * (1 + tolerances.OVERLOAD), axis=1) > 0
    if shape[0] and shape[1] > 1 and (instance.overtime_cost is not None or not late.any()):
        moves = effort * min(_MOVES_PER_CELL * math.prod(shape), _MOST_MOVES)
        first = np.ones(shape, bool) if guide is None else pattern_of(groups(instance), guide)
        late_lots.walk(instance, context, first, moves, clock)


def _with_lp(
    instance: MlclspInstance, context: Context, clock: Clock, guide: Bools | None, effort: float
) -> None:
    """Start from the cheapest of the best plan's setups, the guide, and every setup."""
    lp, best = priced_walk.ScreenedLp(instance, context.clock), _best_setups(instance, context)
    starts = [best, np.ones_like(best), *([] if guide is None else [guide])]
    first = min((pattern_of(lp.members, setups) for setups in starts), key=lp.cost)
    work = effort * min(_PIVOTS_PER_CELL * first.size, _MOST_PIVOTS)
    priced_walk.improve(lp, context, first, Effort(work, clock))


def _best_setups(instance: MlclspInstance, context: Context) -> Bools:
    """The best plan's setups, item x period; none without a plan."""
    plan, none = context.plan, np.zeros(instance.demand.shape, bool)
    return none if plan is None else from_plan(instance, plan)[0]


def _cells(instance: MlclspInstance) -> int:
    return len(groups(instance)) * len(instance.periods)
