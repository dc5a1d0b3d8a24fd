"""Compiled annealing over the setups of ``mlclsp``, with lots that are as late as they can be.

Arrays are period x item, and the items are sorted so that parents come before their components.
A period's lots follow from its setups and from the later periods. What does not fit is pushed to
an earlier setup. The first period takes all that is left, and its overload is *missing* time.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import randint, random

from bandc.modelling.annealing import Batch
from separators._compiler.jit import inlined, kernel, leaf
from separators.arrays import Bools, Floats, Ints
from separators.tolerances import ROUNDING

_FOLLOW, _ROTATE, _SHIFT, _MERGE = 0.25, 0.5, 0.75, 0.9
"""The cumulative shares of the kinds of move."""
_MEAN_STRETCH, _LONGEST_STRETCH = 3.0, 16
_BIAS_SHARE, _RIVAL_SHARE = 0.1, 0.3
"""Of the moves: those that change which lot is pushed first, and those that take a rival along."""
_BIAS_SPAN = 4.0
"""The logarithm of a bias lies in a range of this width around zero."""


class Links(NamedTuple):
    """Row ``k`` links to ``target[start[k]:start[k + 1]]``, each with a value."""

    start: Ints
    target: Ints
    value: Floats


def links_of(linked: Bools, values: Floats) -> Links:
    """Return the links that a matrix marks, with their entries of ``values``."""
    start = np.concatenate([[0], np.cumsum(linked.sum(axis=1))])
    return Links(start, np.nonzero(linked)[1].copy(), values[linked].astype(float))


class Data(NamedTuple):
    """An instance. Resources are sorted by their last item."""

    demand: Floats
    """The external demand that lots from this period on can meet."""
    total: Floats
    """Per item: its net requirement."""
    lead: Ints
    pace: Floats
    """Per item: the time that a unit counts as if it comes too late."""
    price: Floats
    """Of a unit made: its own cost, and what it adds to the holding cost until the end."""
    holding_cost: Floats
    setup_cost: Floats
    group: Ints
    """Per item. The last group is always set up, and the last family is free."""
    family: Ints
    family_cost: Floats
    family_time: Floats
    setup_time: Floats
    capacity: Floats
    overtime_cost: Floats
    parents: Links
    components: Links
    users: Links
    """The items of each resource, with their unit times."""


class Relations(NamedTuple):
    """Of groups. The value of a link is the number of periods by which the other is later."""

    below: Links
    above: Links
    rivals: Links


class State(NamedTuple):
    """Where a walk stands."""

    made: Floats
    """In this period and all later ones. It has a last row of zeros."""
    on: Bools
    """Period x group."""
    bias: Floats
    """A factor on the price of pushing a lot."""
    cost: Floats
    missing: Floats


class _Scratch(NamedTuple):
    """Room for the work on one period."""

    lot: Floats
    most: Floats
    """Per item: the most that may be made."""
    paid: Bools
    """Per family: whether its setup is counted."""


_TURN = np.dtype([("group", np.int64), ("period", np.int64)])
"""An entry of the stack of groups whose setups are to be turned over."""


@inlined
def _push_price(data: Data, on: Bools, i: int, t: int) -> float:
    """Roughly what a unit costs more at the item's previous setup."""
    earlier, components = t - 1, data.components
    while earlier > 0 and not on[earlier, data.group[i]]:
        earlier -= 1
    price = data.price[earlier, i] - data.price[t, i]
    for e in range(components.start[i], components.start[i + 1]):
        c = components.target[e]
        if on[t, data.group[c]]:
            price += (t - earlier) * components.value[e] * data.holding_cost[t, c]
    return price


@inlined
def _excess(data: Data, lot: Floats, paid: Bools, r: int, t: int) -> float:
    """The load of a resource beyond its capacity."""
    users, load = data.users, 0.0
    for f in range(len(paid)):
        paid[f] = False
    for e in range(users.start[r], users.start[r + 1]):
        i = users.target[e]
        if lot[i] > 0:
            load += users.value[e] * lot[i] + data.setup_time[i, r]
            load += 0.0 if paid[data.family[i]] else data.family_time[data.family[i], r]
            paid[data.family[i]] = True
    return load - data.capacity[t, r] if load > data.capacity[t, r] * (1 + ROUNDING) else 0.0


@inlined
def _cheapest_push(
    data: Data, state: State, lot: Floats, r: int, t: int, excess: float
) -> tuple[int, float]:
    """Return the item that frees time most cheaply and its smaller lot; -1 if overtime wins."""
    users, best, rest, least = data.users, -1, 0.0, data.overtime_cost[r]
    for e in range(users.start[r], users.start[r + 1]):
        i, pace = users.target[e], users.value[e]
        if lot[i] > 0:
            amount, freed = lot[i], pace * lot[i]
            if freed > excess:
                amount, freed = excess / pace, excess
            else:
                freed += data.setup_time[i, r] + data.family_time[data.family[i], r]
            price = _push_price(data, state.on, i, t) * state.bias[t, i] * amount / freed
            if price < least:
                best, rest, least = i, lot[i] - amount, price
    return best, rest


