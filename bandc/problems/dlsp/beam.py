"""A dynamic program from the last period backwards, pruned by the Lagrangian bound.

A state is the machine's node and the units made of each item so far. Its *estimate* is the cost of
the later periods plus the relaxation's distances, which no plan through it undercuts.
"""

from typing import NamedTuple

import numpy as np

from bandc.engine.clock import Clock
from bandc.problems.dlsp._beam_kernels import FOUND, Groups, Layer, Period, step_back, take_back
from bandc.problems.dlsp.lagrangian import Relaxation
from bandc.problems.dlsp.network import Indices

_GROUPS_AT_ONCE = 100_000
_BYTES = 900_000_000
_HISTORY = 30_000_000
"""States kept for tracing the plan back, before those without descendants are dropped."""


class Outcome(NamedTuple):
    schedule: Indices | None
    """The best one found under the limit."""
    bound: float
    """No plan is cheaper, up to rounding: the least of its cost, the limit and what was dropped."""
    exhaustive: bool
    """Whether the width was enough."""


def widest(items: int) -> int:
    """The greatest width that stays within the memory allowed."""
    return _BYTES // (170 + 6 * items)


def search(relaxation: Relaxation, limit: float, width: int, clock: Clock) -> Outcome:
    """Look for the best plan under ``limit``, keeping the ``width`` best states of each period."""
    network = relaxation.network
    stepper = _Stepper(relaxation, width, clock)
    nodes = np.arange(len(network.machine.state), dtype=np.int32)
    complete = (network.first_slot[None, 1:] - 1).astype(np.int16)
    layer = Layer(complete, np.zeros_like(nodes), nodes, nodes, np.zeros(len(nodes)))
    history: list[tuple[Indices, Indices]] = []
    bound, stored = limit, 0
    for period in reversed(range(network.normal.periods)):
        history.append((layer.node, layer.parent))
        stored += len(layer.node)
        if stored > _HISTORY:
            stored = _forget_dead_ends(history)
        layer, dropped = stepper.step(layer, period, limit)
        bound = min(bound, dropped)
        if not len(layer.node):
            return Outcome(None, bound, bound == limit)
    walk, state = [], layer.parent[0]
    for node, parent in reversed(history):
        walk.append(node[state])
        state = parent[state]
    cost = float(layer.cost[0])
    return Outcome(network.machine.state[walk], min(bound, cost), bound >= cost)


def _forget_dead_ends(history: list[tuple[Indices, Indices]]) -> int:
    for k in range(len(history) - 1, 0, -1):
        (node, parent), (older_node, older_parent) = history[k], history[k - 1]
        alive = np.zeros(len(older_node), dtype=bool)
        alive[parent] = True
        history[k] = node, (np.cumsum(alive, dtype=np.int32) - 1)[parent]
        history[k - 1] = older_node[alive], older_parent[alive]
    return sum(len(node) for node, _ in history)


class _Stepper:
    def __init__(self, relaxation: Relaxation, width: int, clock: Clock) -> None:
        self._network = network = relaxation.network
        self._distance, self._width, self._clock = relaxation.distance, width, clock
        self._first_arc = np.searchsorted(network.arcs.target, np.arange(network.sinks[0] + 1))
        self._source = network.arcs.source % network.width
        self._salt = np.random.default_rng(0).integers(2**62, size=network.first_slot[-1])
        self._found = np.empty(2 * width + len(network.machine.state), FOUND)

    def step(self, layer: Layer, t: int, limit: float) -> tuple[Layer, float]:
        """Return the states before period ``t``, and the least estimate of any dropped one."""
        period, found = self._period(t), self._found
        groups = self._take_back(layer, period)
        group, count, last = 0, 0, len(groups.slots)
        while group < last:
            self._clock.check()
            end = min(group + _GROUPS_AT_ONCE, last)
            group, count = step_back(layer, period, groups, group, end, limit, found, count)
            if count > self._width and (group < end or end == last):
                count, limit = self._keep_best(count)
        kept = (found[name][:count].copy() for name in ("group", "node", "parent", "cost"))
        return Layer(groups.slots, *kept), limit

    def _period(self, t: int) -> Period:
        network = self._network
        return Period(
            item=network.machine.item,
            mode=network.machine.mode,
            first_slot=network.first_slot,
            unit_cost=network.unit_cost[t],
            first_arc=self._first_arc[(t + 1) * network.width :],
            source=self._source,
            arc_cost=network.arcs.cost,
            distance=self._distance[t * network.width :],
            most=int(network.first_slot[:-1].sum()) + t,
        )

    def _take_back(self, layer: Layer, period: Period) -> Groups:
        entries = 2 * len(layer.node)
        table = np.full(2 ** entries.bit_length(), -1, np.int32)
        slots = np.empty((entries, self._network.normal.items), np.int16)
        head, link = np.empty((2, entries), np.int32)
        groups = Groups(slots, head, link, np.empty(entries))
        return groups._replace(slots=slots[: take_back(layer, period, table, self._salt, groups)])

    def _keep_best(self, count: int) -> tuple[int, float]:
        """Keep the best states, in their order. Return their count and the best other estimate."""
        estimate = self._found["estimate"][:count]
        limit = float(np.partition(estimate, self._width)[self._width])
        kept = estimate < limit
        kept[np.flatnonzero(estimate == limit)[: self._width - np.count_nonzero(kept)]] = True
        self._found[: self._width] = np.compress(kept, self._found[:count])
        return self._width, limit
