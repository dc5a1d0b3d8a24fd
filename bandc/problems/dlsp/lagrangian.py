"""The Lagrangian bound: prices on the events make the machine's and the items' paths independent.

Any prices give a valid bound. Good ones are found on a smooth version of it, in which the shortest
path is replaced by a soft minimum over all paths at a temperature.
"""

import sys
from dataclasses import dataclass

import numpy as np

from bandc.engine.clock import Clock
from bandc.problems.dlsp._path_kernels import Graph, distances, soft_paths
from bandc.problems.dlsp.ascent import ascend
from bandc.problems.dlsp.network import WAITS, Network
from separators.arrays import Floats

_EVALUATIONS = 400
_ENOUGH = 0.005
"""Per period and unit of temperature, the gain at which an ascent has stalled."""
_TREND = 6.0
_TIME_SHARE = 0.5
"""The most of the time left that one ascent may take, so that a time limit leaves a bound."""


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The shortest paths at some prices. Costs leave out the normal form's constant."""

    network: Network
    bound: float
    prices: Floats
    distance: Floats
    """Per node, from its source."""
    excess: Floats
    """Per arc, by how much a plan that uses it must exceed the bound."""

    def error(self, cost: float) -> float:
        """The most by which rounding lifts any bound or estimate of a plan above its ``cost``."""
        additions = 4 * (self.network.normal.periods + self.network.normal.items + 4)
        magnitude = abs(cost) + 4 * float(np.abs(self.prices).sum())
        return additions * sys.float_info.epsilon * magnitude

    def below(self, limit: float) -> Network:
        """Return the network without the arcs that no plan cheaper than ``limit`` uses."""
        network = self.network.keeping(self.bound + self.excess < limit + self.error(limit))
        _, excess = _shortest(network, network.arcs.cost)
        return network.keeping(np.isfinite(excess))


def relax(network: Network, prices: Floats) -> Relaxation:
    """Return the bound at ``prices``, period x item x kind: the machine pays, the items earn."""
    event = network.arcs.event
    distance, excess = _shortest(network, network.arcs.cost + _signed(prices)[event])
    least = np.full(2 * prices.size + 1, np.inf)
    np.minimum.at(least, event, excess)
    # A plan has each of its events on two paths.
    excess += np.append(np.roll(least[:-1], prices.size), 0.0)[event]
    bound = float(distance[network.sinks].sum())
    return Relaxation(network, bound, prices, distance, excess)


def _shortest(network: Network, length: Floats) -> tuple[Floats, Floats]:
    """Each node's distance from its source, and the least detour that each arc means."""
    source, target, sinks = network.arcs.source, network.arcs.target, network.sinks
    forward, backward = np.full((2, sinks[-1] + 1), np.inf)
    forward[network.sources] = 0.0
    distances(source, target, length, False, forward)
    backward[sinks] = np.where(np.isfinite(forward[sinks]), -forward[sinks], np.inf)
    distances(source, target, length, True, backward)
    return forward, forward[source] + length + backward[target]


def _signed(prices: Floats) -> Floats:
    return np.concatenate([prices.ravel(), -prices.ravel(), [0.0]])


def tightened(relaxed: Relaxation, limit: float, temperature: float, clock: Clock) -> Relaxation:
    """Return the relaxation of the plans under ``limit``, at better prices."""
    clock.check()
    network = relaxed.below(limit)
    clock.check()
    relaxed = relax(network, relaxed.prices)
    clock.check()
    if relaxed.bound >= limit:
        return relaxed
    prices = _better_prices(network, relaxed.prices, temperature, limit, clock.share(_TIME_SHARE))
    clock.check()
    return relax(network, prices)


def _better_prices(
    network: Network, prices: Floats, temperature: float, goal: float, clock: Clock
) -> Floats:
    """Return prices that nearly maximise the smooth bound, or lift it above ``goal``.

    Besides each price, the search moves all prices of production in a period together, and in all
    periods from one on: the bound is flat in those directions, so it would find them slowly.
    """
    smooth, periods = _SmoothBound(network), len(prices)
    level, trend = 0.5, min(0.5, _TREND / periods)

    def moved(x: Floats) -> Floats:
        changed = prices + x[: prices.size].reshape(prices.shape)
        levels, trends = x[prices.size :].reshape(2, periods)
        changed[:, :, :WAITS] += (level * levels + trend * np.cumsum(trends))[:, None, None]
        return changed

    def function(x: Floats) -> tuple[float, Floats]:
        value, gradient = smooth(moved(x), temperature)
        shared = gradient[:, :, :WAITS].sum(axis=(1, 2))
        from_then = np.cumsum(shared[::-1])[::-1]
        return value, np.concatenate([gradient.ravel(), level * shared, trend * from_then])

    start, enough = np.zeros(prices.size + 2 * periods), _ENOUGH * temperature * periods
    return moved(ascend(function, start, temperature, _EVALUATIONS, enough, goal, clock))


class _SmoothBound:
    """The smooth bound on a network whose every arc lies on a path from a source to a sink."""

    def __init__(self, network: Network) -> None:
        arcs = network.arcs
        used = np.zeros(network.sinks[-1] + 1, dtype=bool)
        used[network.sources] = used[arcs.target] = True
        number = np.cumsum(used) - 1
        self._events = 3 * network.normal.demand.size
        first_arc = np.searchsorted(number[arcs.target], np.arange(used.sum() + 1))
        event = np.where(arcs.event < 0, 2 * self._events, arcs.event)
        self._graph = Graph(
            first_arc=first_arc.astype(np.uint32),
            source=number[arcs.source].astype(np.uint32),
            cost=arcs.cost,
            event=event.astype(np.uint32),
            paths=len(network.sinks),
        )
        self._weight = np.empty(len(arcs.cost))

    def __call__(self, prices: Floats, temperature: float) -> tuple[float, Floats]:
        """Return the value and its gradient: how much more the machine uses each event."""
        usage = np.zeros(2 * self._events + 1)
        value = soft_paths(self._graph, _signed(prices), temperature, self._weight, usage)
        return value, (usage[: self._events] - usage[self._events : -1]).reshape(prices.shape)
