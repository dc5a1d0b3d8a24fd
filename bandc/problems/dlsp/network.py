"""The time-expanded network of the Lagrangian bound: a path for the machine, and one per item.

An item's path counts the units made so far and pays their holding cost; the machine's path pays the
changeovers. They are a plan if they agree on the *events*: in each period, for each item, whether a
run starts, goes on, or waits.
"""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandc.engine.clock import Clock
from bandc.problems.dlsp.machine import MAKING, OFF, WAITING, Machine, machine_graph
from bandc.problems.dlsp.normal import Normal
from separators.arrays import Bools, Floats

Indices = NDArray[Any]
"""Whole numbers in the narrowest type that holds them, since memory bounds the search."""

STARTS, GOES_ON, WAITS = range(3)
"""The kinds of event."""

MAX_ARCS = 10_000_000
"""No larger network is built."""


@dataclass(frozen=True, eq=False)
class Arcs:
    """Arcs in the order of their targets, which is the order of time."""

    source: Indices
    target: Indices
    cost: Floats
    event: Indices
    """A flat index into period x item x kind, plus the count of those for an item's arc; or -1."""
    changeover: Indices
    """A flat index into first period x from x to; or -1."""

    def __getitem__(self, chosen: Bools | Indices) -> "Arcs":
        return Arcs(*(array[chosen] for array in vars(self).values()))

    @staticmethod
    def of(
        source: Indices, target: Indices, cost: Floats, event: Indices, changeover: Indices
    ) -> "Arcs":
        """Return arcs from arrays of any shape, with indices of half the usual size."""
        source, target, event, changeover = (
            array.astype(np.int32).ravel() for array in (source, target, event, changeover)
        )
        return Arcs(source, target, cost.ravel(), event, changeover)

    @staticmethod
    def joined(parts: list["Arcs"], clock: Clock) -> "Arcs":
        order = np.argsort(np.concatenate([part.target for part in parts]), kind="stable")
        arrays = []
        for pieces in zip(*(vars(part).values() for part in parts), strict=True):
            clock.check()
            arrays.append(np.concatenate(pieces)[order])
        return Arcs(*arrays)


@dataclass(frozen=True, eq=False)
class Network:
    """Layer ``t`` stands after ``t`` periods: the machine's nodes, then three modes per slot.

    A *slot* is an item and a count of its units. After the last layer comes a sink for each path.
    """

    normal: Normal
    machine: Machine
    first_slot: Indices
    """Each item's slot for no unit, and the number of slots."""
    unit_cost: Floats
    """Period x slot: the holding cost of the next unit; in an item's last slot, of a surplus."""
    arcs: Arcs

    @property
    def width(self) -> int:
        return len(self.machine.state) + 3 * int(self.first_slot[-1])

    @property
    def sources(self) -> Indices:
        return np.append(len(self.machine.state) + 3 * self.first_slot[:-1], self.machine.origin)

    @property
    def sinks(self) -> Indices:
        return self.width * (self.normal.periods + 1) + np.arange(self.normal.items + 1)

    def keeping(self, chosen: Bools) -> "Network":
        return dataclasses.replace(self, arcs=self.arcs[chosen])


def size(normal: Normal) -> int:
    """Roughly, the most arcs that the network can have."""
    machine = 2 * normal.states**2 + int(normal.changeover_time.max(axis=0).sum())
    return normal.periods * (machine + 8 * (int(normal.first_unit[-1]) + normal.items))


def fits(normal: Normal) -> bool:
    """Whether the network exists and is small enough to build."""
    return not normal.overloaded and size(normal) <= MAX_ARCS


def build_network(normal: Normal, clock: Clock) -> Network:
    """Return the network of an instance that is not overloaded."""
    machine = machine_graph(normal)
    first_slot = normal.first_unit + np.arange(normal.items + 1)
    nothing = Arcs(*(np.empty(0) for _ in dataclasses.fields(Arcs)))
    network = Network(normal, machine, first_slot, _unit_costs(normal, first_slot), nothing)
    parts = [_machine_arcs(network), *_item_arcs(network, clock), _sink_arcs(network)]
    return dataclasses.replace(network, arcs=Arcs.joined(parts, clock))


