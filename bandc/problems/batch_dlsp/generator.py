"""Random instances after section 5 of Brueggemann and Jahnke."""

import math
from typing import Literal

import numpy as np

from bandc._settings import Count, Share
from bandc.engine.clock import Clock
from bandc.errors import InputError
from bandc.problems.batch_dlsp.construction import first_batches
from bandc.problems.batch_dlsp.instance import BatchInstance
from separators.arrays import Floats, Ints

CATEGORY_MEAN = np.array([2.0, 1.25, 0.65])
CATEGORY_DEVIATION = np.array([0.8, 0.9, 1.0])
"""Of the demand at one instant, before scaling. The paper prints neither."""

_PERCENT = {"easy": (65, 84), "hard": (85, 92)}
_INTERVAL = 10
_DRAWN_CELLS = 6_000


def brueggemann_jahnke(
    random: np.random.Generator,
    *,
    items: Count = 6,
    periods: Count = 60,
    difficulty: Literal["easy", "hard"] = "easy",
    degree: Share | None = None,
) -> BatchInstance:
    """Three categories of items, demand in every tenth period, and always a feasible plan.

    The degree of difficulty is 65 to 84 % for ``easy`` and 85 to 92 % for ``hard``; ``degree``
    sets it to the nearest possible value instead. A draw is repeated until a short search finds a
    plan. After many draws, or one of a large instance, the initial and final stock double each
    time, which moves the net demand to the end, where it fits.
    """
    if periods % _INTERVAL:
        raise InputError(f"periods = {periods}: must be a multiple of {_INTERVAL}")
    low, high = (percent * periods / 100 - items for percent in _PERCENT[difficulty])
    fewest, most = max(math.ceil(low), 1), math.floor(high)
    if degree is not None:
        fewest = most = round(degree * periods) - items
        if most < 1:
            raise InputError(f"degree = {degree:g}: the setups of {items} items alone take as much")
    if most < fewest:
        raise InputError(f"no {difficulty} instance has {items} items in {periods} periods")
    category = np.arange(items) * 3 // max(items, 3)
    leading = (np.diff(category, prepend=-1) > 0) & (category < 2)
    stock = np.where(leading, 3, 1)
    draws = max(_DRAWN_CELLS // (items * periods), 1)
    while True:
        demand = _demand(random, category, periods, int(random.integers(fewest, most + 1)))
        fields = {"holding_cost": 1, "setup_time": 1, "setup_cost": 60}
        instance = BatchInstance._from_fields(
            {"demand": demand, "initial_stock": stock, "final_stock": stock, **fields}
        )
        if first_batches(instance, Clock()) is not None:
            return instance
        draws -= 1
        if draws <= 0:
            stock = 2 * stock


def _demand(random: np.random.Generator, category: Ints, periods: int, total: int) -> Floats:
    demand = np.zeros((len(category), periods))
    instants = demand[:, _INTERVAL - 1 :: _INTERVAL]
    mean, deviation = CATEGORY_MEAN[category, None], CATEGORY_DEVIATION[category, None]
    drawn = random.gamma((mean / deviation) ** 2, deviation**2 / mean, instants.shape)
    instants[...] = _apportioned(total, drawn)
    return demand


def _apportioned(total: int, weights: Floats) -> Floats:
    """Split ``total`` into whole numbers in proportion to ``weights``, by largest remainders."""
    shares = (weights * total / weights.sum()).ravel()
    whole = np.floor(shares)
    whole[np.argsort(whole - shares, kind="stable")[: total - int(whole.sum())]] += 1
    return whole.reshape(weights.shape)
