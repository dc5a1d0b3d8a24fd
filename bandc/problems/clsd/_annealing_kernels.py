"""Compiled annealing over the sequences of all machines and periods."""

from typing import Any, NamedTuple

import numpy as np

from bandc.modelling.annealing import Batch
from bandc.problems.clsd._move_kernels import Guide, Move, propose
from bandc.problems.clsd._sequence_kernels import carry_forward, repair, survey
from bandc.problems.clsd._sizing_kernels import SEVERAL, Data, Sizes, size_lots
from separators._compiler.jit import kernel, leaf
from separators.arrays import Floats, Ints

_DOUBT = 0.4
"""The most that a move is expected to save by relieving the capacity, in typical changeovers."""


class Setups(NamedTuple):
    """The machines' rows, and what follows from them. Arrays start with machine x period."""

    rows: Ints
    ready: Any
    cost: Floats
    time: Floats
    """These two are the changeovers'."""


@kernel
def try_moves(
    data: Data, guide: Guide, kept: Setups, trial: Setups, sizes: Sizes, best: Ints, step: Batch
) -> tuple[float, bool]:
    """Move at one temperature. Return the cost of ``best``, and whether the walk ends feasible.

    The walk starts from the rows of ``kept``, and ends there; moves are tried on ``trial``.
    With no moves, ``sizes`` receives the lots of those rows.
    """
    np.random.seed(step.seed)
    return _walk(data, guide, kept, trial, sizes, best, step)


@leaf
def _walk(
    data: Data, guide: Guide, kept: Setups, trial: Setups, sizes: Sizes, best: Ints, step: Batch
) -> tuple[float, bool]:
    """A move passes three ever dearer tests: a guess, its changeovers, and then its lots.

    The first two take the *ideal* holding cost, which knows of no capacity or rule on lots. What
    the real one is above that, the *strain*, is the most that they can overlook.
    """
    record, penalty = step.record, step.penalty
    changeovers = _survey_all(data, kept, trial)
    stock, missing = size_lots(data, kept.ready, kept.time, sizes)
    ideal = 0.0
    for i in range(data.demand.shape[1]):
        ideal += _ideal_holding(data.demand, data.held, kept.ready[-1], i)
    for count in range(step.moves + 1):
        if missing == 0 and changeovers + stock < record:
            record = changeovers + stock
            _copy_all(kept.rows, best)
        if count == step.moves:
            break
        allowed = -step.temperature * np.log(np.random.random())
        blind = data.backlog or missing > 0
        strain = np.inf if blind else stock - ideal
        move = propose(guide, trial.rows, trial.ready, allowed, strain, blind or data.ruled)
        if move.first < 0:
            continue
        last, dearer = _settle(data, guide, kept, trial, move)
        change = _ideal_change(data, trial.ready[-1], kept.ready[-1], move.first, last)
        doubt = strain if blind or data.ruled else min(strain, _DOUBT * guide.typical)
        accepted = False
        if change < np.inf and dearer + change <= allowed + doubt:
            new_stock, new_missing = size_lots(data, trial.ready, trial.time, sizes)
            accepted = dearer + new_stock - stock + penalty * (new_missing - missing) <= allowed
            if accepted:
                stock, missing, changeovers = new_stock, new_missing, changeovers + dearer
                ideal += change
        _conclude(kept, trial, move, last, accepted)
    return record, missing == 0


@leaf
def _settle(data: Data, guide: Guide, kept: Setups, trial: Setups, move: Move) -> tuple[int, float]:
    """Make the rows consistent again. Return the last period touched, and the change in cost."""
    rows, ready = trial.rows, trial.ready
    last, dearer = move.last, 0.0
    for turn in range(1 + (move.other != move.machine)):
        m = move.other if turn else move.machine
        reached = carry_forward(rows[m], move.first, move.last)
        for t in range(move.first, reached + 1):
            if move.rough:
                repair(guide.weight[m], guide.cheapest[m], rows[m, t], t + 1 == rows.shape[1])
            cost, time = survey(data.cost[m], data.time[m], rows[m, t], ready[m, t])
            trial.cost[m, t], trial.time[m, t] = cost, time
            dearer += cost - kept.cost[m, t]
        last = max(last, reached)
    if len(rows) > 1:
        _count_machines(ready, move.first, last)
    return last, dearer


@leaf
def _conclude(kept: Setups, trial: Setups, move: Move, last: int, accepted: bool) -> None:
    """Keep a move, or take it back."""
    source, target = (trial, kept) if accepted else (kept, trial)
    for turn in range(1 + (move.other != move.machine)):
        m = move.other if turn else move.machine
        _copy(source.rows[m], target.rows[m], move.first, last)
        _copy(source.ready[m], target.ready[m], move.first, last)
        for t in range(move.first, last + 1):
            target.cost[m, t], target.time[m, t] = source.cost[m, t], source.time[m, t]
    if len(kept.rows) > 1:
        _copy(source.ready[-1], target.ready[-1], move.first, last)


@leaf
def _survey_all(data: Data, kept: Setups, trial: Setups) -> float:
    """Fill both from the rows of ``kept``. Return the cost of the changeovers."""
    (machines, periods), total = data.capacity.shape, 0.0
    for m in range(machines):
        for t in range(periods):
            cost, time = survey(data.cost[m], data.time[m], kept.rows[m, t], kept.ready[m, t])
            kept.cost[m, t] = trial.cost[m, t] = cost
            kept.time[m, t] = trial.time[m, t] = time
            total += cost
    if machines > 1:
        _count_machines(kept.ready, 0, periods - 1)
    _copy_all(kept.rows, trial.rows)
    _copy_all(kept.ready, trial.ready)
    return total


@leaf
def _count_machines(ready: Any, first: int, last: int) -> None:
    """Fill the last layer of ``ready``, which a single machine does without."""
    for t in range(first, last + 1):
        for i in range(ready.shape[2]):
            ready[-1, t, i] = ready[0, t, i]
        for m in range(1, len(ready) - 1):
            for i in range(ready.shape[2]):
                ready[-1, t, i] = min(ready[-1, t, i] + ready[m, t, i], SEVERAL)


@leaf
def _ideal_change(data: Data, ready: Any, was: Any, first: int, last: int) -> float:
    """The change in the ideal holding cost; not used, and so 0, with backlog."""
    change = 0.0
    for t in range(first, first if data.backlog else last + 1):
        for i in range(data.demand.shape[1]):
            if ready[t, i] != was[t, i] and not _differs(ready, was, i, first, t):
                change += _ideal_holding(data.demand, data.held, ready, i)
                change -= _ideal_holding(data.demand, data.held, was, i)
    return change


@leaf
def _differs(ready: Any, was: Any, i: int, start: int, stop: int) -> bool:
    for t in range(start, stop):  # noqa: SIM110 (Numba compiles no generator expression)
        if ready[t, i] != was[t, i]:
            return True
    return False


@leaf
def _ideal_holding(demand: Floats, held: Floats, ready: Any, i: int) -> float:
    """Each demand is made at the item's last setup before it; infinite without one."""
    cost, made = 0.0, -np.inf
    for t in range(len(demand)):
        made = held[t, i] if ready[t, i] else made
        if demand[t, i] > 0:
            cost += demand[t, i] * (held[t, i] - made)
    return cost


@leaf
def _copy(source: Any, target: Any, first: int, last: int) -> None:
    for t in range(first, last + 1):
        for k in range(source.shape[1]):
            target[t, k] = source[t, k]


@leaf
def _copy_all(source: Any, target: Any) -> None:
    for m in range(len(source)):
        _copy(source[m], target[m], 0, source.shape[1] - 1)
