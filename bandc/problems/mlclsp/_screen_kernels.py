"""Compiled bounds on the cost of a setup pattern, from prices on the resources' time.

Arrays are item x period, and the items are sorted so that parents come before their components.
Prices and loads are resource x period, flattened.
"""

import math
from typing import NamedTuple

import numpy as np

from bandc.problems.mlclsp._kernels import Links
from separators._compiler.jit import inlined, kernel
from separators.arrays import Bools, Floats, Ints

_OVERSHOOT = 0.005
"""Steps aim this share above the cutoff, so that they pass it and do not creep up to it."""
_DILATION = 0.7
"""The share by which the metric shrinks along the difference of two successive gradients."""


class Plant(NamedTuple):
    """An instance whose components have no initial stock."""

    due: Floats
    unit_cost: Floats
    holding_cost: Floats
    backlog_cost: Floats
    """Infinite where nothing may be owed."""
    lead: Ints
    group: Ints
    """Per item; -1 if it needs no setup."""
    components: Links
    resources: Links
    """Of each item, with its unit times."""
    openers: Links
    """For each item's and then each family's setup: the groups that need it."""
    setup_cost: Floats
    setup_time: Floats
    last_setup: Ints
    """Per setup: the period after the last in which it exists."""
    capacity: Floats
    overtime_cost: Floats
    """Shaped like the prices, which it limits."""
    constant: float


class Paths(NamedTuple):
    """The cheapest way to have each item in each period, if time is bought at its prices."""

    value: Floats
    fresh: Bools
    """Whether a lot that arrives in the period is cheaper than earlier stock."""
    late: Bools
    """Whether owing is cheaper than both."""
    need: Floats
    line: Floats
    """Scratch, for one item's periods."""


@inlined
def _pay_setups(plant: Plant, pattern: Bools, load: Floats) -> float:
    """Return the cost of a pattern's setups, and write their time less the capacity."""
    periods, openers, cost = pattern.shape[1], plant.openers, plant.constant
    for k in range(len(load)):
        load[k] = -plant.capacity[k]
    for setup in range(len(plant.last_setup)):
        for t in range(plant.last_setup[setup]):
            needed = False
            for e in range(openers.start[setup], openers.start[setup + 1]):
                needed |= pattern[openers.target[e], t]
            if needed:
                cost += plant.setup_cost[setup, t]
                for r in range(plant.setup_time.shape[1]):
                    load[r * periods + t] += plant.setup_time[setup, r]
    return cost


@inlined
def _value_item(plant: Plant, own_cost: Floats, prices: Floats, paths: Paths, i: int) -> None:
    """From the values of an item's components, find its own, from a lot or from stock."""
    components, resources, lot_cost = plant.components, plant.resources, paths.line
    periods, lead = len(lot_cost), plant.lead[i]
    for t in range(periods):
        lot_cost[t] = own_cost[i, t]
    for e in range(resources.start[i], resources.start[i + 1]):
        first, time = np.uint64(resources.target[e] * periods), resources.value[e]
        for t in range(periods):
            lot_cost[t] += time * prices[first + np.uint64(t)]
    for e in range(components.start[i], components.start[i + 1]):
        component, quantity = components.target[e], components.value[e]
        for t in range(periods):
            lot_cost[t] += quantity * paths.value[component, t]
    held = math.inf
    for t in range(periods):
        fresh = lot_cost[t - lead] if t >= lead else math.inf
        paths.fresh[i, t] = fresh < held
        paths.value[i, t] = held = fresh if fresh < held else held
        held += plant.holding_cost[i, t]


@inlined
def _serve_demand(plant: Plant, paths: Paths, i: int) -> float:
    """Return what an item's own demand costs, and note in which periods it is best served."""
    periods, owed, cost = plant.due.shape[1], 0.0, 0.0
    for t in range(periods - 1, -1, -1):
        owed += plant.backlog_cost[i, t]
        paths.late[i, t] = owed < paths.value[i, t]
        owed = min(owed, paths.value[i, t])
        cost += plant.due[i, t] * owed if plant.due[i, t] else 0.0
    waiting = 0.0
    for t in range(periods):
        waiting += plant.due[i, t]
        paths.need[i, t] = 0.0 if paths.late[i, t] else waiting
        waiting -= paths.need[i, t]
    return cost


@inlined
def _make_item(plant: Plant, paths: Paths, load: Floats, i: int) -> None:
    """Gather an item's needs into lots, and pass them on to its resources and components."""
    components, resources, lot = plant.components, plant.resources, paths.line
    periods, lead, wanted = len(lot), plant.lead[i], 0.0
    for t in range(periods - 1, lead - 1, -1):
        wanted += paths.need[i, t]
        lot[t - lead] = wanted if paths.fresh[i, t] else 0.0
        wanted = 0.0 if paths.fresh[i, t] else wanted
    for e in range(resources.start[i], resources.start[i + 1]):
        first, time = np.uint64(resources.target[e] * periods), resources.value[e]
        for t in range(periods - lead):
            load[first + np.uint64(t)] += time * lot[t]
    for e in range(components.start[i], components.start[i + 1]):
        component, quantity = components.target[e], components.value[e]
        for t in range(periods - lead):
            paths.need[component, t] += quantity * lot[t]


