"""The first plans of an exact search."""

import math

from bandc.problems.dlsp.annealing import default_moves, offer_annealed_plans
from bandc.problems.dlsp.greedy import offer_greedy_plans
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.network import fits
from bandc.problems.dlsp.normal import normalise
from bandc.problems.dlsp.units import stages
from bandc.problems.problem import Context


def start(instance: DLSP, context: Context) -> None:
    """Offer the greedy plans, then anneal: briefly, unless the dynamic program is out of reach.

    If the changeovers fit in neither, the dynamic program runs until it has a plan or shows that
    there is none.
    """
    normal = normalise(instance)
    if normal.overloaded:
        return
    offer_greedy_plans(instance, normal, context)
    small = fits(normal)
    offer_annealed_plans(instance, normal, context, default_moves(normal) // (40 if small else 1))
    if context.plan is None and small:
        for stage in stages(instance, normal, context):
            if stage.bound == math.inf:
                context.prove(math.inf)
            if stage.bound == math.inf or context.plan is not None:
                return
