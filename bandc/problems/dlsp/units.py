"""The default formulation: a search over the units made so far, then the flow model if need be.

Given a plan to beat, it improves the Lagrangian bound, drops the arcs that cannot pay, and runs the
dynamic program, ever wider. That nearly always ends the solve. Otherwise, and without such a plan,
it writes ``flow`` with the changeovers that are left.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bandc.engine.clock import Stop
from bandc.errors import InputError
from bandc.problems.dlsp import beam, common, flow
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.lagrangian import Relaxation, relax, tightened
from bandc.problems.dlsp.network import Network, build_network, fits, most_states
from bandc.problems.dlsp.normal import Normal, normalise
from bandc.problems.dlsp.schedule import changeovers, from_plan, to_plan
from bandc.problems.model import Builder
from bandc.problems.problem import Context, Formulation
from separators import tolerances
from separators.arrays import Bools

_FEW_STATES = 10_000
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
    try:
        flow.write(builder, instance, normal, allowed)
    except InputError:
        if context.plan is None:
            raise
        context.warn("the model is too large for an exact search, so the plan is a heuristic's")
        raise Stop from None
    return normal


def stages(instance: DLSP, normal: Normal, context: Context) -> Iterator[Stage]:
    """Offer ever better plans and yield ever better bounds, until memory would run out.

    The temperature falls while that lifts the bound; after that the search widens. With few states
    it starts wide enough for all, and needs no prices.
    """
    target = _Target(normal, context)
    relaxed = relax(
        build_network(normal, context.clock), np.zeros((normal.periods, normal.items, 3))
    )
    temperature = min(normal.typical_cost, target.limit()) / 4
    priced = most_states(relaxed.network) > _FEW_STATES
    width, coolings = _FIRST_WIDTH if priced else 2 * _FEW_STATES, 0
    yield target.stage(relaxed, relaxed.bound)
    while relaxed.bound < target.limit():
        before = relaxed.bound
        if priced:
            relaxed = tightened(relaxed, target.limit(), temperature, context.clock)
        outcome = beam.search(relaxed, target.limit(), width, context.clock)
        if outcome.schedule is not None:
            context.offer(to_plan(instance, normal, outcome.schedule))
        yield target.stage(relaxed, max(relaxed.bound, outcome.bound))
        if outcome.exhaustive or width == beam.widest(normal.items):
            return
        to_gain = max(relaxed.bound - before, 0.3 * temperature * normal.periods)
        if coolings < _COOLINGS and to_gain > 0.2 * (target.limit() - relaxed.bound):
            temperature, coolings = temperature / _COOLING, coolings + 1
        else:
            width = min(width * _WIDENING, beam.widest(normal.items))
        priced = True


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


UNITS = Formulation(build, common.decode, common.encode, common.SEPARATORS, searches=True)
