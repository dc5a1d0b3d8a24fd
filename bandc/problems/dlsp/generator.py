"""Random instances of the sizes of Gicquel, Minoux and Dallery (2009), with ranges of our own."""

from typing import Literal

import numpy as np

from bandc._settings import Count, Share
from bandc.errors import InputError
from bandc.problems.dlsp.instance import DLSP
from separators.arrays import Ints

PRESETS = {
    "A": (5, 20),
    "B": (10, 40),
    "C": (5, 60),
    "D": (10, 60),
    "E": (15, 60),
    "F": (10, 90),
    "G": (15, 90),
}
"""The paper's sets, as items and periods."""

_ATTEMPTS = 200


def gicquel(
    rng: np.random.Generator,
    *,
    items: Count | None = None,
    periods: Count | None = None,
    utilisation: Share = 0.6,
    preset: Literal["A", "B", "C", "D", "E", "F", "G"] | None = None,
) -> DLSP:
    """An instance with idleness as a state and 0/1 demand for every item, which has a plan.

    ``preset`` gives the items and periods of one of the paper's sets; the default is the size of A.
    Holding costs are 5 to 10, changeover costs 100 to 200 and changeover times 0 to 2. A schedule
    is drawn first, and each of its units is then due in or after the period that makes it.
    """
    if preset is not None and (items or periods):
        raise InputError("gicquel: give either a preset, or items and periods")
    items, periods = items or PRESETS[preset or "A"][0], periods or PRESETS[preset or "A"][1]
    units = round(utilisation * periods)
    if units < items:
        raise InputError(
            f"gicquel: a utilisation of {utilisation:g} over {periods} periods gives {units} "
            f"units, too few for {items} items"
        )
    holding_cost = rng.integers(5, 11, items)
    cost = rng.integers(100, 201, (items + 1, items + 1))
    for _ in range(_ATTEMPTS):
        time = rng.integers(0, 3, cost.shape) * (1 - np.eye(items + 1, dtype=np.int64))
        runs = _draw_runs(rng, time[:-1, :-1], units, periods - units)
        if runs is not None:
            break
    else:
        raise InputError("gicquel: the changeovers do not fit; lower the utilisation")
    return DLSP._from_fields(
        {
            "demand": _draw_demand(rng, runs, time, units, periods),
            "holding_cost": holding_cost,
            "changeover_cost": cost[:-1, :-1],
            "changeover_time": time[:-1, :-1],
            "idle": "state",
            "to_idle_cost": cost[:-1, -1],
            "from_idle_cost": cost[-1, :-1],
            "to_idle_time": time[:-1, -1],
            "from_idle_time": time[-1, :-1],
        }
    )


def _draw_runs(rng: np.random.Generator, time: Ints, units: int, spare: int) -> list[int] | None:
    """The items of the runs: each item once, then more while their changeovers fit."""
    items = len(time)
    runs, waiting = [], np.ones(items, dtype=bool)
    following = int(rng.integers(items))
    while True:
        runs.append(following)
        waiting[following] = False
        candidates = waiting if waiting.any() else np.arange(items) != following
        if len(runs) == units or not candidates.any():
            break
        quick = candidates & (time[following] <= spare / max(waiting.sum(), 1))
        following = int(rng.choice(np.flatnonzero(quick if quick.any() else candidates)))
        spare -= time[runs[-1], following]
        if spare < 0:
            break
    return None if waiting.any() else runs


def _draw_demand(
    rng: np.random.Generator, runs: list[int], time: Ints, units: int, periods: int
) -> Ints:
    """Spread the units over the runs, and draw their due periods from the last unit backwards."""
    lengths = 1 + rng.multinomial(units - len(runs), np.full(len(runs), 1 / len(runs)))
    item = np.repeat(runs, lengths)
    made = np.concatenate([[0], np.cumsum(1 + time[item[:-1], item[1:]])])
    demand = np.zeros((len(time) - 1, periods), dtype=np.int64)
    for unit in reversed(range(units)):
        free = np.flatnonzero(demand[item[unit], made[unit] :] == 0)
        demand[item[unit], made[unit] + rng.choice(free)] = 1
    return demand