@inlined
def _fill_period(data: Data, state: State, t: int, lot: Floats, most: Floats, paid: Bools) -> None:
    """Find a period's lots, level by level. A push sends the loop back to the pushed item."""
    made, parents, users, last = state.made, data.parents, data.users, len(state.cost)
    for i in range(len(lot)):
        most[i] = math.inf if state.on[t, data.group[i]] else 0.0
    state.cost[t] = state.missing[t] = 0.0
    first = 0
    r = 0
    while r <= len(data.overtime_cost):
        checking = r < len(data.overtime_cost)
        end = users.target[users.start[r + 1] - 1] + 1 if checking else len(lot)
        for i in range(first, end):
            arrival, wanted = min(t + data.lead[i], last), data.demand[t, i]
            for e in range(parents.start[i], parents.start[i + 1]):
                wanted += parents.value[e] * made[arrival, parents.target[e]]
            wanted = min(wanted, data.total[i], made[t + 1, i] + most[i])
            size = wanted - made[t + 1, i]
            is_lot = size > ROUNDING * data.total[i]
            made[t, i], lot[i] = wanted if is_lot else made[t + 1, i], size if is_lot else 0.0
        first = end
        excess = _excess(data, lot, paid, r, t) if checking and t > 0 else 0.0
        if excess > 0:
            pushed, rest = _cheapest_push(data, state, lot, r, t, excess)
            if pushed >= 0 and rest < most[pushed]:
                first, most[pushed] = pushed, rest
                continue
        r += 1


@inlined
def _price_period(data: Data, state: State, t: int, lot: Floats, paid: Bools) -> None:
    """Add up a period's costs, and drop the setups that make nothing."""
    on, cost, missing = state.on, 0.0, 0.0
    for r in range(len(data.overtime_cost)):
        if data.overtime_cost[r] < math.inf:
            cost += data.overtime_cost[r] * _excess(data, lot, paid, r, t)
        elif t == 0:
            missing += _excess(data, lot, paid, r, t)
    for f in range(len(paid)):
        paid[f] = False
    for g in range(on.shape[1] - 1):
        on[t, g] = t == 0
    for i in range(len(lot)):
        if lot[i] > 0:
            cost += data.price[t, i] * lot[i] + data.setup_cost[t, i]
            cost += 0.0 if paid[data.family[i]] else data.family_cost[data.family[i]]
            on[t, data.group[i]] = paid[data.family[i]] = True
        late = data.total[i] - state.made[t, i]
        if t == 0 and late > 2 * ROUNDING * data.total[i]:
            missing += late * data.pace[i]
            cost += late * abs(data.price[0, i])
    state.cost[t], state.missing[t] = cost, missing


@inlined
def _copy(source: State, target: State, first: int, last: int) -> None:
    for t in range(first, last + 1):
        target.cost[t], target.missing[t] = source.cost[t], source.missing[t]
        for i in range(source.made.shape[1]):
            target.made[t, i], target.bias[t, i] = source.made[t, i], source.bias[t, i]
        for g in range(source.on.shape[1]):
            target.on[t, g] = source.on[t, g]


@leaf
def _length(mask: int) -> int:
    length = 0
    while mask >> length:
        length += 1
    return length


@inlined
def _setups(on: Bools, g: int, t: int, mask: int) -> int:
    """A group's setups under a mask, as bits; -1 if the mask leaves the periods after the first."""
    if not 0 < t <= len(on) - _length(mask):
        return -1
    bits = 0
    for k in range(_length(mask)):
        bits |= int(on[t + k, g]) << k
    return bits & mask


@leaf
def _turn(on: Bools, links: Links, g: int, t: int, mask: int, stack: Any) -> tuple[int, int]:
    """Turn a group's setups over, and with some chance those of linked groups that are in step.

    Return the first and last period of the mask's start. A group is turned at most once.
    """
    bits, chance = _setups(on, g, t, mask), 2 * random() - 0.3
    stack[0].group, stack[0].period = g, t
    taken, count, first, last = 0, 1, t, t
    while taken < count:
        g, t = stack[taken].group, stack[taken].period
        taken += 1
        first, last = min(first, t), max(last, t)
        for k in range(_length(mask)):
            if mask >> k & 1:
                on[t + k, g] = not on[t + k, g]
        for e in range(links.start[g], links.start[g + 1]):
            other, then = links.target[e], t + int(links.value[e])
            joins = _setups(on, other, then, mask) == bits and random() < chance
            for k in range(count if joins else 0):
                joins &= stack[k].group != other
            if joins:
                stack[count].group, stack[count].period = other, then
                count += 1
    return first, last


