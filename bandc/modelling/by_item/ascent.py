"""The search for prices at which a Lagrangian relaxation gives a high bound."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bandc.modelling.cooling import geometric_cooling
from bandc.modelling.problem import Context
from separators import tolerances
from separators.arrays import Floats

_FIRST_STEP, _LAST_STEP = 0.15, 0.001
"""How far a price moves in a step, as a share of its typical size, or of its own if larger."""
_DIRECTION_MEMORY, _SIZE_MEMORY = 0.8, 0.95
"""What the running means of a row's excess, and of its square, keep in a step."""
_FEWEST_STEPS = 50
_WORK = 3e8
"""The array cells that a search may visit in all, which take about a second."""
_REFUTATION = 1e-5
"""A bound without costs must be this share of the sums behind it to prove that there is no plan.
That is well above what the checkers forgive."""


class Priced(NamedTuple):
    """The items' best plans at some prices."""

    cost: float
    """Of all items, with what they pay for their use of the rows; infinite if one has no plan."""
    use: Floats
    """The left-hand side of each shared row."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Relaxation:
    """A problem without its shared rows ``use <= limit``. Each array has an entry per row.

    ``solve(prices, weight)`` minimises ``weight * cost + prices @ use`` exactly, over a set that
    holds every valid plan, or for each a plan that costs and uses no more. ``weight`` is 1 or 0.
    """

    solve: Callable[[Floats, float], Priced]
    limit: Floats
    typical: Floats
    """The size of a price that matters to the items."""
    lowest: Floats | float = 0.0
    """Minus infinity for an equation."""
    highest: Floats | float = math.inf
    """The cost of passing the limit, if that is allowed."""
    first: Floats | float = 0.0
    """The prices to start from."""
    steps: int = 300
    work: float = 0.0
    """The array cells that one solve visits; large instances get fewer ``steps``."""


def prove_by_prices(relaxation: Relaxation, context: Context) -> Floats:
    """Prove the best bound found, and return its prices.

    While the context has no plan, prices are also sought at which the items need more than the
    limits are worth even without any costs. Then there is no plan.
    """
    best, record = np.zeros(len(relaxation.limit)), -math.inf
    for prices, bound, gross in _walk(relaxation, context, 1.0):
        if bound > record:
            best, record = prices, bound
            context.prove(bound if math.isinf(bound) else bound - tolerances.ROUNDING * gross)
        if context.closed:
            return best
    if context.plan is None:
        for _, bound, gross in _walk(relaxation, context, 0.0):
            if bound > _REFUTATION * gross or bound == math.inf:
                context.prove(math.inf)
                break
    return best


def _walk(
    relaxation: Relaxation, context: Context, weight: float
) -> Iterator[tuple[Floats, float, float]]:
    """Yield prices, their bound, and the size of the sums behind it.

    Each price follows its row's mean excess over its root mean square (Kingma and Ba's Adam), so
    rows of any scale move alike. The steps shrink geometrically.
    """
    limit, lowest, highest = relaxation.limit, relaxation.lowest, relaxation.highest
    if not weight:
        highest = np.where(np.isinf(highest), math.inf, 0.0)
    affordable = max(int(_WORK / max(relaxation.work, 1.0)), _FEWEST_STEPS)
    steps = min(relaxation.steps, affordable) if len(limit) else 1
    prices = np.zeros(len(limit)) + (relaxation.first if weight else relaxation.typical)
    mean, square = np.zeros((2, len(limit)))
    for count, (step, _) in enumerate(
        geometric_cooling(_FIRST_STEP, _LAST_STEP, steps, context.clock), 1
    ):
        prices = np.clip(prices, lowest, highest)
        cost, use = relaxation.solve(prices, weight)
        worth = prices * limit
        yield prices, cost - float(worth.sum()), abs(cost) + float(np.abs(worth).sum())
        mean += (1 - _DIRECTION_MEMORY) * (use - limit - mean)
        square += (1 - _SIZE_MEMORY) * ((use - limit) ** 2 - square)
        size = np.sqrt(square / (1 - _SIZE_MEMORY**count)) * (1 - _DIRECTION_MEMORY**count)
        direction = np.divide(mean, size, out=np.zeros(len(limit)), where=size > 0)
        prices = prices + step * np.maximum(relaxation.typical, np.abs(prices)) * direction
