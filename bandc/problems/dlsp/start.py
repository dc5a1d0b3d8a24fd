"""The first plans of an exact search."""

import math

from bandc.modelling.problem import Context
from bandc.problems.dlsp.annealing import default_moves, offer_annealed_plans
from bandc.problems.dlsp.greedy import offer_greedy_plans
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.network import fits, size
from bandc.problems.dlsp.normal import normalise
from bandc.problems.dlsp.search import search_of

_TURNS = 3
QUICK_ARCS = 1_000_000
"""Up to this size, the search has its first plan within a second."""


def start(instance: DLSP, context: Context) -> None:
    """Offer greedy plans, and those of the first turns of the search.

    The search's bound is left for the formulation to use or not, unless it shows that there is no
    plan. Annealing comes before a slow search, and replaces one that is out of reach.
    """
    normal = normalise(instance)
    if normal.overloaded:
        return
    offer_greedy_plans(instance, normal, context)
    if not fits(normal):
        offer_annealed_plans(instance, normal, context, default_moves(normal))
        return
    if size(normal) > QUICK_ARCS:
        offer_annealed_plans(instance, normal, context, default_moves(normal) // 40)
    search, turns = search_of(instance, normal, context), 0
    while not search.finished and (turns < _TURNS or context.plan is None):
        search.advance(context)
        turns += 1
    if search.bound == math.inf:
        context.prove(math.inf)