@inlined
def _draw_mask(on: Bools, links: Links, g: int, t: int) -> int:
    """Return the periods in which a move turns a group's setups over, as bits from ``t`` on.

    Within a stretch the group follows a linked one, or its setups rotate by a period. Or one setup
    shifts, or two merge into one between them, or one splits. Else one is added or dropped.
    """
    kind, left = random(), len(on) - t
    length = min(2 + int(-_MEAN_STRETCH * math.log(1.0 - random())), left, _LONGEST_STRETCH)
    stretch, top = (1 << length) - 1, length - 1
    new = bits = _setups(on, g, t, stretch)
    if kind < _FOLLOW and links.start[g] < links.start[g + 1]:
        e = randint(links.start[g], links.start[g + 1])
        new = _setups(on, links.target[e], t + int(links.value[e]), stretch)
    elif kind < _ROTATE:
        new = (
            bits >> 1 | (bits & 1) << top if random() < 0.5 else (bits << 1) & stretch | bits >> top
        )
    elif kind < _SHIFT and left > 1:
        return 0b11 if on[t, g] != on[t + 1, g] else 1
    elif kind < _MERGE and _setups(on, g, t, 0b111) in (0b010, 0b101):
        return 0b111
    return bits ^ new if new not in (bits, -1) else 1


@inlined
def _move(relations: Relations, state: State, stack: Any) -> tuple[int, int]:
    """Change the state at random. Return the first and last period that it touched."""
    on, rivals = state.on, relations.rivals
    t, g = randint(1, len(on)), randint(0, on.shape[1] - 1)
    if random() < _BIAS_SHARE:
        state.bias[t, randint(0, state.bias.shape[1])] = math.exp(_BIAS_SPAN * (random() - 0.5))
        return t, t
    mask = _draw_mask(on, relations.above if random() < 0.5 else relations.below, g, t)
    while not mask & 1:
        mask, t = mask >> 1, t + 1
    opposite = _setups(on, g, t, mask) ^ mask
    first, last = _turn(
        on, relations.below if random() < 0.7 else relations.above, g, t, mask, stack
    )
    if random() < _RIVAL_SHARE and rivals.start[g] < rivals.start[g + 1]:
        for _ in range(3):
            rival = rivals.target[randint(rivals.start[g], rivals.start[g + 1])]
            if _setups(on, rival, t, mask) == opposite:
                early, late = _turn(on, relations.below, rival, t, mask, stack)
                first, last = min(first, early), max(last, late)
                break
    return first, last + _length(mask) - 1


@leaf
def _refill(
    data: Data, state: State, trial: State, first: int, last: int, scratch: _Scratch
) -> int:
    """Fill the trial's periods from ``last`` down, and return the period at which that ended.

    Before ``first`` it ends as soon as no earlier period can tell the trial from the state.
    """
    lot, most, paid = scratch.lot, scratch.most, scratch.paid
    reach, same = 1, 0
    for i in range(len(lot)):
        reach = max(reach, data.lead[i])
    for t in range(last, -1, -1):
        _fill_period(data, trial, t, lot, most, paid)
        _price_period(data, trial, t, lot, paid)
        differs = False
        for i in range(len(lot)):
            differs |= trial.made[t, i] != state.made[t, i]
        same = 0 if differs else same + 1
        if t <= first and same >= reach:
            return t
    return 0


@kernel
def try_moves(
    data: Data, relations: Relations, state: State, trial: State, best: State, step: Batch
) -> tuple[float, bool]:
    """Walk on from ``state``. Moves are tried on ``trial``, and ``best`` takes each new record.

    Return the record, and whether the walk met a state without missing time.
    """
    np.random.seed(step.seed)
    record, penalty = step.record, step.penalty
    items, end = len(data.total), len(state.cost) - 1
    scratch = _Scratch(np.zeros(items), np.zeros(items), np.zeros(len(data.family_cost), np.bool_))
    stack, feasible = np.empty(state.on.shape[1], _TURN), False
    _copy(state, trial, 0, end)
    for move in range(step.moves + 1):
        first, last = _move(relations, trial, stack) if move else (0, end)
        first = _refill(data, state, trial, first, last, scratch)
        rise = 0.0
        for t in range(first, last + 1):
            rise += trial.cost[t] - state.cost[t] + penalty * (trial.missing[t] - state.missing[t])
        if rise > -step.temperature * math.log(1.0 - random()):
            _copy(state, trial, first, last)
            continue
        _copy(trial, state, first, last)
        if state.missing[0] == 0:
            feasible, cost = True, 0.0
            for t in range(end + 1):
                cost += state.cost[t]
            if cost < record:
                record = cost
                _copy(state, best, 0, end)
    return record, feasible
