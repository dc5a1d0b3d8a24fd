"""Searches over setup patterns, each priced by its LP. They suit backlog, and they polish."""

import math
from collections.abc import Callable, Iterator

from bandc.modelling.problem import Context
from bandc.problems.mlclsp.checker import to_plan
from bandc.problems.mlclsp.patterns import PatternLp, kinship, pattern_of, rivalry
from bandc.structure.effort import Effort
from bandc.structure.patterns.walk import Walk
from separators.arrays import Bools

Search = Callable[[Walk, Effort], Iterator[bool]]

_WARM, _COLD = 0.25, 0.2
"""The first and last temperature of a polish, as shares of the cost per group and period."""


def polish(walk: Walk, effort: Effort) -> Iterator[bool]:
    """Anneal near a pattern that is good already."""
    return walk.run(effort, _WARM, _COLD)


def improve(lp: PatternLp, context: Context, first: Bools, search: Search, effort: Effort) -> None:
    """Search from a pattern that has a plan, and offer the best plan met. Effort is in pivots."""
    instance, members = lp.instance, lp.members
    kin, rivals = kinship(instance, members), rivalry(instance, members)
    walk = Walk(lp, kin, rivals, first, 0.0, context.seed)
    if walk.best.cost == math.inf:
        return
    lots = lp.lots()
    try:
        for due in search(walk, effort):
            lots = lp.lots()
            if due and walk.best.cost < context.cutoff:
                context.offer(to_plan(instance, lots))
    finally:
        if walk.best.cost < context.cutoff:
            context.offer(to_plan(instance, lots))
    # Without the setups that it does not use, and to the last digits.
    if lp.cost(pattern_of(members, lots > 0), exact=True) < context.cutoff:
        context.offer(to_plan(instance, lp.lots()))
