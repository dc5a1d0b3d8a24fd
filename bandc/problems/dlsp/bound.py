"""The first bound of an instance whose network takes long, from a price on each period.

Each run of an item pays the cheapest and the shortest changeover to it, whatever came before.
"""

import numpy as np

from bandc.modelling.by_item.ascent import Priced, Relaxation, prove_by_prices
from bandc.modelling.problem import FirstBound
from bandc.problems.dlsp._bound_kernels import Item, cheapest_runs
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.network import size
from bandc.problems.dlsp.normal import normalise
from bandc.problems.dlsp.start import QUICK_ARCS
from separators.arrays import Floats

_MOST_STATES = 5e7
"""Of all items together; beyond this, a single pass would take seconds."""
_STATE_WORK = 6
_TYPICAL_PRICE = 4
"""In changeovers: a period that is lost delays many runs."""


def relaxation(instance: DLSP) -> Relaxation:
    """Its rows allow one item in each period."""
    normal = normalise(instance)
    own = np.eye(normal.states, dtype=bool)
    entering = np.where(own, normal.changeover_cost.max(), normal.changeover_cost).min(axis=0)
    waiting = np.where(own, normal.periods, normal.changeover_time).min(axis=0).tolist()
    before = np.pad(np.cumsum(normal.demand, axis=1), ((0, 0), (1, 0)))

    def solve(prices: Floats, weight: float) -> Priced:
        cost, use = weight * normal.constant, np.zeros(len(prices))
        for i, holding in enumerate(weight * normal.holding_cost):
            item = Item(
                units_before=before[i],
                holding_cost=holding,
                changeover_cost=float(weight * entering[i]),
                changeover_time=waiting[i],
                may_start=normal.initial in (None, i),
                may_rest=bool(normal.keeps_setup),
            )
            cost += cheapest_runs(item, prices, use)
        return Priced(cost, use)

    return Relaxation(
        solve=solve,
        limit=np.ones(normal.periods),
        typical=np.full(normal.periods, _TYPICAL_PRICE * normal.typical_cost),
        work=_STATE_WORK * normal.periods * (before[:, -1] + 1.0).sum(),
    )


def _worthwhile(instance: DLSP) -> bool:
    normal = normalise(instance)
    states = normal.periods * (int(normal.first_unit[-1]) + normal.items)
    return not normal.overloaded and size(normal) > QUICK_ARCS and states <= _MOST_STATES


FIRST_BOUND = FirstBound(
    lambda instance, context: prove_by_prices(relaxation(instance), context), _worthwhile
)