def most_states(network: Network) -> float:
    """Roughly, how many states the dynamic program can have in one period, if nothing is pruned."""
    normal, possible = network.normal, _possible_slots(network).astype(float)
    counts = np.sort(np.add.reduceat(possible, network.first_slot[:-1], axis=1))
    # The other items' counts decide the last, but for the periods without production.
    counts[:, -1] = np.minimum(counts[:, -1], normal.periods - normal.first_unit[-1] + 1)
    with np.errstate(over="ignore"):
        return float(counts.prod(axis=1).max() * len(network.machine.state))


def _item_of(first_slot: Indices) -> Indices:
    return np.repeat(np.arange(len(first_slot) - 1), np.diff(first_slot))


def _unit_costs(normal: Normal, first_slot: Indices) -> Floats:
    item = _item_of(first_slot)
    due = np.insert(normal.due, normal.first_unit[1:], normal.periods)
    period = np.arange(normal.periods)[:, None]
    held = np.where(period < due, normal.holding_cost[item].T, 0.0)
    cost = np.where(period <= due, np.cumsum(held[::-1], axis=0)[::-1], np.inf)
    if normal.keeps_setup:
        cost[:, first_slot[1:] - 1] = np.inf
    return cost


def _machine_arcs(network: Network) -> Arcs:
    machine, normal = network.machine, network.normal
    period = np.arange(normal.periods)[:, None]
    item = machine.item[machine.target]
    goes_on = np.where(machine.item[machine.source] == item, GOES_ON, STARTS)
    kind = np.where(machine.mode[machine.target] == WAITING, WAITS, goes_on)
    pair = machine.changeover
    return Arcs.of(
        period * network.width + machine.source,
        (period + 1) * network.width + machine.target,
        np.tile(machine.cost, normal.periods),
        np.where(item < 0, -1, 3 * (period * normal.items + item) + kind),
        np.where(pair < 0, -1, period * normal.states**2 + pair),
    )


def _possible_slots(network: Network) -> Bools:
    """Layer x slot: the count meets the item's demand, and leaves time for that of the others."""
    normal, item = network.normal, _item_of(network.first_slot)
    needed = np.pad(np.cumsum(normal.demand, axis=1), ((0, 0), (1, 0)))
    room = np.arange(normal.periods + 1) - needed.sum(axis=0) + needed
    most = np.minimum.accumulate(room[:, ::-1], axis=1)[:, ::-1]
    count = np.arange(len(item)) - network.first_slot[item]
    return (count >= needed[item].T) & (count <= most[item].T)


def _item_arcs(network: Network, clock: Clock) -> list[Arcs]:
    normal, first_slot = network.normal, network.first_slot
    item, possible = _item_of(first_slot), _possible_slots(network)
    slots = np.arange(len(item))
    following = np.minimum(slots + 1, first_slot[item + 1] - 1)

    def moves(before: int, after: int, kind: int | None) -> Arcs:
        clock.check()
        reached = following if after == MAKING else slots
        cost = network.unit_cost if after == MAKING else np.zeros(network.unit_cost.shape)
        t, slot = np.nonzero(possible[:-1] & possible[1:, reached] & np.isfinite(cost))
        layer, none = t * network.width + len(network.machine.state), np.full(len(t), -1)
        mirrored = 3 * ((normal.periods + t) * normal.items + item[slot])
        event = none if kind is None else mirrored + kind
        target = layer + network.width + 3 * reached[slot] + after
        return Arcs.of(layer + 3 * slot + before, target, cost[t, slot], event, none)

    parts = [moves(OFF, OFF, None), moves(OFF, MAKING, STARTS)]
    for mode in (MAKING, WAITING) if normal.keeps_setup else (MAKING,):
        parts += [moves(mode, OFF, None), moves(mode, MAKING, GOES_ON)]
        if normal.keeps_setup:
            parts.append(moves(mode, WAITING, WAITS))
    return parts


def _sink_arcs(network: Network) -> Arcs:
    nodes, sinks = len(network.machine.state), network.sinks
    complete = nodes + 3 * (network.first_slot[1:, None] - 1) + np.arange(3)
    source = network.normal.periods * network.width + np.append(complete, np.arange(nodes))
    target = np.repeat(sinks, [3] * network.normal.items + [nodes])
    none = np.full(len(source), -1)
    return Arcs.of(source, target, np.zeros(len(source)), none, none)
