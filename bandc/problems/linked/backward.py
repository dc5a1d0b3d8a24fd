"""A first plan without compiled code: a beam search from the last bucket to the first."""

from dataclasses import dataclass

import numpy as np

from bandc.engine.clock import Clock
from bandc.problems.linked.instance import NOTHING, LinkedInstance
from bandc.problems.linked.schedule import Schedule
from separators import tolerances
from separators.arrays import Floats, Ints

_WIDTH = 64
_MOST_WORK = 3e7
"""Array cells in all; the beam is narrower on instances that would need more."""


@dataclass(frozen=True, eq=False)
class _Beam:
    """Partial plans for the end of the horizon, one per row. Quantities are in machine time.

    The machine is on ``item``, and has ``time`` left in the bucket; ``due`` is the open demand by
    item. The last item stands for nothing: it has no demand and cannot be set up.
    """

    item: Ints
    due: Floats
    time: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class _Stage:
    """For each row of a beam: its row in the one before, and what lies between the two."""

    bucket: int
    parent: Ints
    later: Ints
    earlier: Ints
    made: Floats
    """Of the later and of the earlier item."""


def backward(instance: LinkedInstance, clock: Clock) -> Schedule | None:
    """Make open demand as late as possible, keeping the partial plans with the least open work."""
    pace, capacity = instance.unit_time[:, None], instance.bucket_capacity
    demand = _padded(instance.at_period_ends(instance.net_demand * pace))
    holding = _padded(instance.at_period_ends(instance.holding_cost / pace))
    setup_cost, setup_time = _padded(instance.setup_cost), np.append(instance.setup_time, np.inf)
    items, first = len(pace), instance.first_state % len(demand)
    turns = 1 if instance.single_setup else items
    width = int(np.clip(_MOST_WORK / (demand.size * turns), 2, _WIDTH))
    grain = tolerances.ROUNDING * demand.sum() or 1.0
    earlier_work = np.cumsum(demand.sum(axis=0)) - demand.sum(axis=0)
    rows = items + 1
    beam, stages = _Beam(np.arange(rows), np.zeros((rows, rows)), *np.zeros((2, rows))), []
    for b in reversed(range(len(capacity))):
        cost, time = beam.cost + beam.due @ holding[:, b], np.full(len(beam.item), capacity[b])
        beam = _Beam(beam.item, beam.due + demand[:, b], time, cost)
        handicap = np.zeros(rows)
        handicap[-1] = np.inf if earlier_work[b] > 0 or first < items else 0.0
        for turn in range(turns):
            clock.check()
            if (b, turn) == (0, turns - 1):
                handicap = np.where(np.arange(rows) == first, 0.0, np.inf)
            setups = (setup_time, setup_cost[:, b // instance.parts])
            beam, stage = _turn(beam, b, setups, handicap, width, grain)
            stages.append(stage)
            if not len(beam.item):
                return None
            if b > 0 and (stage.later == stage.earlier).all():
                break
    return _traced(instance, stages) if beam.due[0].sum() <= grain else None


def _padded(by_item: Floats) -> Floats:
    return np.pad(by_item, ((0, 1), (0, 0)))


def _turn(
    beam: _Beam,
    bucket: int,
    setups: tuple[Floats, Floats],
    handicap: Floats,
    width: int,
    grain: float,
) -> tuple[_Beam, _Stage]:
    """Extend each row by staying on its item, or by a setup for it after any other."""
    setup_time, setup_cost = setups
    changes = beam.item[:, None] != np.arange(len(setup_time))
    time = beam.time[:, None] - np.where(changes, setup_time[beam.item, None], 0.0)
    own = beam.due[np.arange(len(time)), beam.item][:, None]
    later = np.clip(time, 0.0, own)
    earlier = np.clip(time - later, 0.0, beam.due) * changes
    pending = np.where(beam.due > 0, setup_time, 0.0)
    finished = (later >= own) & (own > 0) & changes
    work = (beam.due + pending).sum(axis=1, keepdims=True) - later - earlier + handicap
    work -= np.where(finished, setup_time[beam.item, None], 0.0)
    cost = beam.cost[:, None] + changes * setup_cost[beam.item, None]
    parent, item = np.nonzero((time >= 0) & (work < np.inf))
    rank = np.rint(work[parent, item] / grain)
    order = np.lexsort((cost[parent, item], rank))
    _, distinct = np.unique(rank[order] * len(setup_time) + item[order], return_index=True)
    kept = order[np.sort(distinct)[:width]]
    at = parent, item = parent[kept], item[kept]
    due, rows = beam.due[parent], np.arange(len(kept))
    due[rows, beam.item[parent]] -= later[at]
    due[rows, item] -= earlier[at]
    stage = _Stage(bucket, parent, beam.item[parent], item, np.stack([later[at], earlier[at]], 1))
    return _Beam(item, due, np.maximum((time - later - earlier)[at], 0.0), cost[at]), stage


def _traced(instance: LinkedInstance, stages: list[_Stage]) -> Schedule:
    """Follow the best row through the stages, which is forwards in time."""
    items, buckets = len(instance.items), stages[0].bucket + 1
    setups, made = np.zeros((items + 1, buckets), bool), np.zeros((items + 1, buckets))
    last, row = np.zeros(buckets, np.int64), 0
    for stage in reversed(stages):
        later, earlier, b = stage.later[row], stage.earlier[row], stage.bucket
        setups[later, b] |= later != earlier
        made[later, b] += stage.made[row, 0]
        made[earlier, b] += stage.made[row, 1]
        last[b], row = later if later < items else NOTHING, stage.parent[row]
    return Schedule(setups[:-1], made[:-1] / instance.unit_time[:, None], last)
