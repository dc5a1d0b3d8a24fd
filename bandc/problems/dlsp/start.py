"""The first plans of an exact search."""

import math

from bandc.problems.dlsp.annealing import default_moves, offer_annealed_plans
from bandc.problems.dlsp.greedy import offer_greedy_plans
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.network import fits
from bandc.problems.dlsp.normal import normalise
from bandc.problems.dlsp.search import search_of
from bandc.problems.problem import Context

_TURNS = 3


def start(instance: DLSP, context: Context) -> None:
    """Offer greedy plans, annealed ones, and those of the first turns of the search.

    The search's bound is left for the formulation to use or not, unless it shows that there is no
    plan. Where the search is out of reach, the annealing runs at full length.
    """
    normal = normalise(instance)
    if normal.overloaded:
        return
    offer_greedy_plans(instance, normal, context)
    small = fits(normal)
    offer_annealed_plans(instance, normal, context, default_moves(normal) // (40 if small else 1))
    if not small:
        return
    search, turns = search_of(instance, normal, context), 0
    while not search.finished and (turns < _TURNS or context.plan is None):
        search.advance(context)
        turns += 1
    if search.bound == math.inf:
        context.prove(math.inf)
