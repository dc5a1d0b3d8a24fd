"""The default formulation: a search over the units made so far, then the flow model if need be.

Given a plan to beat, it improves the Lagrangian bound, drops the arcs that cannot pay, and runs the
dynamic program, ever wider. That nearly always ends the solve. Otherwise, and without such a plan,
it writes ``flow`` with the changeovers that are left.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bandc.problems.dlsp import beam, common, flow
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.lagrangian import Relaxation, better_prices, relax
from bandc.problems.dlsp.network import Network, build_network, fits
from bandc.problems.dlsp.normal import Normal, normalise
from bandc.problems.dlsp.schedule import changeovers, from_plan, to_plan
from bandc.problems.model import Builder
from bandc.problems.problem import Context, Formulation
from separators import tolerances
from separators.arrays import Bools

_FIRST_WIDTH = 250
_WIDENING = 4
_COOLING = 3
_COOLINGS = 12


class Stage(NamedTuple):
    bound: float
    """Proven, in the instance's terms; infinite if there is no plan."""
    network: Network
    """It holds every plan that is cheaper than the best one."""


def build(instance: DLSP, builder: Builder, context: Context) -> Normal:
    normal, network = normalise(instance), None
    if context.plan is not None and not builder.elastic and fits(normal):
        for stage in stages(instance, normal, context):
            context.prove(stage.bound)
            if context.closed:
                return normal
            network = stage.network
    allowed = True if network is None else _changeovers_left(instance, network, context)
    flow.write(builder, instance, normal, allowed)
    return normal


def stages(instance: DLSP, normal: Normal, context: Context) -> Iterator[Stage]:
    """Offer ever better plans and yield ever better bounds, until memory would run out.

    The temperature falls while that lifts the bound; after that the search widens.
    """
    clock, target = context.clock, _Target(normal, context)
    relaxed = relax(build_network(normal), np.zeros((*normal.demand.T.shape, 3)))
    temperature = min(normal.typical_cost, target.limit()) / 4
    width, coolings = _FIRST_WIDTH, 0
    while True:
        yield target.stage(relaxed, relaxed.bound)
        before, limit = relaxed.bound, target.limit()
        if before >= limit:
            return
        network = relaxed.below(limit)
        relaxed = relax(network, relaxed.prices)
        if relaxed.bound < limit:
            relaxed = relax(
                network, better_prices(network, relaxed.prices, temperature, limit, clock)
            )
        yield target.stage(relaxed, relaxed.bound)
        outcome = beam.search(relaxed, target.limit(), width, clock)
        if outcome.schedule is not None:
            context.offer(to_plan(instance, normal, outcome.schedule))
        yield target.stage(relaxed, outcome.bound)
        if outcome.exhaustive or width == beam.widest(normal.items):
            return
        gap, gain = target.limit() - relaxed.bound, relaxed.bound - before
        if coolings < _COOLINGS and max(gain, 0.3 * temperature * normal.periods) > 0.2 * gap:
            temperature, coolings = temperature / _COOLING, coolings + 1
        else:
            width = min(width * _WIDENING, beam.widest(normal.items))


class _Target:
    """Between the context's costs and those of the search, with every rounding on the safe side."""

    def __init__(self, normal: Normal, context: Context) -> None:
        self._context, self._constant, self._step = context, normal.constant, normal.cost_step
        held_to_the_end = np.cumsum(normal.holding_cost[:, ::-1], axis=1).max(axis=0)
        self._dearest = float(held_to_the_end.sum() + normal.periods * normal.changeover_cost.max())
        self._least_limit = 2 * self._dearest + normal.typical_cost

    def limit(self) -> float:
        """The estimate from which on a plan is of no interest. It never rises."""
        cutoff = self._context.cutoff
        if math.isfinite(cutoff):
            improvement = max(0.99 * (self._step or 0.0), 0.1 * tolerances.OBJECTIVE * cutoff)
            self._least_limit = min(self._least_limit, cutoff - self._constant - improvement)
        return self._least_limit

    def stage(self, relaxed: Relaxation, bound: float) -> Stage:
        """Plans that were dropped cost at least the limit, and the others at least ``bound``."""
        bound = min(bound, self.limit())
        bound = max(bound - relaxed.error(bound), 0.0)
        if self._step is not None:
            bound = self._step * math.ceil(bound / self._step)
        beyond = bound > 1.5 * self._dearest
        return Stage(math.inf if beyond else self._constant + bound, relaxed.network)


def _changeovers_left(instance: DLSP, network: Network, context: Context) -> Bools:
    """From x to x first period: those in the network or the best plan, and staying in a state."""
    normal, arcs = network.normal, network.arcs
    left = np.tile(np.eye(normal.states, dtype=bool), (normal.periods, 1, 1))
    left.flat[arcs.changeover[arcs.changeover >= 0]] = True
    if context.plan is not None:
        for source, target, t in changeovers(normal, from_plan(instance, normal, context.plan))[1]:
            left[t, source, target] = True
    return left.transpose(1, 2, 0)


UNITS = Formulation(build, common.decode, common.encode, common.SEPARATORS)
