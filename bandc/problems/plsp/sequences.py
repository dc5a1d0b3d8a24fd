"""The default algorithm for few items over many periods: a search over the sequence of setups.

It finds plans, and rules out the changeovers that no cheaper plan has. The model ``standard`` then
takes over, with the few that are left.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from bandc.engine.clock import Clock, Stop
from bandc.modelling.builder import Builder
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, Formulation, Stage
from bandc.modelling.stock import unavoidable_holding_cost
from bandc.problems import clspl
from bandc.problems.linked import formulation
from bandc.problems.linked.instance import NOTHING, PlspInstance
from bandc.problems.linked.schedule import Schedule, from_plan, to_plan
from bandc.problems.plsp.machine import machine_of
from separators import tolerances
from separators.arrays import Bools, Floats, Ints

STANDARD = replace(clspl.STANDARD, defaults=("ls", "wagner-whitin", "gomory", "mir"))

_MOST_ITEMS, _FEWEST_PERIODS, _MOST_PERIODS = 8, 20, 60
_TIME_SHARE = 0.6
_PIECES = (1 / 8, 1 / 24, 1 / 72, 1 / 216)
"""How finely each turn shares out contested time, as a share of a typical bucket."""
_WIDTH = 1000
"""The labels that a sweep for plans keeps at each border."""
_GROWTH = 5
"""A turn has about so many times the arcs of the one before."""
_FEW_MOVES = 2
"""With so few left for each bucket, the model is quicker than another turn."""


def suits(instance: PlspInstance) -> bool:
    """More items or micro-periods make too many labels, and with fewer periods the tree wins."""
    items, periods = instance.demand.shape
    few = items <= _MOST_ITEMS and instance.parts == 1
    return few and _FEWEST_PERIODS <= periods <= _MOST_PERIODS


def run(instance: PlspInstance, context: Context) -> Formulation | None:
    """A Lagrangian bound and a dynamic program over the setups, then the model on what is left."""
    allowed, clock = None, context.clock.share(_TIME_SHARE)
    with suppress(Stop):
        for allowed in _turns(instance, context, clock):
            if context.closed or allowed.sum() <= _FEW_MOVES * len(allowed):
                break
    return None if allowed is None else replace(STANDARD, build=partial(_build, allowed))


def _turns(instance: PlspInstance, context: Context, clock: Clock) -> Iterator[Bools]:
    """Offer plans and prove bounds, ever more finely. Yield the moves that each turn leaves."""
    from bandc.problems.plsp._label_kernels import Rules
    from bandc.problems.plsp.prices import estimates
    from bandc.problems.plsp.sweep import MOST_ARCS, best_path, open_moves, sweep

    machine, constant = machine_of(instance), unavoidable_holding_cost(instance)

    def threshold() -> float:
        return context.cutoff * (1 + tolerances.OBJECTIVE) - constant

    for piece in _PIECES:
        tables = estimates(machine, constant, context)
        if context.closed:
            return
        exact = machine._replace(capacity=instance.bucket_capacity)
        beam = sweep(exact, tables, Rules(threshold(), piece, False), clock, _WIDTH)
        if beam is not None and (path := best_path(beam, machine)) is not None:
            context.offer(_plan(instance, *path))
        layers = sweep(machine, tables, Rules(threshold(), piece, True), clock)
        if layers is None:
            return
        least = layers[-1].kept.cost.min(initial=np.inf) + constant
        context.prove(min(least * (1 - tolerances.ROUNDING), context.cutoff))
        moves = open_moves(layers, len(machine.due), threshold())
        machine = machine._replace(allowed=_with_plan(moves, instance, context.plan))
        yield machine.allowed
        if _GROWTH * sum(len(each.parent) for each in layers) > MOST_ARCS:
            return


def _with_plan(moves: Bools, instance: PlspInstance, plan: Plan | None) -> Bools:
    """Keep the best plan's moves, so that no bound on what is left passes its cost."""
    if plan is not None:
        visited = np.append(instance.first_state, from_plan(instance, plan).last)
        moves[np.arange(len(moves)), visited[:-1], visited[1:]] = True
    return moves


def _plan(instance: PlspInstance, states: Ints, work: Floats) -> Plan:
    items = len(instance.items)
    lots = np.diff(work[:items], axis=1, prepend=0.0)
    lots[:, 1] += lots[:, 0]
    setups = (np.arange(items)[:, None] == states[1:]) & (states[1:] != states[:-1])
    last = np.where(states[1:] < items, states[1:], NOTHING)
    return to_plan(instance, Schedule(setups, lots[:, 1:] / instance.unit_time[:, None], last))


def _build(allowed: Bools, instance: PlspInstance, builder: Builder, context: Context) -> Floats:
    """Write ``standard``, in which each state can follow only those that are ``allowed``."""
    largest = formulation.build(instance, builder, context)
    state, setup, kept = (builder.families[name] for name in ("state", "setup", "kept"))
    items = len(instance.items)
    for b, i in np.ndindex(len(allowed), items):
        sources = allowed[b, :, i] & (np.arange(allowed.shape[1]) != i)
        if not allowed[b, i, i]:
            builder.row([(kept[i, b], 1)], "<=", 0)
        if not sources[items:].any() and sources.sum() < items - 1:
            builder.row([(setup[i, b], 1), (state[sources[:items], b], -1)], "<=", 0)
    return largest


SEQUENCES = Stage("sequences", run, suits, formulation="standard")
