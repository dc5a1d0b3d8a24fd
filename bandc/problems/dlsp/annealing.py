"""Simulated annealing on the order in which the units are made."""

import math

import numpy as np

from bandc._settings import Count
from bandc.modelling.cooling import geometric_cooling
from bandc.modelling.problem import Context, MethodFailedError
from bandc.problems.dlsp._annealing_kernels import CHOICES, DRAW, Data, Sequence, try_moves
from bandc.problems.dlsp.greedy import offer_greedy_plans
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.normal import Normal, normalise
from bandc.problems.dlsp.schedule import NOTHING, from_plan, to_plan, with_idleness

_HOT, _COLD = 0.5, 0.02
"""The first and last temperature, as shares of the typical cost."""
_WORK = 4_000_000_000
"""The most moves times units, by default."""
_WORK_AT_ONCE = 5_000_000


def method(instance: DLSP, context: Context, *, moves: Count | None = None) -> dict[str, int]:
    """The method ``annealing``. ``moves`` defaults to 20,000 a unit, and fewer past 450 units."""
    normal = normalise(instance)
    if normal.overloaded:
        raise MethodFailedError("the demand needs more periods than there are")
    offer_greedy_plans(instance, normal, context)
    moves = moves or default_moves(normal)
    offer_annealed_plans(instance, normal, context, moves)
    if context.plan is None:
        raise MethodFailedError("annealing found no order of the lots in which the changeovers fit")
    return {"moves": moves}


def default_moves(normal: Normal) -> int:
    units = int(normal.first_unit[-1])
    return min(20_000 * units, _WORK // max(units, 1))


def offer_annealed_plans(instance: DLSP, normal: Normal, context: Context, moves: int) -> None:
    """Anneal from the context's plan, if there is one, and offer the best plans on the way."""
    units = int(normal.first_unit[-1])
    if not units:
        return
    rng, data = np.random.default_rng(context.seed), _data(normal)
    sequence, lots = _first_sequence(instance, normal, context), np.full(normal.periods, NOTHING)
    typical, best = normal.typical_cost, math.inf
    rounds = max(min(40, moves // 10), math.ceil(moves * (units + 20) / _WORK_AT_ONCE), 1)
    temperatures = geometric_cooling(typical * _HOT, typical * _COLD, rounds, context.clock)
    for temperature, share in temperatures:
        # Lacking time is cheap at first, which lets lots pass each other in a tight schedule.
        penalty = typical * (1 + share * (100.0 if best == math.inf else 10.0))
        draws = rng.random((moves // rounds + 1) * len(CHOICES)).view(DRAW)
        before, best = best, try_moves(data, sequence, draws, temperature, penalty, best, lots)
        if best < before:
            context.offer(to_plan(instance, normal, with_idleness(normal, lots)))


def _data(normal: Normal) -> Data:
    return Data(
        cost=normal.changeover_cost,
        time=normal.changeover_time,
        held=np.cumsum(normal.holding_cost[:, ::-1], axis=1)[:, ::-1].copy(),
        due=normal.due,
        first_unit=normal.first_unit,
        initial=-1 if normal.initial is None else normal.initial,
        idle=-1 if normal.keeps_setup else normal.items,
    )


def _first_sequence(instance: DLSP, normal: Normal, context: Context) -> Sequence:
    """That of the context's plan; by due date if there is none, or if it makes a surplus."""
    sequence = Sequence(*np.zeros((2, normal.first_unit[-1]), dtype=np.int64))
    sequence.item[:] = np.nonzero(normal.demand.T)[1]
    if context.plan is not None:
        schedule = from_plan(instance, normal, context.plan)
        made = np.flatnonzero((schedule >= 0) & (schedule < normal.items))
        if len(made) == len(sequence.item):
            sequence.item[:] = schedule[made]
            sequence.rests[:] = np.diff(np.cumsum(schedule == normal.items)[made], prepend=0) > 0
    return sequence
