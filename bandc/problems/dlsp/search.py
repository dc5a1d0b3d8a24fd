"""The search without an LP: better prices, fewer arcs and a wider dynamic program, in turns."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from bandc.modelling.problem import Context
from bandc.problems.dlsp import beam
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.lagrangian import relax, tightened
from bandc.problems.dlsp.network import build_network, most_states
from bandc.problems.dlsp.normal import Normal
from bandc.problems.dlsp.schedule import to_plan
from separators import tolerances

_FEW_STATES = 10_000
"""With no more in a period, the dynamic program can keep them all, and needs no prices."""
_FIRST_WIDTH = 250
_WIDENING = 4
_COOLING = 3
_COOLINGS = 12


class UnitSearch:
    """Each turn offers a plan and raises ``bound``, until it is ``finished``.

    It finishes with a proof, or when a wider search would take too much memory. Its own costs leave
    out the normal form's constant; ``bound`` has it, and is infinite if there is no plan.
    """

    def __init__(self, instance: DLSP, normal: Normal, context: Context) -> None:
        self._instance, self._normal, self._step = instance, normal, normal.cost_step
        held_to_the_end = normal.holding_cost[:, ::-1].cumsum(axis=1).max(axis=0)
        self._dearest = float(held_to_the_end.sum() + normal.periods * normal.changeover_cost.max())
        self._limit = 2 * self._dearest + normal.typical_cost
        """Plans from this cost on are of no interest, and may have been dropped."""
        network = build_network(normal, context.clock)
        self.relaxed = relax(network, np.zeros((normal.periods, normal.items, 3)))
        self.bound, self.finished = normal.constant, False
        self._record(self.relaxed.bound, context)
        self._priced = most_states(network) > _FEW_STATES
        self._width = _FIRST_WIDTH if self._priced else 2 * _FEW_STATES
        self._temperature, self._coolings = min(normal.typical_cost, self._limit) / 4, 0

    def advance(self, context: Context) -> None:
        """Take a turn. The temperature falls while that lifts the bound; then the search widens."""
        before, widest = self.relaxed.bound, beam.widest(self._normal.items)
        if self._priced:
            self.relaxed = tightened(self.relaxed, self._limit, self._temperature, context.clock)
            self._record(self.relaxed.bound, context)
        outcome = beam.search(self.relaxed, self._limit, self._width, context.clock)
        if outcome.schedule is not None:
            context.offer(to_plan(self._instance, self._normal, outcome.schedule))
        self._record(outcome.bound, context)
        self.finished |= outcome.exhaustive or self._width >= widest
        to_gain = max(self.relaxed.bound - before, 0.3 * self._temperature * self._normal.periods)
        if self._coolings < _COOLINGS and to_gain > 0.2 * (self._limit - self.relaxed.bound):
            self._temperature, self._coolings = self._temperature / _COOLING, self._coolings + 1
        else:
            self._width = min(self._width * _WIDENING, widest)
        self._priced = True

    def _record(self, bound: float, context: Context) -> None:
        """Take in a bound on the plans under the limit, with every rounding on the safe side."""
        safe = min(bound, self._limit)
        safe = max(safe - self.relaxed.error(safe), 0.0)
        if self._step is not None:
            safe = self._step * math.ceil(safe / self._step)
        proven = math.inf if safe > 1.5 * self._dearest else self._normal.constant + safe
        self.bound = max(self.bound, proven)
        if math.isfinite(context.cutoff):
            gain = max(0.99 * (self._step or 0.0), 0.1 * tolerances.OBJECTIVE * context.cutoff)
            self._limit = min(self._limit, context.cutoff - self._normal.constant - gain)
        self.finished |= bound >= self._limit


_RUNNING: WeakKeyDictionary[Context, UnitSearch] = WeakKeyDictionary()


def search_of(instance: DLSP, normal: Normal, context: Context) -> UnitSearch:
    """Return a solve's one search, so that the proof goes on where the first plans left off."""
    if context not in _RUNNING:
        _RUNNING[context] = UnitSearch(instance, normal, context)
    return _RUNNING[context]