@inlined
def _relax(
    plant: Plant, own_cost: Floats, demanded: Bools, prices: Floats, paths: Paths, load: Floats
) -> float:
    """Return the cost of the demand at some prices, and add the time of its lots to ``load``."""
    cost, items = 0.0, len(plant.lead)
    for i in range(items - 1, -1, -1):
        _value_item(plant, own_cost, prices, paths, i)
        if demanded[i]:
            cost += _serve_demand(plant, paths, i)
        else:
            for t in range(len(paths.line)):
                paths.need[i, t] = 0.0
    for i in range(items):
        _make_item(plant, paths, load, i)
    return cost


@inlined
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for k in range(len(one)):
        total += one[k] * other[k]
    return total


@inlined
def _in_metric(
    gradient: Floats,
    scale: Floats,
    rows: Floats,
    columns: Floats,
    count: int,
    shares: Floats,
    out: Floats,
) -> None:
    """Multiply by the diagonal ``scale`` less the outer products of the first ``count`` rows.

    ``columns`` is their transpose, so that both loops run along memory.
    """
    for k in range(count):
        shares[k] = 0.0
    for j in range(len(out)):
        entry = gradient[j]
        out[j] = scale[j] * entry
        for k in range(count if entry else 0):
            shares[k] += entry * columns[j, k]
    for k in range(count):
        share = shares[k]
        for j in range(len(out)):
            out[j] -= share * rows[k, j]


@kernel
def ascend(
    plant: Plant, pattern: Bools, first: Floats, scale: Floats, cutoff: float, steps: int
) -> tuple[float, int]:
    """Move the prices from ``first`` until the bound reaches the cutoff, for at most ``steps``.

    Return the best bound and the steps taken. They are Polyak's, in a metric that starts as the
    diagonal ``scale`` and shrinks across every ridge that they cross (Shor's r-algorithm).
    """
    shape, size = plant.due.shape, len(first)
    paths = Paths(
        np.empty(shape),
        np.empty(shape, np.bool_),
        np.empty(shape, np.bool_),
        np.empty(shape),
        np.empty(shape[1]),
    )
    own_cost, demanded = plant.unit_cost.copy(), np.zeros(shape[0], np.bool_)
    for i in range(shape[0]):
        for t in range(shape[1]):
            demanded[i] |= plant.due[i, t] > 0
            if plant.group[i] >= 0 and not pattern[plant.group[i], t]:
                own_cost[i, t] = math.inf
    prices = np.minimum(np.maximum(first, 0.0), plant.overtime_cost)
    setups, gradient, direction = np.empty(size), np.empty(size), np.empty(size)
    last_gradient, last_direction = np.zeros(size), np.zeros(size)
    rows, columns, shares = np.empty((steps, size)), np.empty((size, steps)), np.empty(steps)
    fixed, best, count = _pay_setups(plant, pattern, setups), -math.inf, 0
    for step in range(steps):
        for j in range(size):
            gradient[j] = setups[j]
        bound = (
            fixed
            + _dot(prices, setups)
            + _relax(plant, own_cost, demanded, prices, paths, gradient)
        )
        best = max(best, bound)
        if best >= cutoff:
            return best, step + 1
        for j in range(size):
            stuck = prices[j] <= 0 if gradient[j] < 0 else prices[j] >= plant.overtime_cost[j]
            gradient[j] = 0.0 if stuck else gradient[j]
        _in_metric(gradient, scale, rows, columns, count, shares, direction)
        if step:
            for j in range(size):
                last_gradient[j] = gradient[j] - last_gradient[j]
                last_direction[j] = direction[j] - last_direction[j]
            length = _dot(last_gradient, last_direction)
            if length > 0:
                factor = math.sqrt(_DILATION / length)
                share = factor * _dot(last_direction, gradient)
                for j in range(size):
                    rows[count, j] = columns[j, count] = factor * last_direction[j]
                    direction[j] -= share * rows[count, j]
                count += 1
        slope = _dot(gradient, direction)
        if not slope > 0:
            return best, step + 1
        reach = (cutoff * (1 + _OVERSHOOT) - bound) / slope
        for j in range(size):
            prices[j] = min(max(prices[j] + reach * direction[j], 0.0), plant.overtime_cost[j])
            last_gradient[j], last_direction[j] = gradient[j], direction[j]
    return best, steps
