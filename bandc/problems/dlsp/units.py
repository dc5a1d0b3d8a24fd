"""The default algorithm: a search over the units made so far.

Given a plan to beat, it nearly always ends the solve. Otherwise the model ``flow`` takes over, with
the changeovers that the search has left.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from bandc.engine.clock import Stop
from bandc.errors import InputError
from bandc.modelling.builder import Builder
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, Formulation, Stage
from bandc.problems.dlsp import flow
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.network import Network, fits
from bandc.problems.dlsp.normal import Normal, normalise
from bandc.problems.dlsp.schedule import changeovers, from_plan
from bandc.problems.dlsp.search import UnitSearch, search_of
from separators.arrays import Bools


def run(instance: DLSP, context: Context) -> Formulation | None:
    """A Lagrangian bound and a dynamic program, without an LP."""
    normal = normalise(instance)
    if context.plan is None:
        return None
    allowed: Bools | bool = True
    if fits(normal):
        search = search_of(instance, normal, context)
        _prove(search, context)
        if context.closed:
            return None
        allowed = _changeovers_left(instance, search.relaxed.network, context.plan)
    return replace(flow.FLOW, build=partial(_build, allowed))


def _build(allowed: Bools | bool, instance: DLSP, builder: Builder, context: Context) -> Normal:
    try:
        return flow.build(instance, builder, context, allowed)
    except InputError:
        context.warn("the model is too large for an exact search, so the plan is a heuristic's")
        raise Stop from None


def _prove(search: UnitSearch, context: Context) -> None:
    context.prove(search.bound)
    while not (search.finished or context.closed):
        try:
            search.advance(context)
        finally:
            context.prove(search.bound)


def _changeovers_left(instance: DLSP, network: Network, best: Plan) -> Bools:
    """From x to x first period: those in the network or the best plan, and staying in a state."""
    normal, arcs = network.normal, network.arcs
    left = np.tile(np.eye(normal.states, dtype=bool), (normal.periods, 1, 1))
    left.flat[arcs.changeover[arcs.changeover >= 0]] = True
    for source, target, period in changeovers(normal, from_plan(instance, normal, best))[1]:
        left[period, source, target] = True
    return left.transpose(1, 2, 0)


UNITS = Stage("units", run, formulation="flow")
