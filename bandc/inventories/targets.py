"""The parametric search for the stock to hold between planning cycles."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bandc.engine.clock import Stop
from bandc.errors import InputError
from bandc.inventories.planner import Planner, count
from bandc.modelling.instance import Instance
from bandc.solving.result import Result
from separators import tolerances
from separators.arrays import Floats

Stock = tuple[float, ...]

_GRID = 125
"""The largest grid of stock levels that is tried in full."""
_SHARE = 0.25
"""The most of the time left that one solve may take."""


@dataclass(frozen=True)
class Candidate:
    """One vector of initial and final stock, and what a cycle costs with it."""

    stock: Stock
    costs: tuple[float | None, ...]
    """Of each repeat; None where it found no plan."""
    mean_cost: float | None
    variation: float | None
    """The costs' coefficient of variation, in percent."""
    wins: int
    """The repeats in which no candidate was cheaper."""
    status: str
    """Of the cheapest repeat."""
    seconds: float
    """Per repeat."""


@dataclass(frozen=True)
class Targets:
    """The candidates from best to worst, and the best one's stock plus the safety stock."""

    items: tuple[str, ...]
    targets: Stock | None
    """None if no candidate has a plan."""
    safety_stock: Stock
    candidates: tuple[Candidate, ...]
    search: str
    """Where the candidates came from: "given", "grid" or "coordinate"."""
    stopped: str | None

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form."""
        return asdict(self)


def target_inventories(
    instance: Instance,
    *,
    candidates: Sequence[ArrayLike] | None = None,
    levels: int = 5,
    safety_stock: ArrayLike = 0,
    method: str = "exact",
    settings: Mapping[str, Any] | None = None,
    repeats: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
) -> Targets:
    """Find the stock, equal at both ends of the horizon, with which a cycle is cheapest.

    The demand of the ``batch-dlsp`` instance is the expected demand; its own stocks are ignored.
    Without ``candidates``, each item's stock has ``levels`` levels: what 0, 1, ... periods make.
    Up to 125 combinations are all tried; of more, one item's level is changed at a time until none
    improves. Each candidate is solved ``repeats`` times, with successive seeds.

    >>> import bandc
    >>> cycle = bandc.instance("batch-dlsp", demand=[[2, 0, 0, 0]], holding_cost=1,
    ...                        setup_time=1, setup_cost=10)
    >>> bandc.target_inventories(cycle, safety_stock=1).targets
    (3.0,)
    """
    planner = Planner(instance, method, settings, seed, time_limit)
    safety, levels = planner.per_item("safety_stock", safety_stock), count("levels", levels)
    trials, rate = _Trials(planner, count("repeats", repeats)), planner.instance.rate
    grid = len(rate) * math.log(levels) <= math.log(_GRID + 0.5)
    search = "given" if candidates is not None else "grid" if grid else "coordinate"
    with planner.clock.running(), suppress(Stop):
        if candidates is not None:
            trials.best(_given(planner, candidates))
        elif grid:
            trials.best(rate * each for each in itertools.product(range(levels), repeat=len(rate)))
        else:
            _coordinate_search(trials, rate, levels)
    ranked = trials.ranked()
    found = bool(ranked) and ranked[0].mean_cost is not None
    targets = tuple((safety + ranked[0].stock).tolist()) if found else None
    return Targets(instance.items, targets, tuple(safety.tolist()), ranked, search, planner.stopped)


def _given(planner: Planner, candidates: Any) -> list[Floats]:
    if not isinstance(candidates, list | tuple | range | np.ndarray) or not len(candidates):
        raise InputError("candidates must be a list of stocks, each with a number per item")
    return [planner.per_item(f"candidate {k + 1}", each) for k, each in enumerate(candidates)]


class _Trials:
    """The solves of each stock so far."""

    def __init__(self, planner: Planner, repeats: int) -> None:
        self._planner, self._repeats = planner, repeats
        self._outcomes: dict[Stock, list[tuple[float, str, float]]] = {}

    def best(self, stocks: Iterable[Floats]) -> Floats:
        """Return the best of some stocks, the first on a tie. Raises ``Stop`` if time is up."""
        return min(stocks, key=self.rank)

    def rank(self, stock: ArrayLike) -> tuple[int, float]:
        """The repeats without a plan, and the mean cost of the others."""
        key = tuple(np.asarray(stock, dtype=float).tolist())
        if key not in self._outcomes:
            self._outcomes[key] = [_outcome(self._solve(key, k)) for k in range(self._repeats)]
        found = [cost for cost, _, _ in self._outcomes[key] if cost < math.inf]
        return self._repeats - len(found), float(np.mean(found or math.inf))

    def _solve(self, stock: Stock, repeat: int) -> Result:
        planner = self._planner
        planner.clock.check()
        cycle = planner.instance.replace(initial_stock=stock, final_stock=stock)
        return planner.solve(cycle, planner.clock.share(_SHARE), repeat)

    def ranked(self) -> tuple[Candidate, ...]:
        costs = np.array([[each[0] for each in runs] for runs in self._outcomes.values()])
        least = costs.reshape(-1, self._repeats).min(axis=0, initial=math.inf)
        return tuple(self._candidate(each, least) for each in sorted(self._outcomes, key=self.rank))

    def _candidate(self, stock: Stock, least: Floats) -> Candidate:
        costs, statuses, seconds = (
            np.array(each) for each in zip(*self._outcomes[stock], strict=True)
        )
        found = costs[costs < math.inf]
        return Candidate(
            stock,
            tuple(_finite(cost) for cost in costs.tolist()),
            _finite(self.rank(stock)[1]),
            float(100 * found.std(ddof=1) / found.mean())
            if len(found) > 1 and found.any()
            else None,
            int(((costs < math.inf) & (costs <= least * (1 + tolerances.OBJECTIVE))).sum()),
            str(statuses[costs.argmin()]),
            float(seconds.mean()),
        )


def _outcome(result: Result) -> tuple[float, str, float]:
    return math.inf if result.objective is None else result.objective, result.status, result.seconds


def _coordinate_search(trials: _Trials, rate: Floats, levels: int) -> None:
    """From the best level common to all items, try every level of one item after another."""
    best, unchanged = trials.best(rate * level for level in range(levels)), 0
    for item in itertools.cycle(range(len(rate))):
        chosen = np.arange(len(rate)) == item
        others = (np.where(chosen, rate * level, best) for level in range(levels))
        previous, best = best, trials.best(itertools.chain([best], others))
        unchanged = unchanged + 1 if best is previous else 1
        if unchanged == len(rate):
            return


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
